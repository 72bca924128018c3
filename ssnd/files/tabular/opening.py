"""From a file to its sheets, whichever kind it is."""

from collections.abc import Collection
from pathlib import PureWindowsPath

from ssnd.errors import InputError
from ssnd.files.raw.questions import Dialect
from ssnd.files.raw.source import Source
from ssnd.files.raw.text import decode
from ssnd.files.raw.zips import is_zip, unzip
from ssnd.files.tabular.delimited import delimited_sheet
from ssnd.files.tabular.markup import is_markup, markup_sheets
from ssnd.files.tabular.sheet import Sheet
from ssnd.files.tabular.workbooks import is_workbook, workbook_sheets

WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
# What is read from a folder or a zip file. Canad's scenario files have no suffix, and are given on their own.
SUFFIXES = (".json", *WORKBOOKS, ".csv", ".tsv", ".txt", ".dat", ".dow", ".ndp")


def open_sheets(source: Source, dialect: Dialect, names: Collection[str] = ()) -> list[Sheet]:
    """The sheets of a workbook, or the one of a CSV file. `names` are expected in it."""
    if is_workbook(source):
        return workbook_sheets(source)
    if is_zip(source):
        raise InputError(f"{source.name}: is a zip file, where a CSV file or a workbook is needed; unpack it")
    text, notes = decode(source, dialect, names)
    return markup_sheets(source, text, notes) if is_markup(text) else [delimited_sheet(source, text, notes)]


def is_data(name: str) -> bool:
    """Whether a file may hold data, and is not one of those that macOS and Excel leave about."""
    path = PureWindowsPath(name)
    return path.suffix.lower() in SUFFIXES and not path.name.startswith((".", "~$"))


def unpacked(source: Source) -> list[Source]:
    """The files in a zip file. Any other file, a workbook too, is itself."""
    if not is_zip(source) or is_workbook(source):
        return [source]
    parts = unzip(source)
    names = ("instance.json", "scenarios.csv") if "run.json" in parts else filter(is_data, parts)  # a run's archive
    return [Source(name, parts[name]) for name in names if name in parts]
