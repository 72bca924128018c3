"""Studies in the store, and how one is carried out: a trial to a worker, and none that the cache can answer."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from statistics import fmean
from threading import Event

from ssnd.analysis.study import Study
from ssnd.instance.types import Instance
from ssnd.runs import ledger, pending
from ssnd.runs.cache import cached_result, compute, store_result
from ssnd.runs.claims import Claim
from ssnd.runs.database import Connection
from ssnd.runs.jobs import Activity, Job
from ssnd.runs.requests import Request, RunRequest
from ssnd.runs.store import Store, result_of
from ssnd.runs.troubles import StoreError
from ssnd.runs.workers import WorkerSource, open_workers
from ssnd.scenarios.types import Case, Scenarios
from ssnd.solving.result import Result
from ssnd.solving.workers.clock import never
from ssnd.solving.workers.team import Worker


class StudyRequest(Request):
    """Run a grid. Its job has a case only if the scenarios are given."""

    kind = "study"

    instance: Instance
    study: Study

    @classmethod
    def of(cls, instance: Instance, study: Study) -> "StudyRequest":
        return cls(instance=instance, study=study.replace(settings=study.settings.replace(workers=None)))

    @property
    def label(self) -> str:
        return f"Study of {len(self.study.arms()) * self.study.replicates} runs"

    def subject(self, case: Case | None) -> str:
        return self.instance.name


@dataclass(frozen=True, eq=False)
class StoredStudy:
    """A study with an entry in `results` for each of `study.trials()`, which is None until that trial has run."""

    job: Job
    instance: Instance
    study: Study
    given: Scenarios | None
    results: list[Result | None]


def load_study(store: Store, job: str) -> StoredStudy:
    request, seen = store.request(job, StudyRequest), store.job(job)
    with store.reading() as db:
        query = "SELECT position, id, output FROM trials JOIN jobs ON id = run WHERE trials.study = ?"
        rows = {row["position"]: row for row in db.execute(query, (job,))}
    count = len(request.study.arms()) * request.study.replicates
    results = [result_of(rows[position]) if position in rows else None for position in range(count)]
    return StoredStudy(seen, request.instance, request.study, store.case(job).scenarios if seen.case else None, results)


def run_study(
    store: Store,
    request: StudyRequest,
    given: Case | None,
    workers: WorkerSource = open_workers,
    *,
    reuse: bool = True,
    report: Callable[[Activity], None],
    cancelled: Callable[[], bool] = never,
) -> StoredStudy:
    """Carry out a study here and now, outside the queue. With `reuse`, it takes over from an equal, earlier one.

    Once it has begun, it goes on whatever befalls the store.
    """

    def begin(db: Connection) -> str:
        earlier = ledger.resume(db, request.key(given)) if reuse else None
        return claim.take(db, earlier or ledger.add(db, request, given))

    def publish(activity: Activity) -> None:
        with suppress(StoreError):
            store.briefly().write(ledger.report, job, activity)
        report(activity)

    def stopped() -> bool:
        with suppress(StoreError), store.briefly(0).reading() as db:  # asked many times a second
            if ledger.unwanted(db, job):
                return True
        return cancelled()

    with Claim(store) as claim:
        job = store.write(begin)
        begun = store.job(job)
        try:
            results = run_trials(store, job, workers, reuse=reuse, report=publish, cancelled=stopped)
        except Exception as error:
            pending.record(store, pending.Ending(job=job, outcome=ledger.Outcome.of_error(error)))
            raise
        outcome = ledger.Outcome(state="finished" if all(results) else "cancelled")
        setback = pending.record(store, pending.Ending(job=job, outcome=outcome))
    ended = begun.replace(state=outcome.state, message=setback.warning if setback else None)
    return StoredStudy(ended, request.instance, request.study, given.scenarios if given else None, results)


def run_trials(
    store: Store,
    job: str,
    workers: WorkerSource,
    *,
    reuse: bool = True,
    report: Callable[[Activity], None],
    cancelled: Callable[[], bool],
) -> list[Result | None]:
    """Run the trials that a stored study lacks, and store each as it ends. One that is cancelled is dropped."""
    from ssnd.solving.solve import warm_up

    stored = load_study(store, job)
    results = [result and result.model_copy(update={"cached": True}) for result in stored.results]
    idle: list[Worker] = []
    running: dict[Future[Result], tuple[Worker, int, Case, RunRequest]] = {}
    leaving = Event()

    def tell() -> None:
        seconds = [result.seconds for result in results if result]
        left = fmean(seconds) * (len(results) - len(seconds)) / max(len(idle) + len(running), 1) if seconds else None
        report(Activity(done=len(seconds), total=len(results), seconds_left=left))

    def record(position: int, case: Case, request: RunRequest, result: Result) -> None:
        if result.status != "cancelled":
            results[position] = store_result(store, case, request, result, trial=(job, position))
            tell()

    def collect() -> None:
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            worker, position, case, request = running.pop(future)
            idle.append(worker)
            record(position, case, request, future.result())

    tell()
    with ExitStack() as stack:
        case = None
        for position, trial in enumerate(stored.study.trials()):
            if results[position] or cancelled():
                continue
            if case is None or case.scenarios.sampling != trial.sampling:
                case = trial.case(stored.instance, stored.given)
            request = RunRequest.of(case, trial.settings)
            if reuse and (known := cached_result(store, case, request)):
                record(position, case, request, known)
                continue
            if not idle and not running:
                team: Sequence[Worker] = stack.enter_context(workers())
                warm_up(team)
                idle += team
                threads = stack.enter_context(ThreadPoolExecutor(len(team)))
                stack.callback(leaving.set)  # if one trial fails, the pool must not wait for the others
            if not idle:
                collect()
            worker = idle.pop()
            future = threads.submit(compute, case, request, [worker], None, lambda: leaving.is_set() or cancelled())
            running[future] = worker, position, case, request
        while running:
            collect()
    return results
