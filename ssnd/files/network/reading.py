"""An instance from the sheets of a workbook, or from CSV files."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from ssnd.errors import InputError
from ssnd.files.demand import sheets_of_demand
from ssnd.files.history.headings import Recogniser
from ssnd.files.history.table import Understood, demand_in, demand_of, read_history
from ssnd.files.network.assembly import Terms, assemble
from ssnd.files.network.clues import by_clues
from ssnd.files.network.columns import COLUMNS, MOST_ROWS, NEEDED, lexicon
from ssnd.files.network.extras import Stated, read_correlation, read_period_names, read_settings
from ssnd.files.network.from_history import freight_in
from ssnd.files.network.loaded import FORMATS, Loaded
from ssnd.files.network.matrices import with_matrices
from ssnd.files.network.parts import named_units, names_in_table, parts_of, terminal_names
from ssnd.files.network.rates import RATES
from ssnd.files.network.records import InstanceTable
from ssnd.files.network.roles import MATRIX, Roles, assign_roles, note_unused
from ssnd.files.network.times import found_in, is_on_the_clock, with_times_apart
from ssnd.files.raw.documents import check_format
from ssnd.files.raw.questions import ANSWERS, CHECK, Dialect, Question
from ssnd.files.raw.source import Source, within
from ssnd.files.tabular.dates import spelling_of
from ssnd.files.tabular.header import find_headings
from ssnd.files.tabular.matching import missing
from ssnd.files.tabular.names import Names
from ssnd.files.tabular.sheet import Sheet, Table, listed, read_table, text_of
from ssnd.files.tabular.units import heading
from ssnd.instance.types import Instance


def read_network(
    sheets: Sequence[Sheet],
    name: str,
    outsourcing_cost: float | None,
    dialect: Dialect,
    demand: Sequence[Source],
    asked: list[Question],
) -> Loaded:
    """The instance in some sheets, called `name` unless they name it, with the scenarios that they hold.

    The files of `demand` replace those. They are read here only if they stand in for a missing table of freight.
    """
    roles, notes = assign_roles(sheets, dialect), list[str]()
    stated = read_settings(roles.settings, notes)
    settings, terms, dialect = _settings(roles, stated, outsourcing_cost, dialect, notes)
    settings.setdefault("name", name)
    tables = _tables(roles, dialect)
    histories = (
        []
        if "commodities" in tables or not tables.keys() >= {"terminals", "lanes"}
        else _histories(roles, demand, dialect)
    )
    _check_complete({*tables, *["commodities"] * bool(histories)}, sheets)

    terms = replace(terms, by_clock=is_on_the_clock(tables, settings, dialect))
    parts = _parts(tables, terms, dialect)
    settings |= named_units(
        parts.values(), settings, [label for key, label in stated.labels.items() if key.endswith(("cost", "rate"))]
    )
    terminals, history = terminal_names(parts["terminals"]), None
    if histories:
        by_service = bool(dialect.service) or not dialect.transit_days
        recognise = Recogniser((), settings.get("unit"), dialect, by_service)
        history, timing = read_history(histories, recognise, terminals, math.inf, asked)
        freight = freight_in(history, timing, terminals)
        parts["commodities"] = InstanceTable.of(
            "commodities", freight, dialect.replace(column=()), ["outsourcing_cost"]
        )
        settings.setdefault("unit", heading(history.table.labels[history.headings.at["quantity"]]).named("freight"))
    instance = assemble(parts, settings, terms, asked)
    notes += [note for table in (*tables.values(), parts["commodities"].table) for note in table.notes]
    instance = _with_correlation(instance, roles.tables.get("correlation"), "demand_correlation" in settings, notes)

    understood: Understood | None
    if history:
        understood, used = demand_of(history, timing, instance, terminals), histories
    else:
        understood, used = (None, []) if demand else _demand(roles, instance, dialect, terminals, asked)
    services = Names({freight.service for freight in instance.commodities if freight.service})
    if unread := [label for label in stated.remarks if services.find(label) is None]:
        notes.append(f"{CHECK}Settings not used: {listed(unread)}.")
    unused = note_unused([sheet for sheet in roles.left if sheet not in used])
    notes += [] if terms.by_clock else dialect.clock_unused()
    loaded = Loaded(instance, notes=tuple(dict.fromkeys([*unused, *notes])), by_clock=terms.by_clock)
    return loaded.with_demand(understood) if understood else loaded


def table_in(sheet: Sheet, title: str, dialect: Dialect) -> Table:
    """One of an instance's tables, from the sheet that holds it."""
    table = read_table(sheet, find_headings(sheet, lexicon(title, dialect, extended=True).find), MOST_ROWS[title])
    if hidden := sorted(sheet.hidden_rows.intersection(table.rows)):
        table.doubt(f"rows that are hidden or filtered out were used like the others: {listed(hidden)}.")
    return table


def _settings(
    roles: Roles, stated: Stated, outsourcing_cost: float | None, dialect: Dialect, notes: list[str]
) -> tuple[dict[str, Any], Terms, Dialect]:
    """The instance's single fields, its terms, and the user's answers on top of those that the settings give."""
    settings = dict(stated.values)
    if roles.settings:
        with within(roles.settings[0].place):
            check_format(settings, *FORMATS)
            answers = [f"{key}={settings.pop(key)}" for key in ANSWERS if key in settings]
            days = settings.pop("transit_days", None)
            dialect = dialect.replace(transit_days=dialect.transit_days or days, answer=[*answers, *dialect.answer])
    if "periods" in roles.tables:
        settings["period_names"] = read_period_names(roles.tables["periods"], notes) or None
    stated_cost = settings.pop("outsourcing_cost", None)
    terms = Terms(
        outsourcing_cost=stated_cost if outsourcing_cost is None else outsourcing_cost,
        handling_cost=settings.pop("handling_cost", None),
        hire=(settings.pop("hire_rate"), stated.labels["hire_rate"]) if "hire_rate" in settings else None,
        remarks=stated.remarks,
    )
    return settings, terms, dialect


def _tables(roles: Roles, dialect: Dialect) -> dict[str, Table]:
    tables = {title: table_in(roles.tables[title], title, dialect) for title in COLUMNS if title in roles.tables}
    if matrices := {
        role.removeprefix(MATRIX): sheet for role, sheet in roles.tables.items() if role.startswith(MATRIX)
    }:
        terminals = names_in_table(tables["terminals"], dialect) if "terminals" in tables else Names(())
        tables["lanes"] = with_matrices(tables.get("lanes"), matrices, terminals, dialect)
    return tables


def _parts(tables: Mapping[str, Table], terms: Terms, dialect: Dialect) -> dict[str, InstanceTable]:
    """The tables with their columns found. The lanes may lack those that the vehicles or the user's answers give."""
    if terms.by_clock:
        tables = {title: with_times_apart(table, title, dialect) for title, table in tables.items()}
    lacking = {"cost", "capacity"}.difference(found_in(tables["lanes"], "lanes", dialect))
    extended, kinds, vehicles = terms.by_clock or bool(lacking), Names(()), {}
    if extended and "vehicles" in tables and tables["vehicles"].rows:
        fleet = by_clues(tables["vehicles"], "vehicles", kinds, dialect)
        tables, vehicles = {**tables, "vehicles": fleet}, found_in(fleet, "vehicles", dialect)
        kinds = Names(fleet.texts(vehicles.get("name", 0)))
        if (
            "cost" in lacking
            and not vehicles.keys() & RATES
            and "distance" in found_in(tables["lanes"], "lanes", dialect)
        ):
            free = [label for column, label in enumerate(fleet.labels) if column not in vehicles.values()]
            doubt = f"{fleet.place}: the lanes have distances and no costs, so add a column such as 'Rate per km'."
            raise missing(doubt, lexicon("vehicles", dialect, extended=True).columns["distance_rate"], free)
    if extended:
        clued = tables.keys() & {"terminals", "current_schedule"}
        tables = {**tables, **{title: by_clues(tables[title], title, kinds, dialect) for title in sorted(clued)}}
    given = {
        "outsourcing_cost": terms.outsourcing_cost is not None,
        "cost": bool(vehicles.keys() & RATES),
        "capacity": "capacity" in vehicles or bool(dialect.amount("capacity")),
    }
    return parts_of(tables, dialect, [name for name in given if given[name]], extended)


def _with_correlation(instance: Instance, sheet: Sheet | None, is_stated: bool, notes: list[str]) -> Instance:
    if sheet is None:
        return instance
    if is_stated:
        raise InputError(f"{sheet.place}: the settings give a demand_correlation too; keep one of the two")
    matrix = read_correlation(sheet, instance.commodity_names, notes)
    with within(sheet.place):
        return instance.replace(demand_correlation=matrix)


def _check_complete(tables: set[str], sheets: Sequence[Sheet]) -> None:
    if missing := [title for title in NEEDED if title not in tables]:
        needs = (
            f"{title!r} with the columns {', '.join(c.name for c in COLUMNS[title] if c.required)}" for title in missing
        )
        otherwise = ", or bring a history of dated shipments" if missing == ["commodities"] else ""
        raise InputError(
            f"An instance needs three tables. Add a sheet or a CSV file called {'; and '.join(needs)}{otherwise}. "
            f"Found: {listed(sheet.title for sheet in sheets) or 'nothing'}."
        )


def _histories(roles: Roles, demand: Sequence[Source], dialect: Dialect) -> list[Sheet]:
    """The sheets that may stand in for a table of freight. A CSV file that holds nothing else is likely to."""
    if demand:
        return sheets_of_demand(demand, (), None, dialect)
    return roles.demand or [sheet for sheet in roles.left if sheet.separator]


def _demand(
    roles: Roles, instance: Instance, dialect: Dialect, terminals: Names, asked: list[Question]
) -> tuple[Understood | None, list[Sheet]]:
    """The demand in its sheets, or else in the files left over, and those sheets.

    Files left over are refused only if demand is needed, and they were meant as that.
    """
    meant = [sheet for sheet in roles.left if sheet.separator and _seems_demand(sheet, instance, dialect)]
    if roles.demand or (meant and any(commodity.demand is None for commodity in instance.commodities)):
        return demand_in(roles.demand or meant, instance, dialect, asked, terminals), roles.demand or meant
    with suppress(InputError):
        return demand_in(meant, instance, dialect, asked, terminals) if meant else None, meant
    return None, []


def _seems_demand(sheet: Sheet, instance: Instance, dialect: Dialect) -> bool:
    """Whether a sheet's first rows name a commodity, a time or a quantity, or hold a date."""
    recognise = Recogniser(instance.commodity_names, instance.unit, dialect)
    texts = [text_of(cell) for _, cells in islice(sheet.rows(), 3) for cell in cells]
    return any(recognise(text) not in (None, "origin", "destination") or spelling_of(text) for text in texts)
