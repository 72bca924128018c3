"""The process that works through a store's queue: ``python -m ssnd.runs.runner HOME PARENT``.

It is a process of its own so that coordinating a run never holds up a page. It runs one job at a time on all the
workers. A study gives way to any other job, and resumes afterwards.
"""

import json
import logging
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing, nullcontext
from functools import partial
from threading import Event, Thread

from ssnd.errors import InputError, RunError
from ssnd.runs import ledger, locks
from ssnd.runs.assessments import AssessmentRequest
from ssnd.runs.cache import compute
from ssnd.runs.claims import Claim
from ssnd.runs.jobs import Activity, Job
from ssnd.runs.ledger import Outcome
from ssnd.runs.requests import FeaturesRequest, RunRequest
from ssnd.runs.store import Store
from ssnd.runs.studies import run_trials
from ssnd.runs.workers import WorkerSource, open_workers
from ssnd.solving.hedging.features import features
from ssnd.solving.result import Progress
from ssnd.solving.solve import warm_up
from ssnd.solving.workers.clock import Clock
from ssnd.solving.workers.processes import end_with, processes
from ssnd.solving.workers.team import Team

TICK = 0.2
NICENESS = 5  # pages come first


class Work:
    """One job being carried out. Another thread reads `activity`, and may set `halt`."""

    def __init__(self, store: Store, job: Job, workers: WorkerSource) -> None:
        self.store, self.job, self.workers = store, job, workers
        self.activity = Activity()
        self.halt = Event()

    def __call__(self) -> Outcome:
        try:
            return self._study() if self.job.kind == "study" else self._single()
        except Exception as error:  # no job may end the runner
            if not isinstance(error, InputError | RunError):
                logging.exception("Job %s failed", self.job.id)
            return Outcome.of_error(error)

    def _study(self) -> Outcome:
        report = partial(setattr, self, "activity")
        results = run_trials(self.store, self.job.id, self.workers, report=report, cancelled=self.halt.is_set)
        return Outcome("finished" if all(results) else "cancelled")

    def _single(self) -> Outcome:
        store, job, halted = self.store, self.job.id, self.halt.is_set
        case = store.case(job)
        with self.workers() as team:
            warm_up(team)  # one may have been lost, and compared runs must start alike
            if self.job.kind == "run":
                return Outcome.of(compute(case, store.request(job, RunRequest), team, self._trace, halted))
            if self.job.kind == "assessment":
                output = store.request(job, AssessmentRequest).answer(case, team, halted).model_dump_json()
            else:
                settings = store.request(job, FeaturesRequest).settings
                output = json.dumps(features(case, settings, Team(team), Clock(settings.seconds, halted)).tolist())
        return Outcome("cancelled") if halted() else Outcome("finished", output)

    def _trace(self, progress: Progress) -> None:
        self.activity = Activity(trace=(*self.activity.trace, progress))


def serve(store: Store, workers: WorkerSource, stopping: Event) -> None:
    """Carry out queued jobs until `stopping` is set."""
    while not stopping.is_set():
        with store.reading() as db:
            waiting = db.execute(ledger.QUEUE).fetchone()
        if not waiting:
            stopping.wait(TICK)
            continue
        with Claim(store) as claim:
            if job := store.write(claim.take_next):
                store.write(ledger.end, job, _supervise(store, job, workers, stopping))


def _supervise(store: Store, job: str, workers: WorkerSource, stopping: Event) -> Outcome:
    """Run a job in a thread, while this one passes its progress to the store and the users' wishes to it."""
    try:
        work = Work(store, store.job(job), workers)
    except InputError:  # deleted just now
        return Outcome("cancelled")
    reported, unwanted = work.activity, False
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(work)
        try:
            while not wait([future], TICK).done:
                with store.reading() as db:
                    unwanted, first = ledger.unwanted(db, job), db.execute(ledger.QUEUE).fetchone()
                if unwanted or stopping.is_set() or (work.job.kind == "study" and first and first["kind"] != "study"):
                    work.halt.set()
                if work.activity is not reported:
                    store.write(ledger.report, job, reported := work.activity)
        finally:
            work.halt.set()
    outcome = future.result()
    return Outcome("queued") if outcome.state == "cancelled" and not unwanted else outcome


def main(home: str, parent: str) -> None:
    stopping = Event()
    end_with(int(parent))
    signal.signal(signal.SIGTERM, lambda *_: Thread(target=stopping.set).start())  # a handler must not take locks
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    store = Store(home, patient=lambda: not stopping.is_set())
    # A store has one runner however many servers share it, so that they never use more cores than there are.
    while not (lock := locks.acquire(store.locks / "runner", TICK)):
        if stopping.is_set():
            return
    store.stalled.unlink(missing_ok=True)
    with closing(lock), processes() as local:
        if scheduler := os.environ.get("SSND_SCHEDULER"):
            serve(store, partial(open_workers, None, scheduler), stopping)
        else:
            warm_up(local)
            serve(store, lambda: nullcontext(local), stopping)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except RunError as error:
        sys.exit(f"The job runner stopped. {error}")
