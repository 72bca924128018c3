"""What can befall the store, each by its right name."""

import errno
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Literal

from ssnd.errors import RunError

Trouble = Literal["full", "locked", "io", "read-only", "unopened", "damaged", "other"]

NEARLY_NO_BYTES = 1 << 20  # with less room than this, any failure to write is put down to a full disk
ELSEWHERE = "or set SSND_HOME to another folder."

# What is wrong, and what to do about it.
WORDS: dict[Trouble, tuple[str, str]] = {
    "full": ("the disk is full", f"Make room, for instance by deleting runs, {ELSEWHERE}"),
    "locked": ("another program has locked it", "Wait for that program, or end it."),
    "io": ("the system reported an input/output error", f"Check the disk, its quota and its connection, {ELSEWHERE}"),
    "read-only": ("it may not be written", f"Allow this user to write there, {ELSEWHERE}"),
    "unopened": ("its file cannot be opened", f"Check that this user may read and write there, {ELSEWHERE}"),
    "damaged": ("its file is damaged, or is not a store", f"Restore a backup, {ELSEWHERE}"),
    "other": ("it met an error", f"Mend that, {ELSEWHERE}"),
}
SQLITE_CODES: dict[int, Trouble] = {
    sqlite3.SQLITE_FULL: "full",
    sqlite3.SQLITE_BUSY: "locked",
    sqlite3.SQLITE_LOCKED: "locked",
    sqlite3.SQLITE_IOERR: "io",
    sqlite3.SQLITE_READONLY: "read-only",
    sqlite3.SQLITE_PERM: "read-only",
    sqlite3.SQLITE_CANTOPEN: "unopened",
    sqlite3.SQLITE_CORRUPT: "damaged",
    sqlite3.SQLITE_NOTADB: "damaged",
}
SYSTEM_CODES: dict[int | None, Trouble] = {
    errno.ENOSPC: "full",
    errno.EIO: "io",
    errno.EACCES: "read-only",
    errno.EROFS: "read-only",
}


class StoreError(RunError):
    """The store cannot be used just now. Nothing that was stored before is harmed by the attempt."""

    def __init__(self, message: str, trouble: Trouble = "other") -> None:
        super().__init__(message)
        self.trouble = trouble

    @classmethod
    def of(cls, error: sqlite3.Error | OSError, home: Path) -> "StoreError":
        """Put an error of SQLite's or the system's into words. Its own follow in brackets."""
        if isinstance(error, OSError):
            trouble, detail = SYSTEM_CODES.get(error.errno, "other"), error.strerror
        else:
            primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            trouble, detail = SQLITE_CODES.get(primary_code, "other"), str(error)
        if trouble in ("io", "unopened") and _has_no_room(home):  # a full disk shows as these too
            trouble = "full"
        cause, advice = WORDS[trouble]
        return cls(f"The store in {home} cannot be used: {cause} ({detail}). {advice}", trouble)


class NewerStoreError(StoreError):
    """A later release made the store, so this one must not touch it."""


def _has_no_room(folder: Path) -> bool:
    with suppress(OSError):
        return shutil.disk_usage(folder).free < NEARLY_NO_BYTES
    return False
