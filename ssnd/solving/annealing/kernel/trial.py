"""Try a move in place, and then accept it or undo it."""

from ssnd.compiled import step
from ssnd.solving.annealing.kernel.loads import reprice, save_service
from ssnd.solving.annealing.kernel.records import NONE, Freight, Record, Riders, Roads


@step
def begin(freight: Freight) -> None:
    """Start a trial, with nothing changed yet."""
    tally = freight.tally[0]
    tally.trial += 1
    tally.changes, tally.saved_services, tally.saved_chunks, tally.tours_on_trial = 0, 0, 0, 0


@step
def allowed(roads: Roads, freight: Freight, by_tours: bool) -> bool:
    """Whether the move changes something, keeps to its own vehicles, and to the limits of services and fleets."""
    tally, changed, further_changes = freight.tally[0], False, 0
    for row in range(tally.changes):
        service, more = freight.services[roads.changes[row].service], roads.changes[row].vehicles
        if not service.least <= service.vehicles + more <= service.most or service.in_tours != by_tours:
            return False
        changed |= more != 0
        further_changes += _further_changes(service, more)
    if further_changes > tally.spare_changes:
        return False
    for kind in range(len(roads.spare)):
        needed = 0
        for row in range(tally.changes):
            service = freight.services[roads.changes[row].service]
            needed += (service.kind == kind) * service.crossings * roads.changes[row].vehicles
        if needed > roads.spare[kind]:
            return False
    return changed


@step
def _further_changes(service: Record, more: int) -> int:
    """By how many changes some more vehicles take a service further from today's schedule."""
    difference = service.vehicles - service.today
    return abs(difference + more) - abs(difference) if service.capacity > 0 else 0


@step
def add_vehicles(roads: Roads, freight: Freight, index: int, more: int) -> None:
    """Change a service's vehicles. Its freight stays on board."""
    service, tally, periods = freight.services[index], freight.tally[0], freight.periods
    before, after = service.vehicles, service.vehicles + more
    tally.spare_changes -= _further_changes(service, more)
    service.vehicles, service.room = after, after * service.capacity
    tally.cost += service.cost * more + service.quadratic * (after * (after - 1) - before * (before - 1))
    roads.spare[service.kind] -= service.crossings * more
    if before == 0 and not service.in_tours:
        service.slot, roads.used[tally.used] = tally.used, index
        tally.used += 1
    elif after == 0 and not service.in_tours:
        tally.used -= 1
        last = roads.used[tally.used]
        roads.used[service.slot], freight.services[last].slot = last, service.slot
    if service.capacity == 0:  # waiting vehicles carry nothing
        return

    save_service(freight, index)
    reprice(service, tally)
    tail = service.origin * periods + service.depart
    head = service.destination * periods + (service.depart + service.travel) % periods
    if before == 0:
        service.next_leaving, freight.leaving[tail] = freight.leaving[tail], index
        service.next_arriving, freight.arriving[head] = freight.arriving[head], index
        if len(freight.departing):
            service.next_departing, freight.departing[service.depart] = freight.departing[service.depart], index
    elif after == 0:
        _close(freight, index, tail, head)


@step
def _close(freight: Freight, index: int, tail: int, head: int) -> None:
    """Take a service off the lists of those that leave its tail, reach its head and depart in its period."""
    services = freight.services
    a = freight.leaving[tail]
    if a == index:
        freight.leaving[tail] = services[index].next_leaving
    else:
        while services[a].next_leaving != index:
            a = services[a].next_leaving
        services[a].next_leaving = services[index].next_leaving
    a = freight.arriving[head]
    if a == index:
        freight.arriving[head] = services[index].next_arriving
    else:
        while services[a].next_arriving != index:
            a = services[a].next_arriving
        services[a].next_arriving = services[index].next_arriving
    if not len(freight.departing):
        return
    a = freight.departing[services[index].depart]
    if a == index:
        freight.departing[services[index].depart] = services[index].next_departing
    else:
        while services[a].next_departing != index:
            a = services[a].next_departing
        services[a].next_departing = services[index].next_departing


@step
def accept(freight: Freight, riders: Riders) -> None:
    """Only now do the lists of each service's legs change, since most moves are undone."""
    services, most_legs = freight.services, freight.path.shape[1]
    for row in range(freight.tally[0].saved_chunks):
        index = freight.saved_chunks[row, 0]
        for leg in range(freight.saved_chunks[row, 1]):
            number = index * most_legs + leg
            previous, following = riders.previous_leg[number], riders.next_leg[number]
            if previous == NONE:
                services[freight.saved_chunks[row, 2 + leg]].first_leg = following
            else:
                riders.next_leg[previous] = following
            if following != NONE:
                riders.previous_leg[following] = previous
        for leg in range(freight.chunks[index].legs):
            number, service = index * most_legs + leg, services[freight.path[index, leg]]
            riders.previous_leg[number], riders.next_leg[number] = NONE, service.first_leg
            if service.first_leg != NONE:
                riders.previous_leg[service.first_leg] = number
            service.first_leg = number


@step
def undo(roads: Roads, freight: Freight, cost: float) -> None:
    """Put the vehicles, loads and paths back as they were, at their old `cost`."""
    tally = freight.tally[0]
    for row in range(tally.changes):
        if roads.changes[row].vehicles:
            add_vehicles(roads, freight, roads.changes[row].service, -roads.changes[row].vehicles)
    for row in range(tally.saved_services):
        saved = freight.saved_services[row]
        service = freight.services[saved.service]
        service.price, service.overflow = saved.price, saved.overflow
        service.load, service.variance, service.worth = saved.load, saved.variance, saved.worth
    for row in range(tally.saved_chunks):
        index, legs = freight.saved_chunks[row, 0], freight.saved_chunks[row, 1]
        _count_siblings(freight, index, -1)
        freight.chunks[index].legs = legs
        for leg in range(legs):
            freight.path[index, leg] = freight.saved_chunks[row, 2 + leg]
        _count_siblings(freight, index, 1)
    tally.cost = cost


@step
def _count_siblings(freight: Freight, index: int, sign: int) -> None:
    chunk = freight.chunks[index]
    if chunk.family != NONE:
        for leg in range(chunk.legs):
            a = freight.path[index, leg]
            freight.siblings[chunk.family, a] += sign
            if leg < chunk.legs - 1 and freight.services[a].gate != NONE:
                freight.siblings[chunk.family, freight.services[a].gate] += sign
