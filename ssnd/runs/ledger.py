"""The life of a job in the store. Each function is one transaction, for `Database.write` or `Database.reading`."""

import json
import secrets
import sqlite3
import time
from collections.abc import Sequence
from dataclasses import dataclass

from ssnd import limits
from ssnd.errors import RunError
from ssnd.files.archive import versions
from ssnd.runs import cases
from ssnd.runs.database import Connection
from ssnd.runs.failures import explain
from ssnd.runs.jobs import Activity, State, Summary
from ssnd.runs.requests import Request
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result

ID = "[0-9a-f]{12}"
QUEUE = "SELECT id, kind FROM jobs WHERE state = 'queued' ORDER BY kind = 'study', number"


@dataclass(frozen=True)
class Outcome:
    """How a job ended. `output` is JSON."""

    state: State
    output: str | None = None
    summary: Summary | None = None
    message: str | None = None

    @classmethod
    def of(cls, result: Result) -> "Outcome":
        state: State = "cancelled" if result.status == "cancelled" else "finished"
        return cls(state, result.model_dump_json(exclude={"id", "cached"}), Summary.of(result))

    @classmethod
    def of_error(cls, error: Exception) -> "Outcome":
        return cls("failed", message=explain(error))


def add(db: Connection, request: Request, case: Case | None, job: str | None = None) -> str:
    """A new job, at the end of the queue."""
    job = job or secrets.token_hex(6)
    if case:
        cases.put(db, case)
    about = case and case.digest, request.subject(case), case and len(case.scenarios), request.label
    db.execute(
        "INSERT INTO jobs (id, kind, state, key, case_digest, instance, scenarios, label, created, versions, request) "
        "VALUES (?, ?, 'queued', ?, ?, ?, ?, ?, ?, ?, ?)",
        (job, request.kind, request.key(case), *about, time.time(), json.dumps(versions()), request.model_dump_json()),
    )
    return job


def end(db: Connection, job: str, outcome: Outcome) -> None:
    """Record how a job ended. The state "queued" puts it back in its old place."""
    summary = outcome.summary and outcome.summary.model_dump_json()
    db.execute(
        "UPDATE jobs SET state = iif(cancelling AND ?1 = 'queued', 'cancelled', ?1), output = ?2, summary = ?3, "
        "message = ?4, activity = NULL, cancelling = 0 WHERE id = ?5",
        (outcome.state, outcome.output, summary, outcome.message, job),
    )


def add_ended(db: Connection, request: Request, case: Case, outcome: Outcome, job: str | None = None) -> str:
    """A job that was carried out outside the queue."""
    job = add(db, request, case, job)
    end(db, job, outcome)
    return job


def finished(db: Connection, key: str) -> sqlite3.Row | None:
    """The cache: the id and output of the latest job that ran to its end under this key."""
    query = "SELECT id, output FROM jobs WHERE key = ? AND state = 'finished' ORDER BY number DESC"
    return db.execute(query, (key,)).fetchone()


def under_way(db: Connection, key: str) -> str | None:
    """The job that is to finish under this key, if there is one."""
    query = "SELECT id, state FROM jobs WHERE key = ? AND state IN ('queued', 'running') AND NOT cancelling"
    return next((job for job, state in db.execute(query, (key,)) if state == "queued" or db.alive(job)), None)


def enqueue(db: Connection, requests: Sequence[Request], case: Case | None, reuse: bool) -> list[str]:
    """The jobs that answer these requests. Where no job does, one joins the queue: all of those, or none."""
    before = len(db.execute(QUEUE).fetchall())
    jobs = [_answer(db, request, case, reuse) for request in requests]
    if len(db.execute(QUEUE).fetchall()) > max(before, limits.QUEUED_JOBS):
        raise RunError(f"The queue is full: {before} jobs are waiting. Try again when some have run, or cancel some.")
    return jobs


def _answer(db: Connection, request: Request, case: Case | None, reuse: bool) -> str:
    key = request.key(case)
    if reuse and (row := finished(db, key)):
        return row["id"]
    return under_way(db, key) or (resume(db, key) if reuse else None) or add(db, request, case)


def resume(db: Connection, key: str) -> str | None:
    """Put the latest idle study under this key back in the queue, so that its address stays good."""
    query = "SELECT id FROM jobs WHERE key = ? AND kind = 'study' ORDER BY number DESC"
    job = next((job for (job,) in db.execute(query, (key,)).fetchall() if not db.alive(job)), None)
    db.execute("UPDATE jobs SET state = 'queued', message = NULL, cancelling = 0 WHERE id = ?", (job,))
    return job


def report(db: Connection, job: str, activity: Activity) -> None:
    db.execute("UPDATE jobs SET activity = ? WHERE id = ? AND state = 'running'", (activity.model_dump_json(), job))


def cancel(db: Connection, job: str) -> None:
    db.execute("UPDATE jobs SET state = 'cancelled' WHERE id = ? AND state = 'queued'", (job,))
    db.execute("UPDATE jobs SET cancelling = 1 WHERE id = ? AND state = 'running'", (job,))


def unwanted(db: Connection, job: str) -> bool:
    """Whether a job has been cancelled or deleted."""
    return not db.execute("SELECT 1 FROM jobs WHERE id = ? AND NOT cancelling", (job,)).fetchone()


def delete(db: Connection, job: str) -> None:
    """Delete a job. A study takes the runs that it made with it, unless they are named or another study has them."""
    holders = "SELECT study FROM trials WHERE run = ?"
    db.execute(f"UPDATE jobs SET state = 'cancelled' WHERE state = 'finished' AND id IN ({holders})", (job,))
    db.execute(
        "DELETE FROM jobs WHERE id = ?1 OR (study = ?1 AND name = '' AND "
        "NOT EXISTS (SELECT 1 FROM trials WHERE run = jobs.id AND trials.study != ?1))",
        (job,),
    )
