"""Numbers as people write them, with either decimal mark, thousands separators and currency signs."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ssnd.arrays import Floats
from ssnd.files.tabular.sheet import Cell, uncalculated

OTHER = {".": ",", ",": "."}
SIGN = re.compile("[£€$¥₹]")
CALLED = {".": "point", ",": "comma"}
TIDY = str.maketrans("−\xa0\u202f\u2009’", "-   '", "$€£¥₹")


def _spelling(mark: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{OTHER[mark]} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d++)(?:[{mark}]\d*+)?|[{mark}]\d++)(?:[eE][+-]?\d++)?")


SPELLING = {mark: _spelling(mark) for mark in OTHER}


def number(cell: Cell, mark: str, *, percent: bool = False) -> float | None:
    """A cell's number under a decimal mark, or None if it holds none."""
    if not isinstance(cell, str):
        return cell if math.isfinite(cell) else None
    share = percent and cell.endswith("%")
    text = (cell[:-1] if share else cell).translate(TIDY).strip()
    if not (match := SPELLING[mark].fullmatch(text)):
        return None
    plain = (text.replace(match["gap"], "") if match["gap"] else text).replace(mark, ".")
    if share and "e" in plain.lower():
        return None
    value = float(plain + "e-2" * share)  # exact, as dividing by 100 is not
    return value if math.isfinite(value) else None


def numbers(cells: Sequence[Cell], mark: str, *, percent: bool = False) -> Floats:
    """A column's numbers, with NaN wherever a cell holds none."""
    with suppress(TypeError, ValueError):  # the quick way, for a column of plain numerals
        text = "\n".join(cells)  # type: ignore[arg-type]
        if not re.search(rf"[^\d\n{mark}eE+-]", text) and len(plain := text.replace(",", ".").split("\n")) == len(
            cells
        ):
            values = np.array(plain, dtype=float)
            return np.where(np.isfinite(values), values, np.nan)
    return np.array([number(cell, mark, percent=percent) for cell in cells], dtype=float)


def no_number(cell: Cell, mark: str) -> str:
    """Why a cell could not be read as a number."""
    if cause := uncalculated(cell):
        return cause
    if cell == "":
        return "is empty; it needs a number, even if that is 0"
    if number(cell, OTHER[mark]) is not None:
        return f"{cell!r:.60} is not a number where the decimal mark is a {CALLED[mark]}; use one mark throughout"
    return f"must be a finite number, not {cell!r:.60}"
