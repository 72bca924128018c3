"""A file to be read, and what its reader may be told about it."""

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
        None, title="Decimal mark", description="For a file with numbers such as 1,234 that read both ways."
    )
    encoding: str | None = Field(
        None, title="Encoding", description="The code page of a text file that is not Unicode, such as cp1250."
    )

    date_order: Literal["dmy", "mdy"] | None = Field(
        None, title="Order in dates", description="Whether the day or the month is first, for dates such as 3/4/2026."
    )
    column: tuple[str, ...] = Field(
        (), title="Columns", description="Say what a heading means, as in 'Booked=date'. Repeat it for several."
    )
    skip_unknown: bool = Field(
        False,
        title="Leave out freight that the network lacks",
        description="Leave out rows of a demand file that match no commodity, with a note of how much freight that is.",
    )
    transit_days: int | None = Field(
        None,
        ge=1,
        le=limits.PERIODS,
        title="Transit days",
        description="The days that freight may take, where the files do not say.",
    )
    period_hours: float | None = Field(
        None,
        gt=0,
        title="Hours in a period",
        description="The length of a period, for times in hours, where the files do not say.",
    )

    def picks(self) -> list[tuple[str, str]]:
        """Each heading that `column` explains, and the name of the column that it stands for."""
        return [(heading, name) for heading, _, name in (pick.rpartition("=") for pick in self.column)]

    @field_validator("column")
    @classmethod
    def _paired(cls, picks: tuple[str, ...]) -> tuple[str, ...]:
        for pick in picks:
            if not all(part.strip() for part in pick.rpartition("=")):
                raise ValueError(f"must be a heading and what it means, as in 'Booked=date', not {pick!r:.60}")
        return picks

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
        error.args = (f"{place}: {error}",)  # in place, so that a question stays one
        raise
