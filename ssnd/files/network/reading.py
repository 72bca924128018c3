"""An instance from the sheets of a workbook, or from CSV files."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ssnd.errors import InputError
from ssnd.files.documents import check_format
from ssnd.files.history.headings import Recogniser
from ssnd.files.history.table import Understood, demand_in
from ssnd.files.loaded import FORMATS, Loaded
from ssnd.files.network.assembly import ASKS, assemble
from ssnd.files.network.columns import COLUMNS, MOST_ROWS, NEEDED, lexicon
from ssnd.files.network.extras import read_correlation, read_period_names, read_settings
from ssnd.files.network.roles import assign_roles, demand_sheet, note_unused
from ssnd.files.questions import SettingNeededError
from ssnd.files.source import Dialect, Source, within
from ssnd.files.tabular.dates import spelling_of
from ssnd.files.tabular.header import find_headings
from ssnd.files.tabular.names import Names
from ssnd.files.tabular.opening import open_sheets
from ssnd.files.tabular.periods import WEEKDAYS
from ssnd.files.tabular.sheet import Sheet, Table, listed, read_table, text_of
from ssnd.files.tabular.units import heading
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

    tables = {title: table_in(roles[title], title, dialect) for title in COLUMNS if title in roles}
    if "commodities" not in tables and "terminals" in tables and "lanes" in tables:
        history = demand_sheet(demand.name, open_sheets(demand, dialect), (), None, dialect) if demand else None
        if history := history or roles.get("scenarios") or _lone_file(left):
            tables["commodities"] = _freight_in(history, tables, settings, outsourcing_cost, dialect)
    _check_complete(tables, sheets)
    instance = assemble(tables, settings, outsourcing_cost, dialect)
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
    """The demand in its sheet, or else in a file left over. That must make sense only if no other demand is known."""
    if sheet:
        return demand_in(sheet, instance, dialect)
    if not (lone := _lone_file(left)):
        return None
    if any(commodity.demand is None for commodity in instance.commodities):
        return demand_in(lone, instance, dialect)
    with suppress(InputError):
        return demand_in(lone, instance, dialect)
    return None


def _freight_in(
    history: Sheet,
    tables: Mapping[str, Table],
    settings: Mapping[str, Any],
    outsourcing_cost: float | None,
    dialect: Dialect,
) -> Table:
    """A table of freight with a row for each pair of terminals in a history. It is ready on every day."""
    recognise = Recogniser((), settings.get("unit"), dialect)
    header = find_headings(history, recognise)
    at = {name: position for position, label in enumerate(header.labels) if (name := recognise.lexicon.find(label))}
    shipments = read_table(history, header)
    if not {"origin", "destination"} <= at.keys():
        at = recognise.headings(history.place, header).at  # which asks for the columns
    if not {"origin", "destination"} <= at.keys() or _only_weeks(shipments, recognise):
        raise InputError(
            f"{history.place}: without a table 'commodities', a history needs each shipment's day, origin and "
            "destination. Add those columns, or that table"
        )
    given = {"transit_days": dialect.transit_days, "outsourcing_cost": outsourcing_cost}
    if open_settings := [name for name, value in given.items() if value is None]:
        raise SettingNeededError(
            f"There is no table of freight, so the commodities are made from {history.place}. "
            f"For all its freight, give {', and '.join(ASKS[name] for name in open_settings)}.",
            open_settings,
        )
    terminals = tables["terminals"]
    names = Names(terminals.texts(lexicon("terminals", dialect).locate(terminals.place, terminals.labels)["name"]))
    ends = dict.fromkeys(zip(shipments.texts(at["origin"]), shipments.texts(at["destination"]), strict=True))
    found = dict.fromkeys((names.find(origin), names.find(destination)) for origin, destination in ends)
    pairs = [(names.names[a], names.names[b]) for a, b in found if a is not None and b is not None and a != b]
    if not pairs:
        raise InputError(f"{history.place}: no row runs between two of the terminals {listed(names.names)}")
    columns = [[f"{a}-{b}" for a, b in pairs], [a for a, _ in pairs], [b for _, b in pairs], ["daily"] * len(pairs)]
    freight = Table(history.place, ["name", "origin", "destination", "release"], columns, range(1, len(pairs) + 1))
    freight.note(
        f"there is no table of freight, so its {len(pairs):,} pairs of terminals are the freight, ready daily."
    )
    return freight


def _only_weeks(shipments: Table, recognise: Recogniser) -> bool:
    """Whether a history's rows name their week or scenario, but not their day."""
    matches = map(recognise.lexicon.match, shipments.labels)
    dates = [column for column, match in enumerate(matches) if match and match.column.name == "date"]
    for column in dates:
        first = next((text_of(cell) for cell in shipments.columns[column] if cell != ""), "")
        if WEEKDAYS.find(first) or (spelling_of(first) and "week" not in heading(shipments.labels[column]).words):
            return False
    return bool(dates)
