"""Which commodity each row of a long table belongs to."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Ints
from ssnd.errors import InputError
from ssnd.files.history.account import History
from ssnd.files.raw.questions import Question
from ssnd.files.tabular.names import Names, folded
from ssnd.files.tabular.periods import WEEK
from ssnd.files.tabular.sheet import listed
from ssnd.instance.types import Instance


@dataclass(frozen=True)
class Streams:
    """The rows of a history by what they name: a pair of terminals, or a commodity that may recur on several days.

    Attributes
    ----------
    labels, commodities
        For each stream, what the table calls it, and the commodities that it may mean. An unknown one has none.
    local
        Whether each starts and ends at one terminal, and so needs no vehicle.
    of_row
        The stream of each row that is in use.
    column
        The column that names them, for messages.
    """

    labels: list[str]
    commodities: list[list[int]]
    local: list[bool]
    of_row: Ints
    column: int

    def recur(self) -> bool:
        """Whether some stream has several commodities, so that a row's day is needed to choose one."""
        return any(len(commodities) > 1 for commodities in self.commodities)


def find_streams(history: History, instance: Instance, terminals: Names) -> Streams:
    """The streams by all that a row says of its freight: its commodity, its ends and its service."""
    at, by_name = dict(history.headings.at), _by_name(instance)
    has_ends = "origin" in at and "destination" in at
    if has_ends and "commodity" in at and not any(map(by_name, history.present(at["commodity"]))):
        label = history.table.label(at.pop("commodity"))
        history.table.note(f"{label} names no commodity, so rows go by their origin and destination.")
    parts = [part for part in ("commodity", *("origin", "destination") * has_ends, "service") if part in at]
    routes = defaultdict(list)
    for k, commodity in enumerate(instance.commodities):
        routes[commodity.origin, commodity.destination].append(k)

    found, of_row = history.combinations([at[part] for part in parts])
    streams = Streams([], [], [], of_row, at[parts[0]])
    for cells in found:
        row = dict(zip(parts, cells, strict=True))
        origin, destination = (terminals.spelling(row.get(end, "")) for end in ("origin", "destination"))
        fitting = by_name(row["commodity"]) if "commodity" in row else routes.get((origin, destination), [])
        if "commodity" in row and {origin, destination} <= terminals.known:  # other ends may be customers' towns
            fitting = [k for k in fitting if k in routes.get((origin, destination), [])]
        if "service" in row:
            fitting = [
                k
                for k in fitting
                if folded(instance.commodities[k].service or row["service"]) == folded(row["service"])
            ]
        route = f"{row['origin']} → {row['destination']}" if has_ends else ""
        streams.labels.append(", ".join(filter(None, (row.get("commodity"), route, row.get("service")))))
        streams.commodities.append(fitting)
        streams.local.append(not fitting and origin == destination and origin in terminals.known)
    return streams


def leave_out_unknown(history: History, streams: Streams) -> None:
    """Leave out the rows that match no commodity. Unless they are local, that takes the user's consent."""
    history.leave_out(np.array(streams.local)[streams.of_row], "starting and ending at the same terminal")
    rows = np.array([not commodities for commodities in streams.commodities])[streams.of_row] & history.used
    if not rows.any():
        return
    names = listed(streams.labels[stream] for stream in np.unique(streams.of_row[rows]))
    first = f"{history.at(rows, streams.column)}: {streams.labels[streams.of_row[rows][0]]!r:.99}"
    if rows.sum() == history.used.sum():
        raise InputError(f"{first} is not a commodity of this instance, and no other row is. Is it the right network?")
    if not history.dialect.skip_unknown:
        doubt = (
            f"{first} is not a commodity of this instance. The instance lacks {names}, in {history.size(rows)}. "
            "Leave them out, correct their names, or add them to the network."
        )
        history.asked.append(Question("skip_unknown", "Leave out freight that the network lacks", doubt))
    history.leave_out(rows, f"for which the network has no commodity ({names})")


def commodity_of_rows(
    history: History, streams: Streams, weekday: Ints | None, ready: Sequence[int] | None, names: Sequence[str]
) -> Ints:
    """Each row's commodity: that of its stream which is ready on its weekday, or else next.

    `weekday` is by row and `ready` by commodity, both from Monday as 0. Either is None where it is not known.
    """
    chosen = np.zeros((len(streams.labels), len(WEEK)), dtype=np.int64)
    for stream, commodities in enumerate(streams.commodities):
        if len(commodities) == 1:
            chosen[stream] = commodities[0]
        elif commodities:
            by_day = {ready[k]: k for k in commodities} if ready and weekday is not None else {}
            if len(by_day) < len(commodities):
                advice = ", or date each row by its day" if ready and not by_day else " or 'service'"
                raise InputError(
                    f"{history.at(streams.of_row == stream, streams.column)}: {streams.labels[stream]!r:.99} fits "
                    f"each of {listed(names[k] for k in commodities)}; add a column 'commodity'{advice}"
                )
            chosen[stream] = [by_day[_next_among(by_day, day)] for day in range(len(WEEK))]
    if weekday is None or ready is None:
        return chosen[streams.of_row, 0]
    commodity = chosen[streams.of_row, weekday]
    if (moved := history.used & (np.array(ready)[commodity] != weekday)).any():
        history.table.note(
            f"freight on a day when it is not said to be ready counts on its next ready day, in the same scenario: "
            f"{history.size(moved)}, from row {history.table.rows[int(moved.argmax())]}."
        )
    return commodity


def _next_among(days: Mapping[int, int], day: int) -> int:
    return min(days, key=lambda other: (other - day) % len(WEEK))


def _by_name(instance: Instance) -> Callable[[str], list[int]]:
    """'Tiles' means that commodity, or else all of 'Tiles-Mon', 'Tiles-Tue' and so on."""
    recurring = defaultdict(list)
    for k, commodity in enumerate(instance.commodities):
        day = instance.period_name(commodity.release or 0)
        stem = commodity.name.removesuffix(f"-{day}").removesuffix(f"-{day.partition(' ')[0]}")
        if stem != commodity.name:
            recurring[stem].append(k)
    names, stems = Names(instance.commodity_names), Names(recurring)

    def find(text: str) -> list[int]:
        exact = names.find(text)
        return recurring.get(stems.spelling(text), []) if exact is None else [exact]

    return find
