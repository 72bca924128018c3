"""The sheets of a workbook: .xlsx, strict or not, .xlsm, .xlsb, .xls or .ods."""

import datetime
import pickle
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.raw.source import Source
from ssnd.files.raw.zips import check_unpacked, is_zip, sizes_inside, unzip, zip_bytes
from ssnd.files.tabular.looks import Looks, counts_from_1904, looks_of
from ssnd.files.tabular.sheet import UNCALCULATED, Cell, Merged, Row, Sheet, trimmed

OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # starts an .xls file, and any workbook with a password
EXTRACTION = Path(__file__).with_name("extraction.py")
# The time that the reader is given: about ten times what it needs on a busy machine.
LEAST_SECONDS = 60
SLOWEST_BYTES_A_SECOND = 1e6
# A time of over 24 hours in a format such as h:mm comes as a date just after the workbook's zero.
ZEROS = {1900: datetime.datetime(1899, 12, 31), 1904: datetime.datetime(1904, 1, 1)}

ERROR_CELL = re.compile(rb'(<(?:\w+:)?c\b[^<>]* t=)"e"')
FORMULA_CELL = re.compile(
    rb'<(?P<prefix>(?:\w+:)?)c\b(?P<attributes>[^<>]*\br="(?P<address>\w+)"[^<>]*)>\s*'
    rb"<(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</(?P=prefix)f>)\s*"
    rb"(?:<(?P=prefix)v ?/>|<(?P=prefix)v>(?P<value>[^<]*)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
# Programs that cannot calculate store 0 for every formula, and set this flag. A spreadsheet clears it on saving.
ASKS_FOR_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


def is_workbook(source: Source) -> bool:
    """Whether a file is a workbook, and not text or a plain zip file."""
    if not is_zip(source):
        return source.data.startswith(OLD_OFFICE)
    paths = sizes_inside(source).keys()
    if "Index/Document.iwa" in paths:
        raise InputError(f"{source.name}: a Numbers document cannot be read; save it as .xlsx")
    return "[Content_Types].xml" in paths or {"mimetype", "content.xml"} <= paths


def workbook_sheets(source: Source) -> list[Sheet]:
    """Every worksheet, with each formula's saved value in its place and each merged value in all its cells."""
    check_unpacked([source])
    return list(_sheets(source, limits.TABLE_CELLS))


@lru_cache(maxsize=4)  # a page reads its uploads again after every answer
def _sheets(source: Source, most_cells: int) -> list[Sheet]:
    parts = unzip(source) if is_zip(source) else {}
    unsafe = f"{source.name}: cells with errors read as blank here, as may merged ones, and hidden rows are not seen"
    notes = () if "xl/workbook.xml" in parts else (f"{unsafe}; .xlsx is safer.",)
    looks, from_1904, sheets = looks_of(parts), counts_from_1904(parts), []
    # Packed again, so that calamine unpacks nothing that has not been measured.
    data = zip_bytes(_with_faults_as_text(parts), compress=False) if parts else source.data
    for title, values, ranges, hidden in _extracted(source.name, data, most_cells):
        place, look = f"{source.name}, sheet {title!r}", looks.get(title, Looks())
        merged = tuple(Merged(top + 1, bottom + 1, left, right) for (top, left), (bottom, right) in ranges)
        units = _shown_units(values or [], look)
        _spread(values or [], merged)
        rows, height = partial(_rows, place, values), len(values or ())
        sheets.append(
            Sheet(title, place, rows, height, None, notes, merged, hidden, look.hidden_rows, units, from_1904)
        )
    return sheets


def _extracted(name: str, data: bytes, most_cells: int) -> list[tuple[str, Any, Any, bool]]:
    command = [sys.executable, "-P", str(EXTRACTION), str(most_cells)]
    seconds = LEAST_SECONDS + len(data) / SLOWEST_BYTES_A_SECOND
    try:
        finished = subprocess.run(command, input=data, capture_output=True, check=False, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{name}: could not be read within {seconds:.0f} seconds; save its sheets as CSV files"
        ) from None
    if finished.returncode == 0:
        return list(pickle.loads(finished.stdout))
    if b"PasswordError" in finished.stderr:
        raise InputError(f"{name}: has a password; save it as .xlsx without one")
    if re.search(rb"Cell limit exceeded|memory allocation|MemoryError", finished.stderr):
        raise _too_large(name)
    raise InputError(f"{name}: is not a readable workbook; open it in a spreadsheet and save it as .xlsx")


def _shown_units(values: list[list[Any]], looks: Looks) -> dict[int, str]:
    """The one unit that each column's formats show. A time, or a unit among others, is written into its cell."""
    of_column = {}
    for column, units in looks.units.items():
        cells = {row: unit for row, unit in units.items() if row <= len(values) and column < len(values[row - 1])}
        numbers = {row: unit for row, unit in cells.items() if isinstance(values[row - 1][column], float | int)}
        shown = set(numbers.values())
        for row, unit in numbers.items():
            if unit.dimension == "time" or any(other != unit and other.dimension == unit.dimension for other in shown):
                values[row - 1][column] = f"{values[row - 1][column]:.12g} {unit.name}"
            elif len(shown) == 1:
                of_column[column] = unit.name
    return of_column


def _with_faults_as_text(parts: dict[str, bytes]) -> dict[str, bytes]:
    """The parts of a workbook, with errors and uncalculated formulas made text. They would read as blank, or as 0."""
    zero_is_unknown = ASKS_FOR_CALCULATION.search(parts.get("xl/workbook.xml", b"")) is not None

    def marked(cell: re.Match[bytes]) -> bytes:
        has_no_value = not cell["value"] and b't="str"' not in cell["attributes"]
        if not (has_no_value or (zero_is_unknown and cell["value"] == b"0")):
            return cell[0]
        fields = {b"prefix": cell["prefix"], b"address": cell["address"], b"mark": UNCALCULATED.encode()}
        return (
            b'<%(prefix)sc r="%(address)s" t="str"><%(prefix)sv>%(mark)s%(address)s</%(prefix)sv></%(prefix)sc>'
            % fields
        )

    for path, xml in parts.items():
        if path.startswith("xl/worksheets/") and path.endswith(".xml"):
            if b't="e"' in xml:
                xml = ERROR_CELL.sub(rb'\1"str"', xml)
            parts[path] = FORMULA_CELL.sub(marked, xml) if b"f>" in xml else xml
    return parts


def _spread(values: list[list[Any]], merged: Sequence[Merged]) -> None:
    """Copy each merged value down its rows. A number is copied across too, but a title or a heading is not."""
    for area in merged:
        rows = values[area.first_row - 1 : area.last_row]
        if rows and area.first_column < len(rows[0]):
            value = rows[0][area.first_column]
            last = area.first_column if isinstance(value, str) else min(area.last_column, len(rows[0]) - 1)
            for row in rows:
                row[area.first_column : last + 1] = [value] * (last + 1 - area.first_column)


def _rows(place: str, values: list[list[Any]] | None) -> Iterator[Row]:
    if values is None:
        raise _too_large(place)
    for number, row in enumerate(values, 1):
        if row.count("") < len(row) and (cells := trimmed(list(map(cell_of, row)))):
            yield number, cells


def _too_large(place: str) -> InputError:
    return InputError(f"{place}: spans more than the limit of {limits.TABLE_CELLS:,} cells; delete any stray ones")


def cell_of(value: object) -> Cell:
    """A value of a workbook or a data frame as a cell. A time or a duration reads as hours:minutes."""
    if isinstance(value, float) or (type(value) is int and abs(value) < 2**53):
        return float(value)
    if isinstance(value, datetime.date) and value.year in ZEROS and value.month == 1:
        value = datetime.datetime.fromisoformat(value.isoformat()).replace(tzinfo=None) - ZEROS[value.year]
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return "" if value is None else str(value).strip()
