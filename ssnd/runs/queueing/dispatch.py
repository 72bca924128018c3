"""Which of the queue's jobs run when.

Jobs take turns on all the cores, so that their times compare. Nobody knows beforehand how long one will take. So
beside a job that has proved long, the next from another batch gets one trial as a guest. If that proves long too, it
goes back to its place in the queue, with the rest of its batch. A batch is the jobs that were asked for together: they
never run at once.

A study never shares the cores. It gives way to any other job, and resumes afterwards. Among studies, the one that has
had least time goes first, until it has had twice as much as another.
"""

import sqlite3
import time
from collections import defaultdict
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event

from ssnd.errors import InputError
from ssnd.runs.jobs import Activity
from ssnd.runs.queueing.execution import Execution
from ssnd.runs.storage import ledger, pending
from ssnd.runs.storage.ledger import Claim, Outcome
from ssnd.runs.storage.store import Store
from ssnd.runs.storage.troubles import StoreError
from ssnd.runs.workers import WorkerSource

TICK = 0.2  # seconds between looks at the queue
LONG_SECONDS = 8  # a guest takes a few seconds to start its workers, so waiting for a shorter job is no slower
GUEST_SECONDS = 70  # a run with a limit of one minute fits
HALT_SECONDS = 4  # for jobs to end when the runner stops; its server kills it 2 s later
TOO_LONG = "This needs more than a minute, so it waits for the job before it, and then starts afresh."


@dataclass(eq=False)
class ActiveJob:
    """A job that has been started, and whose end is not yet recorded.

    Attributes
    ----------
    unwanted, overstayed
        Whether a user has cancelled or deleted it, and whether it was a guest that proved long.
    """

    execution: Execution
    batch: float
    claim: Claim
    future: Future[Outcome]
    reported: Activity = field(default_factory=Activity)
    unwanted: bool = False
    overstayed: bool = False

    def outcome(self) -> Outcome:
        """How it ended. A job that was stopped against its user's wish goes back in the queue."""
        outcome = self.future.result()
        if outcome.state == "cancelled" and not self.unwanted:
            return Outcome(state="queued", message=TOO_LONG if self.overstayed else None)
        return outcome


class Dispatcher:
    """Runs jobs in threads, and passes their progress to the store and the users' wishes to them."""

    def __init__(self, store: Store, workers: WorkerSource, stopping: Event) -> None:
        self._store = store
        self._workers = workers
        self._stopping = stopping
        self._active: list[ActiveJob] = []  # the host, and perhaps its guest
        self._long_batches: set[float] = set()
        self._served: defaultdict[str, float] = defaultdict(float)  # the seconds that each job has had so far
        self._threads = ThreadPoolExecutor(2)

    def serve(self) -> None:
        """Carry out queued jobs until `stopping` is set."""
        try:
            while not self._stopping.is_set():
                began = time.monotonic()
                self._tick()
                self._stopping.wait(TICK)
                for active in self._active:
                    self._served[active.execution.job.id] += time.monotonic() - began
                    if len(self._active) > 1:
                        active.execution.shared_seconds += time.monotonic() - began
        finally:
            for active in self._active:
                active.execution.halt.set()
            wait([active.future for active in self._active], HALT_SECONDS)
            for active in self._active:
                if not active.future.done():  # it is in a step that sees no clock, and ends with this process
                    active.future = Future()
                    active.future.set_result(Outcome(state="cancelled"))
            self._threads.shutdown(wait=False)
            with suppress(StoreError):
                self._record_ended()
            for active in self._active:
                active.claim.release()

    def _tick(self) -> None:
        """One look. If the store fails, the jobs run on, and the pages are told why they hear nothing."""
        try:
            self._record_ended()
            pending.deliver(self._store)
            with self._store.briefly().reading() as db:
                waiting = db.execute(ledger.QUEUE).fetchall()
                for active in self._active:
                    active.unwanted = ledger.unwanted(db, active.execution.job.id)
            self._halt_those_due(waiting)
            self._report_progress()
            if chosen := self._next(waiting):
                self._start(chosen["id"], batch=chosen["created"])
        except StoreError as error:
            self._store.note_trouble(error.trouble)
        else:
            self._store.note_trouble(None)

    def _record_ended(self) -> None:
        """An ending that not even a file will take stays in memory, to be tried again."""
        for active in [active for active in self._active if active.future.done()]:
            setback = pending.record(self._store, pending.Ending(job=active.execution.job.id, outcome=active.outcome()))
            if setback and not setback.waits:
                raise setback.error
            active.claim.release()
            self._active.remove(active)

    def _halt_those_due(self, waiting: list[sqlite3.Row]) -> None:
        for position, active in enumerate(self._active):
            if active.execution.seconds > GUEST_SECONDS:
                self._long_batches.add(active.batch)
                active.overstayed |= position > 0
            job = active.execution.job
            gives_way = job.kind == "study" and any(self._passes(other, job.id) for other in waiting)
            if active.unwanted or active.overstayed or gives_way:
                active.execution.halt.set()

    def _passes(self, waiting: sqlite3.Row, study: str) -> bool:
        """Whether a waiting job displaces a running study. Turns grow, so that trials of any length finish in one."""
        return waiting["kind"] != "study" or self._served[study] > 2 * self._served[waiting["id"]] + LONG_SECONDS

    def _report_progress(self) -> None:
        for active in self._active:
            if (activity := active.execution.activity) != active.reported:
                self._store.briefly().write(ledger.report, active.execution.job.id, activity)
                active.reported = activity

    def _next(self, waiting: list[sqlite3.Row]) -> sqlite3.Row | None:
        """The job to start now, if any."""
        if not self._active:
            if waiting and waiting[0]["kind"] == "study":  # they come last, so only studies wait
                return min(waiting, key=lambda study: self._served[study["id"]])
            return waiting[0] if waiting else None
        host, *guests = self._active
        if guests or host.execution.seconds < LONG_SECONDS:
            return None
        barred = self._long_batches | {host.batch}
        return next((job for job in waiting if job["kind"] != "study" and job["created"] not in barred), None)

    def _start(self, job: str, batch: float) -> None:
        try:
            execution = Execution(self._store, self._store.briefly().job(job), self._workers)
        except InputError:  # deleted just now
            return
        claim = Claim(self._store)
        try:
            if self._store.briefly().write(claim.take_queued, job):
                self._active.append(ActiveJob(execution, batch, claim, self._threads.submit(execution)))
        except StoreError:
            claim.release()
            raise
