"""A table's decimal mark. Only numbers such as 1,234 or 1.234 are in doubt, and the others usually settle it."""

import math
import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from ssnd.files.raw.questions import Dialect, Question, QuestionError
from ssnd.files.tabular.numbers import OTHER, number, numbers
from ssnd.files.tabular.sheet import Table

# Spreadsheets part cells by commas where the point is decimal, and by semicolons where the comma is.
CUSTOM: dict[str | None, str] = {",": ".", ";": ","}
EITHER_WAY = r"[^\d\n.,]*+[1-9]\d{{0,2}}[{}]\d{{3}}[^\d\n.,eE]*+$"
SAMPLE = 1000
MARKS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}


def decimal_mark(table: Table, columns: Sequence[int], dialect: Dialect, ceiling: float = math.inf) -> str:
    """The decimal mark of some columns, whose numbers are expected to lie below `ceiling`.

    A choice that turns on a doubtful number leaves a note on the table. Where nothing settles it, it is an error.
    """
    if dialect.decimal:
        return dialect.decimal
    text = "\n".join("\n".join([cell for cell in table.columns[c] if isinstance(cell, str)]) for c in columns)
    if "," not in text and (table.separator == "," or "." not in text):
        return "."
    shown = _shown_mark(text)
    doubtful = re.finditer("(?m)^" + EITHER_WAY.format(OTHER[shown] if shown else ".,"), text)
    cells = [cell[0] for cell in islice(doubtful, SAMPLE) if number(cell[0], ".", percent=True) is not None]
    column = next((c for c in columns if cells and cells[0] in table.columns[c]), None)
    if column is None:
        return shown or "."
    cell, row = cells[0], table.columns[column].index(cells[0])
    sign = "," if "," in cell else "."
    too_large = bool(np.median(numbers(cells, OTHER[sign], percent=True)) > ceiling)
    mark = _settled(text, sign, shown, CUSTOM.get(table.separator), too_large)
    if mark is None:
        small, large = (number(cell, mark, percent=True) for mark in (sign, OTHER[sign]))
        doubt = f"{table.at(row, column)}: {cell!r} is ambiguous: it may mean {small:g} or {large:g}."
        raise QuestionError(Question("decimal", "Decimal mark", doubt, choices=MARKS))
    read = number(cell, mark, percent=True)
    table.doubt(f"{cell!r} in row {table.rows[row]} was read as {read:g}. If that is wrong, set the decimal mark.")
    return mark


def _shown_mark(text: str) -> str | None:
    """The mark of the first number that can be read in only one way."""
    for cell in re.finditer(rf"(?m)^(?!{EITHER_WAY.format('.,')})[^\n.,]*+[.,].*", text):
        marks = [mark for mark in OTHER if number(cell[0], mark, percent=True) is not None]
        if len(marks) == 1:
            return marks[0]
    return None


def _settled(text: str, sign: str, shown: str | None, custom: str | None, too_large: bool) -> str | None:
    """The mark of a table in which `sign` may be decimal or may part thousands; None if it stays in doubt.

    Parameters
    ----------
    shown, custom
        The mark that another number shows, and the one that goes with the file's separator.
    too_large
        Whether the doubtful numbers would be beyond belief as thousands.
    """
    if shown:
        # One number typed with the wrong mark must not make all the others a thousand times larger.
        parts_thousands = re.search(rf"\d[{sign}]\d{{3}}[.,]\d", text)
        return shown if parts_thousands or shown == custom or not (custom or too_large) else None
    if OTHER[sign] in text:
        return None
    if sign == custom:
        return sign
    if too_large:
        fixed_to_three_places = text.count(sign) >= max(0.9 * len(text.split()), 6)
        return sign if fixed_to_three_places else None
    return "." if custom == "." else None
