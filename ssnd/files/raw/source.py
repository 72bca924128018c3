"""A file to be read."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.raw.questions import QuestionError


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
    except QuestionError as error:
        raise QuestionError(*(replace(each, doubt=f"{place}: {each.doubt}") for each in error.questions)) from None
    except InputError as error:
        error.args = (f"{place}: {error}",)  # in place, so that it keeps its faults
        raise
