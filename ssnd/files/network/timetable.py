"""A planner's tables on the clock. They come with weekdays, times of day and minutes, and leave with periods."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ssnd.errors import Fault, InputError
from ssnd.files.network.records import Entry, InstanceTable
from ssnd.files.raw.questions import Dialect, Question, split
from ssnd.files.tabular.periods import ROUNDING, WEEK, WORKING_DAYS, day_and_time
from ssnd.files.tabular.sheet import listed
from ssnd.instance.draft import DAY_MINUTES

DAYS = len(WEEK)
PERIODS = (60, 30, 20, 15)  # minutes. Shorter ones slow the search more than they gain.
SHORTEST_IN_A_WEEK = 30
SMALL_HOURS = 4 * 60  # a cut-off before this belongs to the day before
SLIP = 5  # minutes by which a timetable may differ from the run times
HUB = re.compile(r"hub|cross|sort|gateway|transfer|^y(?:es)?$|^true$|^1$|^x$", re.IGNORECASE)

Records = dict[str, list[Entry]]


@dataclass(frozen=True)
class Cycle:
    """One night or one week, in periods of some minutes. `working` are the weekdays on which freight is ready."""

    nightly: bool
    working: list[int]
    minutes: float

    @property
    def periods(self) -> int:
        return round(DAY_MINUTES / self.minutes) * (1 if self.nightly else DAYS)

    @property
    def periods_a_working_day(self) -> float:
        return self.periods / (1 if self.nightly else len(self.working))

    def up(self, minutes: float) -> int:
        return math.ceil(minutes / self.minutes - ROUNDING)

    def down(self, minutes: float) -> int:
        return math.floor(minutes / self.minutes + ROUNDING)

    def later(self, day: int, working_days: int) -> int:
        """The days from one day until some working days have passed."""
        days = 0
        while working_days > 0:
            days += 1
            working_days -= self.nightly or (day + days) % DAYS in self.working
        return days


def clock_time(minute: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minute) % DAY_MINUTES, 60))


def fill_in_times(
    parts: Mapping[str, InstanceTable], records: Records, faults: list[Fault], asked: list[Question]
) -> None:
    """Give the lanes, terminals and vehicles the times that their tables lack, from the user's answers."""
    dialect, trips = parts["lanes"].dialect, records.get("current_schedule", [])
    _travel_times(parts["lanes"], records["lanes"], faults, asked)
    for title in ("current_schedule", "pins"):
        for trip in records.get(title, []):
            if "departure_time" not in trip.fields:
                if (path := (title, trip.row, "departure_time")) not in (fault.path for fault in faults):
                    faults.append(Fault(path, "needs a time of day, such as 19:30"))
                trip.fields["departure_time"] = 0
    span = _span(trips, records["lanes"], parts.get("current_schedule"))
    _cut_offs(records, span, dialect, asked)
    _docks(parts["terminals"], records["terminals"], asked)
    if not records.get("vehicles"):
        records["vehicles"] = [Entry(0, {"name": "Truck"})]
    _tour_limits([kind.fields for kind in records["vehicles"] if not kind.fields.get("one_way")], span, dialect, asked)


def _travel_times(lanes: InstanceTable, rows: list[Entry], faults: list[Fault], asked: list[Question]) -> None:
    speed = lanes.dialect.amount("speed")
    if "travel_periods" not in lanes.at and not speed:
        doubt = f"{lanes.table.place}: has distances, but no run times. Give the average speed, in their unit an hour."
        asked.append(Question("speed", "Average speed", doubt))
        speed = 60
    for row in rows:
        if "travel_periods" not in row.fields:
            if not (speed and "distance" in row.fields):
                faults.append(Fault(("lanes", row.row, "travel_periods"), "is missing"))
            row.fields["travel_periods"] = 60 * row.fields.get("distance", 1) / (speed or 60)


def _start(trips: Iterable[Entry]) -> int:
    """When the night begins: with the departure after the longest pause."""
    times = sorted({trip.fields["departure_time"] for trip in trips})
    pauses = {time: (time - before) % DAY_MINUTES for time, before in zip(times, [*times[-1:], *times], strict=False)}
    return max(pauses, key=pauses.__getitem__, default=0)


def _span(trips: list[Entry], lanes: list[Entry], schedule: InstanceTable | None) -> tuple[float, float] | None:
    """Today's first departure and last arrival, in minutes from the midnight before. Notes arrivals that do not fit."""
    if not (trips and schedule):
        return None
    travel = {(lane.fields.get("from"), lane.fields.get("to")): lane.fields["travel_periods"] for lane in lanes}
    start, arrivals, slips = _start(trips), [], []
    for trip in trips:
        leaves = start + (trip.fields["departure_time"] - start) % DAY_MINUTES
        arrivals.append(leaves + travel.get((trip.fields.get("from"), trip.fields.get("to")), 0))
        stated = trip.fields.get("arrival_time", arrivals[-1])
        if abs((stated - arrivals[-1] + DAY_MINUTES / 2) % DAY_MINUTES - DAY_MINUTES / 2) > SLIP:
            slips.append(f"row {schedule.table.rows[trip.row]} has {clock_time(stated)} for {clock_time(arrivals[-1])}")
    if slips:
        schedule.table.doubt(
            f"the run times were used, though {len(slips)} of the arrivals differ from them: {slips[0]}."
        )
    return start, max(arrivals)


def _cut_offs(records: Records, span: tuple[float, float] | None, dialect: Dialect, asked: list[Question]) -> None:
    """Give each terminal the time when its freight is ready, and that by which freight must reach it."""
    for position, (name, own, label, what) in enumerate(
        (
            ("cut_off", "ready_time", "Freight is ready at", "when freight is ready to leave"),
            ("latest_arrival", "due_time", "Freight must arrive by", "by when freight must arrive"),
        )
    ):
        lacking = [terminal.fields for terminal in records["terminals"] if name not in terminal.fields]
        said = day_and_time(dialect.said(name) or "")
        if lacking and not said and any(own not in freight.fields for freight in records["commodities"]):
            doubt, suggested = f"The files do not say {what} at {lacking[0].get('name')}.", None
            if span:
                suggested = clock_time(span[position])
                doubt += f" Today's {('first departure', 'last arrival')[position]}, {suggested}, stands in for it."
            asked.append(Question(name, label, doubt, suggested=suggested, needed=not span))
        for fields in lacking:
            fields[name] = (
                said[1] if said else round(span[position] if span else (18 * 60, 7 * 60)[position]) % DAY_MINUTES
            )


def _docks(terminals: InstanceTable, rows: list[Entry], asked: list[Question]) -> None:
    """A terminal that is not called a hub, and has no limit of its own, transfers nothing. The others sort."""
    dialect, hubs = terminals.dialect, [bool(HUB.search(row.fields.get("role", ""))) for row in rows]
    if any(hubs) and (
        others := [
            row.fields for row, hub in zip(rows, hubs, strict=True) if not hub and "transfer_limit" not in row.fields
        ]
    ):
        terminals.table.note(f"only the hubs, by {terminals.label('role')!r:.60}, transfer freight.")
        for fields in others:
            fields["transfer_limit"] = 0
    about = {name.partition(":")[2] for name, _ in map(split, dialect.answer) if name.startswith("sort_minutes:")}
    if unknown := sorted(about.difference(names := terminals.texts("name"))):
        raise InputError(f"sort_minutes: there is no terminal {listed(unknown)}; there are {listed(names, 12)}")
    usual = dialect.amount("sort_minutes")
    if usual is None and "dock_periods" not in terminals.at:
        doubt = (
            "The files do not say how long it takes to unload, sort and load at a hub. Without that, it takes no time."
        )
        asked.append(Question("sort_minutes", "Minutes to sort at a hub", doubt, needed=False))
    for fields in (row.fields for row in rows):
        if (own := dialect.amount("sort_minutes", fields.get("name", "?"))) is not None:
            fields["dock_periods"] = own
        elif fields.get("transfer_limit") != 0:
            fields.setdefault("dock_periods", usual or 0)


def _tour_limits(
    kinds: list[dict[str, Any]], span: tuple[float, float] | None, dialect: Dialect, asked: list[Question]
) -> None:
    away, driving = dialect.amount("tour_hours"), dialect.amount("driving_hours")
    if away is None and any("tour_periods" not in kind for kind in kinds):
        away, doubt = 24.0, "The files do not say how long a vehicle may be away from its depot."
        if span:
            away = float(math.ceil((span[1] - span[0]) / 60))
            doubt += f" Today's timetable runs from {clock_time(span[0])} to {clock_time(span[1])}."
        asked.append(
            Question(
                "tour_hours",
                "Most hours away from home",
                f"{doubt} Unless you say, the limit is {away:g} hours.",
                suggested=away,
                needed=False,
            )
        )
    if driving is None and any("driving_periods" not in kind for kind in kinds):
        doubt = "The files do not say how many hours may be driven in one tour. Without that, there is no limit."
        asked.append(Question("driving_hours", "Most hours of driving", doubt, needed=False))
    for kind in kinds:
        for name, hours in (("tour_periods", away), ("driving_periods", driving)):
            if hours:
                kind.setdefault(name, 60 * hours)


def choose_cycle(parts: Mapping[str, InstanceTable], records: Records, hours: float | None) -> Cycle:
    """One night, unless the timetable or the freight differs by weekday; and the longest period that fits all times.

    The days of each row become those of the cycle.
    """
    trips, pins = records.get("current_schedule", []), records.get("pins", [])
    start = _start(trips)
    nights = _nights(trips, start)
    working = sorted(set().union(*nights.values())) or list(range(WORKING_DAYS))
    freight = [set(row.fields.get("release", working)) for row in records["commodities"]]
    same = all(set(runs) == set(working) and len(set(runs.values())) == 1 for runs in nights.values())
    nightly = (
        same
        and len(working) >= WORKING_DAYS - 1
        and all(days >= set(working) or len(days) >= WORKING_DAYS for days in freight)
    )
    if not nightly:
        working = sorted({*working, *range(WORKING_DAYS)})
    for row in records["commodities"]:
        days = row.fields.get("release", range(DAYS))
        row.fields["release"] = [0] if nightly else working if len(days) == DAYS else days
    for trip in (*trips, *pins):
        after_midnight = trip.fields["departure_time"] < start
        days = trip.fields.get("depart", [day + after_midnight for day in working])
        runs_tonight = working[0] + after_midnight in days or trip in pins
        trip.fields["depart"] = [0] * runs_tonight if nightly else [day % DAYS for day in days]

    exact = [trip.fields["departure_time"] for trip in trips] + [
        lane.fields["travel_periods"] for lane in records["lanes"]
    ]
    exact += [terminal.fields.get("dock_periods", 0) for terminal in records["terminals"]]
    choices = [minutes for minutes in PERIODS if nightly or minutes >= SHORTEST_IN_A_WEEK]
    fitting = [
        minutes
        for minutes in ([60 * hours] if hours else choices)
        if all(round(time, 6) % minutes == 0 for time in exact)
    ]
    cycle = Cycle(nightly, working, 60 * hours if hours else fitting[0] if fitting else choices[-1])
    if abs(DAY_MINUTES / cycle.minutes - round(DAY_MINUTES / cycle.minutes)) > ROUNDING:
        raise InputError(
            f"period_hours: a day must have a whole number of periods, and {hours:g} hours do not make one"
        )
    table = parts.get("current_schedule", parts["lanes"]).table
    length = "one night, and each working day is a scenario" if nightly else "a week, since not every weekday is alike"
    table.note(f"the cycle is {length}. Its periods last {cycle.minutes:g} minutes.")
    if not fitting:
        table.doubt(f"departures, run times and sort times were rounded up to {cycle.minutes:g} minutes.")
    return cycle


def _nights(trips: list[Entry], start: int) -> dict[tuple[Any, ...], Counter[int]]:
    """For each departure, its vehicles by the weekday of the evening on which its night begins.

    A trip after midnight may be listed under that weekday, or under the next. It is moved to the next.
    """
    dated = [trip.fields for trip in trips if "depart" in trip.fields]
    late = [trip for trip in dated if trip["departure_time"] < start]
    evenings = {day for trip in dated if trip["departure_time"] >= start for day in trip["depart"]}
    if {day for trip in late for day in trip["depart"]} == evenings and len(evenings) < DAYS:
        for trip in late:
            trip["depart"] = [(day + 1) % DAYS for day in trip["depart"]]
    nights: dict[tuple[Any, ...], Counter[int]] = defaultdict(Counter)
    for trip in dated:
        key = tuple(trip.get(name) for name in ("from", "to", "vehicle", "departure_time"))
        for day in trip["depart"]:
            nights[key][int(day - (trip["departure_time"] < start)) % DAYS] += trip.get("vehicles", 1)
    return nights


def in_periods(records: Records, cycle: Cycle) -> None:
    """Turn days, times and minutes into periods. Time that is needed is rounded up, and time that is allowed down."""
    terminals = {row.fields.get("name"): row.fields for row in records["terminals"]}
    for fields in terminals.values():
        fields["dock_periods"] = cycle.up(fields.get("dock_periods", 0))
    for lane in records["lanes"]:
        lane.fields["travel_periods"] = max(cycle.up(lane.fields["travel_periods"]), 1)
    # A vehicle counts as home only after its time at the dock, which is no part of its driver's shift.
    unloading = Counter(fields["dock_periods"] for fields in terminals.values()).most_common(1)[0][0]
    for kind in records["vehicles"]:
        for name, extra in (("tour_periods", unloading), ("driving_periods", 0)):
            if name in kind.fields:
                kind.fields[name] = cycle.down(kind.fields[name]) + extra
    for trip in (*records.get("current_schedule", []), *records.get("pins", [])):
        trip.fields["depart"] = (
            cycle.up(trip.fields["depart"] * DAY_MINUTES + trip.fields["departure_time"]) % cycle.periods
        )
    for row in records["commodities"]:
        _window(
            row.fields,
            terminals.get(row.fields.get("origin"), {}),
            terminals.get(row.fields.get("destination"), {}),
            cycle,
        )


def _window(freight: dict[str, Any], origin: Mapping[str, Any], destination: Mapping[str, Any], cycle: Cycle) -> None:
    """Freight is ready at its origin's cut-off. It is due when a vehicle that arrives just in time is unloaded."""
    day, due_day, allowed = int(freight["release"]), freight.pop("deadline", None), freight.pop("transit_periods", None)
    ready = freight.get("ready_time", origin.get("cut_off", 0))
    ready += DAY_MINUTES * (ready < SMALL_HOURS and "ready_time" not in freight)
    due = freight.get("due_time", destination.get("latest_arrival", 0))
    if allowed is not None and allowed % DAY_MINUTES:
        due = ready + allowed
    elif allowed is not None:
        due += DAY_MINUTES * cycle.later(day, int(allowed // DAY_MINUTES))
    elif due_day is not None:
        due += DAY_MINUTES * ((due_day - day) % DAYS)
    elif due <= ready:
        due += DAY_MINUTES * cycle.later(day, 1)
    freight["release"] = cycle.up(day * DAY_MINUTES + ready) % cycle.periods
    freight["transit_periods"] = max(cycle.down(due) - cycle.up(ready), 1) + destination.get("dock_periods", 0)
