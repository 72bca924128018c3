"""The one cached way to a result, for the command line, the queue, studies and Python."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from ssnd.clock import never
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage import ledger, pending
from ssnd.runs.storage.store import Store, result_of
from ssnd.runs.storage.troubles import NewerStoreError, StoreError
from ssnd.runs.workers import WorkerSource, open_workers
from ssnd.scenarios.types import Case
from ssnd.solving.result import Progress, Result
from ssnd.solving.workers.team import Worker

LEAST_SECONDS = 1  # for the solve itself, however much of its limit went on reading; enough to price one design


def cached_result(store: Store, case: Case, request: RunRequest) -> Result | None:
    """The stored result of an equal run that was neither cancelled nor failed. None too if the store cannot be read.

    A run that its time limit ended counts: the limit is part of the request, and the status tells the user.
    """
    key = request.key(case)
    try:
        with store.briefly().reading() as db:
            if not (row := ledger.finished(db, key)):
                return None
            theirs = ledger.notes_of(db, row["id"])
    except NewerStoreError:
        raise
    except StoreError:
        return None
    result = result_of(row)
    warnings = (*case.scenarios.notes, *(warning for warning in result.warnings if warning not in theirs))
    return result.model_copy(update={"cached": True, "warnings": warnings})


def compute(
    case: Case,
    request: RunRequest,
    workers: Sequence[Worker],
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] = never,
    began: float | None = None,
) -> Result:
    """Solve. If the request has a time limit, that and the result's times count from `began`, by `time.monotonic`."""
    from ssnd.solving.solve import solve  # not at the top: a cached answer should not wait for the solvers to load

    run = partial(
        solve, case, workers=workers, start=request.start, bound=request.bound, progress=progress, cancelled=cancelled
    )
    limit = request.settings.time_limit
    if limit is None or began is None:
        return run(request.settings)
    spent = time.monotonic() - began
    result = run(request.settings.replace(time_limit=max(limit - spent, min(limit, LEAST_SECONDS))))
    return result.replace(
        settings=result.settings.replace(time_limit=limit),
        seconds=result.seconds + spent,
        trace=[step.replace(seconds=step.seconds + spent) for step in result.trace],
    )


def store_result(
    store: Store, case: Case, request: RunRequest, result: Result, trial: tuple[str, int] | None = None
) -> Result:
    """Give a result an id, and store it. Whatever befalls the store, the caller gets it back, then with a warning.

    `trial` makes it a study's run at a position.
    """
    job = result.id or ledger.new_id()
    entry, outcome = ledger.NewJob.of(request, case), ledger.Outcome.of(result)
    setback = pending.record(store, pending.Ending(job=job, outcome=outcome, entry=entry, trial=trial))
    if setback is None:
        return result.model_copy(update={"id": job})
    warnings = (*result.warnings, setback.warning)
    return result.model_copy(update={"id": job if setback.waits else result.id, "warnings": warnings})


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
    lone = len(requests) == 1
    with ExitStack() as stack:
        team: Sequence[Worker] = ()
        for request in requests:
            if reuse and (stored := cached_result(store, case, request)):
                with suppress(StoreError):
                    store.briefly(0).write(ledger.take_from_study, str(stored.id))
                results.append(stored)
                continue
            if results and cancelled():
                break
            if not team:
                from ssnd.solving.solve import warm_up

                team = stack.enter_context(workers())
                if not lone:  # or the first run would pay for loading the libraries
                    warm_up(team)
            report = partial(progress, request) if progress else None
            result = compute(case, request, team, report, cancelled, began if lone else None)
            results.append(store_result(store, case, request, result))
    return results
