"""Workers that are processes of this machine."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any

import loky
import psutil
from loky.backend import get_context

from ssnd.clock import Clock
from ssnd.solving.workers.team import Task, timed

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# loky would take 300 MB of growth for a leak, and replace the process. A large case needs that, and more.
ENVIRONMENT = ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}

_interrupt: Any = None  # in a worker: the flag that its parent raises


def cores() -> int:
    """The cores that this process may use, within its affinity and its container's quota."""
    return loky.cpu_count()


class Process:
    """One solver process, started on first use. loky spawns it without importing the caller's main script."""

    def __init__(self) -> None:
        self._executor: Any = None
        self._interrupt: Any = None

    def submit(self, task: Task, item: Any, clock: Clock) -> Future:
        if self._executor is None:
            self._interrupt = get_context("loky").Event()
            arguments = self._interrupt, os.getpid()
            self._executor = loky.ProcessPoolExecutor(1, initializer=_set_up, initargs=arguments, env=ENVIRONMENT)
        self._interrupt.clear()
        try:
            with _deaf():
                return self._executor.submit(_run, task, item, time.monotonic() + clock.left)
        except BrokenExecutor:  # it died while idle, which cost no work
            self.stop()
            return self.submit(task, item, clock)

    def interrupt(self) -> None:
        self._interrupt.set()

    def stop(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
        self._executor = self._interrupt = None


@contextmanager
def processes(count: int | None = None) -> Iterator[list[Process]]:
    """Solver processes that end with the block: `count` of them, but at most one a core."""
    started = [Process() for _ in range(min(count or cores(), cores()))]
    try:
        yield started
    finally:
        for process in started:
            process.stop()


def end_with(parent: int) -> None:
    """End this process when its parent ends, even by SIGKILL."""

    def watch() -> None:
        while psutil.Process().ppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _deaf() -> Iterator[None]:
    """A process started in this block inherits a blocked SIGINT, so that Ctrl-C cannot end it while it loads."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # loky would start it inside the block, and starting it unblocks SIGINT
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _set_up(interrupt: Any, parent: int) -> None:
    global _interrupt
    _interrupt = interrupt
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the parent decides what follows
    end_with(parent)


def _run(task: Task, item: Any, deadline: float) -> tuple[Any, float]:
    return timed(task, item, Clock(deadline - time.monotonic(), _interrupt.is_set))
