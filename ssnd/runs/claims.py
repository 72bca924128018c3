"""A process's hold on the job that it carries out."""

import sqlite3
from typing import Self

from ssnd.errors import RunError
from ssnd.runs import ledger, locks
from ssnd.runs.database import BUSY_SECONDS, Connection, Database


class Claim:
    """While the block lasts, the job that it took counts as alive. If the block leaves it running, it has failed."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._held: tuple[str, sqlite3.Connection] | None = None

    def take(self, db: Connection, job: str) -> str:
        self._release()  # from an attempt that found the disk full
        if not (lock := locks.acquire(db.locks / job, BUSY_SECONDS)):
            raise RunError(f"Another process is running {job}.")
        self._held = job, lock
        db.execute("UPDATE jobs SET state = 'running' WHERE id = ?", (job,))
        return job

    def take_next(self, db: Connection) -> str | None:
        """The first job in the queue, if there is one."""
        row = db.execute(ledger.QUEUE).fetchone()
        return self.take(db, row["id"]) if row else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._release()

    def _release(self) -> None:
        if self._held:
            job, lock = self._held
            lock.close()
            (self._database.locks / job).unlink(missing_ok=True)
            self._held = None
