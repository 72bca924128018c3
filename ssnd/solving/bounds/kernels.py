"""The compiled loops of the dual ascent. Each innermost loop runs over the groups of scenarios, and so vectorises.

The search works in single precision, and nothing depends on its accuracy. The bound itself comes from `surpluses`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssnd.arrays import Bools, Floats, Ints
from ssnd.model.compiled import borrowing_kernel, step
from ssnd.solving.bounds.arcs import DELIVERED, Arcs, Stays

Singles = NDArray[np.float32]

ZERO, HALF, ONE, TINY = np.float32(0), np.float32(0.5), np.float32(1), np.float32(1e-30)


class Freight(NamedTuple):
    """The data of commodities and groups."""

    demand: Singles  # (commodities, groups)
    weight: Floats  # (groups,): their probabilities
    outsourcing_cost: Floats  # (commodities,)
    least_scale: Floats  # (commodities,): a price by which to size steps while the commodity's own is lower


class Services(NamedTuple):
    """The data of services."""

    capacity: Floats
    unit_cost: Floats
    transfer_cost: Floats  # the unit cost with handling, for freight that goes further
    least: Ints
    most: Ints
    scale: Floats  # a cost by which to size steps


class Prices(NamedTuple):
    """The multipliers."""

    potential: Singles  # (nodes, groups): what a unit at a node has still to pay
    space: Singles  # (services, groups): what a unit pays for its place on a vehicle


class Flows(NamedTuple):
    """What the services would carry at these prices. All are (nodes, groups)."""

    arriving: Singles
    leaving: Singles
    traffic: Singles  # the running mean of both, as a share of the demand
    drift: Singles  # the potential's last move, as a share of its stride


class Vehicles(NamedTuple):
    """The fractional design, a value a service."""

    cost: Floats  # with the prices of balance and fleets
    mean: Floats  # moves slowly, by the sum of past gains
    trial: Floats  # the mean, and a response to the present gain, which damps the swings
    gain: Floats  # of one more vehicle, as a share of the service's scale
    awake: Bools  # a value an arc: whether it was nearly worth using when last looked at


class Tuning(NamedTuple):
    """The constants of the method. `ascent.TUNING` gives their values and reasons."""

    momentum: float
    ramp: float
    space_damping: float
    mean_step: float
    trial_step: float
    least_vehicles: float
    least_traffic: float
    traffic_memory: float
    sleep: int
    arc_margin: float
    service_margin: float


class Steps(NamedTuple):
    """How far one iteration moves."""

    tuning: Tuning
    size: float  # as a share of a price
    iteration: int


class Scratch(NamedTuple):
    """Working space for one service or one stay."""

    amount: Singles  # (arcs of a service, groups)
    arc: Ints
    load: Singles  # (groups,), as are the next three
    on_ramp: Singles
    surplus: Singles
    steepness: Singles
    pool_value: Floats  # (nodes of a stay,), as are the next two
    pool_weight: Floats
    pool_size: Ints


@borrowing_kernel
def load_services(
    start: int,
    stop: int,
    arcs: Arcs,
    freight: Freight,
    services: Services,
    prices: Prices,
    flows: Flows,
    vehicles: Vehicles,
    steps: Steps,
    scratch: Scratch,
) -> int:
    """Let each service take the freight that pays, adjust its vehicles, and add up the flows. Count the arcs seen."""
    seen = 0
    for service in range(start, stop):
        wake = (steps.iteration + service) % steps.tuning.sleep == 0
        idle = vehicles.mean[service] == 0 and vehicles.gain[service] < -steps.tuning.service_margin
        if idle and not wake:
            vehicles.trial[service] = 0
            continue
        room = services.capacity[service] * max(vehicles.mean[service], 1.0)
        count = _offer(service, room, wake, arcs, freight, services, prices, vehicles.awake, steps, scratch)
        seen += arcs.first[service + 1] - arcs.first[service] if wake else count
        _move_vehicles(service, freight, services, prices, vehicles, steps, scratch)
        _move_space_prices(service, room, prices, steps, scratch)
        if vehicles.trial[service] > 0:
            share = vehicles.trial[service] / max(vehicles.mean[service], 1.0)
            _carry(count, np.float32(share), arcs, flows, scratch)
    return seen


@step
def _offer(
    service: int,
    room: float,
    wake: bool,
    arcs: Arcs,
    freight: Freight,
    services: Services,
    prices: Prices,
    awake: Bools,
    steps: Steps,
    scratch: Scratch,
) -> int:
    """Note in the scratch how much freight wants a service on each waking arc, and the sums. Count those arcs.

    Freight wants it if its potential falls by more than it pays. The step from none to all is smoothed into a ramp.
    """
    potential, space, demand = prices.potential, prices.space[service], freight.demand
    load, on_ramp, surplus, steepness = scratch.load, scratch.on_ramp, scratch.surplus, scratch.steepness
    if arcs.first[service] == arcs.first[service + 1]:
        surplus[:] = 0
        return 0
    usual_price = np.float32(services.scale[service] / services.capacity[service])
    for group in range(len(space)):
        load[group] = on_ramp[group] = surplus[group] = 0
        steepness[group] = ONE / (np.float32(steps.tuning.ramp * steps.size) * (space[group] + usual_price) + TINY)

    count, most, margin = 0, np.float32(2 * room), np.float32(steps.tuning.arc_margin)
    for arc in range(arcs.first[service], arcs.first[service + 1]):
        if not (wake or awake[arc]):
            continue
        tail, head, commodity = arcs.tail[arc], arcs.head[arc], arcs.commodity[arc]
        cost = np.float32(services.unit_cost[service] if head == DELIVERED else services.transfer_cost[service])
        if wake:
            near = False
            for group in range(len(space)):
                gain = potential[tail, group] - potential[head, group] - cost - space[group]
                near |= (gain * steepness[group] > -margin) & (demand[commodity, group] > 0)
            awake[arc] = near
            if not near:
                continue
        amounts = scratch.amount[count]
        for group in range(len(space)):
            gain = potential[tail, group] - potential[head, group] - cost - space[group]
            whole = min(demand[commodity, group], most)
            height = gain * steepness[group]
            amount = whole * min(max(HALF + height, ZERO), ONE)
            amounts[group] = amount
            load[group] += amount
            on_ramp[group] += whole if abs(height) < HALF else ZERO
            surplus[group] += whole * max(gain, ZERO)
        scratch.arc[count] = arc
        count += 1
    return count


@step
def _move_vehicles(
    service: int,
    freight: Freight,
    services: Services,
    prices: Prices,
    vehicles: Vehicles,
    steps: Steps,
    scratch: Scratch,
) -> None:
    """Every vehicle earns the price of its space. The first earns the freight's surplus too."""
    rent = surplus = 0.0
    for group in range(len(freight.weight)):
        rent += freight.weight[group] * prices.space[service, group]
        surplus += freight.weight[group] * scratch.surplus[group]
    later = (rent * services.capacity[service] - vehicles.cost[service]) / services.scale[service]
    first = later + surplus / services.scale[service]

    mean, least, most = vehicles.mean[service], services.least[service], services.most[service]
    size = mean + steps.tuning.least_vehicles
    vehicles.gain[service] = first
    vehicles.trial[service] = min(max(_moved(mean, first, later, steps.tuning.trial_step * size), least), most)
    vehicles.mean[service] = min(max(_moved(mean, first, later, steps.tuning.mean_step * size), least), most)


@step
def _moved(vehicles: float, first_gain: float, later_gain: float, stride: float) -> float:
    """A proximal step, where the gain changes at one vehicle."""
    first_gain, later_gain = min(first_gain, 1.0), min(later_gain, 1.0)
    return max(min(vehicles + stride * first_gain, 1.0), vehicles + stride * later_gain)


@step
def _move_space_prices(service: int, room: float, prices: Prices, steps: Steps, scratch: Scratch) -> None:
    """A damped Newton step towards the price at which the load just fits."""
    if room == 0:
        return
    space, limit, damping = prices.space[service], np.float32(room), np.float32(steps.tuning.space_damping * room)
    for group in range(len(space)):
        excess = (scratch.load[group] - limit) / (scratch.on_ramp[group] + damping)
        space[group] = max(space[group] + min(excess, ONE + ONE) / scratch.steepness[group], ZERO)


@step
def _carry(count: int, share: np.float32, arcs: Arcs, flows: Flows, scratch: Scratch) -> None:
    for position in range(count):
        arc, amounts = scratch.arc[position], scratch.amount[position]
        leaving, arriving = flows.leaving[arcs.tail[arc]], flows.arriving[arcs.head[arc]]
        for group in range(len(amounts)):
            leaving[group] += share * amounts[group]
            arriving[group] += share * amounts[group]


@borrowing_kernel
def move_potentials(
    start: int, stop: int, stays: Stays, freight: Freight, prices: Prices, flows: Flows, steps: Steps, scratch: Scratch
) -> None:
    """Raise the potential where more freight arrives than leaves, lower it elsewhere, and clear the flows."""
    potential, stride = prices.potential, scratch.load
    for stay in range(start, stop):
        commodity, first, last = stays.commodity[stay], stays.first[stay], stays.first[stay + 1] - 1
        source, least_scale = stays.source[commodity], np.float32(freight.least_scale[commodity])
        demand, ceiling = freight.demand[commodity], np.float32(freight.outsourcing_cost[commodity])
        for group in range(len(demand)):
            stride[group] = np.float32(steps.size) * max(potential[source, group], least_scale)
        for node in range(first, last + 1):
            _move_node(node, ONE if node == source else ZERO, demand, stride, potential, flows, steps)
        if last == first + 1:
            _pool_pair(potential[first], potential[last], flows.traffic[first], flows.traffic[last])
        elif last > first:
            for group in range(len(demand)):
                _allow_waiting(first, last, group, potential, flows.traffic, scratch)
        for node in range(first, last + 1):
            here = potential[node]
            for group in range(len(here)):
                here[group] = min(max(here[group], ZERO), ceiling)


@step
def _move_node(
    node: int, supply: np.float32, demand: Singles, stride: Singles, potential: Singles, flows: Flows, steps: Steps
) -> None:
    """The step is the imbalance as a share of the node's traffic, so that quiet and busy nodes settle alike."""
    arriving, leaving, traffic, here = flows.arriving[node], flows.leaving[node], flows.traffic[node], potential[node]
    memory, least_traffic = np.float32(steps.tuning.traffic_memory), np.float32(steps.tuning.least_traffic)
    for group in range(len(demand)):
        per_unit = ONE / (demand[group] + TINY)
        share_in = (arriving[group] + supply * demand[group]) * per_unit
        share_out = leaving[group] * per_unit
        # The floor keeps a fading mean from the tiny numbers on which processors are slow.
        usual = max(memory * traffic[group] + (ONE - memory) * (share_in + share_out), least_traffic)
        traffic[group] = usual
        leaving[group] = (share_in - share_out) / usual
        arriving[group] = 0
    drift, momentum = flows.drift[node], np.float32(steps.tuning.momentum)
    for group in range(len(demand)):
        push = min(max(leaving[group], -ONE), ONE) + np.float32(1e-20)
        drift[group] = momentum * drift[group] + push
        here[group] += stride[group] * (momentum * drift[group] + push)
        leaving[group] = 0


@step
def _pool_pair(early: Singles, late: Singles, early_weight: Singles, late_weight: Singles) -> None:
    """`_allow_waiting` for the usual stay of two periods, in all groups at once."""
    for group in range(len(early)):
        late_share = late_weight[group] / (early_weight[group] + late_weight[group])
        early[group] -= late_share * max(early[group] - late[group], ZERO)
        late[group] = max(late[group], early[group])


@step
def _allow_waiting(first: int, last: int, group: int, potential: Singles, traffic: Singles, scratch: Scratch) -> None:
    """Waiting is free, so a stay's potentials may not fall with time. Pool the neighbours that do (isotonic fit)."""
    value, weight, size = scratch.pool_value, scratch.pool_weight, scratch.pool_size
    top = -1
    for node in range(first, last + 1):
        top += 1
        value[top], weight[top], size[top] = potential[node, group], traffic[node, group], 1
        while top > 0 and value[top - 1] > value[top]:
            top -= 1
            both = weight[top] + weight[top + 1]
            value[top] = (value[top] * weight[top] + value[top + 1] * weight[top + 1]) / both
            weight[top] = both
            size[top] += size[top + 1]
    node = first
    for pool in range(top + 1):
        for _ in range(size[pool]):
            potential[node, group] = value[pool]
            node += 1


@borrowing_kernel
def surpluses(
    start: int, stop: int, arcs: Arcs, demand: Floats, services: Services, prices: Prices, factors: Floats, out: Floats
) -> None:
    """Add to `out`, (services, 1 + factors, groups), what all freight would gain on each service, in double precision.

    Row 0 is for one vehicle at the price of space. The others are for any number, at that price times each factor.
    """
    potential = prices.potential
    for service in range(start, stop):
        space, capacity = prices.space[service], services.capacity[service]
        for arc in range(arcs.first[service], arcs.first[service + 1]):
            tail, head, commodity = arcs.tail[arc], arcs.head[arc], arcs.commodity[arc]
            cost = services.unit_cost[service] if head == DELIVERED else services.transfer_cost[service]
            for row in range(1 + len(factors)):
                factor, most = (1.0, capacity) if row == 0 else (factors[row - 1], np.inf)
                sums = out[service - start, row]
                for group in range(len(space)):
                    fall = np.float64(potential[tail, group]) - np.float64(potential[head, group])
                    sums[group] += min(demand[commodity, group], most) * max(fall - cost - factor * space[group], 0.0)
