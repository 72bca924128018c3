"""CSV and its relatives, in and out."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.raw.source import Source
from ssnd.files.tabular.sheet import Cell, Row, Sheet, text_of, trimmed

SEPARATORS = "\t;|,"  # in a tie the comma loses, since it may be a decimal mark
SAMPLE = 200_000
UNCLOSED = 'a quotation mark opens a cell, but none ends it; close it, and write one inside a cell as ""'
# Text that a spreadsheet would run is written after an apostrophe. So is text that looks as if it had been.
FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_line(cells: Iterable[Cell]) -> str:
    """One line of CSV, with exact numbers and with text that no spreadsheet takes for a formula."""
    return ",".join(_field(cell) if isinstance(cell, str) else text_of(cell) for cell in cells) + "\n"


def _field(text: str) -> str:
    text = "'" + text if FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^sep=|^```', text) else text


def delimited_sheet(source: Source, text: str, notes: Iterable[str] = ()) -> Sheet:
    """The sheet in a file's decoded text."""
    if hint := re.match(r"sep=([\t;|,]).*", text):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = _separator(text[:SAMPLE])
    height = text.rstrip(f" \n{separator}").count("\n") + 1
    if height > limits.TABLE_ROWS:
        raise InputError(f"{source.name}: has {height:,} rows; the limit is {limits.TABLE_ROWS:,}")
    if text.count(separator) + height > limits.TABLE_CELLS:
        raise InputError(f"{source.name}: has more than the limit of {limits.TABLE_CELLS:,} cells")
    long_lines = re.finditer(rf"(?m)^.{{{limits.TABLE_COLUMNS},}}", text)
    if any(line[0].count(separator) >= limits.TABLE_COLUMNS for line in long_lines):
        raise InputError(f"{source.name}: has more than the limit of {limits.TABLE_COLUMNS:,} columns")
    if '" ' in text:
        text = re.sub(rf'(?m)(?:^|(?<=[{separator}])) *+("(?:[^"]++|"")*+") *', r"\1", text)
    rows = partial(_rows, source.name, text, separator)
    return Sheet(source.stem, source.name, rows, height, separator, tuple(notes))


def _lines(text: str) -> Iterator[str]:
    """The lines of a text, without the copy at four bytes a letter that `io.StringIO` would make."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _separator(sample: str) -> str:
    """The separator that splits the most rows."""
    widths: dict[str, list[int]] = {separator: [] for separator in SEPARATORS}
    for separator, found in widths.items():
        with suppress(csv.Error):
            for cells in islice(csv.reader(_lines(sample), delimiter=separator, skipinitialspace=True), 100):
                found += [len(cells)] if any(map(str.strip, cells)) else []
    best = max(SEPARATORS, key=lambda separator: sum(width > 1 for width in widths[separator]))
    if max(widths[best], default=1) == 1:
        return ","
    one_column_with_decimal_commas = best == "," and re.fullmatch(r"[^,\n]+\n(?:\s*+[\d.]++(?:,\d*+)?+)++\s*", sample)
    return ";" if one_column_with_decimal_commas else best


def _rows(name: str, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True)
    number, clean = 0, _unguarded if "'" in text else str.strip
    try:
        for number, fields in enumerate(reader, 1):
            if cells := trimmed(list(map(clean, fields))):
                yield number, cells
    except csv.Error as error:
        too_long = "field limit" in str(error)
        cause = "a cell is far too long, or a quotation mark is not closed" if too_long else UNCLOSED
        raise InputError(f"{name}, row {number + 1}: {cause}") from None


def _unguarded(field: str) -> str:
    field = field.strip()
    return field[1:] if field.startswith("'") and FORMULA.match(field) else field
