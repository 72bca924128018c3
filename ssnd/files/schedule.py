"""Today's schedule from a file of its own: a table, or any JSON that lists `services`."""

import re

from ssnd.errors import InputError
from ssnd.files.design import read_design
from ssnd.files.network.assembly import with_schedule
from ssnd.files.network.loaded import Loaded
from ssnd.files.network.reading import table_in
from ssnd.files.network.roles import assign_roles
from ssnd.files.raw.documents import is_json
from ssnd.files.raw.questions import DETECT, Dialect
from ssnd.files.raw.source import Source, within
from ssnd.files.raw.zips import is_zip, sizes_inside
from ssnd.files.tabular.opening import open_sheets
from ssnd.files.tabular.sheet import listed
from ssnd.instance.types import Instance


def is_design(source: Source) -> bool:
    """Whether a file is JSON that lists services, as a result does, and no network."""
    keys = set(re.findall(rb'"(services|terminals)"\s*:', source.data.replace(b"\0", b""))) if is_json(source) else None
    return keys == {b"services"}


def is_table(source: Source) -> bool:
    """Whether a file that holds a schedule does so as a table, and not as JSON or in a run's archive."""
    return not (is_json(source) or (is_zip(source) and "result.json" in sizes_inside(source)))


def read_schedule(source: Source, instance: Instance, *, dialect: Dialect = DETECT) -> Loaded:
    """An instance with the schedule in a file as its current one. The schedule need not balance."""
    if not is_table(source):
        services = read_design(source)
        with within(source.name):
            return Loaded(instance.replace(current_schedule=services))
    sheets = open_sheets(source, dialect, [terminal.name for terminal in instance.terminals])
    sheet = sheets[0] if len(sheets) == 1 else assign_roles(sheets, dialect).tables.get("current_schedule")
    if sheet is None:
        titles = listed(each.title for each in sheets)
        raise InputError(f"{source.name}: has no sheet with a schedule; call it 'current schedule'. Found: {titles}")
    table = table_in(sheet, "current_schedule", dialect)
    return Loaded(with_schedule(instance, table, dialect), notes=tuple(table.notes))
