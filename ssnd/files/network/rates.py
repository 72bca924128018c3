"""Lanes for each kind of vehicle, from the lanes' distances and times and the vehicles' sizes and rates."""

from collections.abc import Mapping

from ssnd import limits
from ssnd.errors import Fault, InputError
from ssnd.files.network.records import Entry, InstanceTable
from ssnd.files.raw.questions import Question
from ssnd.files.tabular.periods import WORKING_DAYS
from ssnd.files.tabular.units import heading

KM_IN = {"km": 1.0, "miles": 1.609344}
RATES = ("distance_rate", "hour_rate", "trip_cost")
HIRED = "Hired"
# What a planner's files seldom limit. Each is well above any real use, and small enough for the solver.
USUAL_MOST_VEHICLES = 20
USUAL_PARKING = 200


def rated_lanes(
    parts: Mapping[str, InstanceTable], records: dict[str, list[Entry]], faults: list[Fault], by_clock: bool
) -> None:
    """Give each lane its cost and capacity, and a row for each kind of vehicle if it names none.

    `by_clock` says that travel times are in minutes.
    """
    lanes, kinds = parts["lanes"], [entry.fields for entry in records.get("vehicles", [])]
    lacking = [name for name in ("cost", "capacity") if name not in lanes.at]
    _both_ways(lanes, records["lanes"])
    if lacking and kinds and "vehicle" not in lanes.at:
        if len(kinds) * len(records["lanes"]) > limits.LANES:
            raise InputError(f"{lanes.table.place}: makes more than the limit of {limits.LANES:,} lanes")
        records["lanes"] = [
            Entry(lane.row, lane.fields | {"vehicle": kind.get("name")}) for kind in kinds for lane in records["lanes"]
        ]
    by_name = {kind.get("name"): (row, kind) for row, kind in enumerate(kinds)}
    for lane in records["lanes"]:
        row, kind = by_name.get(lane.fields.get("vehicle")) or (0, kinds[0] if kinds else {})
        if "capacity" in lacking:
            lane.fields["capacity"] = kind.get("capacity") or lanes.dialect.amount("capacity")
            if lane.fields["capacity"] is None:
                faults.append(Fault(("vehicles", row, "capacity"), "is missing"))
                lane.fields["capacity"] = 1
        if "cost" in lacking:
            lane.fields["cost"] = _cost(lane, Entry(row, kind), parts, faults, by_clock)
        if "max_vehicles" not in lanes.at and (by_clock or "cost" in lacking):
            lane.fields["max_vehicles"] = min(kind.get("fleet") or USUAL_MOST_VEHICLES, USUAL_MOST_VEHICLES)
    if "parking" not in parts["terminals"].at and (by_clock or "cost" in lacking):
        for terminal in records["terminals"]:
            terminal.fields["parking"] = USUAL_PARKING
    if "cost" in lacking:
        rates = " and ".join(
            parts["vehicles"].table.label(parts["vehicles"].at[name]) for name in RATES if name in parts["vehicles"].at
        )
        lanes.table.note(f"each kind of vehicle may run on every lane, at the cost that {rates} makes.")


def _both_ways(lanes: InstanceTable, rows: list[Entry]) -> None:
    """A list of distances often has each pair once."""
    pairs = {(row.fields.get("from"), row.fields.get("to")) for row in rows}
    if "cost" not in lanes.at and rows and not any(pair[::-1] in pairs for pair in pairs):
        lanes.table.note("no pair has a row for the way back, so each row stands for both directions.")
        rows += [
            Entry(row.row, row.fields | {"from": row.fields.get("to"), "to": row.fields.get("from")}) for row in rows
        ]


def _cost(lane: Entry, kind: Entry, parts: Mapping[str, InstanceTable], faults: list[Fault], by_clock: bool) -> float:
    rates, cost = kind.fields, kind.fields.get("trip_cost", 0)
    if not rates.keys() & RATES:
        faults.append(
            Fault(("vehicles", kind.row, next(name for name in RATES if name in parts["vehicles"].at)), "is missing")
        )
    if rates.get("distance_rate"):
        if "distance" not in lane.fields:
            faults.append(Fault(("lanes", lane.row, "distance"), "is missing, and the vehicles' rates need it"))
        per = heading(parts["vehicles"].label("distance_rate")).named("distance")
        cost += rates["distance_rate"] * _distance(lane, parts["lanes"], per)
    if rates.get("hour_rate"):
        if not by_clock:
            raise InputError(f"{parts['vehicles'].table.place}: a rate by the hour needs a timetable with times of day")
        cost += rates["hour_rate"] * lane.fields.get("travel_periods", 0) / 60
    return round(cost, 6)


def _distance(lane: Entry, lanes: InstanceTable, unit: str | None) -> float:
    """A lane's distance in a unit. Where only one of the two is named, the other is the same."""
    given = heading(lanes.label("distance")).named("distance")
    return lane.fields.get("distance", 0) * (KM_IN[given] / KM_IN[unit] if given and unit else 1)


def add_hire(
    lanes: InstanceTable, records: dict[str, list[Entry]], hire: tuple[float, str] | None, asked: list[Question]
) -> None:
    """Add vehicles that are hired one way, if the settings have a rate for them and the user says what they carry."""
    if hire is None or "distance" not in lanes.at or not records.get("vehicles"):
        return
    rate, label = hire
    if (capacity := lanes.dialect.amount("hire_capacity")) is None:
        doubt = f"{label!r:.60} is {rate:g}, but nothing says what such a vehicle carries. Without that, none is hired."
        asked.append(Question("hire_capacity", "What a hired vehicle carries", doubt, needed=False))
    if not capacity:
        return
    routes = {(lane.fields.get("from"), lane.fields.get("to")): lane for lane in records["lanes"]}
    records["vehicles"].append(Entry(0, {"name": HIRED, "one_way": True}))
    for lane in routes.values():
        cost = round(rate * _distance(lane, lanes, heading(label).named("distance")), 6)
        hired = {"vehicle": HIRED, "cost": cost, "capacity": capacity, "max_vehicles": USUAL_MOST_VEHICLES}
        records["lanes"].append(Entry(lane.row, lane.fields | hired))


def standing_costs(vehicles: InstanceTable, rows: list[Entry], periods_a_day: float) -> None:
    """Spread a standing cost by the day or the week over the periods. `periods_a_day` is for each working day."""
    unit = heading(vehicles.label("period_cost")).named("time")
    for row in rows if unit != "periods" else ():
        if "period_cost" in row.fields:
            row.fields["period_cost"] /= periods_a_day * (WORKING_DAYS if unit == "weeks" else 1)
    if unit is None and "period_cost" in vehicles.at:
        vehicles.table.doubt(f"{vehicles.label('period_cost')!r:.60} was taken to be for each day.")
