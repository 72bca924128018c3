"""Designs that regard the vehicles alone: the cheapest that keep the pins, or that complete a schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.errors import MOST_SHOWN, Fault, InputError
from ssnd.model import tours
from ssnd.model.scales import typical
from ssnd.model.side_rules import SideRules, side_rules
from ssnd.model.timetable import NO_FLEET_LIMIT, Design, Timetable
from ssnd.model.tours import Trips
from ssnd.solvers import highs
from ssnd.solvers.program import Program

SLIGHT = 1e-6  # of a typical cost: what a free service is charged, so that no needless vehicle circulates
KEEPING = 4  # typical costs: a departure is kept if that takes no more empty runs and waits than this
STEEP = 1e7  # typical costs: anything dearer is equally a last resort, and would only upset the solver


@dataclass(frozen=True, eq=False)
class Completed:
    """A schedule with the waits and empty runs that it needs.

    Attributes
    ----------
    design
        It balances, and can be priced. It need not keep the other rules: ask `Network.allows`.
    added
        The vehicles that were added on each service.
    notes
        Sentences on where the schedule did not balance, and on the rules that it breaks.
    """

    design: Design
    added: Design
    notes: tuple[str, ...]


def base_design(table: Timetable, long_tours: Sequence[Trips]) -> Design:
    """The cheapest design that keeps the rules, or an error that names those which cannot hold together."""
    if table.allows(table.empty_design()):
        return table.empty_design()
    for most in _likely_then_all(table, table.empty_design()):
        design = circulate(table, _scaled_cost(table), table.least, most, side_rules(table, most, long_tours))
        if design is not None:
            return design
    if circulate(table, _scaled_cost(table), table.least, table.most) is None:
        raise InputError.of(_conflict(table))
    if table.most_changes is None:
        raise InputError("pins: no tours within the limits on time away and on driving can make all the pinned trips")
    base_design(replace(table, most_changes=None), long_tours)  # raises if it is the tours that are at fault
    raise InputError(
        f"most_changes: {table.most_changes} are too few for a schedule that keeps the rules, which today's does not. "
        "Allow more changes, or look at the pins, the fleets and the balance of today's vehicles."
    )


def nearest(table: Timetable, wanted: Design, long_tours: Sequence[Trips]) -> Design:
    """A feasible design that keeps the departures of `wanted` where that is possible and not dear."""
    if table.allows(wanted):
        return wanted
    base = base_design(table, long_tours)  # raises if the rules leave no design at all
    most = next(_likely_then_all(table, wanted + base))
    kept = np.clip(wanted, table.least, most)
    # Each service has two columns: the vehicles that are kept, which earn a reward, and those that are added.
    reward = np.where(table.waits, 0, KEEPING)
    both = circulate(
        table,
        cost=np.r_[-reward, _scaled_cost(table)],
        least=np.r_[table.least, table.empty_design()],
        most=np.r_[kept, most - kept],
        rules=side_rules(table, most, long_tours),
    )
    assert both is not None  # the base design is one solution
    return both.reshape(2, -1).sum(axis=0)


def _likely_then_all(table: Timetable, wanted: Design) -> Iterator[Design]:
    """The most vehicles on each service. Tours must be listed, so at first they keep to the trips that matter."""
    if table.limited.any():
        likely = tours.with_ways_home(table, wanted + table.least + table.today > 0)
        yield table.most * (likely | table.waits | ~table.limited)
    yield table.most


def long_tours(table: Timetable) -> list[Trips]:
    """Today's tours that break a limit; none if today's vehicles cannot be brought home at all."""
    if not table.today[table.limited].any():
        return []
    try:
        today = _balanced(table, table.today)
    except InputError:
        return []
    return sorted({trips for trips in tours.split(table, today) or () if tours.is_too_long(table, trips)})


def complete(table: Timetable, schedule: Design) -> Completed:
    """The cheapest balanced design that holds a schedule: with waits alone if they will do, else with empty runs."""
    design = _balanced(table, schedule)
    return Completed(design=design, added=design - schedule, notes=tuple(_notes(table, schedule, design)))


def _balanced(table: Timetable, schedule: Design) -> Design:
    cost = _scaled_cost(table)
    any_fleet = replace(table, fleet=np.full(len(table.kinds), NO_FLEET_LIMIT))
    plenty = int(schedule.sum())  # no service needs more empty vehicles than the schedule runs
    attempts = [
        (table, table.most * table.waits),
        (table, table.most),
        # The schedule runs today, so it is priced even if no completion keeps the rules. They give way one by one.
        (any_fleet, plenty * table.waits),
        (any_fleet, np.where(table.waits, plenty, table.most)),
        (any_fleet, np.full(len(table), plenty)),
    ]
    for rules, most in attempts:
        design = circulate(rules, cost, schedule, np.maximum(most, schedule))
        if design is not None:
            return design
    where = _listed(list(_surpluses(table, schedule)))
    raise InputError(f"current_schedule: {where}, and no lanes lead the vehicles back")


def circulate(table: Timetable, cost: Floats, least: Ints, most: Ints, rules: SideRules | None = None) -> Ints | None:
    """The cheapest vehicles from `least` to `most` that balance and keep to the fleets and `rules`, if any do.

    The arrays hold a value a service, or several such runs of values, whose vehicles add up.
    """
    used, limited, balance = np.flatnonzero(most), np.flatnonzero(table.fleet < NO_FLEET_LIMIT), table.balance()
    matrix = sparse.vstack([balance, table.fleets()[limited]], format="csc")[:, used % len(table)]
    rhs, upper = np.r_[np.zeros(balance.shape[0]), table.fleet[limited]], most[used].astype(float)
    if rules:
        matrix = sparse.block_array([[matrix, None], [rules.vehicles[:, used % len(table)], rules.own]], format="csc")
        rhs, upper = np.r_[rhs, rules.limit], np.r_[upper, rules.upper]
    if not len(upper):
        return np.zeros_like(most)
    own = (0, len(upper) - len(used))
    program = Program(
        cost=np.pad(cost[used], own),
        matrix=matrix,
        rhs=rhs,
        equalities=balance.shape[0],
        lower=np.pad(least[used].astype(float), own),
        upper=upper,
        integer=np.full(len(upper), len(rhs) > balance.shape[0]),  # with balance alone, every vertex is whole
        cost_unit=1,
    )
    if (values := highs.whole_optimum(program)) is None:
        return None
    vehicles = np.zeros_like(most)
    vehicles[used] = values[: len(used)]
    return vehicles


def _scaled_cost(table: Timetable) -> Floats:
    return np.clip(table.cost / (typical(table.cost) or 1), SLIGHT, STEEP)


def _surpluses(table: Timetable, schedule: Design) -> Iterator[str]:
    """Where more vehicles leave than arrive over the whole cycle, or fewer. No waiting can mend that."""
    for kind in np.unique(table.kind[table.circulates]):
        moving = schedule * ((table.kind == kind) & ~table.waits)
        leave = np.bincount(table.origin, moving, len(table.terminals))
        arrive = np.bincount(table.destination, moving, len(table.terminals))
        for terminal in np.flatnonzero(leave != arrive):
            counts = f"{arrive[terminal]:.0f} in, {leave[terminal]:.0f} out"
            yield f"vehicles{table.of_kind(kind)} do not balance at {table.terminals[terminal]!r} ({counts})"


def _notes(table: Timetable, schedule: Design, design: Design) -> Iterator[str]:
    added = design - schedule
    runs, waits = int(added[~table.waits].sum()), int(added[table.waits].sum())
    # A timetable that lists no waits leaves them understood. One that lists some was meant to balance as it stands.
    if runs or (waits and schedule[table.waits].any()):
        where = list(_surpluses(table, schedule)) or list(table.imbalances(schedule))
        count, what = (runs, "empty run") if runs else (waits, "wait")
        needed = f"{count} {what}s" if count > 1 else what
        yield f"In the current schedule, {_listed(where)}. It is priced with the {needed} that it needs."
    if broken := list(table.broken_rules(design)):
        yield f"The current schedule is priced as it is, but a new one could not be the same: {_listed(broken)}."


def _listed(phrases: list[str]) -> str:
    more = [f"and {len(phrases) - MOST_SHOWN} more"] if len(phrases) > MOST_SHOWN else []
    return "; ".join(phrases[:MOST_SHOWN] + more)


def _conflict(table: Timetable) -> Iterator[Fault]:
    """Name a set of pins that cannot hold together, none of which is needless to the conflict."""
    free = np.zeros(len(table))

    def hold(rows: list[int], rules: Timetable = table) -> bool:
        return circulate(rules, free, *table.pinned([table.pins[row] for row in rows])) is not None

    # Drop ever smaller runs of pins for as long as the rest still conflict.
    rows = list(range(len(table.pins)))
    size = len(rows)
    while size > 1:
        size = (size + 1) // 2
        for start in reversed(range(0, len(rows), size)):
            rest = rows[:start] + rows[start + size :]
            if not hold(rest):
                rows = rest

    kind = table.kind[table.locate(table.pins[rows[0]])]  # kinds share no rule, so a conflict lies within one
    if hold(rows, replace(table, fleet=np.full(len(table.kinds), NO_FLEET_LIMIT))):
        cause = f"that takes more vehicles{table.of_kind(kind)} than the fleet of {table.fleet[kind]}"
    else:
        cause = "the lanes and parking leave the vehicles no way to get there and back"
    pins = "this pin cannot hold" if len(rows) == 1 else "these pins cannot all hold"
    yield Fault(("pins",), f"{pins}, because {cause}.")
    for row in rows:
        pin = table.pins[row]
        limits = [f"at least {pin.min}"] * (pin.min > 0) + [f"at most {pin.max}"] * (pin.max is not None)
        yield Fault(("pins", row), f"{' and '.join(limits)} on {table.describe(table.locate(pin))}")
