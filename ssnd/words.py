"""Numbers and lists as they read in a sentence."""

import math
from collections.abc import Sequence


def number(value: float, digits: int = 5, *, signed: bool = False) -> str:
    """A number to about this many significant digits, with all of its whole part and never an exponent."""
    places = min(max(digits - 1 - math.floor(math.log10(abs(value))), 0), 12) if value else 0
    text = f"{abs(value):,.{places}f}"
    text = text.rstrip("0").rstrip(".") if places else text
    return text if text == "0" else ("−" if value < 0 else "+" * signed) + text


def percent(share: float, *, signed: bool = False) -> str:
    return number(100 * share, 2, signed=signed) + "%"


def duration(seconds: float, *, rough: bool = False) -> str:
    """Such as "8.4 s", "12 min" or "2.5 h". A `rough` one is a forecast, whose seconds come in fives."""
    if seconds < 100:
        return f"{5 * math.ceil(seconds / 5)} s" if rough else f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(items: Sequence[str], last: str = "and") -> str:
    """The items as a list in prose, with semicolons if they hold commas of their own."""
    if len(items) < 2:
        return "".join(items)
    comma = "; " if any(", " in item for item in items) else ", "
    return f"{comma.join(items[:-1])} {last} {items[-1]}"


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few names as a list in prose, and the number of the others."""
    return listed([*names[:most], counted(len(names) - most, "other")] if len(names) > most + 1 else names)


def cell(value: object) -> str:
    """A table's value for reading, not for further sums: rounded, and blank where it is missing."""
    import pandas as pd

    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return number(value, 6 if abs(value) >= 100 else 4 if abs(value) >= 10 else 3) if math.isfinite(value) else "∞"
    return str(value)
