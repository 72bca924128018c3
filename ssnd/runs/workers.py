"""Where a run's workers come from."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from threading import Lock

from ssnd.solving.workers.team import Worker

WorkerSource = Callable[[], AbstractContextManager[Sequence[Worker]]]


def open_workers(count: int | None = None, scheduler: str | None = None) -> AbstractContextManager[Sequence[Worker]]:
    """Workers for a block: a Dask cluster's if there is a `scheduler`, else processes of this machine."""
    if scheduler:
        from ssnd.runs.cluster import cluster

        return cluster(scheduler, count)
    from ssnd.solving.workers.processes import processes

    return processes(count)


class LocalWorkers:
    """Two sets of solver processes, for a job and its guest. The spare set starts on first use."""

    def __init__(self, usual: Sequence[Worker], spare: Sequence[Worker]) -> None:
        self._free = [spare, usual]
        self._lock = Lock()

    @contextmanager
    def lend(self) -> Iterator[Sequence[Worker]]:
        """The set that was used last, whose libraries are loaded."""
        with self._lock:
            lent = self._free.pop()
        try:
            yield lent
        finally:
            with self._lock:
                for unused in self._free:  # no job is left, so one set can give back its memory
                    for worker in unused:
                        worker.stop()
                self._free.append(lent)
