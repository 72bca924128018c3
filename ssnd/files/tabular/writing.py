"""Data frames as workbooks and CSV. Numbers stay exact, and text is never a formula."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from ssnd.files.raw.zips import zip_bytes
from ssnd.files.tabular.delimited import FORMULA, csv_line
from ssnd.files.tabular.sheet import Cell, text_of

if TYPE_CHECKING:
    from pandas import DataFrame

LONGEST_TITLE = 31  # Excel's limit


def file_stem(name: str) -> str:
    """A user's name for something as a file name: letters, digits and dashes, and never a path."""
    return re.sub(r"[\W_]+", "-", name)[:60].strip("-") or "unnamed"


def csv_text(frame: DataFrame) -> str:
    """A frame as CSV. Its index is written only if it has a name."""
    return "".join(map(csv_line, frame_rows(frame)))


def csv_zip(frames: Mapping[str, DataFrame]) -> bytes:
    """A zip file with a CSV file for each title. Each has the byte-order mark by which Excel knows UTF-8."""
    stems = _distinct(file_stem(title).lower() for title in frames)
    files = zip(stems, frames.values(), strict=True)
    return zip_bytes({f"{stem}.csv": csv_text(frame).encode("utf-8-sig") for stem, frame in files})


def workbook_bytes(frames: Mapping[str, DataFrame], choices: Mapping[tuple[str, str], str] | None = None) -> bytes:
    """A workbook with a sheet for each title. `choices` gives a title and column the formula of a drop-down list."""
    from xlsxwriter import Workbook

    book, titles = Workbook(buffer := io.BytesIO(), {"in_memory": True}), Titles()
    bold = book.add_format({"bold": True, "bg_color": "#DDE6F0", "quote_prefix": True})
    quoted = book.add_format({"quote_prefix": True})  # it stays text even after someone edits the cell
    for title, frame in frames.items():
        sheet = book.add_worksheet(titles.free(title))
        sheet.freeze_panes(1, 0)
        for column, cells in enumerate(zip(*frame_rows(frame.head(200)), strict=True)):
            longest = max(len(cell) if isinstance(cell, str) else min(len(text_of(cell)), 11) for cell in cells)
            sheet.set_column(column, column, min(max(longest + 3, 9), 100))
            if formula := (choices or {}).get((title, text_of(cells[0]))):
                sheet.data_validation(1, column, len(frame) + 1000, column, {"validate": "list", "source": formula})
        for number, row in enumerate(frame_rows(frame)):
            for column, cell in enumerate(row):
                is_risky = isinstance(cell, str) and (FORMULA.match(cell) or cell[:1].isdigit())
                write_cell(sheet, number, column, cell, bold if not number else quoted if is_risky else None)
    book.close()
    return buffer.getvalue()


def write_cell(sheet: Any, row: int, column: int, cell: Cell, look: Any = None) -> None:
    """Put a number or a text on an XlsxWriter sheet, just as it is."""
    if not isinstance(cell, str):
        sheet.write_number(row, column, _Exact(cell), look)
    elif cell.startswith("<r>") and cell.endswith("</r>"):  # in one piece, it would be stored as markup
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:], *filter(None, [look]))
    elif cell:
        sheet.write_string(row, column, cell, look)


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and some need 17."""

    def __format__(self, spec: str) -> str:
        return text_of(float(self))


class Titles:
    """Titles for the sheets of one workbook, from any text: Excel accepts each, and no two are alike."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = {title.casefold() for title in (*reserved, "History")}  # Excel keeps the last for itself

    def free(self, name: str) -> str:
        base = re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", name).strip() or "Sheet"
        title, count = _cut(base, LONGEST_TITLE), 1
        while title.casefold() in self._taken:
            count += 1
            title = f"{_cut(base, LONGEST_TITLE - 7)} ({count})"
        self._taken.add(title.casefold())
        return title


def _cut(text: str, length: int) -> str:
    """Excel counts in units of UTF-16, of which an emoji takes two."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore").strip()


def frame_rows(frame: DataFrame) -> Iterator[list[Cell]]:
    """A frame's header, then its rows. What is missing is blank."""
    if any(frame.index.names):
        frame = frame.reset_index()
    yield [" ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label) for label in frame.columns]
    for row in frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None):
        yield [float(value) if _is_number(value) else str(value) for value in row]


def _is_number(value: object) -> bool:
    return isinstance(value, float | Real) and not isinstance(value, bool) and math.isfinite(value)


def _distinct(titles: Iterable[str]) -> list[str]:
    taken: dict[str, str] = {}
    for title in titles:
        unique, count = title, 1
        while unique.lower() in taken:
            count += 1
            unique = f"{title}-{count}"
        taken[unique.lower()] = unique
    return list(taken.values())
