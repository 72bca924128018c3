"""A process's hold on the job that it carries out."""

import sqlite3
from contextlib import suppress
from typing import Self

from ssnd.errors import RunError
from ssnd.runs.storage import locks
from ssnd.runs.storage.database import BUSY_SECONDS, Connection, Database


class Claim:
    """While the block lasts, the job that it took counts as alive. If the block leaves it running, it has failed."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._held: tuple[str, sqlite3.Connection] | None = None

    def take(self, db: Connection, job: str) -> str:
        if not (lock := locks.acquire(db.locks / job, BUSY_SECONDS)):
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
