"""The SQLite file under the store: its place, its schema's version, and its transactions."""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

import platformdirs

from ssnd.errors import RunError
from ssnd.runs import locks
from ssnd.solving.workers.clock import never

SCHEMA = 1
BUSY_SECONDS = 30
RETRY_SECONDS = 0.5
NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN)

Arguments = ParamSpec("Arguments")
Output = TypeVar("Output")


class DiskFullError(RunError):
    """The disk took no more. Nothing that was stored before is harmed."""


def default_home() -> Path:
    """The store's folder: ``SSND_HOME``, or else the platform's folder for user data."""
    return Path(os.environ.get("SSND_HOME") or platformdirs.user_data_dir("ssnd", appauthor=False)).expanduser()


class Connection(sqlite3.Connection):
    """A transaction, which knows the folder of the locks that show which jobs are alive."""

    locks: Path

    def alive(self, job: str) -> bool:
        return locks.held(self.locks / job)


class Database:
    """Safe for any number of threads and processes, since each transaction has a connection of its own.

    It keeps SQLite's rollback journal. A write-ahead log cannot even be read on a full disk, or over a network.
    While `patient` returns true, a write that finds the disk full waits for room.
    """

    def __init__(self, home: Path | str | None = None, patient: Callable[[], bool] = never) -> None:
        self.home = Path(home or default_home()).resolve()
        self.path = self.home / "store.sqlite"
        self.locks = self.home / "locks"
        self.stalled = self.locks / "disk-full"  # an empty file, which even a full disk has room for
        self._patient = patient
        try:
            self.locks.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RunError(self._unusable(error.strerror)) from None
        with self.reading() as db:
            version = _version(db)
        if not version:
            self.write(_create)

    @contextmanager
    def reading(self, begin: str = "BEGIN") -> Iterator[Connection]:
        """One consistent view. No writer can commit until it ends, so keep it short."""
        try:
            with closing(sqlite3.connect(self.path, BUSY_SECONDS, isolation_level=None, factory=Connection)) as db:
                db.locks, db.row_factory = self.locks, sqlite3.Row
                db.execute("PRAGMA foreign_keys = ON")
                db.execute(begin)
                if (version := _version(db)) > SCHEMA:
                    raise RunError(
                        f"The store in {self.home} was made by a newer ssnd: its schema is version {version}, and this "
                        f"ssnd reads up to {SCHEMA}. Upgrade ssnd, or set SSND_HOME to another folder."
                    )
                yield db
                db.commit()
        except sqlite3.DatabaseError as error:
            if begin != "BEGIN" and error.sqlite_errorcode & 0xFF in NO_ROOM:
                raise DiskFullError(
                    f"The store in {self.home} cannot be written; is the disk full? ({error})"
                ) from None
            raise RunError(self._unusable(error)) from None

    def write(
        self,
        change: Callable[Concatenate[Connection, Arguments], Output],
        *arguments: Arguments.args,
        **named: Arguments.kwargs,
    ) -> Output:
        """Make a change, wholly or not at all."""
        waited = False
        try:
            while True:
                try:
                    with self.reading("BEGIN IMMEDIATE") as db:
                        return change(db, *arguments, **named)
                except DiskFullError:
                    if not self._patient():
                        raise
                waited = True
                with suppress(OSError):
                    self.stalled.touch()
                time.sleep(RETRY_SECONDS)
        finally:
            if waited:
                self.stalled.unlink(missing_ok=True)

    def _unusable(self, cause: object) -> str:
        return f"The store in {self.home} cannot be used: {cause}. Mend that, or set SSND_HOME to another folder."


def _version(db: Connection) -> int:
    return db.execute("PRAGMA user_version").fetchone()[0]


def _create(db: Connection) -> None:
    if _version(db):  # another process was quicker
        return
    # `executescript` would commit first, and so give up the lock.
    for statement in files(__package__).joinpath("schema.sql").read_text("utf-8").split(";\n"):
        db.execute(statement)
    db.execute(f"PRAGMA user_version = {SCHEMA}")
