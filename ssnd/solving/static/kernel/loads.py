"""Load freight on paths and lift it off, in a trial that can be undone."""

import math

from ssnd.compiled import step
from ssnd.solving.annealing.kernel.records import NONE, Record
from ssnd.solving.static.kernel.records import Loads

ROUNDING = 1e-9  # of a vehicle


@step
def vehicles_for(arc: Record, load: float) -> int:
    return min(max(math.ceil(load / arc.capacity - ROUNDING), arc.least, 1), arc.most)


@step
def penalty_at(arc: Record, load: float) -> float:
    excess = max(load - arc.soft_limit, 0.0)
    return arc.stiffness * excess * excess


@step
def reprice(arc: Record, tally: Record) -> None:
    """Bring an arc's vehicles and penalty, and the total cost, in line with its load."""
    vehicles, penalty = vehicles_for(arc, arc.load) if arc.riders else arc.least, penalty_at(arc, arc.load)
    tally.cost += arc.fixed * (vehicles - arc.vehicles) + penalty - arc.penalty
    arc.vehicles, arc.penalty = vehicles, penalty
    arc.paid = math.inf if vehicles == arc.most else vehicles * arc.capacity * (1 + ROUNDING)


@step
def switch(loads: Loads, index: int) -> None:
    """Load a path that is not live, or lift one that is, and log that."""
    tally = loads.tally[0]
    loads.log[tally.logged] = index
    tally.logged += 1
    _switch(loads, index)


@step
def _switch(loads: Loads, index: int) -> None:
    path, tally, outsourced = loads.paths[index], loads.tally[0], len(loads.best)
    path.live = 1 - path.live
    amount = path.amount if path.live else -path.amount
    for leg in range(path.legs):
        a = loads.route[index, leg]
        arc = loads.arcs[a]
        _relink(loads, arc, index * loads.route.shape[1] + leg, path.live)
        if a == outsourced:
            tally.cost += amount * loads.commodities[path.commodity].outsourcing
        elif a < outsourced:
            if arc.touched != tally.trial:
                arc.touched, arc.before, loads.touched[tally.touched] = tally.trial, arc.load, a
                tally.touched += 1
            arc.load = arc.load + amount if arc.riders else 0.0
            tally.cost += amount * (arc.last if leg == path.legs - 1 else arc.onward)
            reprice(arc, tally)


@step
def _relink(loads: Loads, arc: Record, leg: int, joins: int) -> None:
    """Put a leg first in its arc's list, or take it out."""
    if joins:
        previous, following = NONE, arc.first_leg
        loads.previous_leg[leg], loads.next_leg[leg], arc.first_leg = previous, following, leg
    else:
        previous, following = loads.previous_leg[leg], loads.next_leg[leg]
        if previous == NONE:
            arc.first_leg = following
        else:
            loads.next_leg[previous] = following
    if following != NONE:
        loads.previous_leg[following] = leg if joins else previous
    arc.riders += 1 if joins else -1


@step
def rider(loads: Loads, index: int, place: int) -> int:
    """The path at some place in an arc's list."""
    leg = loads.arcs[index].first_leg
    for _ in range(place):
        leg = loads.next_leg[leg]
    return leg // loads.route.shape[1]


@step
def lift(loads: Loads, index: int) -> None:
    """Take a path's freight off, to wait for another."""
    path, tally = loads.paths[index], loads.tally[0]
    commodity = loads.commodities[path.commodity]
    switch(loads, index)
    if commodity.waiting == 0:
        loads.queue[tally.queued] = path.commodity
        tally.queued += 1
    commodity.waiting += path.amount
    commodity.was = path.price


@step
def lift_all(loads: Loads, index: int) -> None:
    """Lift every path off an arc."""
    while loads.arcs[index].riders:
        lift(loads, rider(loads, index, 0))


@step
def begin(loads: Loads) -> None:
    tally = loads.tally[0]
    tally.trial += 1
    tally.logged, tally.touched = 0, 0


@step
def undo(loads: Loads, cost: float) -> None:
    """Put the freight back as it was, at its old `cost`."""
    tally = loads.tally[0]
    for row in range(tally.logged - 1, -1, -1):
        _switch(loads, loads.log[row])
    for row in range(tally.queued):
        loads.commodities[loads.queue[row]].waiting = 0.0
    tally.cost, tally.queued = cost, 0


@step
def end(loads: Loads) -> None:
    """Give back the paths that the trial has left without freight."""
    tally = loads.tally[0]
    for row in range(tally.logged):
        path = loads.paths[loads.log[row]]
        if not path.live and path.legs:
            path.legs, loads.spare[tally.spare] = 0, loads.log[row]
            tally.spare += 1
