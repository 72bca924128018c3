"""An instance's tables with their columns found and their totals left out, and the units that they name."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from ssnd.errors import InputError
from ssnd.files.network.columns import lexicon
from ssnd.files.network.departures import row_a_day
from ssnd.files.network.records import InstanceTable
from ssnd.files.raw.questions import Dialect, QuestionError
from ssnd.files.tabular.names import Names, folded
from ssnd.files.tabular.numbers import SIGN
from ssnd.files.tabular.sheet import Table, text_of
from ssnd.files.tabular.units import UNITS, Dimension, heading, same_unit

ROUTES = ("lanes", "commodities", "pins", "current_schedule")  # the tables whose rows run between two terminals
ENDS = ("from", "to", "origin", "destination")
SETTINGS: dict[str, Dimension] = {"currency": "currency", "unit": "freight"}


def parts_of(
    tables: Mapping[str, Table], dialect: Dialect, optional: Collection[str] = (), extended: bool = False
) -> dict[str, InstanceTable]:
    """The parts by title. An optional table without rows counts as absent.

    `optional` columns may be missing, and `extended` tables may have a planner's own, such as distances and rates.
    """
    routes = {
        title: InstanceTable.of(
            title, row_a_day(table) if title == "current_schedule" else table, dialect, optional, extended
        )
        for title, table in tables.items()
        if title in ROUTES and (table.rows or title in ("lanes", "commodities"))
    }
    terminals = _terminals(tables["terminals"], _names_in([routes["lanes"]], ENDS), dialect, extended)
    routes = {title: part.without_summaries(terminal_names(terminals)) for title, part in routes.items()}
    parts = {"terminals": terminals.without_unused_summaries(_names_in(routes.values(), ENDS)), **routes}
    if "vehicles" in tables and tables["vehicles"].rows:
        vehicles = InstanceTable.of("vehicles", tables["vehicles"], dialect, extended=extended)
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


def terminal_names(terminals: InstanceTable) -> Names:
    return names_in_table(terminals.table, terminals.dialect, terminals.at["name"])


def names_in_table(terminals: Table, dialect: Dialect, column: int | None = None) -> Names:
    """The terminals' names in a column. Any further one of names, such as 'Town' beside 'Code', gives them aliases."""
    named = [at for at, label in enumerate(terminals.labels) if lexicon("terminals", dialect).find(label) == "name"]
    names = terminals.texts(next(iter(named), 0) if column is None else column) if terminals.labels else []
    columns = [texts for texts in map(terminals.texts, named) if len(set(texts)) == len(texts)]
    aliases = {alias: name for texts in columns for alias, name in zip(texts, names, strict=True) if alias and name}
    return Names(filter(None, names), aliases)


def _names_in(parts: Collection[InstanceTable], columns: Collection[str]) -> Names:
    return Names({text for part in parts for text in part.texts(*columns)})


def _terminals(table: Table, on_lanes: Names, dialect: Dialect, extended: bool) -> InstanceTable:
    """Of several columns that may name the terminals, such as 'Code' and 'Town', it is the one that the lanes use."""
    try:
        return InstanceTable.of("terminals", table, dialect, extended=extended)
    except QuestionError as error:
        if (question := error.questions[0]).subject != "name":
            raise
        hits = {
            label: sum(on_lanes.find(text) is not None for text in table.texts(table.labels.index(label)))
            for label in question.choices
        }
        best = max(hits, key=hits.__getitem__)
        if not hits[best] or table.labels.count(best) > 1:
            raise
        picked = dialect.replace(column=[*dialect.column, f"{best}=name"])
        return InstanceTable.of("terminals", table, picked, extended=extended)


def named_units(
    parts: Iterable[InstanceTable], settings: Mapping[str, Any], labels: Iterable[str] = ()
) -> dict[str, str]:
    """The `currency` and the `unit`, as far as anything names them. Nothing is converted, so a second is refused.

    `labels` are those of the settings' rows.
    """
    every, found = list(parts), {}
    for setting, dimension in SETTINGS.items():
        mentions = [(settings[setting], "the settings")] if settings.get(setting) else []
        mentions += [mention for part in every for mention in _mentions(part, dimension)]
        mentions += [
            (unit, f"the setting {label!r:.60}") for label in labels if (unit := heading(label).named(dimension))
        ]
        for position, (unit, where) in enumerate(mentions):
            for earlier, there in mentions[:position]:
                if not same_unit(unit, earlier):
                    raise InputError(
                        f"{where}: is in {unit}, but {there} in {earlier}. Convert one, so that all amounts agree"
                    )
        if mentions:
            found[setting] = mentions[0][0]
    return found


def _mentions(part: InstanceTable, dimension: Dimension) -> Iterator[tuple[str, str]]:
    """Each unit that a table's amounts are said to be in, and where: in a heading, a cell, or a column of units."""
    table = part.table
    for column in part.columns():
        position = part.at[column.name]
        where = f"{table.place}, column {table.label(position)}"
        if column.measure and (unit := heading(part.label(column.name)).named(dimension)):
            yield unit, where
        if dimension == "currency" and column.measure and column.measure.endswith(("cost", "rate")):
            text = "".join(cell for cell in table.columns[position] if isinstance(cell, str))
            yield from ((sign, where) for sign in dict.fromkeys(SIGN.findall(text)))
    for position in set(range(len(table.labels))).difference(part.at.values()):
        texts = list(map(text_of, table.columns[position]))
        units = {text: UNITS.get(folded(text)) for text in dict.fromkeys(texts) if text}
        is_headed = dimension == "currency" and re.search("currency|ccy|währung", table.labels[position], re.IGNORECASE)
        if is_headed or all(unit and unit.dimension == dimension and len(text) > 1 for text, unit in units.items()):
            cells = {text: table.at(texts.index(text), position) for text in units}
            if is_headed and len({unit or folded(text) for text, unit in units.items()}) > 1:
                one, other = list(units)[:2]
                raise InputError(
                    f"{cells[other]}: is in {other}, but {cells[one]} in {one}. Convert one, so that all amounts agree"
                )
            yield from cells.items()
