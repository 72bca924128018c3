"""Numbers as people write them. A table has one decimal mark, which is found from all its numbers together."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.files.source import Dialect
from ssnd.files.tabular.sheet import Cell, Table

OTHER = {".": ",", ",": "."}
CALLED = {".": "point", ",": "comma"}
TIDY = str.maketrans("−\xa0\u202f\u2009’", "-   '", "$€£¥₹")
EITHER_WAY = re.compile(r"(?m)^[^\d\n.,]*+[1-9]\d{0,2}([.,])\d{3}[^\d\n.,eE]*+$")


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
    value = float((text.replace(match["gap"], "") if match["gap"] else text).replace(mark, "."))
    return value / (100 if share else 1) if math.isfinite(value) else None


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
    if cell == "":
        return "is empty; it needs a number, even if that is 0"
    if number(cell, OTHER[mark]) is not None:
        return f"{cell!r:.60} is not a number where the decimal mark is a {CALLED[mark]}; use one mark throughout"
    return f"must be a finite number, not {cell!r:.60}"


def decimal_mark(table: Table, columns: Sequence[int], dialect: Dialect, ceiling: float = math.inf) -> str:
    """The decimal mark of some columns. Their numbers are expected to lie below `ceiling`."""
    if dialect.decimal:
        return dialect.decimal
    text = "\n".join("\n".join([cell for cell in table.columns[c] if isinstance(cell, str)]) for c in columns)
    if "," not in text and (table.separator == "," or "." not in text):
        return "."
    mark = _shown_mark(text)
    if not (doubtful := EITHER_WAY.search(text)):
        return mark or "."
    cell, sign = doubtful[0], doubtful[1]
    column = next((c for c in columns if cell in table.columns[c]), None)
    if column is None:  # it is one line of a longer cell, which is no number anyway
        return mark or "."
    row = table.columns[column].index(cell)
    if not mark:
        mark = _likely_mark(text, sign, table.separator, ceiling)
    elif mark == sign:
        return mark
    readings = {mark: number(cell, mark, percent=True) for mark in (sign, OTHER[sign])}
    if readings[sign] is None:
        return mark or "."
    if not mark:
        raise InputError(
            f"{table.at(row, column)}: {cell!r} may mean {readings[sign]:g} or {readings[OTHER[sign]]:g}, "
            "and no other number shows which. Set the decimal mark, to '.' or ','"
        )
    table.note(f"{cell!r} in row {table.rows[row]} was read as {readings[mark]:g}. If not, set the decimal mark.")
    return mark


def _shown_mark(text: str) -> str | None:
    """The mark of the first number that can be read in only one way."""
    for cell in re.finditer(r"(?m)^[^\n.,]*+[.,].*", text):
        marks = [mark for mark in OTHER if number(cell[0], mark, percent=True) is not None]
        if len(marks) == 1:
            return marks[0]
    return None


def _likely_mark(text: str, sign: str, separator: str | None, ceiling: float) -> str | None:
    """The mark when every number with a `sign` has three digits after it, if the file or the sizes leave no doubt."""
    if OTHER[sign] in text:
        return None
    if (sign, separator) == (",", ";"):  # spreadsheets part cells by semicolons only where the comma is decimal
        return ","
    as_thousands = numbers([cell[0] for cell in EITHER_WAY.finditer(text)], OTHER[sign])
    if np.median(as_thousands) > ceiling:
        fixed_to_three_places = len(as_thousands) >= max(0.9 * len(text.split()), 6)
        return sign if fixed_to_three_places else None
    return "." if sign == separator else None
