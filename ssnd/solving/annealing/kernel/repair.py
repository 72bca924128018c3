"""Make a move, and reroute the freight round it: the more thoroughly, the nearer it comes to being accepted."""

from ssnd.chance import below
from ssnd.compiled import step
from ssnd.solving.annealing.kernel.attraction import attract
from ssnd.solving.annealing.kernel.loads import lift
from ssnd.solving.annealing.kernel.records import NONE, Freight, PathSearch, Riders, Roads
from ssnd.solving.annealing.kernel.routing import place, reroute
from ssnd.solving.annealing.kernel.trial import add_vehicles

# How far above the bar a move may be, in typical trips, and still get each further step. Of the moves that were
# accepted after all steps on a carrier's network, nine in ten were within these.
BEFORE_ATTRACTION = 1.5
BEFORE_SECOND_PLACING = 0.8
BEFORE_RELIEF = 0.6
CROWDED = 0.03  # of a typical trip: a smaller rise in a service's overflow is not worth relieving
# The chunks that wait for a path are expected to cost this share of what those placed did; the first few count less.
FORECAST = 0.7
FIRST_FEW = 2


@step
def make(roads: Roads, freight: Freight, search: PathSearch, riders: Riders, bar: float) -> float:
    """Make the move on trial, and return the new cost. If that is sure to exceed `bar`, stop early with an estimate."""
    tally, services = freight.tally[0], freight.services
    dearer = 0.0  # what the vehicles cost more than before, which attracted freight might pay for
    for row in range(tally.changes):
        change = roads.changes[row]
        if change.vehicles:
            add_vehicles(roads, freight, change.service, change.vehicles)
            dearer += change.vehicles * services[change.service].cost
    hope = bar + max(dearer, 0.0) + BEFORE_ATTRACTION * tally.trip

    lifted = _lift_stranded(roads, freight, riders)
    for row in range(tally.changes):
        if roads.changes[row].vehicles < 0:
            _relieve(freight, search, riders, roads.changes[row].service)
    start = tally.cost
    for placed in range(lifted):
        drawn = placed + below(tally, lifted - placed)
        riders.lifted[placed], riders.lifted[drawn] = riders.lifted[drawn], riders.lifted[placed]
        place(freight, search, riders.lifted[placed])
        rest = (tally.cost - start) * (lifted - placed - 1) / (placed + 1 + FIRST_FEW)
        if tally.cost + FORECAST * rest > hope:
            for waiting in range(placed + 1, lifted):
                freight.chunks[riders.lifted[waiting]].legs = 0  # they ride nothing that `undo` need take them off
            return tally.cost + rest

    for row in range(tally.changes):
        if roads.changes[row].vehicles > 0 and services[roads.changes[row].service].capacity > 0:
            attract(freight, search, riders, roads.changes[row].service)
    if bar < tally.cost < bar + BEFORE_SECOND_PLACING * tally.trip:  # the attracted freight has left room behind
        for placed in range(lifted):
            reroute(freight, search, riders.lifted[placed])
    if tally.cost < bar + BEFORE_RELIEF * tally.trip:
        for row in range(tally.saved_services):
            saved = freight.saved_services[row]
            if tally.cost > bar and services[saved.service].overflow - saved.overflow > CROWDED * tally.trip:
                _relieve(freight, search, riders, saved.service)
    return tally.cost


@step
def _lift_stranded(roads: Roads, freight: Freight, riders: Riders) -> int:
    """Lift the chunks off the services that the move has closed, into `riders.lifted`, and count them."""
    tally, lifted = freight.tally[0], 0
    for row in range(tally.changes):
        service = freight.services[roads.changes[row].service]
        leg = NONE if service.vehicles else service.first_leg
        while leg != NONE:
            chunk, leg = leg // freight.path.shape[1], riders.next_leg[leg]
            if freight.chunks[chunk].trial != tally.trial:
                lift(freight, chunk)
                riders.lifted[lifted] = chunk
                lifted += 1
    return lifted


@step
def _relieve(freight: Freight, search: PathSearch, riders: Riders, index: int) -> None:
    """Look for cheaper paths for the chunks on a service, for as long as it overflows."""
    service, tally = freight.services[index], freight.tally[0]
    leg = service.first_leg
    while leg != NONE and service.overflow > 0:
        chunk, leg = leg // freight.path.shape[1], riders.next_leg[leg]
        if freight.chunks[chunk].trial != tally.trial:
            reroute(freight, search, chunk)
