"""Where a run's workers come from."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager

from ssnd.solving.workers.team import Worker

WorkerSource = Callable[[], AbstractContextManager[Sequence[Worker]]]


def open_workers(count: int | None = None, scheduler: str | None = None) -> AbstractContextManager[Sequence[Worker]]:
    """Workers for a block: a Dask cluster's if there is a `scheduler`, else processes of this machine."""
    if scheduler:
        from ssnd.runs.cluster import cluster

        return cluster(scheduler, count)
    from ssnd.solving.workers.processes import processes

    return processes(count)
