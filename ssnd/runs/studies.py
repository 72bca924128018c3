"""Studies in the store, and how one is carried out: a trial to a worker, and none that the cache can answer."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from statistics import fmean
from threading import Event

from ssnd.clock import never
from ssnd.instance.types import Instance
from ssnd.runs.cache import cached_result, compute, store_result
from ssnd.runs.jobs import Activity, Job
from ssnd.runs.requests import Request, RunRequest
from ssnd.runs.storage import ledger, pending
from ssnd.runs.storage.database import Connection
from ssnd.runs.storage.ledger import Claim
from ssnd.runs.storage.store import Store, result_of
from ssnd.runs.storage.troubles import StoreError
from ssnd.runs.workers import WorkerSource, open_workers
from ssnd.scenarios.types import Case, Scenarios
from ssnd.solving.result import Result
from ssnd.solving.workers.team import Worker
from ssnd.studies.study import Study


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
    trials = _Trials(store, load_study(store, job), workers, report, cancelled)
    return trials.run(reuse=reuse)


@dataclass(frozen=True)
class _Running:
    worker: Worker
    position: int
    case: Case
    request: RunRequest


class _Trials:
    """One pass over a study's trials. Each runs in a thread of its own, which coordinates one worker."""

    def __init__(
        self,
        store: Store,
        stored: StoredStudy,
        workers: WorkerSource,
        report: Callable[[Activity], None],
        cancelled: Callable[[], bool],
    ) -> None:
        self._store = store
        self._stored = stored
        self._workers = workers
        self._report = report
        self._cancelled = cancelled
        self._results = [result.model_copy(update={"cached": True}) if result else None for result in stored.results]
        self._idle: list[Worker] = []
        self._running: dict[Future[Result], _Running] = {}
        self._leaving = Event()

    def run(self, *, reuse: bool) -> list[Result | None]:
        self._report_progress()
        with ExitStack() as stack:
            threads = None
            for position, case, request in self._missing():
                if reuse and (known := cached_result(self._store, case, request)):
                    self._record(position, case, request, known)
                    continue
                threads = threads or self._open_workers(stack)  # only now: the cache may answer every trial
                if not self._idle:
                    self._collect()
                worker = self._idle.pop()
                future = threads.submit(compute, case, request, [worker], cancelled=self._stopped)
                self._running[future] = _Running(worker, position, case, request)
            while self._running:
                self._collect()
        return self._results

    def _missing(self) -> Iterator[tuple[int, Case, RunRequest]]:
        """The trials without a result. Those that follow each other on one scenario set share its drawing."""
        case = None
        for position, trial in enumerate(self._stored.study.trials()):
            if self._results[position]:
                continue
            if self._cancelled():
                return
            if case is None or case.scenarios.sampling != trial.sampling:
                case = trial.case(self._stored.instance, self._stored.given)
            yield position, case, RunRequest.of(case, trial.settings)

    def _open_workers(self, stack: ExitStack) -> ThreadPoolExecutor:
        from ssnd.solving.solve import warm_up

        team = stack.enter_context(self._workers())
        warm_up(team)
        self._idle += team
        threads = stack.enter_context(ThreadPoolExecutor(len(team)))
        stack.callback(self._leaving.set)  # if one trial fails, the pool must not wait for the others
        return threads

    def _stopped(self) -> bool:
        return self._leaving.is_set() or self._cancelled()

    def _collect(self) -> None:
        """Wait until a trial ends."""
        for future in wait(self._running, return_when=FIRST_COMPLETED).done:
            ended = self._running.pop(future)
            self._idle.append(ended.worker)
            self._record(ended.position, ended.case, ended.request, future.result())

    def _record(self, position: int, case: Case, request: RunRequest, result: Result) -> None:
        if result.status != "cancelled":
            trial = self._stored.job.id, position
            self._results[position] = store_result(self._store, case, request, result, trial=trial)
            self._report_progress()

    def _report_progress(self) -> None:
        seconds = [result.seconds for result in self._results if result]
        done, total = len(seconds), len(self._results)
        abreast = max(len(self._idle) + len(self._running), 1)
        left = fmean(seconds) * (total - done) / abreast if seconds else None
        self._report(Activity(done=done, total=total, seconds_left=left))
