"""A file to be read, and what its reader may be told about how it was saved."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Literal

from pydantic import Field, field_validator

from ssnd import limits
from ssnd.errors import InputError
from ssnd.values import Value


class Dialect(Value):
    """Settles what a file leaves open. A field left at None is found from the file."""

    decimal: Literal[".", ","] | None = Field(
        None, title="Decimal mark", description="'.' or ',', for a file with numbers such as 1,234 that read both ways."
    )
    encoding: str | None = Field(
        None, title="Encoding", description="The code page of a text file that is not Unicode, such as cp1250."
    )

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{name!r:.60} is not a known encoding; try cp1252, cp1250 or utf-8") from None
        return name or None


DETECT = Dialect()


def check_bytes(name: str, size: int) -> None:
    """Refuse a file that is too large, before it is read."""
    if size > limits.FILE_BYTES:
        raise InputError(f"{name}: is larger than the limit of {limits.FILE_BYTES / 1e6:g} MB")


@dataclass(frozen=True)
class Source:
    """A file's name and bytes, from a disk, an upload or a zip file."""

    name: str
    data: bytes = field(repr=False)

    def __post_init__(self) -> None:
        check_bytes(self.name, len(self.data))

    @classmethod
    def open(cls, path: str | Path) -> "Source":
        """Read a file or a pipe."""
        path = Path(path)
        try:
            check_bytes(path.name, path.stat().st_size)
            with path.open("rb") as file:
                return cls(path.name, file.read(limits.FILE_BYTES + 1))
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {(error.strerror or str(error)).lower()}") from None

    @property
    def stem(self) -> str:
        return PureWindowsPath(self.name).stem

    @property
    def suffix(self) -> str:
        return PureWindowsPath(self.name).suffix.lower()


@contextmanager
def within(place: str) -> Iterator[None]:
    """Put a file's name before any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}", error.faults) from None
