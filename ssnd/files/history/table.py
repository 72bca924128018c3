"""The demand in one sheet, wide or long."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.errors import Fault, InputError
from ssnd.files.history.headings import Headings, Recogniser
from ssnd.files.history.long import sum_rows, weight_of_scenarios
from ssnd.files.history.probability import as_probabilities
from ssnd.files.history.summaries import without_summaries
from ssnd.files.raw.source import Dialect, within
from ssnd.files.tabular.header import find_headings
from ssnd.files.tabular.marks import decimal_mark
from ssnd.files.tabular.numbers import no_number, numbers
from ssnd.files.tabular.sheet import Sheet, Table, read_table
from ssnd.instance.fields import as_number
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios, check_size

Layout = Literal["wide", "long", "canad", "timed"]

BEYOND_BELIEF = 20  # times what the fullest departure carries: such a demand is a decimal, not thousands
HAIR = 1e-6  # below zero by no more than this is what a spreadsheet's arithmetic leaves of 0
MOST_FAULTS = 1000


@dataclass(frozen=True, eq=False)
class Understood:
    """The scenarios in a file, and how they were found.

    Attributes
    ----------
    description
        A few sentences for the user to check. What was assumed or left out is in `scenarios.notes`.
    labels
        Each scenario's date or name; empty if the file gives none.
    source
        The file, and the sheet, that they came from.
    """

    scenarios: Scenarios
    layout: Layout
    description: str
    labels: tuple[str, ...] = ()
    source: str = ""


def demand_in(sheet: Sheet, instance: Instance, dialect: Dialect) -> Understood:
    """The demand in one sheet, with an account of what was understood."""
    names = instance.commodity_names
    recognise = Recogniser(names, instance.unit, dialect)
    header = find_headings(sheet, recognise)
    headings = recognise.headings(sheet.place, header)
    if headings.commodities:
        with within(sheet.place):
            check_size(sheet.height - header.row, len(names))
    own_names = {*names, *(terminal.name for terminal in instance.terminals)}
    table = without_summaries(read_table(sheet, header), headings, own_names)
    if not table.rows:
        raise InputError(f"{sheet.place}: has column names, but no rows of demand below them")
    table.note_unused({*headings.commodities, *headings.dates, *headings.at.values()})
    amounts, weights = _amounts(table, headings, instance, dialect)

    layout: Layout = "wide" if headings.commodities else "long"
    if layout == "wide":
        demand, labels = amounts, list(map(" ".join, zip(*map(table.texts, headings.dates), strict=True)))
        _note_oddities(table, demand, labels)
        found = "A wide table with a column for each commodity. Each row is a scenario"
    else:
        _check_unmerged(sheet, table, headings.at["quantity"])
        summed = sum_rows(table, headings, amounts[:, 0], instance, dialect)
        demand, labels = summed.demand, summed.grouping.labels
        if weights is not None:
            weights = weight_of_scenarios(table, headings.at["probability"], summed.grouping.scenario, weights)
        found = _describe_long(table, headings, summed.grouping.by_week)

    probability, scaled, chances = np.ones(len(demand)) / len(demand), list[str](), "All are equally likely"
    if weights is not None:
        probability, scaled = as_probabilities(weights, table.place)
        chances = f"Their probabilities are in {table.label(headings.at['probability'])}"
    with within(table.place):
        scenarios = Scenarios(names, demand, probability, notes=(*table.notes, *scaled))
    span = f", from {labels[0]} to {labels[-1]}" if labels else ""
    description = f"{found}: {len(demand):,} in all{span}. {chances}."
    return Understood(scenarios, layout, description, tuple(labels), source=sheet.place)


def _amounts(table: Table, headings: Headings, instance: Instance, dialect: Dialect) -> tuple[Floats, Floats | None]:
    """The columns of demand, and that of the probabilities if there is one."""
    demands, weight = headings.commodities or [headings.at["quantity"]], headings.at.get("probability")
    columns = demands if weight is None else [*demands, weight]
    fullest = max(as_number(lane.capacity) * max(lane.max_vehicles, 1) for lane in instance.lanes)
    mark = decimal_mark(table, columns, dialect, ceiling=BEYOND_BELIEF * fullest)
    values = np.column_stack([numbers(table.columns[c], mark, percent=c == weight) for c in columns])
    if (hairs := (values < 0) & (values >= -HAIR)).any():
        table.note(f"{hairs.sum():,} of the numbers lay a hair below zero, and were read as 0.")
        values[hairs] = 0
    faults = []
    for row, position in np.argwhere(~((values >= 0) & (values <= limits.AMOUNT)))[:MOST_FAULTS]:
        cell, value = table.columns[columns[position]][row], values[row, position]
        rule = "must not be negative" if value < 0 else f"must be at most {limits.AMOUNT:g}"
        cause = no_number(cell, mark) if np.isnan(value) else f"{rule}, but is {value:g}"
        faults.append(Fault((table.at(row, columns[position]),), cause))
    if faults:
        raise InputError.of(faults)
    return values[:, : len(demands)], None if weight is None else values[:, -1]


def _check_unmerged(sheet: Sheet, table: Table, column: int) -> None:
    """A quantity that is merged over several shipments may be that of each, or of all together."""
    for area in sheet.merged:
        if area.first_column == column and area.last_row > area.first_row >= table.rows[0]:
            raise InputError(
                f"{table.place}, column {table.label(column)}: one quantity is merged over rows {area.first_row} to "
                f"{area.last_row}; give each row its own"
            )


def _note_oddities(table: Table, demand: Floats, labels: list[str]) -> None:
    if len(demand) > 3 and demand[-1].any() and np.allclose(demand[:-1].sum(axis=0), demand[-1], rtol=1e-4, atol=0):
        table.note(f"row {table.rows[-1]} is the sum of the rows above it. It was kept; remove it if it is a total.")
    if len(set(labels)) < len(labels):
        table.note("some rows have the same date. Each was kept as a scenario of its own.")


def _describe_long(table: Table, headings: Headings, by_week: bool) -> str:
    named = {word: table.label(column) for word, column in headings.at.items()}
    dates = " and ".join(map(table.label, headings.dates))
    commodity = named.get("commodity") or f"{named['origin']} and {named['destination']}"
    columns = f"with the commodity in {commodity} and its demand in {named['quantity']}"
    if by_week:
        summed = f"summed by the weekday and week of {dates}"
        return f"{len(table.rows):,} shipments, {columns}, {summed}. Each whole week is a scenario"
    return f"A long table of {len(table.rows):,} rows, {columns}. Each {dates} is a scenario"
