"""Locks that the system frees when their holder dies, however it dies.

Each is an empty SQLite file: SQLite locks files properly on every system, between threads as between processes.
"""

import sqlite3
from contextlib import closing
from pathlib import Path


def acquire(path: Path, seconds: float) -> sqlite3.Connection | None:
    """Hold the lock until the returned connection closes. None if another kept it for all of `seconds`."""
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


def held(path: Path) -> bool:
    """Whether a living process holds the lock."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, timeout=0)) as lock:
            lock.execute("PRAGMA schema_version")
    except sqlite3.OperationalError as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    return False
