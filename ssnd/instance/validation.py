"""The rules that tie an instance's fields to each other."""

from collections.abc import Iterator, Sequence

import numpy as np

from ssnd import limits
from ssnd.errors import Fault
from ssnd.instance.draft import Draft
from ssnd.instance.parts import Commodity, Pin, Service

ROUNDING = 1e-8  # what a correlation matrix may be off by, having been written as text
TIMELESS = "a static network has no time; remove it, or give the instance periods"


def find_faults(instance: Draft) -> Iterator[Fault]:
    """Everything that is wrong with an instance whose single fields are valid."""
    for table in ("terminals", "lanes", "commodities"):
        if not getattr(instance, table):
            yield Fault((table,), "needs at least one row")
            return
    for rule in (_names, _places, _kinds, _times, _clock_rules, _pins, _current_schedule, _correlation, _size):
        yield from rule(instance)


def _repeats(keys: Sequence[object]) -> Iterator[int]:
    seen = set()
    for row, key in enumerate(keys):
        if key in seen:
            yield row
        seen.add(key)


def _names(instance: Draft) -> Iterator[Fault]:
    terminals = [terminal.name for terminal in instance.terminals]
    kinds = [kind.name for kind in instance.vehicles]
    for table, names in (("terminals", terminals), ("commodities", instance.commodity_names), ("vehicles", kinds)):
        for row in _repeats(names):
            yield Fault((table, row, "name"), f"duplicate name {names[row]!r}")
    for row, name in enumerate(instance.commodity_names):
        if name.casefold() == "probability":
            yield Fault(("commodities", row, "name"), "'probability' names a column of scenario tables; choose another")
    links = [instance.link(lane) for lane in instance.lanes]
    for row in _repeats(links):
        origin, destination, kind = links[row]
        which = f" for {kind!r}" if kind else ""
        yield Fault(("lanes", row, "to"), f"duplicate lane from {origin!r} to {destination!r}{which}")


def _places(instance: Draft) -> Iterator[Fault]:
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


def _kinds(instance: Draft) -> Iterator[Fault]:
    known = {kind.name for kind in instance.vehicles}
    advice = "" if known else "; list the kinds under 'vehicles'"
    for table in ("lanes", "pins", "current_schedule"):
        for row, item in enumerate(getattr(instance, table) or ()):
            if item.vehicle is not None and item.vehicle not in known:
                yield Fault((table, row, "vehicle"), f"unknown kind of vehicle {item.vehicle!r}{advice}")


def _times(instance: Draft) -> Iterator[Fault]:
    periods, names = instance.periods, instance.period_names
    if names is not None and len(names) != (periods or 0):
        yield Fault(("period_names",), f"has {len(names)} names for {periods or 'no'} periods")
    for row in _repeats(names or ()):
        yield Fault(("period_names", row), "duplicate name")
    for row, commodity in enumerate(instance.commodities):
        for field, cause in _window_faults(commodity, periods):
            yield Fault(("commodities", row, field), cause)


def _clock_rules(instance: Draft) -> Iterator[Fault]:
    """Docks, standing costs and tours need time, and a tour needs a vehicle that comes home."""
    for row, terminal in enumerate(instance.terminals):
        if terminal.dock_periods and not instance.periods:
            yield Fault(("terminals", row, "dock_periods"), TIMELESS)
    for row, kind in enumerate(instance.vehicles):
        for field in ("period_cost", "tour_periods", "driving_periods"):
            if getattr(kind, field) and not instance.periods:
                yield Fault(("vehicles", row, field), TIMELESS)
            elif getattr(kind, field) and kind.one_way and field != "period_cost":
                yield Fault(("vehicles", row, field), "a vehicle that is hired one way makes no tours; remove it")


def _window_faults(commodity: Commodity, periods: int | None) -> Iterator[tuple[str, str]]:
    if cause := _period_fault(commodity.release, periods):
        yield "release", cause
    if commodity.transit_periods is None:
        if cause := _period_fault(commodity.deadline, periods):
            yield "deadline", cause
        elif commodity.release is not None and commodity.release == commodity.deadline:
            yield "deadline", "equals the release, which leaves no time to travel"
    elif periods is None:
        yield "transit_periods", TIMELESS
    elif commodity.deadline is not None:
        yield "transit_periods", "give a deadline or a transit time, not both"


def _period_fault(period: int | None, periods: int | None) -> str | None:
    if periods is None:
        return None if period is None else TIMELESS
    if period is None:
        return "is missing"
    return None if 0 <= period < periods else f"must be a period from 0 to {periods - 1}, not {period}"


def _departures(instance: Draft, table: str, rows: Sequence[Pin | Service]) -> Iterator[Fault]:
    """Rows of a table that name no service of the network."""
    links = instance.most_vehicles() if rows else {}
    kinds = {kind.name for kind in instance.vehicles}
    for row, item in enumerate(rows):
        depart = item.depart if instance.periods else item.depart or None  # a static network's one period is 0
        if cause := _period_fault(depart, instance.periods):
            yield Fault((table, row, "depart"), cause)
        origin, destination, kind = link = instance.link(item)
        if link not in links and item.vehicle in (None, *kinds):
            which = f" for {kind!r}" if kind else ""
            missing = (
                f"place to wait at {origin!r}" if origin == destination else f"lane from {origin!r} to {destination!r}"
            )
            yield Fault((table, row, "to"), f"there is no {missing}{which}")


def _pins(instance: Draft) -> Iterator[Fault]:
    """Pins that fail alone or in pairs. Whether vehicles can circulate through them all is the model's question."""
    yield from _departures(instance, "pins", instance.pins)
    links = instance.most_vehicles() if instance.pins else {}
    ceilings: dict[object, list[tuple[int, int]]] = {}
    for row, pin in enumerate(instance.pins):
        if pin.max is not None:
            ceilings.setdefault((instance.link(pin), pin.depart or 0), []).append((pin.max, row))
    for row, pin in enumerate(instance.pins):
        link = instance.link(pin)
        ceiling, other = min(ceilings.get((link, pin.depart or 0), [(pin.min, row)]))
        if pin.min > ceiling:
            rule = "its max is" if other == row else f"pins[{other}] allows"
        elif pin.min > links.get(link, pin.min):
            rule, ceiling = "parking allows" if pin.origin == pin.destination else "the lane allows", links[link]
        else:
            continue
        yield Fault(("pins", row, "min"), f"asks for {pin.min} {instance.describe(pin)}, but {rule} {ceiling}")


def _current_schedule(instance: Draft) -> Iterator[Fault]:
    """Today's schedule is a fact, so it may break the rules for designs. It must only run where there are lanes."""
    if instance.most_changes is not None and instance.current_schedule is None:
        yield Fault(("most_changes",), "counts changes to the current schedule, but the instance has none")
    schedule = instance.current_schedule or ()
    yield from _departures(instance, "current_schedule", schedule)
    for row, service in enumerate(schedule):
        if service.vehicles > limits.VEHICLES:
            yield Fault(("current_schedule", row, "vehicles"), f"must be at most {limits.VEHICLES:,}")


def _correlation(instance: Draft) -> Iterator[Fault]:
    given, count, path = instance.demand_correlation, len(instance.commodities), ("demand_correlation",)
    if not isinstance(given, tuple):
        least = -1 / max(count - 1, 1)
        if not least <= given <= 1:
            yield Fault(path, f"{given:g} is impossible for {count} commodities; it must lie from {least:.3g} to 1")
    elif count > limits.CORRELATED:
        yield Fault(path, f"a matrix may have at most {limits.CORRELATED:,} commodities; give one number for all pairs")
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


def _size(instance: Draft) -> Iterator[Fault]:
    terminals = len(instance.terminals)
    services = (len(instance.lanes) + terminals * max(len(instance.vehicles), 1)) * (instance.periods or 1)
    stops = terminals * sum(max(instance.window(commodity), 1) for commodity in instance.commodities)
    if services > limits.SERVICES:
        yield Fault(("periods",), f"the model would have {services:,} services; the limit is {limits.SERVICES:,}")
    elif stops > limits.STOPS:
        yield Fault(
            ("commodities",),
            f"terminals × periods in transit come to {stops:,} over all commodities; the limit is {limits.STOPS:,}. "
            "Use longer periods, or merge commodities",
        )
