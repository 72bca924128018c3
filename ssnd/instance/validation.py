"""The rules that tie an instance's fields to each other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ssnd import limits
from ssnd.errors import Fault

if TYPE_CHECKING:
    from ssnd.instance.types import Instance

ROUNDING = 1e-8


def find_faults(instance: Instance) -> Iterator[Fault]:
    """Everything that is wrong with an instance whose single fields are valid."""
    for table in ("terminals", "lanes", "commodities"):
        if not getattr(instance, table):
            yield Fault((table,), "needs at least one row")
            return
    for rule in (_names, _places, _times, _correlation, _size):
        yield from rule(instance)


def _repeats(keys: Sequence[object]) -> Iterator[int]:
    seen = set()
    for row, key in enumerate(keys):
        if key in seen:
            yield row
        seen.add(key)


def _names(instance: Instance) -> Iterator[Fault]:
    terminals = [terminal.name for terminal in instance.terminals]
    for table, names in (("terminals", terminals), ("commodities", instance.commodity_names)):
        for row in _repeats(names):
            yield Fault((table, row, "name"), f"duplicate name {names[row]!r}")
    for row, name in enumerate(instance.commodity_names):
        if name.casefold() == "probability":
            yield Fault(("commodities", row, "name"), "'probability' names a column of scenario tables; choose another")
    pairs = [(lane.origin, lane.destination) for lane in instance.lanes]
    for row in _repeats(pairs):
        yield Fault(("lanes", row, "to"), "duplicate lane from {!r} to {!r}".format(*pairs[row]))


def _places(instance: Instance) -> Iterator[Fault]:
    known = {terminal.name for terminal in instance.terminals}
    for table, fields in (("lanes", ("from", "to")), ("commodities", ("origin", "destination"))):
        for row, item in enumerate(getattr(instance, table)):
            for field, name in zip(fields, (item.origin, item.destination), strict=True):
                if name not in known:
                    yield Fault((table, row, field), f"unknown terminal {name!r}")
            if item.origin == item.destination:
                yield Fault((table, row, fields[1]), f"starts and ends at {item.origin!r}; the two must differ")
    for row, terminal in enumerate(instance.terminals):
        for first, second in (("x", "y"), ("latitude", "longitude")):
            if (getattr(terminal, first) is None) != (getattr(terminal, second) is None):
                yield Fault(("terminals", row, second), f"give both {first} and {second}, or neither")


def _times(instance: Instance) -> Iterator[Fault]:
    periods, names = instance.periods, instance.period_names
    if names is not None and len(names) != (periods or 0):
        yield Fault(("period_names",), f"has {len(names)} names for {periods or 'no'} periods")
    for row in _repeats(names or ()):
        yield Fault(("period_names", row), "duplicate name")
    for row, commodity in enumerate(instance.commodities):
        for field, period in (("release", commodity.release), ("deadline", commodity.deadline)):
            path = ("commodities", row, field)
            if periods is None and period is not None:
                yield Fault(path, "a static network has no time; remove it, or give the instance periods")
            elif periods is not None and period is None:
                yield Fault(path, "is missing")
            elif periods is not None and period is not None and period >= periods:
                yield Fault(path, f"must be a period from 0 to {periods - 1}, not {period}")
        if commodity.release is not None and commodity.release == commodity.deadline:
            yield Fault(("commodities", row, "deadline"), "equals the release, which leaves no time to travel")


def _correlation(instance: Instance) -> Iterator[Fault]:
    given, count, path = instance.demand_correlation, len(instance.commodities), ("demand_correlation",)
    if not isinstance(given, tuple):
        least = -1 / max(count - 1, 1)
        if not least <= given <= 1:
            yield Fault(path, f"{given:g} is impossible for {count} commodities; it must lie from {least:.3g} to 1")
    elif len(given) != count or any(len(row) != count for row in given):
        yield Fault(path, f"must be a {count} by {count} matrix, with a row and a column for each commodity")
    else:
        matrix = instance.correlation()
        if np.abs(matrix).max() > 1 + ROUNDING:
            yield Fault(path, "every correlation must lie from -1 to 1")
        elif np.abs(matrix - matrix.T).max() > ROUNDING or np.abs(matrix.diagonal() - 1).max() > ROUNDING:
            yield Fault(path, "must be symmetric, with ones on its diagonal")
        elif np.linalg.eigvalsh(matrix)[0] < -ROUNDING:
            yield Fault(path, "these correlations are impossible together: the matrix is not positive semidefinite")


def _size(instance: Instance) -> Iterator[Fault]:
    links = len(instance.lanes) + len(instance.terminals)
    services = links * (instance.periods or 1)
    arcs = links * sum(max(instance.window(commodity), 1) for commodity in instance.commodities)
    if services > limits.SERVICES:
        yield Fault(("periods",), f"the model would have {services:,} services; the limit is {limits.SERVICES:,}")
    elif arcs > limits.FLOW_ARCS:
        yield Fault(("commodities",), f"the model would have {arcs:,} flow arcs; the limit is {limits.FLOW_ARCS:,}")
