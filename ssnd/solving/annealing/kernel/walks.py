"""The parts that moves are made of: take a vehicle off some services, and send it along some stops."""

from ssnd.compiled import step
from ssnd.solving.annealing.kernel.chance import below, uniform
from ssnd.solving.annealing.kernel.records import NONE, Freight, Record, Records, Roads, Table


@step
def change(changes: Records, tally: Record, service: int, vehicles: int) -> None:
    """Add to the move on trial. Changes to one service add up."""
    for row in range(tally.changes):
        if changes[row].service == service:
            changes[row].vehicles += vehicles
            return
    changes[tally.changes].service, changes[tally.changes].vehicles = service, vehicles
    tally.changes += 1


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
        change(roads.changes, freight.tally[0], a, -1)
        roads.walk[legs], roads.stops[legs + 1] = a, freight.services[a].destination
        legs += 1
        elapsed += freight.services[a].travel
        if elapsed >= duration:
            return legs, elapsed
        a = onward(roads, freight, a)


@step
def dispatch(roads: Roads, freight: Freight, kind: int, legs: int, period: int, duration: int) -> bool:
    """Send a vehicle along `roads.stops` in just `duration` periods, if that can be done.

    A repeated stop is a wait. Waits are added at one stop, or left out, to make the time come out right.
    """
    services, tally, stops = freight.services, freight.tally[0], roads.stops
    slack = duration
    for leg in range(legs):
        here, goal = stops[leg], stops[leg + 1]
        slack -= here == goal
        while here != goal:
            there = roads.toward[kind, here, goal]
            if there == NONE:
                return False
            slack -= services[roads.link[kind, here, there]].travel
            here = there
    rest = below(tally, legs + 1) if slack > 0 else NONE
    if slack < -legs:
        return False

    start = period
    for leg in range(legs + 1):
        here, goal = stops[leg], stops[min(leg + 1, legs)]
        waits = (slack if leg == rest else 0) + (here == goal and leg < legs)
        if waits and slack < 0:
            waits, slack = 0, slack + 1
        while waits or here != goal:
            there = here if waits else roads.toward[kind, here, goal]
            a = roads.link[kind, here, there] + period % roads.periods
            if period + services[a].travel > start + duration:
                return False
            change(roads.changes, tally, a, 1)
            here, period, waits = there, period + services[a].travel, max(waits - 1, 0)
    return True
