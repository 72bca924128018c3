"""The one cached way to a result, for the command line, the queue, studies and Python."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial

from ssnd.runs import ledger
from ssnd.runs.database import DiskFullError
from ssnd.runs.requests import RunRequest
from ssnd.runs.store import Store, result_of
from ssnd.runs.workers import WorkerSource, open_workers
from ssnd.scenarios.types import Case
from ssnd.solving.result import Progress, Result
from ssnd.solving.workers.clock import never
from ssnd.solving.workers.team import Worker

hire = open_workers


def cached_result(store: Store, case: Case, request: RunRequest) -> Result | None:
    """The stored result of an equal run that was neither cancelled nor failed.

    A run that its time limit ended counts: the limit is part of the request, and the status tells the user.
    """
    with store.reading() as db:
        row = ledger.finished(db, request.key(case))
    return result_of(row).model_copy(update={"cached": True}) if row else None


def compute(
    case: Case,
    request: RunRequest,
    workers: Sequence[Worker],
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] = never,
    spent: float = 0,
) -> Result:
    """Solve, with `spent` seconds of the time limit gone already."""
    from ssnd.solving.solve import solve  # not at the top: a cached answer should not wait for the solvers to load

    limit = request.settings.seconds
    settings = request.settings
    if settings.time_limit is not None:
        settings = settings.replace(time_limit=max(limit - spent, limit / 2))
    result = solve(case, settings, workers=workers, start=request.start, progress=progress, cancelled=cancelled)
    return result.model_copy(update={"settings": result.settings.replace(time_limit=request.settings.time_limit)})


def store_result(store: Store, case: Case, request: RunRequest, result: Result) -> Result:
    """Store a result under a new id. If the disk is full, the caller still has it, with a warning for an id."""
    try:
        job = store.write(ledger.add_ended, request, case, ledger.Outcome.of(result))
    except DiskFullError as error:
        return result.model_copy(update={"warnings": (*result.warnings, f"This result was not saved. {error}")})
    return result.model_copy(update={"id": job})


def run_all(
    store: Store,
    case: Case,
    requests: Sequence[RunRequest],
    workers: WorkerSource = open_workers,
    *,
    reuse: bool = True,
    progress: Callable[[RunRequest, Progress], None] | None = None,
    cancelled: Callable[[], bool] = never,
    began: float | None = None,
) -> list[Result]:
    """Each request's result. They run in turn on all the workers, so that no two share a core.

    After a cancelled run no other starts. A lone run's time limit counts from `began`, by `time.monotonic`.
    """
    results: list[Result] = []
    with ExitStack() as stack:
        team: Sequence[Worker] = ()
        for request in requests:
            if reuse and (stored := cached_result(store, case, request)):
                results.append(stored)
                continue
            if results and cancelled():
                break
            if not team:
                from ssnd.solving.solve import warm_up

                team = stack.enter_context(workers())
                if len(requests) > 1:  # or the first run would pay for loading the libraries
                    warm_up(team)
            spent = time.monotonic() - began if began and len(requests) == 1 else 0
            result = compute(case, request, team, progress and partial(progress, request), cancelled, spent)
            results.append(store_result(store, case, request, result))
    return results
