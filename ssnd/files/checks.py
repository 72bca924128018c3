"""Common sense on a case as it was read. Each check finds what is valid, but more likely a misreading than a fact."""

from collections.abc import Iterator

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.files.network.loaded import Loaded
from ssnd.files.raw.questions import CHECK, Dialect, Question
from ssnd.instance.fields import as_number
from ssnd.instance.types import Instance
from ssnd.instance.units import Units
from ssnd.words import number, percent, some_of

MANY_LOADS = 10  # for a typical commodity: cartons or kilograms, where vehicles take pallets
HARDLY_A_LOAD = 0.02  # for all the freight together: the other way round
MUCH = 0.25  # of the freight. Carriers outsource a few per cent.
SOME = 0.01
MOST_CELLS = 5_000_000  # of starts × trips, beyond which today's schedule is not followed
NEVER = 10**9


def checked(loaded: Loaded, dialect: Dialect, asked: list[Question]) -> Loaded:
    """A reading with notes on what defies common sense, which come first. Questions are added to `asked`."""
    assert loaded.scenarios
    instance, demand = loaded.instance, loaded.scenarios.demand
    doubts = list(_units(instance, demand))
    if instance.periods and any(
        each.vehicles and each.origin != each.destination for each in instance.current_schedule or ()
    ):
        today = _Today(instance, loaded.scenarios.mean())
        # The days of a service that is still to be asked about are a stand-in.
        if today.is_small and not any(each.needed and each.setting in ("service", "transit_days") for each in asked):
            doubts += _outsourcing(today)
            tight = list(_tight_connections(today, dialect))
            asked += tight if loaded.by_clock else []  # elsewhere the instance's own dock times are what to change
            doubts += [] if loaded.by_clock else [question.doubt for question in tight]
    return loaded.with_notes(before=[CHECK + doubt for doubt in doubts])


def _units(instance: Instance, demand: Floats) -> Iterator[str]:
    sizes, units = [as_number(lane.capacity) for lane in instance.lanes], Units.of(instance)
    if not (demand > 0).any() or np.isinf(max(sizes)):
        return
    typical, whole = float(np.median(demand[demand > 0])), float(demand.sum(axis=1).max())
    start = "The freight may not be in the unit of the vehicles' capacity"
    if typical > MANY_LOADS * max(sizes):
        yield f"{start}: a typical demand is {units.freight(typical)}, and a vehicle takes {number(max(sizes))}."
    elif whole < HARDLY_A_LOAD * min(sizes):
        yield f"{start}: all of it is at most {units.freight(whole)}, and a vehicle takes {number(min(sizes))}."


class _Today:
    """Today's trips and the mean freight, as arrays over trips and over commodities."""

    def __init__(self, instance: Instance, freight: Floats) -> None:
        self.instance, self.freight = instance, freight
        place = {terminal.name: position for position, terminal in enumerate(instance.terminals)}
        lanes = {instance.link(lane): lane for lane in instance.lanes}
        trips = [each for each in instance.current_schedule or () if each.vehicles and each.origin != each.destination]
        self.tail, self.head, self.depart, self.driving = np.array(
            [(place[t.origin], place[t.destination], t.depart, lanes[instance.link(t)].travel_periods) for t in trips]
        ).T
        self.room = np.array([trip.vehicles * as_number(lanes[instance.link(trip)].capacity) for trip in trips])
        self.origin, self.destination, self.release, self.window = np.array(
            [(place[c.origin], place[c.destination], c.release, instance.window(c)) for c in instance.commodities]
        ).T
        self.dock = np.array([terminal.dock_periods for terminal in instance.terminals])
        self.is_hub = np.array([terminal.transfer_limit != 0 for terminal in instance.terminals])
        self.starts, self.start = np.unique(np.column_stack([self.origin, self.release]), axis=0, return_inverse=True)
        self.is_small = len(self.starts) * len(trips) <= MOST_CELLS

    def in_time(self, sorting: Ints) -> Bools:
        """Whether each commodity has a way to arrive in time, if transfers take `sorting` periods at each terminal."""
        ready = np.full((len(self.starts), len(self.dock)), NEVER)  # (starts, terminals): when freight can leave
        ready[np.arange(len(ready)), self.starts[:, 0]] = self.starts[:, 1]
        reached = np.full_like(ready, NEVER)
        for _ in self.dock:
            leaves = ready[:, self.tail] + (self.depart - ready[:, self.tail]) % self.instance.periods
            before = reached.copy()
            np.minimum.at(reached.T, self.head, (leaves + self.driving).T)
            if (reached == before).all():
                break
            ready = np.where(self.is_hub, np.minimum(ready, reached + sorting), ready)
        arrived = reached[self.start, self.destination] + self.dock[self.destination]
        return arrived - self.release <= self.window

    def share(self, commodities: Bools) -> float:
        return float(self.freight[commodities].sum() / (self.freight.sum() or 1))

    def largest(self, commodities: Bools) -> str:
        names = self.instance.commodity_names
        return some_of([names[k] for k in np.argsort(-self.freight) if commodities[k] and self.freight[k]])


def _outsourcing(today: _Today) -> Iterator[str]:
    """What has no way in time, and what is more than all the trips from its origin hold, cannot be carried."""
    in_time, terminals = today.in_time(today.dock), len(today.dock)
    sent = np.bincount(today.origin, today.freight * in_time, terminals)
    excess = np.maximum(sent - np.bincount(today.tail, today.room, terminals), 0).sum() / (today.freight.sum() or 1)
    if (late := today.share(~in_time)) + excess < MUCH:
        return
    if late >= excess:
        cause = (
            f"it has no way to deliver {today.largest(~in_time)} in time. Check the days, travel times and deadlines"
        )
    else:
        cause = "its vehicles are too few or too small for it. Check the units, and that no departure is missing"
    yield (
        f"Today's schedule seems to outsource at least {percent(late + excess)} of the freight, so a saving against "
        f"it may be false: {cause}."
    )


def _tight_connections(today: _Today, dialect: Dialect) -> Iterator[Question]:
    """Ask about each hub where today's timetable leaves less time than its sort takes, if freight depends on it."""
    in_time, minutes = today.in_time(today.dock), 60 * (today.instance.period_hours or 0)
    for hub in np.flatnonzero(today.dock * today.is_hub).tolist() if today.instance.has_clock else ():
        name, sorting = today.instance.terminals[hub].name, today.dock.copy()
        gains = []
        for sorting[hub] in range(today.dock[hub]):  # noqa: B020
            gains.append(today.in_time(sorting) & ~in_time)
        if today.share(gains[0]) < SOME or dialect.said("sort_minutes", name) is not None:
            continue
        enough = max(periods for periods, gain in enumerate(gains) if (gain == gains[0]).all()) * minutes
        doubt = (
            f"With {today.dock[hub] * minutes:g} minutes to sort at {name}, today's timetable cannot deliver "
            f"{percent(today.share(gains[0]))} of the freight in time, such as {today.largest(gains[0])}. "
            f"It can with {enough:g} minutes."
        )
        yield Question(
            "sort_minutes",
            f"Minutes to sort at {name}",
            doubt,
            name,
            suggested=today.dock[hub].item() * minutes,
            needed=False,
        )
