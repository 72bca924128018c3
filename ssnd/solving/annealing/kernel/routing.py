"""The cheapest path for a chunk over the services that run, found period by period."""

import math

from ssnd.compiled import step
from ssnd.solving.annealing.kernel.loads import boarding_cost, carry, lift
from ssnd.solving.annealing.kernel.records import NONE, Freight, PathSearch


@step
def route(freight: Freight, search: PathSearch, index: int, limit: float) -> bool:
    """Give a lifted chunk its cheapest path, if one costs less than `limit`. Label 0 is its origin."""
    chunk, tally, services, periods = freight.chunks[index], freight.tally[0], freight.services, freight.periods
    terminals, labels = search.terminals, search.labels
    tally.work += 1
    tally.search = tally.search % 2**30 + 1
    last_legs = freight.arriving[chunk.destination * periods + (chunk.release + chunk.window) % periods]
    a = last_legs
    while a != NONE:
        terminals[services[a].origin].feeds = tally.search
        a = services[a].next_arriving

    terminals[chunk.origin].cost, terminals[chunk.origin].label = 0.0, 0
    search.reached[0] = chunk.origin
    reached, labelled = 1, 1
    best_service, best_label = NONE, 0
    # On a clock few services leave in any period, and it is quicker to look at them all than at each terminal reached.
    period, on_clock = chunk.release, len(freight.departing) > 0
    for elapsed in range(chunk.window - 1):
        left = chunk.window - elapsed
        for place in range(1 if on_clock else reached):
            a = freight.departing[period] if on_clock else freight.leaving[search.reached[place] * periods + period]
            while a != NONE:
                service, taken, here = services[a], a, terminals[services[a].origin]
                a = service.next_departing if on_clock else service.next_leaving
                if here.cost >= limit:
                    a = a if on_clock else NONE
                    continue
                there, arrives = terminals[service.destination], service.destination == chunk.destination
                if service.travel >= left - 1 and not (
                    service.travel <= left if arrives else service.travel < left and there.feeds == tally.search
                ):
                    continue
                # The cost of a load is convex, so the price rules out most services without a square root.
                bar = min(limit, there.cost)
                if here.cost + chunk.amount * service.price >= bar:
                    continue
                siblings = 0 if chunk.family == NONE else freight.siblings[chunk.family, taken]
                cost = here.cost + boarding_cost(service, chunk, siblings, tally.common)
                if cost < bar and service.gate != NONE and not arrives:
                    siblings = 0 if chunk.family == NONE else freight.siblings[chunk.family, service.gate]
                    cost += boarding_cost(services[service.gate], chunk, siblings, tally.common)
                if cost >= bar:
                    continue
                if arrives:
                    limit, best_service, best_label = cost, taken, here.label
                elif labels[here.label].legs + 1 < freight.path.shape[1] and labelled < len(labels):
                    label = labels[labelled]
                    label.cost, label.service, label.previous = cost, taken, here.label
                    label.legs, label.next = labels[here.label].legs + 1, search.arrivals[elapsed + service.travel]
                    search.arrivals[elapsed + service.travel] = labelled
                    labelled += 1
        period = period + 1 if period + 1 < periods else 0

        # Freight waits for free, so a terminal keeps the cheapest label that has arrived so far.
        arrival, search.arrivals[elapsed + 1] = search.arrivals[elapsed + 1], NONE
        while arrival != NONE:
            label = labels[arrival]
            terminal = services[label.service].destination
            if terminals[terminal].cost == math.inf:
                search.reached[reached] = terminal
                reached += 1
            if label.cost < terminals[terminal].cost:
                terminals[terminal].cost, terminals[terminal].label = label.cost, arrival
            arrival = label.next

    # In the last period, only the few services into the destination matter.
    a = last_legs
    while a != NONE:
        service = services[a]
        here = terminals[service.origin]
        if service.travel == 1 and here.cost + chunk.amount * service.price < limit:
            siblings = 0 if chunk.family == NONE else freight.siblings[chunk.family, a]
            cost = here.cost + boarding_cost(service, chunk, siblings, tally.common)
            if cost < limit:
                limit, best_service, best_label = cost, a, here.label
        a = service.next_arriving

    for place in range(reached):
        terminals[search.reached[place]].cost = math.inf
    if best_service == NONE:
        return False
    chunk.legs = labels[best_label].legs + 1
    for leg in range(chunk.legs - 1, -1, -1):
        freight.path[index, leg] = best_service
        best_service, best_label = labels[best_label].service, labels[best_label].previous
    return True


@step
def place(freight: Freight, search: PathSearch, index: int) -> None:
    """Send a lifted chunk on its cheapest path, or outsource it."""
    chunk = freight.chunks[index]
    if not route(freight, search, index, chunk.worth):
        chunk.legs = 0
    carry(freight, index, 1)


@step
def reroute(freight: Freight, search: PathSearch, index: int) -> None:
    """Move a chunk whose services all run to a cheaper path, if there is one."""
    chunk, tally = freight.chunks[index], freight.tally[0]
    before = tally.cost
    lift(freight, index)
    present = before - tally.cost
    if not route(freight, search, index, min(present, chunk.worth)) and chunk.worth < present:
        chunk.legs = 0
    carry(freight, index, 1)
