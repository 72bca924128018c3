"""An instance from the sheets of a workbook, or from CSV files."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from ssnd.errors import InputError
from ssnd.files.history.headings import Recogniser
from ssnd.files.history.table import Understood, demand_in
from ssnd.files.network.assembly import assemble
from ssnd.files.network.columns import COLUMNS, MOST_ROWS, NEEDED, lexicon
from ssnd.files.network.extras import read_correlation, read_period_names, read_settings
from ssnd.files.network.from_history import freight_in
from ssnd.files.network.loaded import FORMATS, Loaded
from ssnd.files.network.roles import assign_roles, demand_sheet, note_unused
from ssnd.files.raw.documents import check_format
from ssnd.files.raw.source import Dialect, Source, within
from ssnd.files.tabular.dates import spelling_of
from ssnd.files.tabular.header import find_headings
from ssnd.files.tabular.opening import open_sheets
from ssnd.files.tabular.sheet import Sheet, Table, listed, read_table, text_of
from ssnd.instance.types import Instance


def read_network(
    sheets: Sequence[Sheet], name: str, outsourcing_cost: float | None, dialect: Dialect, demand: Source | None = None
) -> Loaded:
    """The instance in some sheets, called `name` unless they name it, with the scenarios that they hold.

    `demand` is a file that will replace those scenarios. Here it only stands in for a missing table of freight.
    """
    roles, left = assign_roles(sheets, dialect)
    notes: list[str] = []
    settings = _settings(roles, name, notes)
    stated_cost, stated_days = settings.pop("outsourcing_cost", None), settings.pop("transit_days", None)
    outsourcing_cost = stated_cost if outsourcing_cost is None else outsourcing_cost
    dialect = dialect.replace(transit_days=dialect.transit_days or stated_days)

    unit = None
    tables = {title: table_in(roles[title], title, dialect) for title in COLUMNS if title in roles}
    if "commodities" not in tables and "terminals" in tables and "lanes" in tables:
        history = demand_sheet(demand.name, open_sheets(demand, dialect), (), None, dialect) if demand else None
        if history := history or roles.get("scenarios") or _lone_file(left):
            tables["commodities"], unit = freight_in(history, tables, settings.get("unit"), outsourcing_cost, dialect)
    _check_complete(tables, sheets)
    instance = assemble(tables, settings, outsourcing_cost, dialect)
    if unit and not instance.unit:
        instance = instance.replace(unit=unit)
    notes += [note for table in tables.values() for note in table.notes]
    if sheet := roles.get("correlation"):
        if "demand_correlation" in settings:
            raise InputError(f"{sheet.place}: the settings give a demand_correlation too; keep one of the two")
        matrix = read_correlation(sheet, instance.commodity_names, notes)
        with within(sheet.place):
            instance = instance.replace(demand_correlation=matrix)

    understood = None if demand else _demand(roles.get("scenarios"), left, instance, dialect)
    unused = [sheet for sheet in left if not understood or sheet.place != understood.source]
    loaded = Loaded(instance, notes=tuple(dict.fromkeys([*note_unused(unused), *notes])))
    return loaded.with_demand(understood) if understood else loaded


def table_in(sheet: Sheet, title: str, dialect: Dialect) -> Table:
    """One of an instance's tables, from the sheet that holds it."""
    return read_table(sheet, find_headings(sheet, lexicon(title, dialect).find), MOST_ROWS[title])


def _settings(roles: Mapping[str, Sheet], name: str, notes: list[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {"name": name}
    if "settings" in roles:
        settings |= read_settings(roles["settings"], notes)
        with within(roles["settings"].place):
            check_format(settings, *FORMATS)
    if "periods" in roles:
        settings["period_names"] = read_period_names(roles["periods"], notes) or None
    return settings


def _check_complete(tables: Mapping[str, Table], sheets: Sequence[Sheet]) -> None:
    if missing := [title for title in NEEDED if title not in tables]:
        needs = (
            f"{title!r} with the columns {', '.join(c.name for c in COLUMNS[title] if c.required)}" for title in missing
        )
        otherwise = ", or bring a history of dated shipments" if missing == ["commodities"] else ""
        raise InputError(
            f"An instance needs three tables. Add a sheet or a CSV file called {'; and '.join(needs)}{otherwise}. "
            f"Found: {listed(sheet.title for sheet in sheets) or 'nothing'}."
        )


def _lone_file(left: Sequence[Sheet]) -> Sheet | None:
    """The one CSV file that holds none of the network's tables, and so is likely to hold its demand."""
    files = [sheet for sheet in left if sheet.separator]
    return files[0] if len(files) == 1 else None


def _demand(sheet: Sheet | None, left: Sequence[Sheet], instance: Instance, dialect: Dialect) -> Understood | None:
    """The demand in its sheet, or else in a file left over. That is refused only if it is needed and was meant."""
    if sheet:
        return demand_in(sheet, instance, dialect)
    if not (lone := _lone_file(left)):
        return None
    if any(commodity.demand is None for commodity in instance.commodities) and _seems_demand(lone, instance, dialect):
        return demand_in(lone, instance, dialect)
    with suppress(InputError):
        return demand_in(lone, instance, dialect)
    return None


def _seems_demand(sheet: Sheet, instance: Instance, dialect: Dialect) -> bool:
    """Whether a sheet's first rows name a commodity, a time or a quantity, or hold a date."""
    recognise = Recogniser(instance.commodity_names, instance.unit, dialect)
    texts = [text_of(cell) for _, cells in islice(sheet.rows(), 3) for cell in cells]
    return any(recognise(text) not in (None, "origin", "destination") or spelling_of(text) for text in texts)
