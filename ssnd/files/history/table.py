"""The scenarios in sheets of demand, wide or long, with an account of every row."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.files.history.account import Account, History
from ssnd.files.history.columns import find_service, keep_chosen, look_at_columns, look_for_repeats
from ssnd.files.history.days import Timing, leave_out_undated
from ssnd.files.history.flows import commodity_of_rows, find_streams, leave_out_unknown
from ssnd.files.history.grouping import Grouping, Week, cycle_weekdays, group_rows, is_nightly
from ssnd.files.history.headings import Recogniser
from ssnd.files.history.sheets import HAIR, join_sheets
from ssnd.files.raw.questions import Dialect, Question
from ssnd.files.raw.source import within
from ssnd.files.tabular.names import Names
from ssnd.files.tabular.sheet import Sheet, listed
from ssnd.files.tabular.units import heading
from ssnd.instance.fields import as_number
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios, check_size

Layout = Literal["wide", "long", "canad", "timed"]

BEYOND_BELIEF = 20  # times what the fullest departure carries: such a demand is a decimal, not thousands
EXACT = 1e-9  # a sum of probabilities this near to 1 is left as it is


@dataclass(frozen=True, eq=False)
class Understood:
    """The scenarios in some files, and how they were found.

    Attributes
    ----------
    description
        A few sentences for the user to check. What was assumed or left out is in `scenarios.notes`.
    source
        The files, or the sheet, that they came from.
    """

    scenarios: Scenarios
    layout: Layout
    description: str
    source: str = ""
    account: Account | None = None

    @property
    def labels(self) -> tuple[str, ...]:
        """Each scenario's date or name; empty if the file gives none."""
        return self.scenarios.labels


def read_history(
    sheets: Sequence[Sheet], recognise: Recogniser, terminals: Names, ceiling: float, asked: list[Question]
) -> tuple[History, Timing]:
    """The rows of some sheets, less those that would not count in any network. Questions are added to `asked`."""
    history = join_sheets(sheets, recognise, {*recognise.names.names, *terminals.names}, ceiling, asked)
    if recognise.by_service:
        find_service(history)
    look_at_columns(history, keep_chosen(history), recognise.unit)
    look_for_repeats(history)
    timing = Timing.of(history)
    if not history.headings.commodities or timing.day is not None:
        leave_out_undated(history, timing)
    return history, timing


def demand_in(
    sheets: Sequence[Sheet], instance: Instance, dialect: Dialect, asked: list[Question], terminals: Names | None = None
) -> Understood:
    """The demand in some sheets, which make one history. `terminals` may know those by further names."""
    terminals = terminals or Names(terminal.name for terminal in instance.terminals)
    by_service = any(freight.service for freight in instance.commodities)
    recognise = Recogniser(instance.commodity_names, instance.unit, dialect, by_service)
    fullest = max(as_number(lane.capacity) * max(lane.max_vehicles, 1) for lane in instance.lanes)
    history, timing = read_history(sheets, recognise, terminals, BEYOND_BELIEF * fullest, asked)
    return demand_of(history, timing, instance, terminals)


def demand_of(history: History, timing: Timing, instance: Instance, terminals: Names) -> Understood:
    """A history summed into an instance's scenarios."""
    layout: Layout = "wide" if history.headings.commodities else "long"
    demand, grouping = (
        _wide(history, timing, instance) if layout == "wide" else _long(history, timing, instance, terminals)
    )
    probability = _probability(history, grouping.scenario, len(demand))
    table, quantity = history.table, history.headings.at.get("quantity")
    account = history.account(
        instance.unit or (None if quantity is None else heading(table.labels[quantity]).named("freight"))
    )
    notes = (*table.notes, str(account)) if account.left_out else tuple(table.notes)
    with within(table.place):
        scenarios = Scenarios(
            instance.commodity_names, demand * grouping.factor, probability, notes=notes, labels=tuple(grouping.labels)
        )
    description = _describe(history, grouping, len(demand))
    return Understood(scenarios, layout, description, table.place, account)


def _wide(history: History, timing: Timing, instance: Instance) -> tuple[Floats, Grouping]:
    weekdays = cycle_weekdays(instance, presume=False)
    week = Week(set(weekdays), ()) if weekdays else None
    grouping = group_rows(history, timing, week, is_nightly(instance), len(instance.commodities))
    scenario = grouping.scenario[history.used]
    demand = np.zeros((scenario.max() + 1, len(instance.commodities)))
    np.add.at(demand, scenario, history.amounts[history.used])
    if len(demand) > 3 and demand[-1].any() and np.allclose(demand[:-1].sum(axis=0), demand[-1], rtol=1e-4, atol=0):
        last = history.table.rows[-1]
        history.table.doubt(f"row {last} is the sum of the rows above it. It was kept; remove it if it is a total.")
    return demand, grouping


def _long(history: History, timing: Timing, instance: Instance, terminals: Names) -> tuple[Floats, Grouping]:
    names, streams = instance.commodity_names, find_streams(history, instance, terminals)
    leave_out_unknown(history, streams)
    week = ready = None
    if weekdays := cycle_weekdays(instance, presume=streams.recur()):
        ready = [weekdays[commodity.release or 0] for commodity in instance.commodities]
        recurring = {ready[k] for commodities in streams.commodities if len(commodities) > 1 for k in commodities}
        # A week on the clock has all seven days, for the vehicles. Its freight is ready on the working ones.
        week = Week(days=recurring if instance.has_clock and recurring else set(weekdays), recurring=recurring)
    grouping = group_rows(history, timing, week, is_nightly(instance), len(names))
    if grouping.weekday is not None and not (instance.period_names or instance.has_clock):
        history.table.note("the periods have no names, so the first was taken to be Monday.")
    commodity = commodity_of_rows(history, streams, grouping.weekday, ready, names)
    return _pivot(history, grouping, commodity, names), grouping


def _pivot(history: History, grouping: Grouping, commodity: Ints, names: Sequence[str]) -> Floats:
    """Demand, scenario by commodity. Rows that repeat are added, and gaps are zeros."""
    table, shape = history.table, (len(grouping.labels), len(names))
    with within(table.place):
        check_size(*shape)
    cell = np.where(history.used, grouping.scenario * len(names) + commodity, 0)
    _net_corrections(history, cell)
    rows = np.bincount(cell[history.used], minlength=shape[0] * shape[1]).reshape(shape)
    if absent := [name for name, count in zip(names, rows.sum(axis=0), strict=True) if not count]:
        if grouping.weekday is None and not grouping.summed:
            raise InputError(
                f"{table.place}: has no row for {listed(absent)}; add one, with a quantity of 0 if need be"
            )
        table.note(f"there is no row for {listed(absent)}, whose demand is therefore always 0.")
    # Shipments are meant to be added, and leave gaps.
    oddities = (
        {} if grouping.summed else {"several rows, which were added up": rows > 1, "no row, and count as 0": rows == 0}
    )
    for what, which in oddities.items():
        if which.any():
            scenario, k = np.argwhere(which)[0]
            first = f"{names[k]!r} on {grouping.labels[scenario]}"
            table.note(f"{which.sum():,} of {rows.size:,} demands have {what}; the first is {first}.")
    demand = np.bincount(cell[history.used], history.freight[history.used], rows.size)
    return np.maximum(demand, 0).reshape(shape)


def _net_corrections(history: History, cell: Ints) -> None:
    """A negative row corrects others of its scenario and commodity. One that takes more than they have is bad."""
    if not (negative := history.used & (history.freight < 0)).any():
        return
    column, net = history.headings.at["quantity"], np.bincount(cell, history.freight * history.used)
    if (unmatched := negative & (net[cell] < -HAIR)).any():
        fault = f"{history.at(unmatched, column)}: must not be negative, unless it corrects freight of the same day"
        history.leave_out_bad(unmatched, "with a negative quantity that corrects nothing", fault)
    if (negative := negative & history.used).any():
        first = history.table.rows[int(negative.argmax())]
        history.table.doubt(
            f"negative quantities were taken as corrections: {history.size(negative)}, from row {first}."
        )


def _probability(history: History, scenario: Ints, count: int) -> Floats:
    """Each scenario's probability, which all its rows must agree on."""
    if history.weights is None:
        return np.ones(count) / count
    rows = np.flatnonzero(history.used)
    first = rows[np.unique(scenario[rows], return_index=True)[1]]
    for row in rows[history.weights[rows] != history.weights[first][scenario[rows]]][:1]:
        where, other = history.at(row, history.headings.at["probability"]), history.table.rows[first[scenario[row]]]
        raise InputError(f"{where}: differs from row {other}, which belongs to the same scenario")
    probability, notes = as_probabilities(history.weights[first], history.table.place)
    history.table.notes.extend(notes)
    return probability


def as_probabilities(weights: Floats, place: str) -> tuple[Floats, list[str]]:
    """Weights that sum to 1, and a note if they had to be scaled. Any other sum suggests lost rows, and is refused."""
    total = float(weights.sum())
    if abs(total - 1) <= EXACT:
        return weights, []
    places = next((places for places in range(7) if (np.abs(weights - weights.round(places)) < 1e-12).all()), 6)
    rounding = len(weights) * 0.5 * 10.0**-places
    if total and not places:
        kind = "percentages" if total == 100 else "counts"
    elif total and abs(total - 1) <= max(rounding, 1e-3):
        kind = "rounded"
    elif total and abs(total - 100) <= max(rounding, 0.1):
        kind = "percentages"
    else:
        raise InputError(
            f"{place}: the probabilities sum to {total:.10g}, which rounding does not explain. "
            "Make them sum to 1 or to 100, or give whole counts"
        )
    return weights / total, [
        f"{place}: the probabilities sum to {total:.10g}; taken as {kind}, and scaled to sum to 1."
    ]


def _describe(history: History, grouping: Grouping, count: int) -> str:
    table, headings = history.table, history.headings
    dates = " and ".join(map(table.label, headings.dates))
    if headings.commodities:
        layout = "A wide table with a column for each commodity"
        each = "row" if count == history.used.sum() else dates
    else:
        freight = " and ".join(map(table.label, headings.freight))
        layout, each = (
            f"A long table with the freight in {freight} and its amount in {table.label(headings.at['quantity'])}",
            dates,
        )
    if grouping.summed:
        each = f"{grouping.summed.replace('week', 'whole week')} of {dates}"
    span = f", from {grouping.labels[0]} to {grouping.labels[-1]}" if grouping.labels else ""
    weighted = "probability" in headings.at
    chances = (
        f"Their probabilities are in {table.label(headings.at['probability'])}"
        if weighted
        else "All are equally likely"
    )
    return f"{layout}. Each {each} is a scenario: {count:,} in all{span}. {chances}."
