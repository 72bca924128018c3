"""An instance from the sheets of a workbook, or from CSV files."""

from collections.abc import Sequence
from typing import Any

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.demand import demand_in
from ssnd.files.documents import check_format
from ssnd.files.loaded import Loaded
from ssnd.files.network.assembly import assemble
from ssnd.files.network.columns import COLUMNS, vocabulary
from ssnd.files.network.extras import read_correlation, read_period_names, read_settings
from ssnd.files.network.roles import assign_roles
from ssnd.files.source import Dialect, within
from ssnd.files.tabular.sheet import Sheet, find_header, listed, read_table

MOST_ROWS = {"terminals": limits.TERMINALS, "lanes": limits.LANES, "commodities": limits.COMMODITIES}


def read_network(sheets: Sequence[Sheet], name: str, outsourcing_cost: float | None, dialect: Dialect) -> Loaded:
    """The instance in some sheets, called `name` unless they name it."""
    roles, notes = assign_roles(sheets)
    if missing := [title for title in COLUMNS if title not in roles]:
        needs = (
            f"{title!r} with the columns {', '.join(c.name for c in COLUMNS[title] if c.required)}" for title in missing
        )
        raise InputError(
            f"An instance needs three tables. Add a sheet or a CSV file called {'; and '.join(needs)}. "
            f"Found: {listed(sheet.title for sheet in sheets) or 'nothing'}."
        )
    settings: dict[str, Any] = {"name": name}
    if "settings" in roles:
        settings |= read_settings(roles["settings"], notes)
        with within(roles["settings"].place):
            check_format(settings, "ssnd-instance/1")
    if "periods" in roles:
        settings["period_names"] = read_period_names(roles["periods"], notes) or None
    headers = {title: find_header(roles[title], vocabulary(title).find) for title in COLUMNS}
    tables = {title: read_table(roles[title], header, MOST_ROWS[title]) for title, header in headers.items()}
    instance = assemble(tables, settings, outsourcing_cost, dialect)
    notes += [note for table in tables.values() for note in table.notes]
    if sheet := roles.get("correlation"):
        if "demand_correlation" in settings:
            raise InputError(f"{sheet.place}: the settings give a demand_correlation too; keep one of the two")
        matrix = read_correlation(sheet, instance.commodity_names, notes)
        with within(sheet.place):
            instance = instance.replace(demand_correlation=matrix)
    scenarios = demand_in(roles["scenarios"], instance, dialect).scenarios if "scenarios" in roles else None
    return Loaded(instance, scenarios, tuple(notes))
