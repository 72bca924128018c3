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
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # a spreadsheet would show _x0041_ as A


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
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    book = Workbook(write_only=True)
    shown = (re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", title)[:LONGEST_TITLE].strip() or "Sheet" for title in frames)
    for sheet_title, (title, frame) in zip(_distinct(shown), frames.items(), strict=True):
        sheet = book.create_sheet(sheet_title)
        sheet.freeze_panes = "A2"
        for position, cells in enumerate(zip(*frame_rows(frame.head(200)), strict=True), 1):
            letter = get_column_letter(position)
            longest = max(len(cell) if isinstance(cell, str) else min(len(text_of(cell)), 11) for cell in cells)
            sheet.column_dimensions[letter].width = min(max(longest + 3, 9), 100)
            if formula := (choices or {}).get((title, text_of(cells[0]))):
                cover = f"{letter}2:{letter}{len(frame) + 1000}"
                sheet.data_validations.append(DataValidation("list", formula, allow_blank=True, sqref=cover))
        rows = frame_rows(frame)
        sheet.append([_heading(sheet, text_of(label)) for label in next(rows)])
        for row in rows:
            sheet.append([_stored(sheet, cell) for cell in row])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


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
            unique = f"{title[: LONGEST_TITLE - 4]}-{count}"
        taken[unique.lower()] = unique
    return list(taken.values())


def _stored(sheet: Any, cell: Cell) -> Any:
    """What to hand openpyxl, which left alone rounds numbers to 16 digits and makes '=…' a formula."""
    if isinstance(cell, str):
        return _text(sheet, cell) if cell else None
    return cell if float(f"{cell:.16g}") == cell else _typed(sheet, repr(cell), "n")


def _typed(sheet: Any, value: str, kind: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    stored = WriteOnlyCell(sheet, value)
    stored.data_type = kind
    return stored


def _text(sheet: Any, text: str) -> Any:
    stored = _typed(sheet, LIKE_AN_ESCAPE.sub("_x005F_", NOT_IN_XML.sub("\ufffd", text)), "s")
    if FORMULA.match(text) or text[:1].isdigit():
        stored.quotePrefix = True  # it stays text even after someone edits the cell
    return stored


def _heading(sheet: Any, label: str) -> Any:
    from openpyxl.styles import Font, PatternFill

    stored = _text(sheet, label)
    stored.font, stored.fill = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="DDE6F0")
    return stored
