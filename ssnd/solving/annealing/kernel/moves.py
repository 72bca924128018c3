"""The moves of vehicles that roam freely. Each keeps them balanced, notes its changes, and says if it could be made."""

from ssnd.chance import below, uniform
from ssnd.compiled import step
from ssnd.solving.annealing.kernel.loads import unit_price
from ssnd.solving.annealing.kernel.records import NONE, Freight, Riders, Roads
from ssnd.solving.annealing.kernel.walks import change, dispatch, near, parks, withdraw

# The sorts of move. Those up to LATER are detours, and the next three involve a second vehicle.
ONE_STOP, TWO_STOPS, REVERSE, EARLIER, LATER, EXCHANGE, EXCHANGE_THREE, SWAP_STOPS, DROP, ADD, SORTS = range(11)
LONGEST_SHIFT = 14  # legs
SEARCHES = 6  # terminals that are looked at to find a second vehicle
TOURNAMENT = 4  # chunks that are drawn to find one that travels dearly


@step
def propose(roads: Roads, freight: Freight, riders: Riders, sort: int) -> bool:
    """Draw a move of some sort."""
    tally = freight.tally[0]
    if sort == ADD or tally.used == 0:
        return _add(roads, freight, riders)
    first = roads.used[below(tally, tally.used)]
    if roads.one_way[freight.services[first].kind]:
        return _change_one_way(roads, freight, first)
    if sort == DROP:
        return _drop(roads, freight, first)
    if sort >= EXCHANGE:
        return _exchange(roads, freight, first, sort)
    return _detour(roads, freight, riders, first, sort)


@step
def _detour(roads: Roads, freight: Freight, riders: Riders, first: int, sort: int) -> bool:
    """A vehicle calls elsewhere, or in another order, and is back on its way in time."""
    tally, stops, start = freight.tally[0], roads.stops, freight.services[first]
    wanted = 2 if sort == ONE_STOP else 3
    if sort >= REVERSE:
        longest = min(max(roads.periods - 2, 2), LONGEST_SHIFT - 2)
        wanted += min(below(tally, longest), below(tally, longest))
    legs, duration = withdraw(roads, freight, first, wanted + start.travel - 1)
    if sort <= TWO_STOPS:
        for stop in range(1, legs):
            stops[stop] = _likely_stop(roads, freight, riders, stop)
    elif sort == REVERSE:
        for stop in range(1, (legs + 1) // 2):
            stops[stop], stops[legs - stop] = stops[legs - stop], stops[stop]
    else:  # one stop goes, the others move up in time, and it or another comes in at the far end
        gone, far, direction = (1, legs - 1, 1) if sort == EARLIER else (legs - 1, 1, -1)
        terminal = stops[gone]
        for stop in range(gone, far, direction):
            stops[stop] = stops[stop + direction]
        stops[far] = terminal if uniform(tally) < 0.4 else _likely_stop(roads, freight, riders, far)
    return dispatch(roads, freight, start.kind, legs, start.depart, duration)


@step
def _likely_stop(roads: Roads, freight: Freight, riders: Riders, stop: int) -> int:
    """A terminal to call at: a wait, one nearby, or one that the freight on board comes from or goes to."""
    tally, stops = freight.tally[0], roads.stops
    chance = uniform(tally)
    if chance < 0.15:
        return stops[stop - 1 + 2 * below(tally, 2)]
    if chance < 0.5:
        rider = a_rider(freight, riders, roads.walk[max(stop - below(tally, 2), 0)])
        if rider != NONE:
            chunk = freight.chunks[rider]
            terminal = chunk.origin if uniform(tally) < 0.5 else chunk.destination
            if terminal != stops[stop]:
                return terminal
    return near(roads.nearest, tally, stops[stop - 1 + below(tally, 3)])


@step
def a_rider(freight: Freight, riders: Riders, index: int) -> int:
    """One of the chunks on a service, if it has any."""
    leg = freight.services[index].first_leg
    if leg == NONE:
        return NONE
    for _ in range(below(freight.tally[0], 8)):
        leg = leg if riders.next_leg[leg] == NONE else riders.next_leg[leg]
    return leg // freight.path.shape[1]


@step
def _exchange(roads: Roads, freight: Freight, first: int, sort: int) -> bool:
    """Two vehicles that leave together exchange the rest of their ways. The second may be one that waits."""
    stops, one = roads.stops, freight.services[first]
    second = _companion(roads, freight, first)
    if second == NONE:
        return False
    other = freight.services[second]
    longest = max(one.travel, other.travel)
    if sort == SWAP_STOPS:  # or just their next stops
        for turn in range(2):
            a, b = (second, first) if turn else (first, second)
            legs, duration = withdraw(roads, freight, a, longest + 1)
            stops[1], stops[2] = freight.services[b].destination, stops[legs]
            if not dispatch(roads, freight, one.kind, 2, one.depart, duration):
                return False
        return True
    legs, duration = withdraw(roads, freight, first, longest)
    end = stops[legs]
    legs, other_duration = withdraw(roads, freight, second, longest)
    other_end = stops[legs]
    if sort == EXCHANGE_THREE:
        third = _companion(roads, freight, second)
        if third == NONE:
            return False
        legs, third_duration = withdraw(roads, freight, third, longest)
        third_end = stops[legs]
        stops[1] = end
        if not dispatch(roads, freight, one.kind, 1, one.depart, duration):
            return False
        end, duration = third_end, third_duration
    stops[0], stops[1] = one.origin, other_end
    if not dispatch(roads, freight, one.kind, 1, one.depart, other_duration):
        return False
    stops[0], stops[1] = other.origin, end
    return dispatch(roads, freight, one.kind, 1, one.depart, duration)


@step
def _companion(roads: Roads, freight: Freight, first: int) -> int:
    """A service of the same kind and period that runs, from near where this one starts or to near where it ends."""
    tally, services, one = freight.tally[0], freight.services, freight.services[first]
    for _ in range(SEARCHES):
        by_origin = uniform(tally) < 0.5
        terminal = near(roads.nearest, tally, one.origin if by_origin else one.destination)
        if by_origin:
            a = freight.leaving[terminal * roads.periods + one.depart]
        else:
            a = freight.arriving[terminal * roads.periods + (one.depart + one.travel) % roads.periods]
        chosen = roads.link[one.kind, terminal, terminal] + one.depart
        seen = min(services[chosen].vehicles, 1)
        while a != NONE:
            if services[a].kind == one.kind and services[a].depart == one.depart:
                seen += 1
                chosen = a if below(tally, seen) == 0 else chosen
            a = services[a].next_leaving if by_origin else services[a].next_arriving
        if seen:
            return chosen
    return NONE


@step
def _drop(roads: Roads, freight: Freight, first: int) -> bool:
    """A vehicle skips whole cycles of its way, so the fleet shrinks; or one of another kind takes them over."""
    tally, stops, start = freight.tally[0], roads.stops, freight.services[first]
    cycles = 1 + below(tally, 1 + 2 * start.travel // roads.periods)  # a long trip and its return take several
    if not parks(roads, freight, start.kind, start.origin):  # as may any rotation that cannot wait for the next cycle
        cycles = 1 + below(tally, (len(roads.walk) - 1) // roads.periods)
    legs, duration = withdraw(roads, freight, first, cycles * roads.periods)
    if duration % roads.periods == 0 and stops[legs] == stops[0]:
        kind = below(tally, len(roads.one_way))
        if kind == start.kind or roads.one_way[kind]:
            return True
        return dispatch(roads, freight, kind, legs, start.depart, duration)
    tally.changes = 0
    legs, duration = withdraw(roads, freight, first, roads.periods + start.travel)
    stops[1] = stops[legs]
    return dispatch(roads, freight, start.kind, 1, start.depart, duration - roads.periods)


@step
def _add(roads: Roads, freight: Freight, riders: Riders) -> bool:
    """A new vehicle carries freight that travels dearly, goes on to more such freight, and returns."""
    tally, stops, periods = freight.tally[0], roads.stops, roads.periods
    chunk = freight.chunks[dear_chunk(freight, 0, len(freight.chunks))]
    kind = below(tally, len(roads.one_way))
    origin, destination = chunk.origin, chunk.destination
    start = (chunk.release + below(tally, chunk.window)) % periods
    if roads.one_way[kind]:
        if uniform(tally) < 0.5 and len(roads.unbalanced):
            change(roads, tally, roads.unbalanced[below(tally, len(roads.unbalanced))], 1)
            return True
        start = chunk.release if roads.link[kind, origin, destination] == NONE else start
        while origin != destination and roads.toward[kind, origin, destination] != NONE:
            a = roads.link[kind, origin, roads.toward[kind, origin, destination]] + start
            change(roads, tally, a, 1)
            origin, start = freight.services[a].destination, (start + freight.services[a].travel) % periods
        return True

    legs = 2 + max(below(tally, periods - 1), below(tally, periods - 1))
    stops[0], stops[1], stops[legs] = origin, destination, origin
    for stop in range(2, legs):
        node = stops[stop - 1] * periods + (start + stop - 1) % periods
        stops[stop] = stops[stop - 1]
        if riders.released[node] < riders.released[node + 1]:
            next_chunk = freight.chunks[dear_chunk(freight, riders.released[node], riders.released[node + 1])]
            stops[stop] = next_chunk.destination
    # Trips that take long, or a lack of parking, may need a rotation of several cycles, and so several vehicles.
    for cycles in range(1, len(roads.walk) // periods + 1):
        tally.changes = 0
        if dispatch(roads, freight, kind, legs, start, cycles * periods):
            return True
    return False


@step
def dear_chunk(freight: Freight, first: int, end: int) -> int:
    """The chunk that costs most on its path, of a few that are drawn from a range."""
    dearest, most = first, -1.0
    for _ in range(TOURNAMENT):
        drawn = first + below(freight.tally[0], end - first)
        cost = unit_price(freight, drawn) * freight.chunks[drawn].amount
        if cost > most:
            dearest, most = drawn, cost
    return dearest


@step
def _change_one_way(roads: Roads, freight: Freight, first: int) -> bool:
    """A one-way vehicle is dropped, or makes another trip instead: from or to elsewhere, or by way of a third stop."""
    tally, old = freight.tally[0], freight.services[first]
    change(roads, tally, first, -1)
    chance, third = uniform(tally), below(tally, roads.terminals)
    if chance < 0.2:
        return True
    if chance < 0.4:
        change(roads, tally, roads.unbalanced[below(tally, len(roads.unbalanced))], 1)
        return True
    out, back = roads.link[old.kind, old.origin, third], roads.link[old.kind, third, old.destination]
    if chance < 0.8 and out != NONE:
        change(roads, tally, out + old.depart, 1)
    if chance >= 0.6 and back != NONE:
        change(roads, tally, back + (old.depart + (chance < 0.8)) % roads.periods, 1)
    return True
