"""What differs between two cases, in words."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from ssnd.instance.types import Instance, Lane, Pin
from ssnd.scenarios.types import Case, Scenarios
from ssnd.values import Value
from ssnd.words import cell, counted, listed, percent

MOST_NAMED = 3
SAME = 1e-9  # how far two ratios may differ and still be one factor
FIELDS = {
    "cost": "the cost of a trip",
    "unit_cost": "the cost of carrying",
    "holding_cost": "the cost of waiting",
    "handling_cost": "the cost of handling",
    "outsourcing_cost": "the cost of outsourcing",
    "max_vehicles": "the limit on trucks",
    "travel_periods": "the travel time",
    "transit_periods": "the transit time",
    "one_way": "one-way hire",
    "period_cost": "the standing cost",
    "dock_periods": "the time at the dock",
    "transfer_limit": "the limit on transfers",
    "tour_periods": "the limit on time away",
    "driving_periods": "the limit on driving",
}
# These have no bearing on a cost, or are compared in their own way.
UNCOMPARED = ("name", "x", "y", "latitude", "longitude", "demand", "service")


def differences(before: Case, after: Case) -> list[str]:
    """Clauses that say how `after` differs from `before`, such as "demand is 15% higher". None if no cost can."""
    old, new = before.instance, after.instance
    closed = closed_terminals(new) - closed_terminals(old)
    clauses = [*_demand(before.scenarios, after.scenarios), *(f"{name} is closed" for name in sorted(closed))]
    if old.periods != new.periods:
        clauses.append(f"the cycle has {new.periods or 'no'} periods in place of {old.periods or 'none'}")

    old_lanes, new_lanes = _by(old.lanes, _lane_name), _by(new.lanes, _lane_name)
    shut = {name for name, lane in new_lanes.items() if not lane.max_vehicles and name in old_lanes}
    shut = {name for name in shut if old_lanes[name].max_vehicles}
    if alone := sorted(name for name in shut if not closed & {new_lanes[name].origin, new_lanes[name].destination}):
        roads = {name: f"{lane.origin} → {lane.destination}" for name, lane in new_lanes.items()}
        still_open = {roads[name] for name, lane in new_lanes.items() if lane.max_vehicles}
        named = list(dict.fromkeys(name if roads[name] in still_open else roads[name] for name in alone))
        clauses.append(f"{_some(named, 'lane')} {_are(named)} closed")
    clauses += _table("lane", old_lanes, new_lanes, explained=shut)
    clauses += _table("terminal", _by(old.terminals), _by(new.terminals), explained=closed)
    clauses += _table("commodity", _by(old.commodities), _by(new.commodities))
    clauses += _table("kind of vehicle", _by(old.vehicles), _by(new.vehicles))

    if old.most_changes != new.most_changes:
        most = "any number of departures" if new.most_changes is None else counted(new.most_changes, "departure")
        clauses.append(f"{most} may change")
    clauses += [_pin(new, pin) for pin in new.pins if pin not in old.pins]
    if lifted := {_place(pin) for pin in old.pins} - {_place(pin) for pin in new.pins}:
        clauses.append(f"{counted(len(lifted), 'pin')} {_are(lifted)} lifted")
    return _joined_truck_costs(clauses)


def difference_sentence(before: Case, after: Case) -> str:
    """The differences as one sentence."""
    text = listed(differences(before, after)) or "nothing differs that bears on the cost"
    return f"{text[0].upper()}{text[1:]}."


def closed_terminals(instance: Instance) -> set[str]:
    """The terminals that no truck may reach, leave or wait at."""
    served = {end for lane in instance.lanes if lane.max_vehicles for end in (lane.origin, lane.destination)}
    return {terminal.name for terminal in instance.terminals if not terminal.parking} - served


def _joined_truck_costs(clauses: list[str]) -> list[str]:
    """One clause in place of several, where trips, waits and standing costs change by the same factor."""
    trips = FIELDS["cost"]
    for clause in clauses:
        twins = {clause.replace(trips, FIELDS[field]) for field in ("holding_cost", "period_cost")} & set(clauses)
        if clause.startswith(trips) and twins:
            return [each.replace(trips, "the cost of trucks") for each in clauses if each not in twins]
    return clauses


def _demand(old: Scenarios, new: Scenarios) -> Iterator[str]:
    same_shape = old.demand.shape == new.demand.shape and np.array_equal(old.probability, new.probability)
    if same_shape and np.array_equal(old.demand, new.demand):
        return
    if same_shape and (factor := _factor(old.demand, new.demand)) is not None:
        yield f"demand is {_change(factor)}"
        return
    total, new_total = old.mean().sum(), new.mean().sum()
    in_all = f", with mean demand {_change(new_total / total)}" if total and total != new_total else ""
    yield f"there are {counted(len(new), 'other scenario')}{in_all}"


def _table(noun: str, old: dict[str, Any], new: dict[str, Any], explained: set[str] | None = None) -> Iterator[str]:
    """Rows that came or went, and fields that changed. That the `explained` rows take no trucks has been said."""
    for names, verb in ((new.keys() - old.keys(), "new"), (old.keys() - new.keys(), "gone")):
        if names:
            yield f"{_some(sorted(names), noun)} {_are(names)} {verb}"
    shared = [name for name in new if name in old]
    fields = type(new[shared[0]]).model_fields if shared else ()
    for field in (field for field in fields if field not in UNCOMPARED):
        said = explained if explained and field in ("max_vehicles", "parking") else set()
        values = {name: (getattr(old[name], field), getattr(new[name], field)) for name in shared if name not in said}
        if clause := _field(FIELDS.get(field, f"the {field.replace('_', ' ')}"), noun, values):
            yield clause


def _field(subject: str, noun: str, values: dict[str, tuple[Any, Any]]) -> str | None:
    changed = [name for name, (was, now) in values.items() if was != now]
    if not changed:
        return None
    amounts = {name: pair for name, pair in values.items() if all(type(value) is float for value in pair)}
    if amounts.keys() >= set(changed):
        was, now = np.array(list(amounts.values())).T
        if (factor := _factor(was, now)) is not None:
            return f"{subject} is {_change(factor)}"
    if len(changed) == 1:
        was, now = (cell(value) or "not set" for value in values[changed[0]])
        return f"{subject} of {changed[0]} is {now} in place of {was}"
    return f"{subject} differs for {_some(changed, noun)}"


def _factor(old: np.ndarray, new: np.ndarray) -> float | None:
    """The one number that turns `old` into `new`, if there is one."""
    factor = float(new.sum() / old.sum()) if old.any() else None
    return factor if factor is not None and np.allclose(old * factor, new, rtol=SAME, atol=0) else None


def _change(factor: float) -> str:
    return f"{percent(abs(factor - 1))} {'higher' if factor > 1 else 'lower'}"


def _pin(instance: Instance, pin: Pin) -> str:
    when = "" if pin.depart is None else f" {'at' if instance.has_clock else 'on'} {instance.period_name(pin.depart)}"
    departure = _lane_name(pin) + when
    if pin.max == 0:
        return f"{departure} may not run"
    if pin.min == pin.max:
        return f"{departure} has exactly {counted(pin.min, 'truck')}"
    limits = [f"at least {pin.min}"] * bool(pin.min) + [f"at most {pin.max}"] * (pin.max is not None)
    return f"{departure} has {listed(limits) or 'any number of'} truck{'s' * ((pin.max or pin.min) != 1)}"


def _place(pin: Pin) -> Hashable:
    return _lane_name(pin), pin.depart


def _lane_name(lane: Lane | Pin) -> str:
    return f"{lane.origin} → {lane.destination}" + (f" ({lane.vehicle})" if lane.vehicle else "")


def _by(rows: Sequence[Value], name: Callable[[Any], str] = lambda row: row.name) -> dict[str, Any]:
    return {name(row): row for row in rows}


def _some(names: Sequence[str], noun: str) -> str:
    """A few names, or else their number."""
    plurals = {"commodity": "commodities", "kind of vehicle": "kinds of vehicle"}
    return listed(names) if len(names) <= MOST_NAMED else f"{len(names):,} {plurals.get(noun, noun + 's')}"


def _are(names: Sequence[str] | set) -> str:
    return "is" if len(names) == 1 else "are"
