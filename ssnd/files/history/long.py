"""Demand in the long layout: a row for each date and commodity, or for each shipment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.files.history.flows import NONE, check_known, commodity_of_rows, find_flows
from ssnd.files.history.grouping import Timing, Week, group_rows
from ssnd.files.history.headings import Headings
from ssnd.files.history.weeks import Grouping, cycle_weekdays
from ssnd.files.raw.source import Dialect, within
from ssnd.files.tabular.sheet import Table, listed
from ssnd.instance.types import Instance
from ssnd.scenarios.types import check_size


@dataclass(frozen=True)
class Summed:
    """The demand of a long table, scenario by commodity, and how its rows were grouped."""

    demand: Floats
    grouping: Grouping


def sum_rows(table: Table, headings: Headings, quantity: Floats, instance: Instance, dialect: Dialect) -> Summed:
    """Add up each row's `quantity` under its scenario and commodity. Notes are left on the table."""
    names = instance.commodity_names
    timing = Timing.of(table, headings.dates)
    flows = find_flows(table, headings.at, instance)
    check_known(table, flows, quantity, dialect.skip_unknown)

    week = ready = None
    if weekdays := cycle_weekdays(instance, presume=flows.recur()):
        ready = [weekdays[commodity.release or 0] for commodity in instance.commodities]
        recurring = {ready[k] for commodities in flows.commodities if len(commodities) > 1 for k in commodities}
        week = Week(days=set(weekdays), recurring=recurring)
    if "probability" in headings.at and timing.scenario is None:
        timing = replace(timing, day=None)  # a date with a probability is a scenario's name
    grouping = group_rows(table, timing, quantity, week, len(names), dialect)
    if grouping.weekday is not None and not instance.period_names:
        table.note("the periods have no names, so the first was taken to be Monday.")

    commodity = commodity_of_rows(table, flows, quantity, grouping.weekday, ready, names)
    return Summed(_pivot(table, grouping, commodity, quantity, names), grouping)


def weight_of_scenarios(table: Table, column: int, scenario: Ints, weights: Floats) -> Floats:
    """Each scenario's probability, which all its rows must agree on."""
    first = np.unique(scenario, return_index=True)[1]
    for row in np.flatnonzero(weights != weights[first][scenario])[:1]:
        other = table.rows[first[scenario[row]]]
        raise InputError(f"{table.at(row, column)}: differs from row {other}, which belongs to the same scenario")
    return weights[first]


def _pivot(table: Table, grouping: Grouping, commodity: Ints, quantity: Floats, names: Sequence[str]) -> Floats:
    """Demand, scenario by commodity. Rows that repeat are added, and gaps are zeros."""
    shape = len(grouping.labels), len(names)
    with within(table.place):
        check_size(*shape)
    used = (grouping.scenario != NONE) & (commodity != NONE)
    cell = np.ravel_multi_index((grouping.scenario[used], commodity[used]), shape)
    rows = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
    if absent := [name for name, count in zip(names, rows.sum(axis=0), strict=True) if not count]:
        if grouping.weekday is None:
            raise InputError(
                f"{table.place}: has no row for {listed(absent)}; add one, with a quantity of 0 if need be"
            )
        table.note(f"there is no row for {listed(absent)}, whose demand is therefore always 0.")
    oddities = {"no row, and count as 0": rows == 0}
    if not grouping.by_week:  # shipments are meant to be added
        oddities = {"several rows, which were added up": rows > 1, **oddities}
    for what, which in oddities.items():
        if which.any():
            scenario, k = np.argwhere(which)[0]
            first = f"{names[k]!r} {'in the week of' if grouping.by_week else 'on'} {grouping.labels[scenario]}"
            table.note(f"{which.sum():,} of {rows.size:,} demands have {what}; the first is {first}.")
    return np.bincount(cell, quantity[used], rows.size).astype(float).reshape(shape)
