"""The parts that moves are made of: take a vehicle off some services, and send it along some stops."""

from ssnd.chance import below, uniform
from ssnd.compiled import step
from ssnd.solving.annealing.kernel.records import NONE, Freight, Record, Roads, Table


@step
def change(roads: Roads, tally: Record, service: int, vehicles: int) -> None:
    """Add to the move on trial. Changes to one service add up."""
    row = roads.change_row[service]
    if row >= tally.changes or roads.changes[row].service != service:
        row = roads.change_row[service] = tally.changes
        roads.changes[row].service, roads.changes[row].vehicles = service, 0
        tally.changes += 1
    roads.changes[row].vehicles += vehicles


@step
def near(nearest: Table, tally: Record, terminal: int) -> int:
    """Another terminal, most often a close one."""
    chance = uniform(tally)
    return nearest[terminal, 1 + int((len(nearest) - 1) * chance * chance * chance)]


@step
def onward(roads: Roads, freight: Freight, index: int) -> int:
    """A service that a vehicle may take next, drawn from the vehicles of its kind that leave where it arrives."""
    services, tally, arrived = freight.services, freight.tally[0], freight.services[index]
    terminal, period = arrived.destination, (arrived.depart + arrived.travel) % roads.periods
    chosen = roads.link[arrived.kind, terminal, terminal] + period
    seen = services[chosen].vehicles
    a = freight.leaving[terminal * roads.periods + period]
    while a != NONE:
        if services[a].kind == arrived.kind:
            seen += services[a].vehicles
            if uniform(tally) * seen < services[a].vehicles:
                chosen = a
        a = services[a].next_leaving
    return chosen


@step
def withdraw(roads: Roads, freight: Freight, first: int, duration: int) -> tuple[int, int]:
    """Take a vehicle off its services from `first` on, for at least `duration` periods.

    They go into `roads.walk`, and their terminals into `roads.stops`. Returns the number of legs, and their periods.
    """
    legs, elapsed, a = 0, 0, first
    roads.stops[0] = freight.services[first].origin
    while True:
        change(roads, freight.tally[0], a, -1)
        roads.walk[legs], roads.stops[legs + 1] = a, freight.services[a].destination
        legs += 1
        elapsed += freight.services[a].travel
        if elapsed >= duration:
            return legs, elapsed
        a = onward(roads, freight, a)


@step
def dispatch(roads: Roads, freight: Freight, kind: int, legs: int, period: int, duration: int) -> bool:
    """Send a vehicle along `roads.stops` in just `duration` periods, if that can be done.

    A repeated stop is a wait. Waits are added at one stop, or left out, to make the time come out right. Where nothing
    may park, the vehicle spends that time on the road.
    """
    stops, slack = roads.stops, duration
    for leg in range(legs):
        driving = _driving(roads, freight, kind, stops[leg], stops[leg + 1])
        if driving == NONE:
            return False
        slack -= driving + (driving == 0 and parks(roads, freight, kind, stops[leg]))
    rest = below(freight.tally[0], legs + 1) if slack > 0 else NONE
    if slack < -legs:
        return False

    end = period + duration
    for leg in range(legs + 1):
        here, goal = stops[leg], stops[min(leg + 1, legs)]
        may_wait = parks(roads, freight, kind, here)
        waits = (slack if leg == rest else 0) + (here == goal and leg < legs and may_wait)
        if waits and slack < 0:
            waits, slack = 0, slack + 1
        if not may_wait:
            if not _roam(roads, freight, kind, here, period, waits):
                return False
            period, waits = period + waits, 0
        period = _go(roads, freight, kind, here, goal, period, waits)
        if period > end:
            return False
    return True


@step
def parks(roads: Roads, freight: Freight, kind: int, terminal: int) -> bool:
    """Whether any vehicle may wait at a terminal."""
    return freight.services[roads.link[kind, terminal, terminal]].most > 0


@step
def _driving(roads: Roads, freight: Freight, kind: int, here: int, goal: int) -> int:
    """The periods that the way to a terminal takes, or NONE if there is no way."""
    periods = 0
    while here != goal:
        there = roads.toward[kind, here, goal]
        if there == NONE:
            return NONE
        here, periods = there, periods + freight.services[roads.link[kind, here, there]].travel
    return periods


@step
def _go(roads: Roads, freight: Freight, kind: int, here: int, goal: int, period: int, waits: int) -> int:
    """Send a vehicle to a terminal after some waits, and return when it arrives."""
    while waits or here != goal:
        there = here if waits else roads.toward[kind, here, goal]
        a = roads.link[kind, here, there] + period % roads.periods
        change(roads, freight.tally[0], a, 1)
        here, period, waits = there, period + freight.services[a].travel, max(waits - 1, 0)
    return period


@step
def _roam(roads: Roads, freight: Freight, kind: int, home: int, period: int, duration: int) -> bool:
    """Fill just `duration` periods with round trips, and with waits at their far ends where those are allowed."""
    end = period + duration
    while period < end:
        far = near(roads.nearest, freight.tally[0], home)
        out, back = _driving(roads, freight, kind, home, far), _driving(roads, freight, kind, far, home)
        spare = end - period - out - back
        if min(out, back) <= 0 or spare < 0:
            return False
        period = _go(roads, freight, kind, home, far, period, 0)
        period = _go(roads, freight, kind, far, home, period, spare * parks(roads, freight, kind, far))
    return True
