"""The store: every run and study with its inputs, by id. It is also the cache."""

import json
import sqlite3
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar
from unicodedata import category

import numpy as np

from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.runs.jobs import Job, Kind, Run
from ssnd.runs.requests import Request, RunRequest
from ssnd.runs.storage import cases, ledger, pending
from ssnd.runs.storage.database import Connection, Database
from ssnd.runs.storage.troubles import WORDS, StoreError, Trouble
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result

MOST_NAME = 200
INTERRUPTED = "The server or command that ran this stopped before it was done. Start it again."
STALLED = "The store cannot be used: {}. Nothing is lost: this is saved, and work goes on, as soon as it can."
LISTED = (
    "id, kind, state, case_digest AS 'case', instance, scenarios, label, name, created, study, cancelling, message, "
    "summary, activity, CASE kind WHEN 'run' THEN request END AS run_request"
)

Asked = TypeVar("Asked", bound=Request)


class Store(Database):
    """What users look up and change. An id that is not here raises an `InputError`.

    Opening it stores what finished while it could not be used.
    """

    def __init__(self, home: Path | str | None = None) -> None:
        super().__init__(home)
        with suppress(StoreError):  # whoever needs the store hears of it then
            pending.deliver(self)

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
            Words that must all occur, in any letter case, in the id, name, instance, method or status.
        case
            Only those on the case with this digest.
        active
            Only those that are queued or running.
        trials
            Whether to include the runs that studies made.
        """
        words = text.casefold().split()
        query = (
            f"SELECT {LISTED} FROM jobs WHERE kind = ifnull(:kind, kind) AND (:case IS NULL OR case_digest = :case) "
            "AND (NOT :active OR state IN ('queued', 'running')) AND (:trials OR study IS NULL) "
            "ORDER BY number DESC LIMIT :limit"
        )
        sifted_later = bool(words) or active
        rows_wanted = -1 if sifted_later or not limit else limit  # -1 means all
        asked = {"kind": kind, "case": case, "active": active, "trials": trials, "limit": rows_wanted}
        with self.reading() as db:
            jobs = self._seen(db, db.execute(query, asked).fetchall())
        return [job for job in jobs if (job.active or not active) and _mentions(job, words)][:limit]

    def run(self, job: str) -> Run:
        request = self.request(job, RunRequest)
        seen = self.job(job)  # before the result: a job that is seen to have ended must have it
        case, result = self.case(job), self.result(job)
        with self.reading() as db:
            imported = _row(db, job, "key")[0] is None
        return Run(seen, case, request.settings, request.start, result, request.what_if_of, request.bound, imported)

    def original(self, run: Run) -> Run | None:
        """The run that a what-if came from, if it is still here."""
        with self.reading() as db:
            present = run.what_if_of and ledger.exists(db, run.what_if_of.run)
        return self.run(run.what_if_of.run) if run.what_if_of and present else None

    def result(self, job: str) -> Result | None:
        """A run's result without its case, which is quicker."""
        output = self.column(job, "output", "run")
        return result_of({"id": job, "output": output}) if output else None

    def required_result(self, job: str) -> Result:
        """A run's result, or an `InputError` that says why it has none."""
        if result := self.result(job):
            return result
        seen = self.job(job)
        raise InputError(f"Run {job} has no result; its state is {seen.state!r}. {seen.message or ''}".strip())

    def comparison(self, jobs: Sequence[str]) -> tuple[Case, list[Result]]:
        """The case that these runs share, and their results."""
        first = self.job(jobs[0])
        for job in jobs:
            if self.job(job).case != first.case:
                raise InputError(
                    f"Runs {first.id} and {job} differ in instance or scenarios, so cannot be taken together here. "
                    "`ssnd runs compare` shows them side by side."
                )
        results = [self.required_result(job) for job in jobs]
        return self.case(first.id), results

    def case(self, job: str) -> Case:
        """A job's case. Runs on one case get the same object, so that what is worked out from it can be cached."""
        with self.reading() as db:
            digest, request = _row(db, job, "case_digest, CASE kind WHEN 'run' THEN request END")
        if digest is None:
            raise InputError(f"Study {job} draws its own scenarios, so it has no one case. Name one of its runs.")
        case, asked = _case(self.home, digest), json.loads(request or "{}")
        notes, labels = tuple(asked.get("notes", case.scenarios.notes)), tuple(asked.get("labels", ()))
        return case if notes == case.scenarios.notes and not labels else _with_notes(case, notes, labels)

    def request(self, job: str, kind: type[Asked]) -> Asked:
        return kind.model_validate_json(self.column(job, "request", kind.kind))

    def features(self, job: str) -> Floats | None:
        """What a features job found, once it has finished."""
        output = self.column(job, "output", "features")
        return np.array(json.loads(output), dtype=float) if output else None

    def column(self, job: str, name: str, kind: Kind) -> str:
        """One of a job's JSON columns, which is empty if there is nothing in it yet."""
        with self.reading() as db:
            content, state = _row(db, job, f"{name}, state", kind)
            if name == "output" and state == "running" and (outcome := pending.outcome_of(self, job)):
                content = outcome.output
        return content or ""

    def rename(self, job: str, name: str) -> None:
        name = checked_name(name)

        def change(db: Connection) -> None:
            _row(db, job, "id")
            db.execute("UPDATE jobs SET name = ? WHERE id = ?", (name, job))

        self.write(change)

    def delete(self, jobs: Sequence[str]) -> list[str]:
        """Delete all of these, or none, and return the runs that stay because a study has them. A running job stops."""

        def change(db: Connection) -> list[str]:
            kept = ledger.delete(db, [_row(db, job, "id")[0] for job in jobs])
            cases.drop_unused(db)
            return kept

        return self.erase(change)

    def note_trouble(self, trouble: Trouble | None) -> None:
        """Tell the pages what holds the runner up, by the name of an empty file: even a full disk takes one."""
        with suppress(OSError):
            if (noted := self._noted_trouble()) == trouble:
                return
            if noted:
                (self.locks / f"trouble-{noted}").unlink()
            if trouble:
                (self.locks / f"trouble-{trouble}").touch()

    def _noted_trouble(self) -> Trouble | None:
        return next((trouble for trouble in WORDS if (self.locks / f"trouble-{trouble}").exists()), None)

    def _seen(self, db: Connection, rows: list[sqlite3.Row]) -> list[Job]:
        places = {job["id"]: place for place, job in enumerate(db.execute(ledger.QUEUE), 1)}
        jobs = []
        for row in rows:
            fields: dict[str, Any] = dict(row) | {"place": places.get(row["id"])}
            fields |= {"summary": json.loads(row["summary"] or "null"), "activity": json.loads(row["activity"] or "{}")}
            if row["state"] in ("queued", "running"):
                fields |= self._unrecorded(db, row)
            fields |= _bundling_figures(fields.pop("run_request"), fields["summary"])
            jobs.append(Job.parse(fields))
        return jobs

    def _unrecorded(self, db: Connection, row: sqlite3.Row) -> dict[str, Any]:
        """What has become of an active job that nobody could write down: its end, its death, or a hold-up."""
        if row["state"] == "running":
            alive = db.alive(row["id"])  # asked first, since a job lets go only after leaving its outcome
            if outcome := pending.outcome_of(self, row["id"]):
                ended = outcome.model_dump(include={"state", "summary", "message"})
                return ended | {"cancelling": False, "activity": {}}
            if not alive:
                return {"state": "failed", "message": INTERRUPTED, "cancelling": False}
        trouble = self._noted_trouble()
        return {"message": STALLED.format(WORDS[trouble][0])} if trouble else {}


@lru_cache(maxsize=4)
def _case(home: Path, digest: str) -> Case:
    with Database(home).reading() as db:
        row = db.execute("SELECT * FROM cases WHERE digest = ?", (digest,)).fetchone()
    if row is None:
        raise InputError("This run has just been deleted.")
    return cases.decode(row)


@lru_cache(maxsize=4)
def _with_notes(case: Case, notes: tuple[str, ...], labels: tuple[str, ...]) -> Case:
    """The same numbers, from another reading than the one that brought them into the store."""
    return Case(case.instance, replace(case.scenarios, notes=notes, labels=labels))


def _bundling_figures(request: str | None, summary: dict[str, Any] | None) -> dict[str, Any]:
    """A run's m and g. A request holds the defaults of the settings that it does not use, so those are left out."""
    settings = json.loads(request)["settings"] if request else {}
    if settings.get("method") != "pha":
        return {"exponent": None, "bundles": None}
    asked = settings["exponent"] if settings["bundling"] == "fcm" and settings["exponent"] != "auto" else None
    own = settings.get("own_bundles")
    return {
        "exponent": (summary or {}).get("exponent") or asked,
        "bundles": len(own["scenarios"]) if own else settings["bundles"],
    }


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if len(name) > MOST_NAME or any(category(letter) in ("Cc", "Cs") for letter in name):
        raise InputError(f"name: must be printable text of at most {MOST_NAME} characters")
    return name


def result_of(row: sqlite3.Row | dict[str, str]) -> Result:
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
    status = job.summary.status if job.summary else ""
    about = job.id, job.name, job.instance, job.label, job.state, job.standing, status
    return all(word in " ".join(about).casefold() for word in words)
