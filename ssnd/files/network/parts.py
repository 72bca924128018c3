"""An instance's tables with their columns found and their totals left out."""

from collections.abc import Collection, Mapping

from ssnd.files.network.departures import row_a_day
from ssnd.files.network.records import InstanceTable
from ssnd.files.raw.questions import ColumnNeededError
from ssnd.files.raw.source import Dialect
from ssnd.files.tabular.names import Names
from ssnd.files.tabular.sheet import Table

ROUTES = ("lanes", "commodities", "pins", "current_schedule")  # the tables whose rows run between two terminals
ENDS = ("from", "to", "origin", "destination")


def parts_of(tables: Mapping[str, Table], dialect: Dialect, optional: Collection[str] = ()) -> dict[str, InstanceTable]:
    """The parts by title. An optional table without rows counts as absent. `optional` columns may be missing."""
    routes = {
        title: InstanceTable.of(title, row_a_day(table) if title == "current_schedule" else table, dialect, optional)
        for title, table in tables.items()
        if title in ROUTES and (table.rows or title in ("lanes", "commodities"))
    }
    terminals = _terminals(tables["terminals"], _names_in([routes["lanes"]], ENDS), dialect)
    routes = {title: part.without_summaries(Names(terminals.texts("name"))) for title, part in routes.items()}
    parts = {"terminals": terminals.without_unused_summaries(_names_in(routes.values(), ENDS)), **routes}
    if "vehicles" in tables and tables["vehicles"].rows:
        vehicles = InstanceTable.of("vehicles", tables["vehicles"], dialect)
        parts["vehicles"] = vehicles.without_unused_summaries(_names_in(routes.values(), ["vehicle"]))
    if "current_schedule" in parts:
        has_kinds = "vehicles" in parts or bool(parts["lanes"].texts("vehicle"))
        parts["current_schedule"] = without_number_plates(parts["current_schedule"], has_kinds)
    return parts


def without_number_plates(schedule: InstanceTable, has_kinds: bool) -> InstanceTable:
    """Where a network has no kinds of vehicle, a schedule's column 'vehicle' names single ones."""
    if has_kinds or not schedule.texts("vehicle"):
        return schedule
    return schedule.without_column("vehicle", "the lanes name no kinds of vehicle")


def _names_in(parts: Collection[InstanceTable], columns: Collection[str]) -> Names:
    return Names({text for part in parts for text in part.texts(*columns)})


def _terminals(table: Table, on_lanes: Names, dialect: Dialect) -> InstanceTable:
    """Of several columns that may name the terminals, such as 'Code' and 'Town', it is the one that the lanes use."""
    try:
        return InstanceTable.of("terminals", table, dialect)
    except ColumnNeededError as question:
        if question.column != "name":
            raise
        hits = {
            label: sum(on_lanes.find(text) is not None for text in table.texts(table.labels.index(label)))
            for label in question.headings
        }
        best = max(hits, key=hits.__getitem__, default=None)
        if best is None or not hits[best] or table.labels.count(best) > 1:
            raise
        return InstanceTable.of("terminals", table, dialect.replace(column=[*dialect.column, f"{best}=name"]))
