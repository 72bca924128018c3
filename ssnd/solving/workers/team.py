"""Share tasks among workers, and hold them to a clock."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, Protocol, TypeVar

from ssnd.clock import Clock
from ssnd.errors import RunError

Item = TypeVar("Item")
Output = TypeVar("Output")
Task = Callable[[Any, Clock], Any]  # a module-level function of its item alone, unless its clock runs out

POLL = 0.05
PULSE = 1.0  # seconds between heartbeats
# The seconds that an interrupted task has to hand in what it found. It knew of a time limit, but not of a cancellation.
GRACE_AT_LIMIT = 0.5
GRACE = 1.0
ATTEMPTS = 3


class Worker(Protocol):
    """Something that runs one task at a time."""

    def submit(self, task: Task, item: Any, clock: Clock) -> Future:
        """Start `timed` with the time left on `clock`. The future raises `BrokenExecutor` if the worker is lost."""

    def interrupt(self) -> None:
        """Cancel the running task's clock."""

    def stop(self) -> None:
        """End the running task by force, and free what the worker holds. A later `submit` starts afresh."""


def timed(task: Task, item: Any, clock: Clock) -> tuple[Any, float]:
    """A task's output, and the processor time that it took."""
    start = time.thread_time()
    return task(item, clock), time.thread_time() - start


def _perform(call: tuple[Task, Any], clock: Clock) -> Any:
    task, item = call
    return task(item, clock)


class Inline:
    """A worker that is the calling thread. Nothing can stop it if a solver overruns."""

    def submit(self, task: Task, item: Any, clock: Clock) -> Future:
        future: Future = Future()
        future.set_result((task(item, clock), 0.0))
        return future

    def interrupt(self) -> None:
        pass

    def stop(self) -> None:
        pass


class Team:
    """The workers of one run, with the processor time that they used and the times that one was lost.

    `heartbeat` is called about once a second while tasks run.
    """

    def __init__(self, workers: Sequence[Worker]) -> None:
        self.workers = workers
        self.cpu_seconds = 0.0
        self.losses = 0
        self.heartbeat: Callable[[], None] | None = None
        self._pulse = Clock(PULSE)

    def map(self, task: Callable[[Item, Clock], Output], items: Sequence[Item], clock: Clock) -> list[Output | None]:
        """Each item's output, or None where the clock ran out first. A lost worker's item is run again."""
        outputs: list[Output | None] = [None] * len(items)
        waiting, idle = deque((index, 1) for index in range(len(items))), deque(self.workers)
        running: dict[Future, tuple[Worker, int, int]] = {}
        grace = None
        try:
            while True:
                while waiting and idle and not clock.over():
                    worker, (index, attempt) = idle.popleft(), waiting.popleft()
                    running[worker.submit(task, items[index], clock)] = worker, index, attempt
                if not running or (grace and grace.over()):
                    return outputs
                if not grace and clock.over():
                    grace = Clock(GRACE if clock.left else GRACE_AT_LIMIT)
                    for worker, _, _ in running.values():
                        worker.interrupt()
                self._beat()
                for future in wait(running, POLL, FIRST_COMPLETED).done:
                    worker, index, attempt = running.pop(future)
                    idle.append(worker)
                    try:
                        outputs[index], seconds = future.result()
                        self.cpu_seconds += seconds
                    except BrokenExecutor:
                        self._lost(worker, attempt)
                        waiting.appendleft((index, attempt + 1))
        finally:
            for worker, _, _ in running.values():
                worker.stop()

    def each(self, calls: Sequence[tuple[Task, Any]], clock: Clock) -> list[Any]:
        """As `map`, for pairs of a task and its item."""
        return self.map(_perform, calls, clock)

    def _beat(self) -> None:
        if self.heartbeat and self._pulse.over():
            self._pulse = Clock(PULSE)
            self.heartbeat()

    def _lost(self, worker: Worker, attempt: int) -> None:
        worker.stop()
        self.losses += 1
        if attempt == ATTEMPTS:
            raise RunError(
                f"A solver process was lost {ATTEMPTS} times on one task, most likely for lack of memory. "
                "Use fewer workers or a smaller case."
            ) from None
