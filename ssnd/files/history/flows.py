"""Which commodity each row of a long table belongs to."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.errors import InputError
from ssnd.files.raw.questions import SettingNeededError
from ssnd.files.tabular.names import Names
from ssnd.files.tabular.periods import WEEK
from ssnd.files.tabular.sheet import Table, listed
from ssnd.instance.types import Instance

NONE = -1  # in place of a commodity or a scenario, for a row that is left out


@dataclass(frozen=True)
class Streams:
    """The rows of a table by what they name: a pair of terminals, or a commodity that may recur on several days.

    Attributes
    ----------
    labels, commodities
        For each flow, what the table calls it, and the commodities that it may mean. An unknown flow has none.
    of_row
        Each row's flow.
    column
        The column that names them, for messages.
    """

    labels: list[str]
    commodities: list[list[int]]
    of_row: Ints
    column: int

    def recur(self) -> bool:
        """Whether some flow has several commodities, so that a row's day is needed to choose one."""
        return any(len(commodities) > 1 for commodities in self.commodities)

    def first_row(self, flow: int) -> int:
        return int(np.argmax(self.of_row == flow))


def find_flows(table: Table, at: Mapping[str, int], instance: Instance) -> Streams:
    """The flows by the column of commodities, or by origin and destination if that names none of the instance's."""
    has_ends = "origin" in at and "destination" in at
    if "commodity" in at:
        named = _flows([table.texts(at["commodity"])], _by_name(instance), at["commodity"])
        if any(named.commodities) or not has_ends:
            return named
        table.note(f"{table.label(at['commodity'])} names no commodity, so rows go by their origin and destination.")
    return _flows([table.texts(at["origin"]), table.texts(at["destination"])], _by_ends(instance), at["origin"])


def check_known(table: Table, flows: Streams, quantity: Floats, skip_unknown: bool) -> None:
    """Refuse rows that match no commodity, or else say how much freight is left out with them."""
    unknown = [flow for flow, commodities in enumerate(flows.commodities) if not commodities]
    if not unknown:
        return
    rows = np.isin(flows.of_row, unknown)
    names = listed(flows.labels[flow] for flow in unknown)
    amount = freight_in(rows, quantity)
    first = f"{table.at(flows.first_row(unknown[0]), flows.column)}: {flows.labels[unknown[0]]!r:.99}"
    if rows.all():
        raise InputError(f"{first} is not a commodity of this instance, and no other row is. Is it the right network?")
    if not skip_unknown:
        raise SettingNeededError(
            f"{first} is not a commodity of this instance. The instance lacks {names}, in {amount}. "
            "Leave them out, or correct their names. Freight between two different terminals of the network can also "
            "be added to its commodities.",
            ["skip_unknown"],
        )
    table.note(f"left out {amount}, for which the network has no commodity: {names}.")


def freight_in(rows: Bools, quantity: Floats) -> str:
    """Such as '2 rows (a quantity of 7, or 23% of the freight)'."""
    count, amount, whole = int(rows.sum()), float(quantity[rows].sum()), float(quantity.sum())
    share = f"{100 * amount / whole:.3g}" if whole else "0"
    return f"{count:,} row{'s' * (count != 1)} (a quantity of {amount:,.10g}, or {share}% of the freight)"


def commodity_of_rows(
    table: Table,
    flows: Streams,
    quantity: Floats,
    weekday: Ints | None,
    ready: Sequence[int] | None,
    names: Sequence[str],
) -> Ints:
    """Each row's commodity: that of its flow which is ready on its weekday, or else next.

    `weekday` is by row and `ready` by commodity, both from Monday as 0. Either is None where it is not known.
    """
    chosen = np.full((len(flows.labels), len(WEEK)), NONE)
    for flow, commodities in enumerate(flows.commodities):
        if len(commodities) == 1:
            chosen[flow] = commodities[0]
        elif commodities:
            by_day = {ready[k]: k for k in commodities} if ready and weekday is not None else {}
            if len(by_day) < len(commodities):
                advice = "add a column 'commodity'" + (", or date each row by its day" if ready and not by_day else "")
                raise InputError(
                    f"{table.at(flows.first_row(flow), flows.column)}: {flows.labels[flow]!r:.99} fits each of "
                    f"{listed(names[k] for k in commodities)}; {advice}"
                )
            chosen[flow] = [by_day[_next_among(by_day, day)] for day in range(len(WEEK))]
    if weekday is None or ready is None:
        return chosen[flows.of_row, 0]
    commodity = chosen[flows.of_row, weekday]
    moved = (commodity != NONE) & (np.array(ready)[commodity] != weekday)
    if moved.any():
        table.note(
            f"freight on a day when it is not said to be ready counts on its next ready day, in the same scenario: "
            f"{freight_in(moved, quantity)}, from row {table.rows[int(moved.argmax())]}."
        )
    return commodity


def _next_among(days: Mapping[int, int], day: int) -> int:
    return min(days, key=lambda other: (other - day) % len(WEEK))


def _flows(columns: list[list[str]], find: Callable[..., list[int]], column: int) -> Streams:
    index: dict[tuple[str, ...], int] = {}
    of_row = [index.setdefault(key, len(index)) for key in zip(*columns, strict=True)]
    return Streams([" → ".join(key) for key in index], [find(*key) for key in index], np.array(of_row), column)


def _by_name(instance: Instance) -> Callable[[str], list[int]]:
    """'Tiles' means that commodity, or else all of 'Tiles-Mon', 'Tiles-Tue' and so on."""
    recurring = defaultdict(list)
    for k, commodity in enumerate(instance.commodities):
        stem = commodity.name.removesuffix(f"-{instance.period_name(commodity.release or 0)}")
        if stem != commodity.name:
            recurring[stem].append(k)
    names, stems = Names(instance.commodity_names), Names(recurring)

    def find(text: str) -> list[int]:
        exact = names.find(text)
        return recurring.get(stems.spelling(text), []) if exact is None else [exact]

    return find


def _by_ends(instance: Instance) -> Callable[[str, str], list[int]]:
    terminals, routes = Names(terminal.name for terminal in instance.terminals), defaultdict(list)
    for k, commodity in enumerate(instance.commodities):
        routes[commodity.origin, commodity.destination].append(k)
    return lambda origin, destination: routes.get((terminals.spelling(origin), terminals.spelling(destination)), [])
