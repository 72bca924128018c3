"""The loop: ruin a part of the flows, recreate it, and accept that by Metropolis' rule."""

import math

from ssnd.chance import below, uniform
from ssnd.compiled import borrowing_kernel, step
from ssnd.solving.annealing.kernel.records import NONE
from ssnd.solving.static.kernel.loads import begin, end, lift, lift_all, reprice, rider, undo
from ssnd.solving.static.kernel.records import Atlas, Loads
from ssnd.solving.static.kernel.routing import send

# The sorts of move: open an arc, close one, lift a few of its paths, or lift a few commodities from anywhere.
OPEN, CLOSE, RESHUFFLE, SCATTER, SORTS = range(5)
RESHUFFLED, SCATTERED = 3, 2  # at most
WHOLE = 0.5  # the chance that the commodities of the paths that were lifted are lifted whole
# The chance that vehicles are offered at a random discount. One commodity seldom pays for an arc that several would.
DISCOUNTED = 0.6
DRAWS = 200  # of an arc, to find one that runs or one that does not
MOVE = 20  # the work of a move beside its searches


@borrowing_kernel
def route_all(loads: Loads, atlas: Atlas, discount: float) -> None:
    """Route each commodity afresh, in turn."""
    tally = loads.tally[0]
    for index in range(len(loads.commodities)):
        cost = tally.cost
        begin(loads)
        lift_all(loads, _own_list(loads, index))
        commodity = loads.commodities[index]
        commodity.waiting, loads.queue[0], tally.queued, tally.discount = commodity.amount, index, 1, discount
        if not _recreate(loads, atlas, math.inf):
            undo(loads, cost)
        end(loads)


@borrowing_kernel
def anneal(loads: Loads, atlas: Atlas, work: float, temperature: float) -> None:
    """Try moves at one temperature until so much work is done. The arcs' penalties may have changed since the last."""
    tally = loads.tally[0]
    _reprice_all(loads)
    _keep_if_best(loads)
    stop = tally.work + work
    while tally.work < stop:
        tally.work += MOVE
        cost, tally.discount = tally.cost, 1.0
        bar = cost - temperature * math.log(1 - uniform(tally))
        begin(loads)
        if _move(loads, atlas, below(tally, SORTS), bar) and _close_weakened(loads, atlas, bar) and tally.cost <= bar:
            _keep_if_best(loads)
        else:
            undo(loads, cost)
        end(loads)


@step
def _own_list(loads: Loads, commodity: int) -> int:
    """The arc whose riders are a commodity's paths."""
    return len(loads.best) + 1 + commodity


@step
def _keep_if_best(loads: Loads) -> None:
    tally = loads.tally[0]
    if tally.cost < tally.best:
        tally.best = tally.cost
        for index in range(len(loads.best)):
            loads.best[index] = loads.arcs[index].vehicles


@step
def _reprice_all(loads: Loads) -> None:
    for index in range(len(loads.best)):
        reprice(loads.arcs[index], loads.tally[0])
    for index in range(len(loads.paths)):
        path = loads.paths[index]
        if path.live and loads.route[index, 1] != len(loads.best):
            path.price = 0.0
            for leg in range(1, path.legs):
                arc = loads.arcs[loads.route[index, leg]]
                path.price += arc.last if leg == path.legs - 1 else arc.onward
                path.price += 2 * arc.stiffness * max(arc.load - arc.soft_limit, 0.0)


@step
def _move(loads: Loads, atlas: Atlas, sort: int, bar: float) -> bool:
    """Make a move of some sort, and say whether all freight has a path again."""
    tally = loads.tally[0]
    if sort == OPEN:
        index = _an_arc(loads, False)
        loads.arcs[index].offered = tally.trial
        return _attract(loads, atlas, index)

    _ruin(loads, sort)
    if uniform(tally) < DISCOUNTED:
        tally.discount = uniform(tally)
    if not _recreate(loads, atlas, bar):
        return False
    tally.discount = 1.0
    for row in range(tally.touched):
        arc = loads.arcs[loads.touched[row]]
        worth_filling = arc.before == 0 and arc.riders > 0 and tally.cost < bar + arc.fixed
        if worth_filling and not _attract(loads, atlas, loads.touched[row]):
            return False
    return True


@step
def _ruin(loads: Loads, sort: int) -> None:
    tally, outsourced = loads.tally[0], len(loads.best)
    index = _an_arc(loads, True)
    if sort == CLOSE:  # of two arcs, the one that carries less for its cost
        other = _an_arc(loads, True)
        if loads.arcs[other].load * loads.arcs[index].fixed < loads.arcs[index].load * loads.arcs[other].fixed:
            index = other
        if loads.arcs[index].vehicles == 1:
            loads.arcs[index].banned = tally.trial
        lift_all(loads, index)
    elif sort == RESHUFFLE:
        for _ in range(1 + below(tally, RESHUFFLED)):
            _lift_one(loads, index)
    else:
        for _ in range(1 + below(tally, SCATTERED)):
            _lift_one(loads, _own_list(loads, below(tally, len(loads.commodities))))
    if uniform(tally) < 0.5:
        _lift_one(loads, outsourced)
    if uniform(tally) < WHOLE:
        for row in range(tally.queued):
            lift_all(loads, _own_list(loads, loads.queue[row]))


@step
def _lift_one(loads: Loads, index: int) -> None:
    if loads.arcs[index].riders:
        lift(loads, rider(loads, index, below(loads.tally[0], loads.arcs[index].riders)))


@step
def _an_arc(loads: Loads, running: bool) -> int:
    index = 0
    for _ in range(DRAWS):
        index = below(loads.tally[0], len(loads.best))
        if (loads.arcs[index].riders > 0) == running:
            break
    return index


@step
def _recreate(loads: Loads, atlas: Atlas, bar: float) -> bool:
    """Route the waiting commodities in random order, unless the cost is soon seen to be heading above `bar`."""
    tally = loads.tally[0]
    while tally.queued:
        drawn = below(tally, tally.queued)
        while loads.commodities[loads.queue[drawn]].waiting:
            if not tally.spare or tally.logged > len(loads.log) - 2 * len(loads.paths):
                return False
            send(loads, atlas, loads.queue[drawn])
        tally.queued -= 1
        loads.queue[drawn] = loads.queue[tally.queued]
        if _least_likely_cost(loads, atlas) > bar:
            return False
    return True


@step
def _least_likely_cost(loads: Loads, atlas: Atlas) -> float:
    """The cost if the waiting freight finds paths as cheap as any has, and other freight pays for one new arc."""
    tally, hope = loads.tally[0], 0.0
    for row in range(tally.touched):
        arc = loads.arcs[loads.touched[row]]
        if arc.before == 0 and arc.riders:
            hope = max(hope, arc.fixed)
    cost = tally.cost - hope
    for row in range(tally.queued):
        commodity = loads.commodities[loads.queue[row]]
        cost += commodity.waiting * min(commodity.was, atlas.price[commodity.origin, commodity.destination])
    return cost


@step
def _attract(loads: Loads, atlas: Atlas, index: int) -> bool:
    """Reroute the paths that would gain most from an arc, until it is full."""
    arc = loads.arcs[index]
    for rank in range(_list_candidates(loads, atlas, index)):
        if arc.load < arc.limit and loads.paths[atlas.candidates[rank].number].live:
            lift(loads, atlas.candidates[rank].number)
            if not _recreate(loads, atlas, math.inf):
                return False
    return True


@step
def _list_candidates(loads: Loads, atlas: Atlas, index: int) -> int:
    """Of each commodity's latest path, put those that gain most a unit in `atlas.candidates`, and count them."""
    arc, candidates, count = loads.arcs[index], atlas.candidates, 0
    loads.tally[0].work += len(loads.commodities) // 2
    for k in range(len(loads.commodities)):
        commodity = loads.commodities[k]
        if not loads.arcs[_own_list(loads, k)].riders:
            continue
        path = rider(loads, _own_list(loads, k), 0)
        offer = atlas.price[commodity.origin, arc.tail] + atlas.price[arc.head, commodity.destination]
        gain = loads.paths[path].price - offer - (arc.last if arc.head == commodity.destination else arc.onward)
        if gain > 0 and (count < len(candidates) or gain > candidates[count - 1].key):
            count = min(count + 1, len(candidates))
            rank = count - 1
            while rank and candidates[rank - 1].key < gain:
                candidates[rank].key, candidates[rank].number = candidates[rank - 1].key, candidates[rank - 1].number
                rank -= 1
            candidates[rank].key, candidates[rank].number = gain, path
    return count


@step
def _close_weakened(loads: Loads, atlas: Atlas, bar: float) -> bool:
    """If the move is not yet good enough, close the arc that it has done most to empty."""
    tally, weakest, most_idle = loads.tally[0], NONE, 0.0
    if tally.cost <= bar:
        return True
    for row in range(tally.touched):
        arc = loads.arcs[loads.touched[row]]
        if arc.vehicles == 1 and not arc.least and arc.load < arc.before and tally.cost - arc.fixed < bar:
            idle = arc.fixed * (1 - arc.load / arc.before)
            if idle > most_idle:
                weakest, most_idle = loads.touched[row], idle
    if weakest == NONE:
        return False
    loads.arcs[weakest].banned = tally.trial
    lift_all(loads, weakest)
    return _recreate(loads, atlas, bar)
