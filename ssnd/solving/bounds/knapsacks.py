"""The services' half of an iteration, compiled: each takes the freight that pays it best."""

import numpy as np

from ssnd.arrays import Bools, Floats
from ssnd.compiled import borrowing_kernel, step
from ssnd.solving.bounds.arcs import DELIVERED, Arcs
from ssnd.solving.bounds.state import (
    HALF,
    ONE,
    TINY,
    TWO,
    ZERO,
    Commodities,
    FractionalDesign,
    NodeFlows,
    Prices,
    Scratch,
    Services,
    Steps,
)


@borrowing_kernel
def load_services(
    start: int,
    stop: int,
    arcs: Arcs,
    freight: Commodities,
    services: Services,
    prices: Prices,
    flows: NodeFlows,
    vehicles: FractionalDesign,
    steps: Steps,
    scratch: Scratch,
) -> int:
    """Let each service take the freight that pays, adjust its vehicles, and add up the flows. Count the arcs seen."""
    seen = 0
    for service in range(start, stop):
        wake = (steps.iteration + service) % steps.constants.sleep == 0
        idle = vehicles.mean[service] == 0 and vehicles.gain[service] < -steps.constants.service_margin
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
    freight: Commodities,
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
        price = space[group] + usual_price * steps.markup[group]
        steepness[group] = ONE / (np.float32(steps.constants.ramp * steps.size) * price + TINY)

    # One commodity must be able to overfill the room, or its price would never rise.
    most, margin = np.float32(2 * room), np.float32(steps.constants.arc_margin)
    count = 0
    for arc in range(arcs.first[service], arcs.first[service + 1]):
        if not (wake or awake[arc]):
            continue
        tail, head, commodity = arcs.tail[arc], arcs.head[arc], arcs.commodity[arc]
        cost = np.float32(services.last_cost[service] if head == DELIVERED else services.onward_cost[service])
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
    freight: Commodities,
    services: Services,
    prices: Prices,
    vehicles: FractionalDesign,
    steps: Steps,
    scratch: Scratch,
) -> None:
    """Every vehicle earns the price of its space. The first earns the freight's surplus too."""
    rent = surplus = 0.0
    for group in range(len(freight.weight)):
        rent += freight.weight[group] * prices.space[service, group]
        surplus += freight.weight[group] * scratch.surplus[group]
    scale = services.scale[service] * steps.scarcity
    later = (rent * services.capacity[service] - vehicles.cost[service]) / scale
    first = later + surplus / scale

    mean, least, most = vehicles.mean[service], services.least[service], services.most[service]
    size = mean + steps.constants.least_vehicles
    vehicles.gain[service] = first
    vehicles.trial[service] = min(max(_moved(mean, first, later, steps.constants.trial_step * size), least), most)
    vehicles.mean[service] = min(max(_moved(mean, first, later, steps.constants.mean_step * size), least), most)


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
    space, limit, damping = prices.space[service], np.float32(room), np.float32(steps.constants.space_damping * room)
    for group in range(len(space)):
        excess = (scratch.load[group] - limit) / (scratch.on_ramp[group] + damping)
        space[group] = max(space[group] + min(excess, TWO) / scratch.steepness[group], ZERO)


@step
def _carry(count: int, share: np.float32, arcs: Arcs, flows: NodeFlows, scratch: Scratch) -> None:
    for position in range(count):
        arc, amounts = scratch.arc[position], scratch.amount[position]
        leaving, arriving = flows.leaving[arcs.tail[arc]], flows.arriving[arcs.head[arc]]
        for group in range(len(amounts)):
            leaving[group] += share * amounts[group]
            arriving[group] += share * amounts[group]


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
            cost = services.last_cost[service] if head == DELIVERED else services.onward_cost[service]
            for row in range(1 + len(factors)):
                factor, most = (1.0, capacity) if row == 0 else (factors[row - 1], np.inf)
                sums = out[service - start, row]
                for group in range(len(space)):
                    fall = np.float64(potential[tail, group]) - np.float64(potential[head, group])
                    sums[group] += min(demand[commodity, group], most) * max(fall - cost - factor * space[group], 0.0)
