"""Find the freight that a service with new room would carry more cheaply, and move it there."""

import math

from ssnd.compiled import step
from ssnd.solving.annealing.kernel.loads import toll, unit_price
from ssnd.solving.annealing.kernel.records import NONE, Freight, PathSearch, Riders
from ssnd.solving.annealing.kernel.routing import reroute

SAVING = 0.9  # a chunk is tried only if the new price is below this share of its present one
WORK = 1  # for each period of the longest window, in searches for a path
WORK_ON_CLOCK = 12  # for all periods together: there, a search for a path passes through them all too
PATIENCE = 3  # candidates in a row that stay where they are, after which the rest are not tried


@step
def attract(freight: Freight, search: PathSearch, riders: Riders, index: int) -> None:
    """Reroute the chunks that gain most from a service, for as long as it is worth boarding."""
    service, tally = freight.services[index], freight.tally[0]
    steps = len(riders.before) - service.travel + 1
    if steps <= 0:  # the trip outlasts every window
        return
    tally.work += WORK_ON_CLOCK if len(freight.departing) else WORK * steps
    _price_ways_there(freight, riders, index, steps)
    _price_ways_on(freight, riders, index, steps)
    count = _list_candidates(freight, riders, index, steps)
    price, refusals = service.price, 0
    for rank in range(count):
        candidate, before = riders.candidates[rank], tally.cost
        if candidate.gain <= service.price - price or refusals == PATIENCE:
            return
        reroute(freight, search, candidate.chunk)
        refusals = 0 if tally.cost < before - 1e-9 else refusals + 1


@step
def _price_ways_there(freight: Freight, riders: Riders, index: int, steps: int) -> None:
    """Fill `riders.before`, backwards in time from a service's departure."""
    services, periods, before = freight.services, freight.periods, riders.before
    for ahead in range(steps):
        for terminal in range(before.shape[1]):
            before[ahead, terminal] = math.inf
    before[0, services[index].origin] = 0.0
    for ahead in range(steps - 1):
        period = (services[index].depart - ahead) % periods
        for terminal in range(before.shape[1]):
            price = before[ahead, terminal]
            if price == math.inf:
                continue
            before[ahead + 1, terminal] = min(before[ahead + 1, terminal], price)
            a = freight.arriving[terminal * periods + period]
            while a != NONE:
                earlier, origin = ahead + services[a].travel, services[a].origin
                if earlier < steps:
                    by_this = price + services[a].price + toll(services, services[a].gate)
                    before[earlier, origin] = min(before[earlier, origin], by_this)
                a = services[a].next_arriving


@step
def _price_ways_on(freight: Freight, riders: Riders, index: int, steps: int) -> None:
    """Fill `riders.after`, forwards in time from a service's arrival."""
    services, periods, after = freight.services, freight.periods, riders.after
    for elapsed in range(steps):
        for terminal in range(after.shape[1]):
            after[elapsed, terminal] = math.inf
    after[0, services[index].destination] = 0.0
    for elapsed in range(steps - 1):
        period = (services[index].depart + services[index].travel + elapsed) % periods
        for terminal in range(after.shape[1]):
            price = after[elapsed, terminal]
            if price == math.inf:
                continue
            after[elapsed + 1, terminal] = min(after[elapsed + 1, terminal], price)
            a = freight.leaving[terminal * periods + period]
            while a != NONE:
                later, destination = elapsed + services[a].travel, services[a].destination
                if later < steps:
                    by_this = price + services[a].price + toll(services, services[a].origin_gate)
                    after[later, destination] = min(after[later, destination], by_this)
                a = services[a].next_leaving


@step
def _list_candidates(freight: Freight, riders: Riders, index: int, steps: int) -> int:
    """Put the chunks that would gain most a unit in `riders.candidates`, best first, and count them."""
    service, candidates, count = freight.services[index], riders.candidates, 0
    for ahead in range(steps):
        release = (service.depart - ahead) % freight.periods
        for terminal in range(riders.before.shape[1]):
            price = riders.before[ahead, terminal] + service.price
            if price == math.inf:
                continue
            node = terminal * freight.periods + release
            for c in range(riders.released[node], riders.released[node + 1]):
                chunk = freight.chunks[c]
                left = chunk.window - ahead - service.travel
                if left < 0:
                    break
                offer = price + riders.after[left, chunk.destination]
                if offer == math.inf:
                    continue
                gain = SAVING * unit_price(freight, c) - offer
                if gain <= 0 or (count == len(candidates) and gain <= candidates[count - 1].gain):
                    continue
                count = min(count + 1, len(candidates))
                rank = count - 1
                while rank and candidates[rank - 1].gain < gain:
                    candidates[rank].gain, candidates[rank].chunk = (
                        candidates[rank - 1].gain,
                        candidates[rank - 1].chunk,
                    )
                    rank -= 1
                candidates[rank].gain, candidates[rank].chunk = gain, c
    return count
