"""The sheets of an Excel workbook."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.tabular.sheet import Cell, Row, Sheet, trimmed
from ssnd.files.zips import zip_bytes

LAST_ROW = 1_048_576  # Excel's
# A formula that no spreadsheet has yet worked out. It would read as blank, and so take a column's default.
UNCOMPUTED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def is_workbook(name: str, parts: Mapping[str, bytes]) -> bool:
    """Whether the files in a zip file make an .xlsx workbook. Other kinds of workbook are refused."""
    if "xl/workbook.bin" in parts or {"mimetype", "content.xml"} <= parts.keys() or "Index/Document.iwa" in parts:
        raise InputError(f"{name}: this kind of workbook cannot be read; save it as .xlsx")
    return "[Content_Types].xml" in parts


def workbook_sheets(name: str, parts: Mapping[str, bytes]) -> list[Sheet]:
    """Every worksheet of an unzipped workbook, with each formula's saved value in its place."""
    import openpyxl

    with _damage(name), warnings.catch_warnings(action="ignore"):  # they are about styles and drawings
        package = io.BytesIO(zip_bytes(parts, compress=False))
        book = openpyxl.load_workbook(package, read_only=True, data_only=True, keep_links=False)
    sheets = []
    for sheet in book.worksheets:
        xml, place = parts[sheet._worksheet_path], f"{name}, sheet {sheet.title!r}"
        if xml.count(b"<c ") + xml.count(b"<c>") > limits.TABLE_CELLS:
            raise InputError(f"{place}: has more than the limit of {limits.TABLE_CELLS:,} cells")
        sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
        sheets.append(Sheet(sheet.title, place, partial(_rows, place, sheet, xml), xml.count(b"</c></row>")))
    return sheets


@contextmanager
def _damage(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file, and raises every kind
        raise InputError(
            f"{place}: is not a readable workbook; open it in a spreadsheet and save it as .xlsx"
        ) from None


def _rows(place: str, sheet: Any, xml: bytes) -> Iterator[Row]:
    if b"</f>" in xml and (formula := UNCOMPUTED.search(xml)):
        cell = formula[1].decode()
        raise InputError(f"{place}, cell {cell}: its formula has no value yet; open the workbook and save it again")
    seen = 0
    with _damage(place):
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            seen += len(values)
            if seen > limits.TABLE_CELLS or number > LAST_ROW:
                raise InputError(f"{place}: spans more than the limit of {limits.TABLE_CELLS:,} cells")
            if values.count(None) < len(values) and (cells := trimmed(list(map(cell_of, values)))):
                yield number, cells


def cell_of(value: object) -> Cell:
    """A value of a workbook or a data frame as a cell."""
    if value is None:
        return ""
    if isinstance(value, float) or (type(value) is int and abs(value) < 2**53):
        return float(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).strip()
