"""Files beside the store that are named by their content, for what visitors have entered and not yet run."""

import hashlib
import os
import re
import time
import zlib
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

NAME_DIGITS = 24  # 96 bits: short enough for an address, and too many to guess
NAME = f"[0-9a-f]{{{NAME_DIGITS}}}"
LIFE_SECONDS = 365 * 24 * 3600  # since a file was last written or read


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that no reader ever sees a part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid4().hex}")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


class Blobs:
    """A name stands for the same bytes for good, so any number of people may share it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def put(self, content: bytes) -> str:
        """Store some bytes, and return their name."""
        name = hashlib.sha256(content).hexdigest()[:NAME_DIGITS]
        path = self.folder / name
        if path.exists():
            path.touch()
        else:
            write_whole(path, zlib.compress(content, level=1))
        return name

    def get(self, name: str) -> bytes:
        """The bytes of that name. A `KeyError` if they are missing or damaged."""
        if not re.fullmatch(NAME, name):
            raise KeyError(name)
        path = self.folder / name
        try:
            content = zlib.decompress(path.read_bytes())
        except (OSError, zlib.error):
            raise KeyError(name) from None
        with suppress(OSError):
            path.touch()
        return content

    def delete_unused(self) -> None:
        """Delete what nobody has written or read for a year."""
        for path in self.folder.glob("*"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > LIFE_SECONDS:
                    path.unlink()
