"""Scenarios and demand history, from CSV, a workbook or a Canad scenario file, and back to CSV."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.errors import Fault, InputError
from ssnd.files import history
from ssnd.files.canad import is_canad_scenarios, read_canad_scenarios
from ssnd.files.headings import Headings, Recogniser
from ssnd.files.network.roles import demand_sheet
from ssnd.files.probability import as_probabilities
from ssnd.files.source import DETECT, Dialect, Source, within
from ssnd.files.tabular.delimited import csv_line, delimited_sheet
from ssnd.files.tabular.marks import decimal_mark
from ssnd.files.tabular.numbers import no_number, numbers
from ssnd.files.tabular.opening import open_sheets
from ssnd.files.tabular.sheet import TOTAL, Cell, Sheet, Table, find_header, read_table
from ssnd.files.text import decode
from ssnd.files.timed import is_timed_scenarios, read_timed_scenarios
from ssnd.files.zips import is_zip
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios, check_size

Layout = Literal["wide", "long", "canad", "timed"]


@dataclass(frozen=True, eq=False)
class Understood:
    """The scenarios in a file, and how they were found.

    Attributes
    ----------
    description
        A few sentences for the user to check. What was assumed or left out is in `scenarios.notes`.
    labels
        Each scenario's date or name; empty if the file gives none.
    """

    scenarios: Scenarios
    layout: Layout
    description: str
    labels: tuple[str, ...] = ()


def read_scenarios(source: Source, instance: Instance, *, dialect: Dialect = DETECT) -> Scenarios:
    """The rows or dates of a file as scenarios for an instance."""
    return read_demand(source, instance, dialect=dialect).scenarios


def read_demand(source: Source, instance: Instance, *, dialect: Dialect = DETECT) -> Understood:
    """The demand in a file, with an account of what was understood."""
    if is_zip(source):
        sheet = demand_sheet(source.name, open_sheets(source, dialect), instance)
        return demand_in(sheet, instance, dialect)
    text, notes = decode(source, dialect, (*instance.commodity_names, *(t.name for t in instance.terminals)))
    if is_timed_scenarios(text):
        scenarios = read_timed_scenarios(source.name, text, instance)
        description = f"A timed benchmark's {len(scenarios):,} scenarios, with demands in the commodities' order."
        return Understood(scenarios, "timed", description)
    if is_canad_scenarios(text):
        scenarios = read_canad_scenarios(source.name, text, instance.commodity_names)
        description = f"A Canad scenario file of {len(scenarios):,} scenarios, with demands in the commodities' order."
        return Understood(scenarios, "canad", description)
    return demand_in(delimited_sheet(source, text, notes), instance, dialect)


def demand_in(sheet: Sheet, instance: Instance, dialect: Dialect) -> Understood:
    """The demand in one sheet, wide or long."""
    recognise, names = Recogniser(instance), instance.commodity_names
    header = find_header(sheet, recognise)
    headings = recognise.headings(sheet.place, header)
    if headings.commodities:
        with within(sheet.place):
            check_size(sheet.height - header.row, len(names))
    table = _without_totals(read_table(sheet, header), headings)
    if not table.rows:
        raise InputError(f"{sheet.place}: has column names, but no rows of demand below them")
    table.note_unused({*headings.commodities, *headings.dates, *headings.at.values()})
    amounts, weights = _amounts(table, headings, instance, dialect)
    if headings.commodities:
        demand, labels = amounts, list(map(" ".join, zip(*map(table.texts, headings.dates), strict=True)))
        _note_oddities(table, demand, labels)
    else:
        commodity = history.commodity_of_rows(table, headings.at, instance)
        date, labels = history.date_of_rows(table, headings.dates, len(names))
        demand = history.pivot(table, date, commodity, amounts[:, 0], labels, names)
        if weights is not None:
            weights = history.weight_of_dates(table, headings.at["probability"], date, weights)
    probability, scaled = np.ones(len(demand)) / len(demand), list[str]()
    if weights is not None:
        probability, scaled = as_probabilities(weights, table.place)
    with within(table.place):
        scenarios = Scenarios(names, demand, probability, notes=(*table.notes, *scaled))
    layout: Layout = "wide" if headings.commodities else "long"
    return Understood(scenarios, layout, _description(table, headings, len(demand), labels), tuple(labels))


def scenario_rows(scenarios: Scenarios) -> Iterator[Sequence[Cell]]:
    """The header and rows of a scenario table. It has probabilities only where they differ."""
    equal = (scenarios.probability == 1 / len(scenarios)).all()
    yield scenarios.commodities if equal else ("probability", *scenarios.commodities)
    for row in scenarios.demand if equal else np.column_stack([scenarios.probability, scenarios.demand]):
        yield row.tolist()


def scenarios_csv(scenarios: Scenarios) -> str:
    """Scenarios as CSV, which reads back to the last bit."""
    return "".join(map(csv_line, scenario_rows(scenarios)))


def _without_totals(table: Table, headings: Headings) -> Table:
    """Leave out rows that are labelled as totals, in a date column or in the first if that holds no demand."""
    taken = {*headings.commodities, *headings.at.values()}
    first = next((column for column, cells in enumerate(table.columns) if any(cells)), 0)
    totals = set()
    for column in {first, *headings.dates} - taken:
        words = {cell for cell in set(table.columns[column]) if isinstance(cell, str) and TOTAL.fullmatch(cell)}
        totals |= {row for row, cell in enumerate(table.columns[column]) if cell in words} if words else set()
    return table.without_totals(totals)


def _amounts(table: Table, headings: Headings, instance: Instance, dialect: Dialect) -> tuple[Floats, Floats | None]:
    """The columns of demand, and that of the probabilities if there is one."""
    demands, weight = headings.commodities or [headings.at["quantity"]], headings.at.get("probability")
    columns = demands if weight is None else [*demands, weight]
    fullest = max(lane.capacity * lane.max_vehicles for lane in instance.lanes)
    mark = decimal_mark(table, columns, dialect, ceiling=20 * fullest)
    values = np.column_stack([numbers(table.columns[c], mark, percent=c == weight) for c in columns])
    wrong = np.argwhere(~((values >= 0) & (values <= limits.AMOUNT)))
    faults = []
    for row, position in wrong[:1000]:
        cell, value = table.columns[columns[position]][row], values[row, position]
        rule = "must not be negative" if value < 0 else f"must be at most {limits.AMOUNT:g}"
        cause = no_number(cell, mark) if np.isnan(value) else f"{rule}, but is {value:g}"
        faults.append(Fault((table.at(row, columns[position]),), cause))
    if faults:
        raise InputError.of(faults)
    return values[:, : len(demands)], None if weight is None else values[:, -1]


def _note_oddities(table: Table, demand: Floats, labels: list[str]) -> None:
    if len(demand) > 3 and demand[-1].any() and np.allclose(demand[:-1].sum(axis=0), demand[-1], rtol=1e-4, atol=0):
        table.note(f"row {table.rows[-1]} is the sum of the rows above it. It was kept; remove it if it is a total.")
    if len(set(labels)) < len(labels):
        table.note("some rows have the same date. Each was kept as a scenario of its own.")


def _description(table: Table, headings: Headings, count: int, labels: list[str]) -> str:
    named = {word: table.label(column) for word, column in headings.at.items()}
    if headings.commodities:
        found = f"A wide table with a column for each commodity. Each row is a scenario: {count:,} in all"
    else:
        dates = " and ".join(map(table.label, headings.dates))
        commodity = named.get("commodity") or f"{named['origin']} and {named['destination']}"
        found = (
            f"A long table of {len(table.rows):,} rows, with the commodity in {commodity} and its demand in "
            f"{named['quantity']}. Each {dates} is a scenario: {count:,} in all"
        )
    span = f", from {labels[0]} to {labels[-1]}" if labels else ""
    weights = (
        f"Their probabilities are in {named['probability']}" if "probability" in named else "All are equally likely"
    )
    return f"{found}{span}. {weights}."
