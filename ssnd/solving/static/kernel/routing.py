"""Send lifted freight on its cheapest paths, paying for whatever vehicles those need."""

import math

from ssnd.compiled import step
from ssnd.solving.annealing.kernel.records import NONE, Record, Records
from ssnd.solving.static.kernel.loads import ROUNDING, penalty_at, switch, vehicles_for
from ssnd.solving.static.kernel.records import Atlas, Loads

WIDER = 1.3  # times the room of a narrow path, that another must have


@step
def send(loads: Loads, atlas: Atlas, index: int) -> None:
    """Load as much of a waiting commodity as fits on its cheapest path, or else outsource it."""
    commodity, tally = loads.commodities[index], loads.tally[0]
    amount = commodity.waiting
    legs = _search(loads, atlas, commodity, amount, ROUNDING * amount)
    carried = _room(loads, atlas, legs, amount)
    if carried < amount and _buys(loads, atlas, legs, carried):
        # The search shared the vehicles' cost among more freight than fits. A wider path may be cheaper a unit.
        narrow = _price(loads, atlas, legs, carried, tally.discount)
        legs = _search(loads, atlas, commodity, amount, min(carried * WIDER, amount))
        if not legs or _price(loads, atlas, legs, _room(loads, atlas, legs, amount), tally.discount) > narrow:
            legs = _search(loads, atlas, commodity, amount, carried)
        carried = _room(loads, atlas, legs, amount)
    commodity.waiting = amount - carried if carried < amount * (1 - ROUNDING) else 0.0
    _load(loads, atlas, index, legs, carried)


@step
def _load(loads: Loads, atlas: Atlas, commodity: int, legs: int, amount: float) -> None:
    """Put freight on the path found, together with any of its commodity that goes that way already."""
    tally, outsourced = loads.tally[0], len(loads.best)
    tally.spare -= 1
    index = loads.spare[tally.spare]
    path, route = loads.paths[index], loads.route[index]
    path.commodity, path.amount, path.legs = commodity, amount, 1 + max(legs, 1)
    route[0], route[1] = outsourced + 1 + commodity, outsourced
    for leg in range(legs):
        route[legs - leg] = atlas.found[leg]
    path.price = _price(loads, atlas, legs, amount, 0.0) if legs else loads.commodities[commodity].outsourcing

    leg = loads.arcs[route[0]].first_leg
    while leg != NONE:
        other, leg = leg // len(route), loads.next_leg[leg]
        same = loads.paths[other].legs == path.legs
        for place in range(1, path.legs):
            same = same and loads.route[other, place] == route[place]
        if same:
            path.amount += loads.paths[other].amount
            switch(loads, other)
    switch(loads, index)


@step
def _room(loads: Loads, atlas: Atlas, legs: int, amount: float) -> float:
    for leg in range(legs):
        arc = loads.arcs[atlas.found[leg]]
        amount = min(amount, arc.limit - arc.load)
    return amount


@step
def _buys(loads: Loads, atlas: Atlas, legs: int, amount: float) -> bool:
    """Whether the path found needs more vehicles."""
    buys = False
    for leg in range(legs):
        arc = loads.arcs[atlas.found[leg]]
        buys |= arc.load + amount > arc.paid
    return buys


@step
def _price(loads: Loads, atlas: Atlas, legs: int, amount: float, discount: float) -> float:
    """What a unit pays on the path found."""
    price = 0.0
    for leg in range(legs):
        arc = loads.arcs[atlas.found[leg]]
        price += (arc.onward if leg else arc.last) + _surcharge(arc, amount, discount) / amount
    return price


@step
def _surcharge(arc: Record, amount: float, discount: float) -> float:
    """The rise in an arc's penalty, and the share `discount` of the cost of more vehicles."""
    load = arc.load + amount
    rise = penalty_at(arc, load) - arc.penalty
    return rise + discount * arc.fixed * (vehicles_for(arc, load) - arc.vehicles) if load > arc.paid else rise


@step
def _search(loads: Loads, atlas: Atlas, commodity: Record, amount: float, least: float) -> int:
    """A* over the arcs with room for `least`. Returns the legs of `atlas.found`: none if outsourcing is cheaper."""
    tally, nodes, onward = loads.tally[0], atlas.nodes, atlas.least_price[commodity.destination]
    tally.search += 1
    start = nodes[commodity.origin]
    start.search, start.cost, start.arc = tally.search, 0.0, NONE
    limit, waiting = commodity.outsourcing, _push(atlas.heap, 0, onward[commodity.origin], commodity.origin)
    while waiting and atlas.heap[0].key < limit:
        key, terminal = atlas.heap[0].key, atlas.heap[0].number
        waiting = _pop(atlas.heap, waiting)
        here = nodes[terminal].cost
        if key > here + onward[terminal]:  # it has been reached more cheaply since
            continue
        tally.work += 1 + atlas.leaving[terminal + 1] - atlas.leaving[terminal]
        for a in range(atlas.leaving[terminal], atlas.leaving[terminal + 1]):
            arc = loads.arcs[a]
            there, arrives = nodes[arc.head], arc.head == commodity.destination
            cost = here + (arc.last if arrives else arc.onward)
            bar = min(limit - onward[arc.head], there.cost if there.search == tally.search else math.inf)
            room = arc.limit - arc.load
            if cost >= bar or room < least or arc.banned == tally.trial:
                continue
            carried = min(amount, room)
            discount = 0.0 if arc.offered == tally.trial else tally.discount
            cost += _surcharge(arc, carried, discount) / carried
            if cost < bar:
                there.search, there.cost, there.arc = tally.search, cost, a
                if arrives:
                    limit = cost
                elif waiting < len(atlas.heap):
                    waiting = _push(atlas.heap, waiting, cost + onward[arc.head], arc.head)

    legs, node = 0, nodes[commodity.destination]
    while node.search == tally.search and node.arc != NONE:
        if legs == len(atlas.found):
            return 0
        atlas.found[legs] = node.arc
        legs, node = legs + 1, nodes[loads.arcs[node.arc].tail]
    return legs


@step
def _push(heap: Records, size: int, key: float, number: int) -> int:
    """Add to a binary heap, and return its new size."""
    place = size
    while place and heap[(place - 1) // 2].key > key:
        parent = (place - 1) // 2
        heap[place].key, heap[place].number, place = heap[parent].key, heap[parent].number, parent
    heap[place].key, heap[place].number = key, number
    return size + 1


@step
def _pop(heap: Records, size: int) -> int:
    """Drop the least entry, and return the new size."""
    size -= 1
    key, number, place = heap[size].key, heap[size].number, 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and heap[child + 1].key < heap[child].key
        if heap[child].key >= key:
            break
        heap[place].key, heap[place].number, place = heap[child].key, heap[child].number, child
    heap[place].key, heap[place].number = key, number
    return size
