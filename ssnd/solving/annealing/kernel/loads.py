"""What a load costs, and how freight gets on and off services.

The scenarios are stood in for by a soft capacity. A service's load is taken to vary about its mean with a triangular
distribution, and whatever exceeds its room is outsourced at the mean price of the freight on board.
"""

import math

from ssnd.compiled import step
from ssnd.solving.annealing.kernel.records import NONE, Freight, Record, Records

EMPTY = 1e-9  # of a typical vehicle: a load below this is rounding


@step
def overflow(excess: float, variance: float) -> tuple[float, float]:
    """The expected amount that does not fit, and the chance that any does not, given the mean load less the room."""
    squared_width = 6 * variance
    if excess * excess >= squared_width:
        return (excess, 1.0) if excess > 0 else (0.0, 0.0)
    tail = math.sqrt(squared_width) - abs(excess)
    chance = tail * tail / (2 * squared_width)
    if excess > 0:
        return excess + chance * tail * (1 / 3), 1 - chance
    return chance * tail * (1 / 3), chance


@step
def boarding_cost(service: Record, chunk: Record, siblings: int, common: float) -> float:
    """What it would add to put a chunk on a service that carries so many others of its commodity."""
    load = service.load + chunk.amount
    variance = service.variance + (2 * siblings + 1) * chunk.variance + common * load * load
    amount, _ = overflow(load - service.room, variance)
    cost = chunk.amount * service.unit_cost
    if amount > 0:
        cost += max(amount * (service.worth + chunk.worth) / load - service.overflow, 0.0)
    return cost


@step
def reprice(service: Record, tally: Record) -> None:
    """Bring a service's overflow and price, and the total cost, in line with its load and room."""
    tally.cost -= service.overflow
    service.overflow, service.price = 0.0, service.unit_cost
    if service.load > EMPTY:
        variance = service.variance + tally.common * service.load * service.load
        amount, chance = overflow(service.load - service.room, variance)
        outsourcing = service.worth / service.load
        service.overflow = amount * outsourcing
        service.price += chance * outsourcing
    tally.cost += service.overflow


@step
def save_service(freight: Freight, index: int) -> None:
    """Note a service's state, the first time that the move on trial touches it."""
    service, tally = freight.services[index], freight.tally[0]
    if service.trial != tally.trial:
        service.trial = tally.trial
        saved = freight.saved_services[tally.saved_services]
        tally.saved_services += 1
        saved.service, saved.price, saved.overflow = index, service.price, service.overflow
        saved.load, saved.variance, saved.worth = service.load, service.variance, service.worth


@step
def carry(freight: Freight, index: int, sign: int) -> None:
    """Put a chunk on its path, with a `sign` of 1, or take it off, with -1."""
    chunk, tally = freight.chunks[index], freight.tally[0]
    if chunk.legs == 0:
        tally.cost += sign * chunk.worth
    for leg in range(chunk.legs):
        a = freight.path[index, leg]
        _load(freight, chunk, a, sign)
        if leg < chunk.legs - 1 and freight.services[a].gate != NONE:
            _load(freight, chunk, freight.services[a].gate, sign)


@step
def _load(freight: Freight, chunk: Record, index: int, sign: int) -> None:
    save_service(freight, index)
    service, tally, siblings = freight.services[index], freight.tally[0], 0
    if chunk.family != NONE:
        siblings = freight.siblings[chunk.family, index] + min(sign, 0)
        freight.siblings[chunk.family, index] += sign
    service.load += sign * chunk.amount
    service.variance += sign * (2 * siblings + 1) * chunk.variance
    service.worth += sign * chunk.worth
    tally.cost += sign * chunk.amount * service.unit_cost
    reprice(service, tally)


@step
def toll(services: Records, gate: int) -> float:
    """What one unit more would cost at a gate."""
    return 0.0 if gate == NONE else services[gate].price


@step
def lift(freight: Freight, index: int) -> None:
    """Take a chunk off its path, which is noted in case the move is undone."""
    chunk, tally = freight.chunks[index], freight.tally[0]
    if chunk.trial != tally.trial:
        chunk.trial = tally.trial
        row = tally.saved_chunks
        tally.saved_chunks += 1
        freight.saved_chunks[row, 0], freight.saved_chunks[row, 1] = index, chunk.legs
        for leg in range(chunk.legs):
            freight.saved_chunks[row, 2 + leg] = freight.path[index, leg]
    carry(freight, index, -1)


@step
def unit_price(freight: Freight, index: int) -> float:
    """What one unit more of a chunk would cost on its present path."""
    chunk = freight.chunks[index]
    if chunk.legs == 0:
        return chunk.worth / chunk.amount
    price = 0.0
    for leg in range(chunk.legs):
        service = freight.services[freight.path[index, leg]]
        price += service.price + (toll(freight.services, service.gate) if leg < chunk.legs - 1 else 0.0)
    return price
