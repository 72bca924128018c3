"""The errors that users see, each as sentences that say what to change."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from pydantic import ValidationError

MOST_SHOWN = 10
UNKNOWN_FIELD = "is not a known field; check its spelling"
UNION_MEMBER = re.compile(r"(constrained-)?(float|int|str|bool)|(literal|list|tuple|dict|function-\w+)\[.*", re.DOTALL)


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. `path` leads to the field, such as ``("lanes", 3, "cost")``."""

    path: tuple[str | int, ...]
    cause: str

    def __str__(self) -> str:
        field = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.path).lstrip(".")
        return f"{field}: {self.cause}" if field else self.cause

    def in_words(self) -> "Fault":
        """This fault for someone who sees tables and labels, and no JSON: "Lanes, row 4, unit cost"."""
        place = ", ".join(f"row {part + 1}" if isinstance(part, int) else part.replace("_", " ") for part in self.path)
        cause = re.sub(r"\b(\w+)\[(\d+)\]", lambda row: f"row {int(row[2]) + 1} of the {row[1]}", self.cause)
        return Fault((place[:1].upper() + place[1:],) if place else (), cause)


class InputError(ValueError):
    """Input that cannot be used. The message names the field and the cause.

    Attributes
    ----------
    faults
        Where single fields are at fault, each one's `path` and `cause`. The message shows only the first few.

    Examples
    --------
    >>> import ssnd
    >>> try:
    ...     ssnd.Terminal(name="Leeds", parking=-1)
    ... except ssnd.InputError as error:
    ...     print(error)
    parking: must be greater than or equal to 0, not -1
    """

    def __init__(self, message: str, faults: tuple[Fault, ...] = ()) -> None:
        super().__init__(message)
        self.faults = faults

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> "InputError":
        """One error for several faults, a line each."""
        every = tuple(faults)
        lines = [str(fault) for fault in every[:MOST_SHOWN]]
        if len(every) > MOST_SHOWN:
            lines.append(f"… and {len(every) - MOST_SHOWN} more")
        return cls("\n".join(lines), every)

    def in_words(self) -> str:
        """The message for a page. One that names a file or a cell stays as it is."""
        is_bare = self.faults and str(self) == str(InputError.of(self.faults))
        return str(InputError.of(fault.in_words() for fault in self.faults) if is_bare else self)


class RunError(RuntimeError):
    """A failure that is not the input's fault: a lost worker, a full disk, an unreachable cluster.

    The message says what happened. The same call may succeed once that is mended.
    """


def faults_of(error: ValidationError) -> list[Fault]:
    """Reword pydantic's findings, with the value that was refused."""
    faults = []
    for item in error.errors(include_url=False):
        path, value = item["loc"], item["input"]
        cause = item.get("ctx", {}).get("error")
        if isinstance(cause, InputError) and cause.faults:
            faults += [Fault((*path, *fault.path), fault.cause) for fault in cause.faults]
        elif isinstance(cause, ValueError):
            faults.append(Fault(path, str(cause)))
        elif item["type"] == "missing":
            faults.append(Fault(path, "is missing"))
        elif item["type"] == "extra_forbidden":
            faults.append(Fault(path, UNKNOWN_FIELD))
        elif item["type"] == "union_tag_invalid":
            tags = item["ctx"]
            faults.append(
                Fault(path, f"the distribution must be one of {tags['expected_tags']}, not {tags['tag']!r:.60}")
            )
        elif item["type"] == "union_tag_not_found":
            faults.append(Fault((*path, "distribution"), "is missing"))
        else:
            rule = item["msg"].replace("Input should", "must").replace("String should", "must")
            rule = rule.partition(", unable to parse")[0].replace("a valid number", "a number")
            rule = rule.replace("a valid integer", "a whole number").partition(", got a number with")[0]
            shown = f", not {value!r:.60}" if isinstance(value, str | int | float) else ""
            faults.append(Fault(path, rule + shown))
    return _joined_unions(faults)


def _joined_unions(faults: list[Fault]) -> list[Fault]:
    """A value that fits no member of a union is refused by each, under that member's type. Say it once, without."""
    causes: dict[tuple, list[str]] = {}
    for position, fault in enumerate(faults):
        path = tuple(part for part in fault.path if not (isinstance(part, str) and UNION_MEMBER.fullmatch(part)))
        in_union = path != fault.path and fault.cause != UNKNOWN_FIELD
        causes.setdefault((path, None) if in_union else (fault.path, position), []).append(fault.cause)
    joined = []
    for (path, _), (*earlier, last) in causes.items():
        rules = [cause.partition(", not ")[0] for cause in earlier]
        joined.append(Fault(path, " or ".join([*rules, last]).replace(" or must be ", " or ")))
    return joined


def explain(error: Exception) -> str:
    """Any failure, in a sentence."""
    if isinstance(error, InputError | RunError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Use fewer workers or a smaller case."
    return f"ssnd met an error that it did not expect ({type(error).__name__}: {error}). Please report it."
