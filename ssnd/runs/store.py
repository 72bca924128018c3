"""The store: every run and study with its inputs, by id. It is also the cache."""

import json
import sqlite3
from collections.abc import Sequence
from typing import TypeVar
from unicodedata import category

import numpy as np

from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.runs import cases, ledger
from ssnd.runs.database import Connection, Database
from ssnd.runs.jobs import Job, Kind, Run
from ssnd.runs.requests import Request, RunRequest
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result

MOST_NAME = 200
INTERRUPTED = "The server or command that ran this stopped before it was done. Start it again."
STALLED = "The server's disk is full. Nothing is lost: this is saved, and work goes on, as soon as there is room."
LISTED = (
    "id, kind, state, case_digest AS 'case', instance, scenarios, label, name, created, study, cancelling, message, "
    "summary, activity"
)

Asked = TypeVar("Asked", bound=Request)


class Store(Database):
    """What users look up and change. An id that is not here raises an `InputError`."""

    def job(self, job: str) -> Job:
        with self.reading() as db:
            return self._seen(db, [_row(db, job, LISTED)])[0]

    def jobs(
        self,
        kind: Kind | None = "run",
        *,
        text: str = "",
        case: str | None = None,
        active: bool = False,
        trials: bool = True,
        limit: int | None = None,
    ) -> list[Job]:
        """Jobs of one kind or of any, the newest first.

        Parameters
        ----------
        text
            Words that must all occur, in any letter case, in the id, name, instance, method or state.
        case
            Only those on the case with this digest.
        active
            Only those that are queued or running.
        trials
            Whether to include the runs that studies made.
        """
        query = (
            f"SELECT {LISTED} FROM jobs WHERE kind = ifnull(?, kind) AND (?2 IS NULL OR case_digest = ?2) "
            "AND (NOT ? OR state IN ('queued', 'running')) AND (? OR study IS NULL) ORDER BY number DESC LIMIT ?"
        )
        words = text.casefold().split()
        with self.reading() as db:
            rows = db.execute(query, (kind, case, active, trials, -1 if words or active else limit or -1)).fetchall()
            jobs = self._seen(db, rows)
        return [job for job in jobs if (job.active or not active) and _mentions(job, words)][:limit]

    def run(self, job: str) -> Run:
        with self.reading() as db:
            row = _row(db, job, f"{LISTED}, output", "run")
            seen = self._seen(db, [row])[0]
        request = self.request(job, RunRequest)
        return Run(seen, self.case(job), request.settings, request.start, result_of(row) if row["output"] else None)

    def result(self, job: str) -> Result | None:
        """A run's result without its case, which is quicker."""
        with self.reading() as db:
            row = _row(db, job, "id, output", "run")
        return result_of(row) if row["output"] else None

    def comparison(self, jobs: Sequence[str]) -> tuple[Case, list[Result]]:
        """The case that these runs share, and their results."""
        results, first = [], self.job(jobs[0])
        for job in jobs:
            seen, result = self.job(job), self.result(job)
            if seen.case != first.case:
                raise InputError(f"Runs {first.id} and {job} differ in instance or scenarios, so cannot be compared.")
            if result is None:
                raise InputError(f"Run {job} has no result; its state is {seen.state!r}. {seen.message or ''}".strip())
            results.append(result)
        return self.case(first.id), results

    def case(self, job: str) -> Case:
        with self.reading() as db:
            digest = _row(db, job, "case_digest")[0]
            row = db.execute("SELECT * FROM cases WHERE digest = ?", (digest,)).fetchone()
        if row is None:
            raise InputError(f"Study {job} draws its own scenarios, so it has no one case. Name one of its runs.")
        return cases.decode(row)

    def request(self, job: str, kind: type[Asked]) -> Asked:
        return kind.model_validate_json(self.column(job, "request", kind.kind))

    def features(self, job: str) -> Floats | None:
        """What a features job found, once it has finished."""
        output = self.column(job, "output", "features")
        return np.array(json.loads(output), dtype=float) if output else None

    def column(self, job: str, name: str, kind: Kind) -> str:
        """One of a job's JSON columns, which is empty if there is nothing in it yet."""
        with self.reading() as db:
            return _row(db, job, name, kind)[0] or ""

    def rename(self, job: str, name: str) -> None:
        name = checked_name(name)

        def change(db: Connection) -> None:
            _row(db, job, "id")
            db.execute("UPDATE jobs SET name = ? WHERE id = ?", (name, job))

        self.write(change)

    def delete(self, jobs: Sequence[str]) -> None:
        """Delete all of these, or none. One that is running stops. A study that loses a run can be resumed."""

        def change(db: Connection) -> None:
            for job in [_row(db, job, "id")[0] for job in jobs]:
                ledger.delete(db, job)
            cases.drop_unused(db)

        self.write(change)

    def _seen(self, db: Connection, rows: list[sqlite3.Row]) -> list[Job]:
        """Jobs as they really stand. One whose process has died is failed, though nobody was left to write that."""
        places = {job: place for place, (job, _) in enumerate(db.execute(ledger.QUEUE), 1)}
        jobs = []
        for row in rows:
            fields = {name: row[name] for name in Job.model_fields if name != "place"}
            fields |= {"summary": json.loads(row["summary"] or "null"), "activity": json.loads(row["activity"] or "{}")}
            if row["state"] == "running" and not db.alive(row["id"]):
                fields |= {"state": "failed", "message": INTERRUPTED, "cancelling": False}
            elif row["state"] in ("queued", "running") and self.stalled.exists():
                fields |= {"message": STALLED}
            jobs.append(Job.parse(fields | {"place": places.get(row["id"])}))
        return jobs


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if len(name) > MOST_NAME or any(category(letter) in ("Cc", "Cs") for letter in name):
        raise InputError(f"name: must be printable text of at most {MOST_NAME} characters")
    return name


def result_of(row: sqlite3.Row) -> Result:
    """The result in a row with an `id` and an `output`."""
    return Result.model_validate_json(row["output"]).model_copy(update={"id": row["id"]})


def _row(db: Connection, job: str, columns: str, kind: Kind | None = None) -> sqlite3.Row:
    query = f"SELECT {columns} FROM jobs WHERE id = ? AND kind = ifnull(?, kind)"
    row = db.execute(query, (job, kind)).fetchone() if job.isascii() else None
    if row is None:
        raise InputError(
            f"There is no {kind or 'run or study'} with the id {job!r:.60} in this store. "
            "It may have been deleted, or made on another server."
        )
    return row


def _mentions(job: Job, words: list[str]) -> bool:
    about = job.id, job.name, job.instance, job.label, job.state, job.summary.status if job.summary else ""
    return all(word in " ".join(about).casefold() for word in words)
