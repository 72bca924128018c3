"""The parts that moves of whole tours are made of: take a tour off the road, and send a draft of one on its way.

So balance, the limits on a tour and the way home all hold by construction.
"""

from ssnd.chance import uniform
from ssnd.compiled import step
from ssnd.solving.annealing.kernel.records import NONE, Freight, Record, Records, Roads, Table, Tours
from ssnd.solving.annealing.kernel.walks import change


@step
def travel(roads: Roads, freight: Freight, kind: int, origin: int, destination: int) -> int:
    """The periods that a trip takes; 0 if there is no such lane."""
    link = roads.link[kind, origin, destination]
    return 0 if link == NONE or origin == destination else freight.services[link].travel


@step
def drop(roads: Roads, freight: Freight, tours: Tours, row: int) -> bool:
    """Take a running tour off the road, unless the move has done that already."""
    tally = freight.tally[0]
    for earlier in range(tally.tours_on_trial):
        if tours.dropped[earlier] == row:
            return False
    return _try(roads, freight, tours, tours.running[row], row)


@step
def add(roads: Roads, freight: Freight, tours: Tours, tour: Table) -> bool:
    """Put a tour on the road, if the table has room for it."""
    tally = freight.tally[0]
    return tally.tours + tally.tours_on_trial < len(tours.running) and _try(roads, freight, tours, tour, NONE)


@step
def _try(roads: Roads, freight: Freight, tours: Tours, tour: Table, dropped: int) -> bool:
    """Note a tour that is added or dropped, and the change on its trips and on its waits away from home."""
    tally, periods, vehicles = freight.tally[0], roads.periods, 1 if dropped == NONE else -1
    if tally.tours_on_trial == len(tours.on_trial):
        return False
    _copy(tour, tours.on_trial[tally.tours_on_trial])
    tours.dropped[tally.tours_on_trial] = dropped
    tally.tours_on_trial += 1
    for trip in range(tour[0]):
        service = freight.services[tour[1 + trip]]
        change(roads, tally, tour[1 + trip], vehicles)
        if trip + 1 < tour[0]:
            first_wait = roads.link[service.kind, service.destination, service.destination]
            period = (service.depart + service.travel) % periods
            while period != freight.services[tour[2 + trip]].depart:
                change(roads, tally, first_wait + period, vehicles)
                period = period + 1 if period + 1 < periods else 0
    return True


@step
def draft(freight: Freight, tours: Tours, tour: Table) -> int:
    """Make a tour the draft, and return its number of trips."""
    time = freight.services[tour[1]].depart
    for trip in range(tour[0]):
        service = freight.services[tour[1 + trip]]
        time += (service.depart - time) % freight.periods
        tours.stops[trip], tours.stops[trip + 1], tours.times[trip] = service.origin, service.destination, time
        time += service.travel
    return tour[0]


@step
def send(roads: Roads, freight: Freight, tours: Tours, kind: int, trips: int, anchor: int) -> bool:
    """Put the draft on the road, if its lanes and limits allow. Trip `anchor` keeps its time; others give way."""
    stops, times, tour = tours.stops, tours.times, tours.trips
    driving = 0
    for trip in range(trips):
        if not travel(roads, freight, kind, stops[trip], stops[trip + 1]):
            return False
        tour[1 + trip] = roads.link[kind, stops[trip], stops[trip + 1]]
        driving += freight.services[tour[1 + trip]].driving
    _push(freight.services, tour, times, anchor, trips - 1)
    _pull(freight.services, tour, times, anchor, 0)
    if driving > tours.driving_limit[kind] or not _shorten(freight, tour, times, trips, anchor, tours.tour_limit[kind]):
        return False

    for trip in range(trips):
        tour[1 + trip] += times[trip] % roads.periods
    tour[0] = 1 if roads.one_way[kind] else trips
    for trip in range(trips if roads.one_way[kind] else 1):
        tour[1] = tour[1 + trip]
        if not add(roads, freight, tours, tour):
            return False
    return True


@step
def _push(services: Records, tour: Table, times: Table, first: int, last: int) -> None:
    """Delay the trips after `first`, up to `last`, as far as they must be."""
    for trip in range(first + 1, last + 1):
        times[trip] = max(times[trip], times[trip - 1] + services[tour[trip]].travel)


@step
def _pull(services: Records, tour: Table, times: Table, last: int, first: int) -> None:
    """Bring the trips before `last`, back to `first`, forward as far as they must be."""
    for trip in range(last - 1, first - 1, -1):
        times[trip] = min(times[trip], times[trip + 1] - services[tour[1 + trip]].travel)


@step
def _shorten(freight: Freight, tour: Table, times: Table, trips: int, anchor: int, limit: int) -> bool:
    """Cut a draft's stays until it is away for no longer than `limit`, first at one end and then at the other."""
    services, last = freight.services, trips - 1
    excess = times[last] + services[tour[trips]].travel - times[0] - limit
    if excess <= 0:
        return True
    before, after = times[anchor] - times[0], times[last] - times[anchor]  # less the travel, these are the stays
    for trip in range(last):
        before -= services[tour[1 + trip]].travel * (trip < anchor)
        after -= services[tour[1 + trip]].travel * (trip >= anchor)
    if excess > before + after:
        return False
    earlier_end = min(excess, after) if uniform(freight.tally[0]) < 0.5 else max(excess - before, 0)
    times[last] -= earlier_end
    times[0] += excess - earlier_end
    _pull(services, tour, times, last, anchor)
    _push(services, tour, times, 0, anchor)
    return True


@step
def park(roads: Roads, freight: Freight, tours: Tours) -> None:
    """Note how the move changes the waits at home. Each home keeps the fewest vehicles that its tours need."""
    tally, difference = freight.tally[0], tours.homing_change
    for number in range(tally.tours_on_trial):
        start = freight.services[tours.on_trial[number, 1]]
        if roads.one_way[start.kind] or _homing_change(freight, tours, start) < number:
            continue
        homing = tours.homing[start.kind, start.origin]
        # The vehicles at home are those that have come less those that have left, plus as many as keep that above 0.
        before, after, lowest_before, lowest_after = 0, 0, 0, 0
        for period in range(roads.periods):
            before, after = before + homing[period], after + homing[period] + difference[period]
            lowest_before, lowest_after = min(lowest_before, before), min(lowest_after, after)
        more = lowest_before - lowest_after
        for period in range(roads.periods):
            more += difference[period]
            if more:
                change(roads, tally, roads.link[start.kind, start.origin, start.origin] + period, more)


@step
def _homing_change(freight: Freight, tours: Tours, start: Record) -> int:
    """Fill `tours.homing_change` for the home that a trip leaves. Returns the first tour on trial with that home."""
    tally, first = freight.tally[0], 0
    for period in range(freight.periods):
        tours.homing_change[period] = 0
    for number in range(tally.tours_on_trial - 1, -1, -1):
        leaves = freight.services[tours.on_trial[number, 1]]
        if leaves.kind == start.kind and leaves.origin == start.origin:
            _count_homing(freight, tours, number, tours.homing_change)
            first = number
    return first


@step
def _count_homing(freight: Freight, tours: Tours, number: int, homing: Table) -> None:
    tour, vehicles = tours.on_trial[number], 1 if tours.dropped[number] == NONE else -1
    last = freight.services[tour[tour[0]]]
    homing[freight.services[tour[1]].depart] -= vehicles
    homing[(last.depart + last.travel) % freight.periods] += vehicles


@step
def keep_tours(freight: Freight, tours: Tours) -> None:
    """Enter an accepted move in the tables."""
    tally = freight.tally[0]
    for number in range(tally.tours_on_trial):
        start, row = freight.services[tours.on_trial[number, 1]], tours.dropped[number]
        _count_homing(freight, tours, number, tours.homing[start.kind, start.origin])
        if row == NONE:
            _copy(tours.on_trial[number], tours.running[tally.tours])
            tally.tours += 1
            continue
        tally.tours -= 1
        _copy(tours.running[tally.tours], tours.running[row])  # the last row fills the gap
        for later in range(number + 1, tally.tours_on_trial):
            if tours.dropped[later] == tally.tours:
                tours.dropped[later] = row


@step
def _copy(tour: Table, to: Table) -> None:
    for place in range(tour[0] + 1):
        to[place] = tour[place]
