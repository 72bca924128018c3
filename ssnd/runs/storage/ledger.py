"""The life of a job in the store. Each function is one transaction, for `Database.write` or `Database.reading`."""

import json
import secrets
import sqlite3
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from ssnd import limits
from ssnd.errors import RunError, explain
from ssnd.runs.jobs import Activity, Kind, State, Summary
from ssnd.runs.requests import Request, RunRequest, versions
from ssnd.runs.storage import cases
from ssnd.runs.storage.database import BUSY_SECONDS, Connection, Database, acquire_lock
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.values import Value

ID = "[0-9a-f]{12}"
# Jobs that were asked for together have the same `created`, which makes them a batch.
QUEUE = "SELECT id, kind, created FROM jobs WHERE state = 'queued' ORDER BY kind = 'study', number"


class NewJob(Value):
    """A new job, as the columns of the table `jobs` hold it, with its case."""

    kind: Kind
    key: str | None
    case: cases.CaseRow | None
    instance: str
    scenarios: int | None
    label: str
    created: float
    versions: str
    request: str

    @classmethod
    def of(cls, request: Request, case: Case | None) -> "NewJob":
        return cls(
            kind=request.kind,
            key=request.key(case),
            case=cases.CaseRow.of(case) if case else None,
            instance=request.subject(case),
            scenarios=len(case.scenarios) if case else None,
            label=request.label,
            created=time.time(),
            versions=json.dumps(versions()),
            request=request.model_dump_json(),
        )


class Outcome(Value):
    """How a job ended. `output` is JSON. Unless it is `reusable`, it never answers for the cache."""

    state: State
    output: str | None = None
    summary: Summary | None = None
    message: str | None = None
    reusable: bool = True

    @classmethod
    def of(cls, result: Result) -> "Outcome":
        return cls(
            state="cancelled" if result.status == "cancelled" else "finished",
            output=result.model_dump_json(exclude={"id", "cached"}),
            summary=Summary.of(result),
        )

    @classmethod
    def of_error(cls, error: Exception) -> "Outcome":
        return cls(state="failed", message=explain(error))


class Claim:
    """A process's hold on a job, which counts as alive while the block lasts. One that it leaves running has failed."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._held: tuple[str, sqlite3.Connection] | None = None

    def take(self, db: Connection, job: str) -> str:
        if not (lock := acquire_lock(db.locks / job, BUSY_SECONDS)):
            raise RunError(f"Another process is running {job}.")
        self._held = job, lock
        db.execute("UPDATE jobs SET state = 'running', message = NULL WHERE id = ?", (job,))
        return job

    def take_queued(self, db: Connection, job: str) -> bool:
        """Take a job, unless it has left the queue meanwhile."""
        if not db.execute("SELECT 1 FROM jobs WHERE id = ? AND state = 'queued'", (job,)).fetchone():
            return False
        self.take(db, job)
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def release(self) -> None:
        if self._held:
            job, lock = self._held
            lock.close()
            with suppress(OSError):
                (self._database.locks / job).unlink()
            self._held = None


def new_id() -> str:
    return secrets.token_hex(6)


def exists(db: Connection, job: str) -> bool:
    return db.execute("SELECT 1 FROM jobs WHERE id = ?", (job,)).fetchone() is not None


def insert(db: Connection, job: str, entry: NewJob) -> str:
    """A new job under this id, at the end of the queue."""
    if entry.case:
        cases.put(db, entry.case)
    db.execute(
        "INSERT INTO jobs (id, kind, state, key, case_digest, instance, scenarios, label, created, versions, request) "
        "VALUES (:id, :kind, 'queued', :key, :digest, :instance, :scenarios, :label, :created, :versions, :request)",
        dict(entry, id=job, digest=entry.case.digest if entry.case else None),
    )
    return job


def add(db: Connection, request: Request, case: Case | None) -> str:
    """A new job for a request, at the end of the queue."""
    return insert(db, new_id(), NewJob.of(request, case))


def end(db: Connection, job: str, outcome: Outcome) -> None:
    """Record how a job ended. The state "queued" puts it back in its old place. A study keeps its own output."""
    db.execute(
        "UPDATE jobs SET state = CASE WHEN cancelling AND :state = 'queued' THEN 'cancelled' ELSE :state END, "
        "key = CASE WHEN :reusable THEN key ELSE '' END, output = ifnull(:output, output), summary = :summary, "
        "message = :message, activity = NULL, cancelling = 0 WHERE id = :id",
        dict(outcome, id=job, summary=outcome.summary.model_dump_json() if outcome.summary else None),
    )


def finished(db: Connection, key: str) -> sqlite3.Row | None:
    """The cache: the id and output of the latest job that ran to its end under this key."""
    query = "SELECT id, output FROM jobs WHERE key = ? AND state = 'finished' ORDER BY number DESC"
    return db.execute(query, (key,)).fetchone()


def finished_alike(db: Connection, key: str, request: Request) -> str | None:
    """The id of the latest such job that also has the request's notes, so that its page can stand for it."""
    notes = request.notes if isinstance(request, RunRequest) else None
    query = "SELECT id FROM jobs WHERE key = ? AND state = 'finished' ORDER BY number DESC"
    return next((job for (job,) in db.execute(query, (key,)) if notes is None or notes == notes_of(db, job)), None)


def notes_of(db: Connection, run: str) -> tuple[str, ...]:
    """The notes on a run's files. The first release kept them only with the case."""
    query = "SELECT request, notes FROM jobs JOIN cases ON digest = case_digest WHERE id = ?"
    request, of_case = db.execute(query, (run,)).fetchone()
    return tuple(json.loads(request).get("notes", json.loads(of_case)))


def take_from_study(db: Connection, job: str) -> str:
    """A study's run that somebody has asked for by itself is listed from now on, and outlasts the study."""
    db.execute("UPDATE jobs SET study = NULL WHERE id = ? AND study NOT NULL", (job,))
    return job


def under_way(db: Connection, key: str) -> str | None:
    """The job that is to finish under this key, if there is one."""
    query = "SELECT id, state FROM jobs WHERE key = ? AND state IN ('queued', 'running') AND NOT cancelling"
    return next((job for job, state in db.execute(query, (key,)) if state == "queued" or db.alive(job)), None)


def enqueue(db: Connection, requests: Sequence[Request], case: Case | None, reuse: bool) -> list[str]:
    """The jobs that answer these requests. Where no job does, one joins the queue: all of those, or none."""
    before = len(db.execute(QUEUE).fetchall())
    batch = time.time()
    jobs = [_answer(db, request, case, reuse, batch) for request in requests]
    if len(db.execute(QUEUE).fetchall()) > max(before, limits.QUEUED_JOBS):
        raise RunError(f"The queue is full: {before} jobs are waiting. Try again when some have run, or cancel some.")
    return jobs


def _answer(db: Connection, request: Request, case: Case | None, reuse: bool, batch: float) -> str:
    key = request.key(case)
    if reuse and (job := finished_alike(db, key, request)):
        return take_from_study(db, job)
    if job := under_way(db, key):
        return job
    if reuse and (job := resume(db, key)):
        return job
    return insert(db, new_id(), NewJob.of(request, case).replace(created=batch))


def resume(db: Connection, key: str) -> str | None:
    """Put the latest idle study under this key back in the queue, so that its address stays good."""
    query = "SELECT id FROM jobs WHERE key = ? AND kind = 'study' ORDER BY number DESC"
    job = next((job for (job,) in db.execute(query, (key,)).fetchall() if not db.alive(job)), None)
    db.execute("UPDATE jobs SET state = 'queued', message = NULL, cancelling = 0 WHERE id = ?", (job,))
    return job


def report(db: Connection, job: str, activity: Activity) -> None:
    db.execute("UPDATE jobs SET activity = ? WHERE id = ? AND state = 'running'", (activity.model_dump_json(), job))


def cancel(db: Connection, job: str) -> None:
    db.execute("UPDATE jobs SET state = 'cancelled', message = NULL WHERE id = ? AND state = 'queued'", (job,))
    db.execute("UPDATE jobs SET cancelling = 1 WHERE id = ? AND state = 'running'", (job,))


def unwanted(db: Connection, job: str) -> bool:
    """Whether a job has been cancelled or deleted."""
    return not db.execute("SELECT 1 FROM jobs WHERE id = ? AND NOT cancelling", (job,)).fetchone()


def delete(db: Connection, jobs: Sequence[str]) -> list[str]:
    """Delete jobs, and with a study the unnamed runs that are its own. Return those of `jobs` that a study still has.

    A study never loses a run. Such a run becomes that study's own instead, and goes when the study does.
    """
    own = [run for job in jobs for (run,) in db.execute("SELECT id FROM jobs WHERE study = ? AND name = ''", (job,))]
    db.executemany("DELETE FROM jobs WHERE id = ? AND kind != 'run'", [(job,) for job in jobs])
    for run in (*jobs, *own):
        if holder := db.execute("SELECT study FROM trials WHERE run = ?", (run,)).fetchone():
            db.execute("UPDATE jobs SET study = ?, name = '' WHERE id = ?", (holder["study"], run))
        else:
            db.execute("DELETE FROM jobs WHERE id = ?", (run,))
    return [job for job in dict.fromkeys(jobs) if exists(db, job)]
