"""The moves of whole tours, for vehicles that must come home or that run by the clock.

Few departure times matter: when freight becomes ready or a feeder has been sorted, and just in time for an onward trip
or a deadline. So new trips take such times, and the other trips of their tour give way.
"""

from ssnd.chance import below, uniform
from ssnd.compiled import step
from ssnd.solving.annealing.kernel.moves import a_rider, dear_chunk
from ssnd.solving.annealing.kernel.records import NONE, Freight, Riders, Roads, Table, Tours
from ssnd.solving.annealing.kernel.tours import add, draft, drop, park, send, travel
from ssnd.solving.annealing.kernel.walks import near

# The sorts of move. The first EDITS change one tour, and those from ABSORB on involve a second.
RETIME, CHANGE_STOP, ADD_STOP, CHANGE_KIND, SKIP_STOP, TURN, EDITS = range(7)
DROP, ADD, RESTORE, REPLACE, ABSORB, TRADE, EDIT_TWO, TOUR_SORTS = range(EDITS, EDITS + 8)
DRAWS = 16  # of running tours, to find one that calls at a terminal
# What a departure time may suit.
READY_OR_FED, READY, DUE_OR_FEEDING, DUE = range(4)


@step
def propose_tours(roads: Roads, freight: Freight, riders: Riders, tours: Tours, sort: int) -> bool:
    """Draw a move of some sort."""
    tally = freight.tally[0]
    if sort == RESTORE:
        drawn = _restore(roads, freight, riders, tours)
    elif sort == ADD or tally.tours == 0:
        drawn = _add_for(roads, freight, riders, tours, dear_chunk(freight, 0, len(freight.chunks)))
    elif sort < EDITS:
        drawn = _edit(roads, freight, riders, tours, below(tally, tally.tours), sort, NONE, NONE)
    elif sort == DROP:
        drawn = drop(roads, freight, tours, below(tally, tally.tours))
    else:
        drawn = _change_two(roads, freight, riders, tours, below(tally, tally.tours), sort)
    if drawn:
        park(roads, freight, tours)
    return drawn


@step
def _change_two(roads: Roads, freight: Freight, riders: Riders, tours: Tours, row: int, sort: int) -> bool:
    """A tour goes or changes, and another that shares a terminal with it takes on some of its work."""
    tally = freight.tally[0]
    trip = _a_trip(freight, tours.running[row])
    shared, own = freight.services[trip].origin, freight.services[trip].destination
    if uniform(tally) < 0.5:
        shared, own = own, shared
    if sort == REPLACE:
        rider = a_rider(freight, riders, trip)
        return rider != NONE and drop(roads, freight, tours, row) and _add_for(roads, freight, riders, tours, rider)
    other = _calling_at(freight, tours, shared)
    if other == NONE:
        return False
    edit = below(tally, SKIP_STOP)
    if sort == ABSORB:
        return drop(roads, freight, tours, row) and _edit(roads, freight, riders, tours, other, edit, NONE, own)
    if sort == TRADE:  # the two exchange a stop, or one hands a stop over
        trip = _a_trip(freight, tours.running[other])
        theirs = freight.services[trip].destination
        theirs = freight.services[trip].origin if theirs == shared else theirs
        if uniform(tally) < 0.5:
            handed = _edit(roads, freight, riders, tours, row, SKIP_STOP, own, NONE)
            return handed and _edit(roads, freight, riders, tours, other, ADD_STOP, NONE, own)
        handed = _edit(roads, freight, riders, tours, row, CHANGE_STOP, own, theirs)
        return handed and _edit(roads, freight, riders, tours, other, CHANGE_STOP, theirs, own)
    edited = _edit(roads, freight, riders, tours, row, below(tally, EDITS), NONE, NONE)
    return edited and _edit(roads, freight, riders, tours, other, edit, NONE, own if uniform(tally) < 0.5 else NONE)


@step
def _restore(roads: Roads, freight: Freight, riders: Riders, tours: Tours) -> bool:
    """One of today's tours comes back, perhaps in place of a related one. That may leave room for another change."""
    tally = freight.tally[0]
    tour = tours.today[below(tally, len(tours.today))]
    if not add(roads, freight, tours, tour):
        return False
    related = _calling_at(freight, tours, freight.services[tour[1]].origin) if uniform(tally) < 0.6 else NONE
    if related != NONE:
        drop(roads, freight, tours, related)
    if uniform(tally) < 0.3 or not tally.tours:
        return True
    row, sort = below(tally, tally.tours), below(tally, 2 * EDITS)
    return (
        _edit(roads, freight, riders, tours, row, sort, NONE, NONE)
        if sort < EDITS
        else drop(roads, freight, tours, row)
    )


@step
def _edit(
    roads: Roads, freight: Freight, riders: Riders, tours: Tours, row: int, sort: int, old: int, new: int
) -> bool:
    """Change a running tour. A stop that goes is at `old`, and one that comes is at `new`; with NONE they are drawn."""
    tally, tour, stops, times = freight.tally[0], tours.running[row], tours.stops, tours.times
    if not drop(roads, freight, tours, row):
        return False
    kind, trips = freight.services[tour[1]].kind, draft(freight, tours, tour)
    comes_home, trip = not roads.one_way[kind], below(tally, trips)
    if sort == CHANGE_KIND:
        return _change_kind(roads, freight, riders, tours, kind, trips)
    if sort == RETIME:
        shift = _other_time(roads, freight, riders, tours, kind, trip) - times[trip]
        whole = uniform(tally) < 0.3
        for each in range(trips):
            times[each] += shift * (whole or each == trip)
        return send(roads, freight, tours, kind, trips, trip)
    if sort == TURN:  # the same stops at the same times, from another home or the other way round
        if comes_home and (trips == 2 or uniform(tally) < 0.5):
            for stop in range(trips):
                stops[stop] = stops[stop + 1]
            stops[trips] = stops[0]
        else:
            for stop in range((trips + 1) // 2):
                stops[stop], stops[trips - stop] = stops[trips - stop], stops[stop]
        return send(roads, freight, tours, kind, trips, trip)

    if new == NONE and sort != SKIP_STOP:
        new = _likely_stop(roads, freight, riders, tours, tour[1 + trip])
    if sort == ADD_STOP:
        return _add_stop(roads, freight, tours, kind, trips, trip, new)
    stop = trip if comes_home else below(tally, 2)
    for each in range(trips + 1 - comes_home):
        stop = each if stops[each] == old else stop
    if sort == SKIP_STOP:
        return _skip_stop(roads, freight, tours, kind, trips, stop)
    return _change_stop(roads, freight, tours, kind, trips, stop, new)


@step
def _change_stop(roads: Roads, freight: Freight, tours: Tours, kind: int, trips: int, stop: int, new: int) -> bool:
    """Call elsewhere. The trips to and from there each keep their departure, or else their arrival."""
    tally, stops = freight.tally[0], tours.stops
    also = trips if stop == 0 and not roads.one_way[kind] else stop  # a home is the last stop too
    for trip in range(trips):
        origin = new if trip == stop else stops[trip]
        destination = new if trip + 1 == also else stops[trip + 1]
        if uniform(tally) < 0.5:
            before = travel(roads, freight, kind, stops[trip], stops[trip + 1])
            tours.times[trip] += before - travel(roads, freight, kind, origin, destination)
    stops[stop] = stops[also] = new
    return send(roads, freight, tours, kind, trips, below(tally, trips))


@step
def _add_stop(roads: Roads, freight: Freight, tours: Tours, kind: int, trips: int, trip: int, new: int) -> bool:
    """A trip calls at another terminal on its way, and keeps its departure or else its arrival."""
    stops, times = tours.stops, tours.times
    if trips + 1 >= tours.running.shape[1]:
        return False
    arrival = times[trip] + travel(roads, freight, kind, stops[trip], stops[trip + 1])
    for later in range(trips, trip, -1):
        stops[later + 1], times[later] = stops[later], times[later - 1]
    stops[trip + 1], times[trip + 1] = new, arrival - travel(roads, freight, kind, new, stops[trip + 2])
    return send(roads, freight, tours, kind, trips + 1, trip + below(freight.tally[0], 2))


@step
def _skip_stop(roads: Roads, freight: Freight, tours: Tours, kind: int, trips: int, stop: int) -> bool:
    """Two trips become one, which keeps the departure of the first or else the arrival of the second."""
    stops, times = tours.stops, tours.times
    if trips < 3:
        return True  # nothing is left of the tour
    if stop == 0:  # the next stop, or else the last, becomes the home
        if uniform(freight.tally[0]) < 0.5:
            stops[0], stops[trips] = stops[1], stops[1]
            stop = 1
            times[0] = times[1]
        else:
            stops[0] = stops[trips - 1]
            return send(roads, freight, tours, kind, trips - 1, trips - 2)
    elif uniform(freight.tally[0]) < 0.5:
        arrival = times[stop] + travel(roads, freight, kind, stops[stop], stops[stop + 1])
        times[stop - 1] = arrival - travel(roads, freight, kind, stops[stop - 1], stops[stop + 1])
    for later in range(stop, trips):
        stops[later], times[later] = stops[later + 1], times[later + 1]
    return send(roads, freight, tours, kind, trips - 1, stop - 1)


@step
def _change_kind(roads: Roads, freight: Freight, riders: Riders, tours: Tours, old: int, trips: int) -> bool:
    """Another kind takes the tour over. Hires take just some of its trips, and a hired trip gains a way back."""
    tally, stops, times = freight.tally[0], tours.stops, tours.times
    kind = tours.kinds[below(tally, len(tours.kinds))]
    if kind == old:
        return False
    if roads.one_way[old]:
        return _send_trip(roads, freight, riders, tours, kind)
    if roads.one_way[kind]:
        first = below(tally, trips)
        trips = 1 + below(tally, trips - first)
        for trip in range(trips + 1):
            stops[trip], times[trip] = stops[first + trip], times[first + trip]
    return send(roads, freight, tours, kind, trips, below(tally, trips))


@step
def _add_for(roads: Roads, freight: Freight, riders: Riders, tours: Tours, index: int) -> bool:
    """A new vehicle for a chunk: all the way, or to meet a trip to its destination, or one from its origin."""
    tally, chunk, stops = freight.tally[0], freight.chunks[index], tours.stops
    kind, way = tours.kinds[below(tally, len(tours.kinds))], below(tally, 3)
    stops[0], stops[1] = chunk.origin, chunk.destination
    earliest, latest = chunk.release, chunk.release + chunk.window
    row = _calling_at(freight, tours, stops[way - 1]) if way else NONE
    for trip in range(0 if row == NONE else tours.running[row, 0]):
        service = freight.services[tours.running[row, 1 + trip]]
        departs = chunk.release + (service.depart - chunk.release) % roads.periods
        if way == 1 and service.origin == chunk.origin:
            stops[0], earliest = service.destination, departs + service.travel
        elif way == 2 and service.destination == chunk.destination:
            stops[1], latest = service.origin, departs
    latest -= travel(roads, freight, kind, stops[0], stops[1])
    if stops[0] == stops[1] or latest < earliest:
        return False
    if roads.link[kind, stops[0], stops[1]] == NONE and roads.toward[kind, stops[0], stops[1]] != NONE:
        return _send_by_stops(roads, freight, tours, kind, earliest)
    chance = uniform(tally)
    tours.times[0] = (
        earliest if chance < 0.4 else latest if chance < 0.8 else earliest + below(tally, latest - earliest + 1)
    )
    return _send_trip(roads, freight, riders, tours, kind)


@step
def _send_by_stops(roads: Roads, freight: Freight, tours: Tours, kind: int, time: int) -> bool:
    """Go from the draft's first stop to its second, which no lane joins, the fastest way; and back unless hired."""
    stops, trips, home, goal = tours.stops, 0, tours.stops[0], tours.stops[1]
    for _ in range(1 if roads.one_way[kind] else 2):
        while stops[trips] != goal:
            stops[trips + 1], tours.times[trips] = roads.toward[kind, stops[trips], goal], time
            trips += 1
            if stops[trips] == NONE or trips >= tours.running.shape[1]:
                return False
        goal = home
    return send(roads, freight, tours, kind, trips, 0)


@step
def _send_trip(roads: Roads, freight: Freight, riders: Riders, tours: Tours, kind: int) -> bool:
    """Send the draft's first trip. Unless it is hired, it goes with a way back, for which a hire may be given up."""
    tally, stops, times = freight.tally[0], tours.stops, tours.times
    if roads.one_way[kind]:
        return send(roads, freight, tours, kind, 1, 0)
    if not travel(roads, freight, kind, stops[1], stops[0]):  # so the way back has several trips
        return _send_by_stops(roads, freight, tours, kind, times[0])
    anchor, sign = below(tally, 2), 1
    if anchor:  # the trip is the one that comes home
        stops[0], stops[1], times[1], sign = stops[1], stops[0], times[0], -1
    stops[2], other = stops[0], 1 - anchor
    times[other] = times[anchor] + sign * travel(roads, freight, kind, stops[0], stops[1])
    if uniform(tally) < 0.7:
        times[other] = _next_time(roads, freight, riders, tours, kind, other, sign)
    for _ in range(DRAWS if tally.tours else 0):
        row = below(tally, tally.tours)
        hire = freight.services[tours.running[row, 1]]
        if roads.one_way[hire.kind] and hire.origin == stops[other] and hire.destination == stops[other + 1]:
            drop(roads, freight, tours, row)
            times[other] = times[anchor] + sign * (sign * (hire.depart - times[anchor]) % roads.periods)
            break
    return send(roads, freight, tours, kind, 2, anchor)


@step
def _other_time(roads: Roads, freight: Freight, riders: Riders, tours: Tours, kind: int, trip: int) -> int:
    """An earlier or a later time for a trip of the draft."""
    tally = freight.tally[0]
    direction = 2 * below(tally, 2) - 1
    if uniform(tally) < 0.2:
        return tours.times[trip] + direction * (1 + below(tally, 1 + roads.periods // 16))
    return _next_time(roads, freight, riders, tours, kind, trip, direction)


@step
def _next_time(
    roads: Roads, freight: Freight, riders: Riders, tours: Tours, kind: int, trip: int, direction: int
) -> int:
    """The next time, forwards or backwards, that suits a trip of the draft in one way, which is drawn."""
    origin, destination, periods = tours.stops[trip], tours.stops[trip + 1], roads.periods
    way, time, duration = (
        below(freight.tally[0], 4),
        tours.times[trip],
        travel(roads, freight, kind, origin, destination),
    )
    for _ in range(periods):
        time += direction
        if way <= READY:
            node = origin * periods + time % periods
            suits = riders.released[node] < riders.released[node + 1] or (
                way < READY and freight.arriving[node] != NONE
            )
        else:
            node = destination * periods + (time + duration) % periods
            suits = tours.due[node] or (way < DUE and freight.leaving[node] != NONE)
        if suits:
            return time
    return tours.times[trip]


@step
def _likely_stop(roads: Roads, freight: Freight, riders: Riders, tours: Tours, trip: int) -> int:
    """A terminal for a trip to call at: one nearby, one where many tours call, or one that its freight knows."""
    tally, service = freight.tally[0], freight.services[trip]
    chance, at_start = uniform(tally), uniform(tally) < 0.5
    rider = a_rider(freight, riders, trip) if chance < 0.3 else NONE
    if rider != NONE:
        return freight.chunks[rider].origin if at_start else freight.chunks[rider].destination
    if chance < 0.5:
        service = freight.services[_a_trip(freight, tours.running[below(tally, tally.tours)])]
        return service.origin if at_start else service.destination
    return near(roads.nearest, tally, service.origin if at_start else service.destination)


@step
def _a_trip(freight: Freight, tour: Table) -> int:
    return tour[1 + below(freight.tally[0], tour[0])]


@step
def _calling_at(freight: Freight, tours: Tours, terminal: int) -> int:
    """A running tour that calls at a terminal, if a few draws find one."""
    tally = freight.tally[0]
    for _ in range(DRAWS if tally.tours else 0):
        row = below(tally, tally.tours)
        if _calls_at(freight, tours.running[row], terminal):
            return row
    return NONE


@step
def _calls_at(freight: Freight, tour: Table, terminal: int) -> bool:
    calls = freight.services[tour[1]].origin == terminal
    for trip in range(tour[0]):
        calls |= freight.services[tour[1 + trip]].destination == terminal
    return calls
