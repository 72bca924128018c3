"""One job of the queue, from its start to the record of its end."""

import json
import logging
import time
from threading import Event

from ssnd.clock import Clock
from ssnd.errors import InputError, RunError
from ssnd.runs.assessments import AssessmentRequest
from ssnd.runs.cache import compute
from ssnd.runs.jobs import Activity, Job
from ssnd.runs.requests import FeaturesRequest, RunRequest
from ssnd.runs.storage.ledger import Outcome
from ssnd.runs.storage.store import Store
from ssnd.runs.storage.troubles import StoreError
from ssnd.runs.studies import run_trials
from ssnd.runs.workers import WorkerSource
from ssnd.solving.hedging.features import features
from ssnd.solving.result import Progress, Result
from ssnd.solving.solve import warm_up
from ssnd.solving.workers.team import Team

NOTABLE_SHARE = 0.05  # of a run's time; wall times vary about this much anyway


class Execution:
    """One job being carried out. Another thread reads `activity`, adds to `shared_seconds`, and may set `halt`.

    Attributes
    ----------
    shared_seconds
        How long another job has run beside it.
    """

    def __init__(self, store: Store, job: Job, workers: WorkerSource) -> None:
        self.store = store
        self.job = job
        self.workers = workers
        self.activity = Activity()
        self.shared_seconds = 0.0
        self.halt = Event()
        self._began: float | None = None

    @property
    def seconds(self) -> float:
        """How long it has run since its workers were ready."""
        return 0 if self._began is None else time.monotonic() - self._began

    def __call__(self) -> Outcome:
        try:
            return self._study() if self.job.kind == "study" else self._single()
        except StoreError:  # its inputs could not be read, so nothing is lost by trying again later
            return Outcome(state="queued")
        except Exception as error:  # no job may end the runner
            if not isinstance(error, InputError | RunError):
                logging.exception("Job %s failed", self.job.id)
            return Outcome.of_error(error)

    def _study(self) -> Outcome:
        results = run_trials(self.store, self.job.id, self.workers, report=self._report, cancelled=self.halt.is_set)
        return Outcome(state="finished" if all(results) else "cancelled")

    def _single(self) -> Outcome:
        store, job, halted = self.store, self.job.id, self.halt.is_set
        case = store.case(job)
        with self.workers() as team:
            warm_up(team)  # one may have been lost, and compared runs must start alike
            self._began, self.shared_seconds = time.monotonic(), 0.0
            if self.job.kind == "run":
                return self._outcome(compute(case, store.request(job, RunRequest), team, self._trace, halted))
            if self.job.kind == "assessment":
                output = store.request(job, AssessmentRequest).answer(case, team, halted).model_dump_json()
            else:
                settings = store.request(job, FeaturesRequest).settings
                output = json.dumps(features(case, settings, Team(team), Clock(settings.seconds, halted)).tolist())
        return Outcome(state="cancelled") if halted() else Outcome(state="finished", output=output)

    def _outcome(self, result: Result) -> Outcome:
        """Sharing the cores changes only a run's wall time, unless its time limit ended it. Either way it says so."""
        shared = min(self.shared_seconds, result.seconds)
        if shared < max(1, NOTABLE_SHARE * result.seconds):
            return Outcome.of(result)
        warning = f"For {shared:.0f} s of its {result.seconds:.0f} s this run shared the processor with another job. "
        held_back = result.status == "time_limit"
        if held_back:
            warning += "It got less done within its limit than it would alone, so run it again before comparing it."
        else:
            warning += "Compare its processor time, not its wall time."
        outcome = Outcome.of(result.model_copy(update={"warnings": (*result.warnings, warning)}))
        return outcome.replace(reusable=not held_back)

    def _report(self, activity: Activity) -> None:
        self.activity = activity

    def _trace(self, progress: Progress) -> None:
        self.activity = Activity(trace=(*self.activity.trace, progress))
