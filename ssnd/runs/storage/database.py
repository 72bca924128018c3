"""The SQLite file under the store: its place, its schema's version, its transactions, and the locks beside it."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from copy import copy
from importlib.resources import files
from pathlib import Path
from typing import Concatenate, ParamSpec, Self, TypeVar

import platformdirs

from ssnd.runs.storage.troubles import NewerStoreError, StoreError

SCHEMA = 1
BUSY_SECONDS = 30  # for another process to let go of the store, when the caller has no other way
BRIEF_SECONDS = 2  # the same, when the caller can go on without the store
SHRINK_PAGES = 512  # 2 MB at a time, so that the journal stays small and other writers get their turn

Arguments = ParamSpec("Arguments")
Output = TypeVar("Output")


def default_home() -> Path:
    """The store's folder: ``SSND_HOME``, or else the platform's folder for user data."""
    return Path(os.environ.get("SSND_HOME") or platformdirs.user_data_dir("ssnd", appauthor=False)).expanduser()


class Connection(sqlite3.Connection):
    """A transaction, which knows the folder of the locks that show which jobs are alive."""

    locks: Path

    def alive(self, job: str) -> bool:
        return _is_locked(self.locks / job)


class Database:
    """Safe for any number of threads and processes, since each transaction has a connection of its own.

    It keeps SQLite's rollback journal. A write-ahead log cannot even be read on a full disk, or over a network.
    The first transaction makes the file. Any that fails raises a `StoreError`.
    """

    def __init__(self, home: Path | str | None = None) -> None:
        self.home = Path(home or default_home()).resolve()
        self.path = self.home / "store.sqlite"
        self.locks = self.home / "locks"
        self._busy_seconds: float = BUSY_SECONDS
        self._journal: str | None = None

    def check(self) -> None:
        """Raise now what any later use would."""
        with self.reading():
            pass

    def briefly(self, seconds: float | None = None) -> Self:
        """The same store, for a caller who would rather go on without it than wait for a lock."""
        impatient = copy(self)
        impatient._busy_seconds = BRIEF_SECONDS if seconds is None else seconds
        return impatient

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One consistent view. No writer can commit until it ends, so keep it short."""
        with self._transaction("BEGIN") as db:
            yield db

    def write(
        self,
        change: Callable[Concatenate[Connection, Arguments], Output],
        *arguments: Arguments.args,
        **named: Arguments.kwargs,
    ) -> Output:
        """Make a change, wholly or not at all."""
        with self._transaction("BEGIN IMMEDIATE") as db:
            return change(db, *arguments, **named)

    def erase(self, change: Callable[[Connection], Output]) -> Output:
        """As `write`, for a change that deletes. It works on a full disk too, and gives the freed room back."""
        output = self._even_if_full(lambda database: database.write(change))
        with suppress(StoreError):  # the free pages then wait for new runs, or for the next deletion
            while self._even_if_full(Database._shrink):
                pass
        return output

    def _even_if_full(self, step: Callable[["Database"], Output]) -> Output:
        """With no room for the journal it is kept in memory, where it guards against all but a crash in this step."""
        try:
            return step(self)
        except StoreError as error:
            if error.trouble != "full":
                raise
        unjournalled = copy(self)
        unjournalled._journal = "MEMORY"
        return step(unjournalled)

    def _shrink(self) -> bool:
        """Cut some free pages off the file, and return whether more are left."""
        with self._connection() as db:
            if _pragma(db, "auto_vacuum"):
                db.executescript(f"PRAGMA incremental_vacuum({SHRINK_PAGES})")  # `execute` would stop after one page
                return bool(_pragma(db, "freelist_count"))
            # A store of the first release must be written anew once, which is too long a step to risk unjournalled.
            db.executescript("PRAGMA journal_mode = DELETE; PRAGMA auto_vacuum = INCREMENTAL; VACUUM")
            return False

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        with self._connection() as db:
            if not _pragma(db, "user_version"):
                _create(db)
            db.execute(begin)
            if (version := _pragma(db, "user_version")) > SCHEMA:
                raise NewerStoreError(
                    f"The store in {self.home} was made by a newer ssnd: its schema is version {version}, and this "
                    f"ssnd reads up to {SCHEMA}. Upgrade ssnd, or set SSND_HOME to another folder."
                )
            yield db
            db.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            self.locks.mkdir(parents=True, exist_ok=True)
            connection = sqlite3.connect(self.path, self._busy_seconds, isolation_level=None, factory=Connection)
            with closing(connection) as db:
                db.locks = self.locks
                db.row_factory = sqlite3.Row
                db.execute("PRAGMA foreign_keys = ON")
                db.execute("PRAGMA secure_delete = OFF")  # or deleting would copy all that it deletes to the journal
                if self._journal:
                    db.execute(f"PRAGMA journal_mode = {self._journal}")
                yield db
        except (sqlite3.DatabaseError, OSError) as error:
            raise StoreError.of(error, self.home) from None


def _pragma(db: Connection, name: str) -> int:
    return db.execute(f"PRAGMA {name}").fetchone()[0]


def _create(db: Connection) -> None:
    db.execute("PRAGMA auto_vacuum = INCREMENTAL")
    db.execute("BEGIN IMMEDIATE")
    if not _pragma(db, "user_version"):  # or another process was quicker
        # `executescript` would commit first, and so give up the lock.
        for statement in files(__package__).joinpath("schema.sql").read_text("utf-8").split(";\n"):
            db.execute(statement)
        db.execute(f"PRAGMA user_version = {SCHEMA}")
    db.commit()


def acquire_lock(path: Path, seconds: float) -> sqlite3.Connection | None:
    """Hold a lock until the returned connection closes. None if another kept it for all of `seconds`.

    The system frees it when its holder dies, however it dies. It is an empty SQLite file, because SQLite locks files
    properly on every system, between threads as between processes.
    """
    lock = sqlite3.connect(path, timeout=seconds, isolation_level=None, check_same_thread=False)
    try:
        lock.execute("PRAGMA journal_mode = OFF")  # so that locking needs no room on the disk
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return None
    return lock


def _is_locked(path: Path) -> bool:
    """Whether a living process holds the lock."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, timeout=0)) as lock:
            lock.execute("PRAGMA schema_version")
    except sqlite3.OperationalError as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False
