"""Studies in the store, and how one is carried out: a trial to a worker, and none that the cache can answer."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from threading import Event

from pydantic import TypeAdapter

from ssnd.clock import Clock, never
from ssnd.instance.types import Instance
from ssnd.instance.units import Units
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
from ssnd.solving.workers.team import Team, Worker
from ssnd.studies.outcomes import Appraisal, Outcomes
from ssnd.studies.study import Study, Trial

APPRAISALS = TypeAdapter(dict[int, Appraisal])  # a study's own output, by the position of a trial


class StudyRequest(Request):
    """Run a study. Its job has a case only if the scenarios are given."""

    kind = "study"

    instance: Instance
    study: Study

    @classmethod
    def of(cls, instance: Instance, study: Study) -> "StudyRequest":
        return cls(instance=instance, study=study.replace(settings=study.settings.replace(workers=None)))

    @property
    def label(self) -> str:
        return f"{'Stability study' if self.study.stability else 'Study'} of {self.study.size} runs"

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
    appraisals: dict[int, Appraisal]

    @cached_property
    def outcomes(self) -> Outcomes:
        return Outcomes(self.study, self.results, Units.of(self.instance), self.appraisals)


def load_study(store: Store, job: str) -> StoredStudy:
    request, seen = store.request(job, StudyRequest), store.job(job)
    with store.reading() as db:
        query = "SELECT position, id, output FROM trials JOIN jobs ON id = run WHERE trials.study = ?"
        rows = {row["position"]: row for row in db.execute(query, (job,))}
    results = [result_of(rows[position]) if position in rows else None for position in range(request.study.size)]
    appraisals = APPRAISALS.validate_json(store.column(job, "output", "study") or "{}")
    given = store.case(job).scenarios if seen.case else None
    return StoredStudy(seen, request.instance, request.study, given, results, appraisals)


def revision(store: Store, job: str) -> tuple:
    """What changes whenever a study's runs or appraisals do. It is far quicker to read than they are."""
    with store.reading() as db:
        runs = db.execute("SELECT position, run FROM trials WHERE study = ? ORDER BY position", (job,)).fetchall()
    return store.column(job, "output", "study"), *map(tuple, runs)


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
        try:
            done = _Trials(store, load_study(store, job), workers, publish, stopped).run(reuse=reuse)
        except Exception as error:
            pending.record(store, pending.Ending(job=job, outcome=ledger.Outcome.of_error(error)))
            raise
        outcome = ledger.Outcome(state="finished" if all(done.results) else "cancelled")
        setback = pending.record(store, pending.Ending(job=job, outcome=outcome))
    return replace(done, job=done.job.replace(state=outcome.state, message=setback.warning if setback else None))


def run_trials(
    store: Store, job: str, workers: WorkerSource, *, report: Callable[[Activity], None], cancelled: Callable[[], bool]
) -> list[Result | None]:
    """Run the trials that a stored study lacks, and store each as it ends. One that is cancelled is dropped."""
    return _Trials(store, load_study(store, job), workers, report, cancelled).run(reuse=True).results


@dataclass(frozen=True)
class _Running:
    worker: Worker
    trial: Trial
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
        self._appraisals = dict(stored.appraisals)
        self._idle: list[Worker] = []
        self._running: dict[Future[tuple[Result, Appraisal] | None], _Running] = {}
        self._leaving = Event()

    def run(self, *, reuse: bool) -> StoredStudy:
        self._report_progress()
        trials = self._stored.study.trials()
        # Of the runs on one case that prove a bound, the first also finds the wait-and-see value.
        firsts = {trial.draw: trial.position for trial in reversed(trials) if trial.settings.lagrangian}
        with ExitStack() as stack:
            threads = None
            for trial, case, request in self._missing(trials):
                known = cached_result(self._store, case, request) if reuse else None
                first = firsts.get(trial.draw) == trial.position
                if known and not first and not self._stored.study.fresh_count(case.instance):
                    self._record(trial, case, request, known, Appraisal())
                    continue
                threads = threads or self._open_workers(stack)  # only now: the cache may answer every trial
                if not self._idle:
                    self._collect()
                running = _Running(self._idle.pop(), trial, case, request)
                self._running[threads.submit(self._carry_out, running, known, first=first)] = running
            while self._running:
                self._collect()
        return replace(self._stored, results=self._results, appraisals=self._appraisals)

    def _missing(self, trials: list[Trial]) -> Iterator[tuple[Trial, Case, RunRequest]]:
        """The trials without a result. Those that follow each other on one case share its drawing."""
        case = draw = None
        for trial in trials:
            if self._results[trial.position]:
                continue
            if self._cancelled():
                return
            if case is None or draw != trial.draw:
                case, draw = trial.case(self._stored.instance, self._stored.given), trial.draw
            yield trial, case, RunRequest.of(case, trial.settings)

    def _carry_out(self, running: _Running, known: Result | None, *, first: bool) -> tuple[Result, Appraisal] | None:
        """A trial's result, unless that is `known`, and its appraisal. None if it was cancelled."""
        from ssnd.studies.appraising import fresh_cost, wait_and_see  # not at the top: it loads the solvers

        trial, case, team = running.trial, running.case, Team([running.worker])
        clock = Clock(trial.settings.seconds, self._stopped)
        foresight = wait_and_see(case, trial.settings, team, clock) if first else None
        result = known or compute(case, running.request, team.workers, cancelled=self._stopped)
        if result.status == "cancelled":
            return None
        fresh = fresh_cost(self._stored.study, trial, case, result, team, Clock(cancelled=self._stopped))
        return None if self._stopped() else (result, Appraisal(fresh=fresh, wait_and_see=foresight))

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
            if done := future.result():
                self._record(ended.trial, ended.case, ended.request, *done)

    def _record(self, trial: Trial, case: Case, request: RunRequest, result: Result, appraisal: Appraisal) -> None:
        job, position = self._stored.job.id, trial.position
        if appraisal != self._appraisals.get(position, Appraisal()):
            self._appraisals[position] = appraisal
            with suppress(StoreError):  # the next trial writes them all again
                self._store.briefly().write(_keep_appraisals, job, self._appraisals)
        self._results[position] = store_result(self._store, case, request, result, trial=(job, position))
        self._report_progress()

    def _report_progress(self) -> None:
        seconds = [result.seconds for result in self._results if result]
        done, total = len(seconds), len(self._results)
        abreast = max(len(self._idle) + len(self._running), 1)
        left = fmean(seconds) * (total - done) / abreast if seconds else None
        self._report(Activity(done=done, total=total, seconds_left=left))


def _keep_appraisals(db: Connection, job: str, appraisals: dict[int, Appraisal]) -> None:
    db.execute("UPDATE jobs SET output = ? WHERE id = ?", (APPRAISALS.dump_json(appraisals).decode(), job))
