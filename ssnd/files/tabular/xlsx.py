"""The sheets of an Excel workbook."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.source import Source
from ssnd.files.tabular.sheet import Cell, Row, Sheet, trimmed
from ssnd.files.zips import sizes_inside, unzip, zip_bytes

LAST_ROW = 1_048_576  # Excel's
OTHER_KINDS = ({"xl/workbook.bin"}, {"mimetype", "content.xml"}, {"Index/Document.iwa"})  # .xlsb, .ods, .numbers
# A formula that no spreadsheet has yet worked out. It would read as blank, and so take a column's default.
UNCOMPUTED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def is_workbook(source: Source) -> bool:
    """Whether a zip file is an .xlsx workbook. Other kinds of workbook are refused."""
    paths = sizes_inside(source).keys()
    if any(signs <= paths for signs in OTHER_KINDS):
        raise InputError(f"{source.name}: this kind of workbook cannot be read; save it as .xlsx")
    return "[Content_Types].xml" in paths


def workbook_sheets(source: Source) -> list[Sheet]:
    """Every worksheet, with each formula's saved value in its place."""
    import openpyxl

    name, parts = source.name, unzip(source)
    # It warns of what it would lose on saving. The filter stays, since rows are read later and on any thread.
    warnings.filterwarnings("ignore", category=UserWarning, module=r"openpyxl\.(reader|styles|worksheet\._reader)")
    with _damage(name):
        # Packed again, so that openpyxl unpacks nothing that has not been measured.
        package = io.BytesIO(zip_bytes({path: _sized(data) for path, data in parts.items()}, compress=False))
        book = openpyxl.load_workbook(package, read_only=True, data_only=True, keep_links=False)
    sheets = []
    for sheet in book.worksheets:
        xml, place = parts[sheet._worksheet_path], f"{name}, sheet {sheet.title!r}"
        if xml.count(b"<c ") + xml.count(b"<c>") > limits.TABLE_CELLS:
            raise InputError(f"{place}: has more than the limit of {limits.TABLE_CELLS:,} cells")
        sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows off
        sheets.append(Sheet(sheet.title, place, partial(_rows, place, sheet, xml), xml.count(b"</c></row>")))
    return sheets


def _sized(part: bytes) -> bytes:
    """A sheet with some size stated. Where none is, openpyxl parses the whole sheet once more to look for it."""
    if b"<dimension " in part[:2000]:
        return part
    return part.replace(b"<sheetData>", b'<dimension ref="A1"/><sheetData>', 1)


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
