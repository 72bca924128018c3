"""Workers that belong to a Dask cluster."""

import concurrent.futures
import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from threadpoolctl import threadpool_limits

from ssnd import __version__
from ssnd.clock import Clock
from ssnd.errors import InputError, RunError
from ssnd.solving.result import ALGORITHM
from ssnd.solving.workers.team import Task, timed

try:
    import distributed
except ImportError:
    raise RunError("A scheduler needs Dask. In ssnd's checkout, install it with: pip install '.[cluster]'") from None

CONNECT_SECONDS = 5
WORKER_SECONDS = 20  # how long a cluster may be without any worker
WATCH_SECONDS = 0.5

_running: dict[str, threading.Event] = {}  # on a Dask worker: the flag that interrupts each of its tasks


class Slot:
    """Room for one task on whichever of the cluster's workers is free. Dask itself reruns a lost worker's task."""

    def __init__(self, client: distributed.Client, address: str) -> None:
        self._client, self._address = client, address
        self._remote: Any = None

    def submit(self, task: Task, item: Any, clock: Clock) -> concurrent.futures.Future:
        key = f"ssnd-{uuid.uuid4().hex}"
        future: concurrent.futures.Future = concurrent.futures.Future()
        try:
            self._remote = self._client.submit(_Call(key, task, item, clock.left), key=key)
        except Exception as error:  # Dask raises a bare Exception once it has lost its scheduler
            raise self._lost() from error
        threading.Thread(target=self._follow, args=(self._remote, future), daemon=True).start()
        return future

    def interrupt(self) -> None:
        if self._remote is not None:  # not waited for: a worker that has died would hold up the run's end
            threading.Thread(target=self._signal, args=(self._remote.key,), daemon=True).start()

    def stop(self) -> None:
        """Dask cannot end a task by force, so one that overruns keeps its worker until the solver lets go."""
        if self._remote is not None and self._client.status == "running":
            self.interrupt()
            self._remote.cancel()
        self._remote = None

    def _signal(self, key: str) -> None:
        with suppress(Exception):  # the task ends at its own time limit anyway
            self._client.run(_interrupt, key, on_error="ignore")

    def _follow(self, remote: distributed.Future, future: concurrent.futures.Future) -> None:
        try:
            future.set_result(self._result(remote))
        except distributed.KilledWorker:
            future.set_exception(concurrent.futures.BrokenExecutor())
        except (concurrent.futures.CancelledError, OSError):
            future.set_exception(self._lost())
        except Exception as error:
            future.set_exception(error)

    def _result(self, remote: distributed.Future) -> Any:
        staffed = time.monotonic()
        while True:
            with suppress(TimeoutError):
                return remote.result(timeout=WATCH_SECONDS)
            if self._client.status != "running":
                raise self._lost()
            workers = _workers(self._client)
            if any(map(_can_work, workers)):
                staffed = time.monotonic()
            elif time.monotonic() - staffed > WORKER_SECONDS:
                raise _all_paused(self._address) if workers else _no_workers(self._address)

    def _lost(self) -> RunError:
        return RunError(f"The connection to the Dask scheduler at {self._address} was lost. Run again once it is back.")


class _Call:
    """A task with its item, in an object that Dask sends whole and does not search for tasks of its own."""

    def __init__(self, key: str, task: Task, item: Any, seconds: float) -> None:
        self.key, self.task, self.item, self.seconds = key, task, item, seconds

    def __call__(self) -> tuple[Any, float]:
        _running[self.key] = interrupted = threading.Event()
        try:
            return timed(self.task, self.item, Clock(self.seconds, interrupted.is_set))
        finally:
            del _running[self.key]


@contextmanager
def cluster(address: str, count: int | None = None) -> Iterator[list[Slot]]:
    """A worker for each thread of the cluster whose scheduler is at `address`, but at most `count`."""
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # its failures are retold in plain words
    try:
        distributed.comm.get_address_host_port(address)  # a client that fails on this hangs when it is collected
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"scheduler: {address!r} is not an address such as tcp://127.0.0.1:8786 ({error})") from None
    except OSError:
        raise InputError(
            f"scheduler: no Dask scheduler answers at {address}. Check the address, and that `dask scheduler` runs."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise _no_workers(address) from None
        for worker, version in client.run(_prepare, on_error="return").items():
            if version != (__version__, ALGORITHM) and not isinstance(version, OSError):
                raise RunError(f"The Dask worker at {worker} does not have ssnd {__version__}. Install it there.")
        threads = max(sum(worker["nthreads"] for worker in _workers(client) if _can_work(worker)), 1)
        yield [Slot(client, address) for _ in range(min(count or threads, threads))]


def _workers(client: distributed.Client) -> list[dict[str, Any]]:
    return list(client.scheduler_info(n_workers=-1)["workers"].values())


def _can_work(worker: dict[str, Any]) -> bool:
    """Dask pauses a worker near its memory limit. It ends its task, but unless that frees memory it starts no more."""
    return worker["status"] == "running" or bool(worker["metrics"].get("task_counts", {}).get("executing"))


def _all_paused(address: str) -> RunError:
    return RunError(
        f"Dask has paused every worker of the scheduler at {address}, for lack of memory. "
        "Start them again with a higher --memory-limit."
    )


def _no_workers(address: str) -> RunError:
    return RunError(f"The Dask scheduler at {address} has no workers. Start some: dask worker {address} --nthreads 1")


def _prepare() -> tuple[str, int]:
    threadpool_limits(1)  # as in a local process: one thread sums in one order
    return __version__, ALGORITHM


def _interrupt(key: str) -> None:
    if flag := _running.get(key):
        flag.set()
