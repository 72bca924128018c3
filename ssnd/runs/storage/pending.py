"""Finished work that the store could not take. It waits in a file of its own, and goes in when the store is next used.

The file, ``ssnd-pending/1``, lies beside the store. If that folder takes nothing either, it lies in the user's folder
for state, which may be on another disk.
"""

import hashlib
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import platformdirs

from ssnd.runs.storage import ledger
from ssnd.runs.storage.blobs import write_whole
from ssnd.runs.storage.database import Connection, Database
from ssnd.runs.storage.ledger import NewJob, Outcome
from ssnd.runs.storage.troubles import StoreError
from ssnd.values import Value


class Ending(Value):
    """How a job ended, with all that the store needs to record it.

    Attributes
    ----------
    entry
        For a run that was solved outside the queue, and so is not in the store yet.
    trial
        For a run of a study: the study's id, and the run's position in it.
    """

    format: Literal["ssnd-pending/1"] = "ssnd-pending/1"
    job: str
    outcome: Outcome
    entry: NewJob | None = None
    trial: tuple[str, int] | None = None


@dataclass(frozen=True)
class Setback:
    """Why the store did not take an ending, and whether that waits in a file."""

    error: StoreError
    waits: bool

    @property
    def warning(self) -> str:
        if self.waits:
            return f"This result is not in the store yet, and goes in as soon as that can be used. {self.error}"
        return f"This result was not saved. {self.error}"


def record(database: Database, ending: Ending) -> Setback | None:
    """Store an ending now, or else leave it for later."""
    try:
        deliver(database)  # first, so that endings arrive in order
        database.briefly().write(_apply, ending)
    except StoreError as error:
        return Setback(error, waits=_leave(database, ending))
    return None


def deliver(database: Database) -> None:
    """Store all that waits, the oldest first. A `StoreError` leaves the rest waiting."""
    for path in _waiting(database, "*"):
        if ending := _read(path):
            database.briefly().write(_apply, ending)
            with suppress(OSError):
                path.unlink()


def outcome_of(database: Database, job: str) -> Outcome | None:
    """How a job ended, if that waits to be stored."""
    endings = filter(None, map(_read, _waiting(database, job)))
    return next((ending.outcome for ending in endings), None)


def _apply(db: Connection, ending: Ending) -> None:
    """Two processes may both deliver an ending, so a second time changes nothing."""
    study = ending.trial[0] if ending.trial else None
    if study and not ledger.exists(db, study):  # it has been deleted meanwhile
        return
    if ending.entry is None:
        if db.execute("SELECT 1 FROM jobs WHERE id = ? AND state = 'running'", (ending.job,)).fetchone():
            ledger.end(db, ending.job, ending.outcome)
    elif not ledger.exists(db, ending.job):
        ledger.insert(db, ending.job, ending.entry)
        ledger.end(db, ending.job, ending.outcome)
        db.execute("UPDATE jobs SET study = ? WHERE id = ?", (study, ending.job))
    if ending.trial:
        db.execute("INSERT OR REPLACE INTO trials VALUES (?, ?, ?)", (*ending.trial, ending.job))


def _leave(database: Database, ending: Ending) -> bool:
    name, content = f"{time.time_ns()}-{ending.job}.json", ending.model_dump_json().encode()
    for folder in _folders(database):
        with suppress(OSError):
            write_whole(folder / name, content)
            return True
    return False


def _folders(database: Database) -> tuple[Path, Path]:
    store = hashlib.sha256(bytes(database.home)).hexdigest()[:16]
    return database.home / "pending", platformdirs.user_state_path("ssnd", appauthor=False) / f"pending-{store}"


def _waiting(database: Database, job: str) -> list[Path]:
    paths: list[Path] = []
    for folder in _folders(database):
        with suppress(OSError):
            paths += folder.glob(f"[0-9]*-{job}.json")
    return sorted(paths, key=lambda path: path.name)


def _read(path: Path) -> Ending | None:
    """None for a file that another process has just delivered, or that a later release wrote."""
    try:
        return Ending.model_validate_json(path.read_bytes())
    except (OSError, ValueError):
        return None
