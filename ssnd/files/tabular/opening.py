"""From a file to its sheets, whichever kind it is."""

from collections.abc import Collection

from ssnd.errors import InputError
from ssnd.files.raw.source import Dialect, Source
from ssnd.files.raw.text import decode
from ssnd.files.raw.zips import is_zip
from ssnd.files.tabular.delimited import delimited_sheet
from ssnd.files.tabular.sheet import Sheet
from ssnd.files.tabular.workbooks import is_workbook, workbook_sheets


def open_sheets(source: Source, dialect: Dialect, names: Collection[str] = ()) -> list[Sheet]:
    """The sheets of a workbook, or the one of a CSV file. `names` are expected in it."""
    if is_workbook(source):
        return workbook_sheets(source)
    if is_zip(source):
        raise InputError(f"{source.name}: is a zip file, where a CSV file or a workbook is needed; unpack it")
    return [delimited_sheet(source, *decode(source, dialect, names))]
