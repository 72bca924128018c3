"""The waves' half of an iteration, compiled: each takes the freight that pays it best."""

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
    Offers,
    Prices,
    Scratch,
    Steps,
)


@borrowing_kernel
def load_waves(
    start: int,
    stop: int,
    arcs: Arcs,
    freight: Commodities,
    offers: Offers,
    prices: Prices,
    flows: NodeFlows,
    vehicles: FractionalDesign,
    steps: Steps,
    scratch: Scratch,
) -> int:
    """Let each wave take the freight that pays, adjust its vehicles, and add up the flows. Count the arcs seen."""
    seen = 0
    for wave in range(start, stop):
        wake = (steps.iteration + wave) % steps.constants.sleep == 0
        running, cheapest = 0.0, np.inf
        for service in vehicles.service[vehicles.first[wave] : vehicles.first[wave + 1]]:
            running += vehicles.mean[service]
            cheapest = min(cheapest, vehicles.cost[service])
            vehicles.trial[service] = 0
        scale = offers.scale[wave] * steps.scarcity
        if running == 0 and vehicles.earned[wave] < cheapest - steps.constants.wave_margin * scale and not wake:
            continue
        room = offers.capacity[wave] * max(running, 1.0)
        count = _offer(wave, room, wake, arcs, freight, offers, prices, vehicles.awake, steps, scratch)
        seen += arcs.first[wave + 1] - arcs.first[wave] if wake else count

        # Every vehicle earns the price of its space. The first earns the freight's surplus too.
        rent = surplus = 0.0
        for group in range(len(freight.weight)):
            rent += freight.weight[group] * prices.space[wave, group] * offers.capacity[wave]
            surplus += freight.weight[group] * scratch.surplus[group]
        vehicles.earned[wave] = rent + surplus
        trial = _move_vehicles(wave, rent, scale, steps.constants.trial_step, vehicles.trial, vehicles, steps)
        running = _move_vehicles(wave, rent, scale, steps.constants.mean_step, vehicles.mean, vehicles, steps)

        _move_space_prices(wave, room, prices, steps, scratch)
        if trial > 0 and count > 0:
            _carry(count, np.float32(trial / max(running, 1.0)), offers.hub[wave], arcs, flows, scratch)
    return seen


@step
def _offer(
    wave: int,
    room: float,
    wake: bool,
    arcs: Arcs,
    freight: Commodities,
    offers: Offers,
    prices: Prices,
    awake: Bools,
    steps: Steps,
    scratch: Scratch,
) -> int:
    """Note in the scratch how much freight wants a wave on each waking arc, and the sums. Count those arcs.

    Freight wants it if its potential falls by more than it pays. The step from none to all is smoothed into a ramp.
    """
    potential, space, demand = prices.potential, prices.space[wave], freight.demand
    load, on_ramp, surplus, steepness = scratch.load, scratch.on_ramp, scratch.surplus, scratch.steepness
    if arcs.first[wave] == arcs.first[wave + 1]:
        surplus[:] = 0
        return 0
    usual_price = np.float32(offers.scale[wave] / offers.capacity[wave])
    last_cost, onward_cost = np.float32(offers.last_cost[wave]), np.float32(offers.onward_cost[wave])
    for group in range(len(space)):
        scratch.charge[0, group] = last_cost + space[group]
        scratch.charge[1, group] = onward_cost + space[group] + prices.transfer[offers.hub[wave], group]
        load[group] = on_ramp[group] = surplus[group] = 0
        price = space[group] + usual_price * steps.markup[group]
        steepness[group] = ONE / (np.float32(steps.constants.ramp * steps.size) * price + TINY)

    # One commodity must be able to overfill the room, or its price would never rise.
    most, margin = np.float32(2 * room), np.float32(steps.constants.arc_margin)
    waiting, count = np.float32(steps.constants.waiting_damping), 0
    for arc in range(arcs.first[wave], arcs.first[wave + 1]):
        if not (wake or awake[arc]):
            continue
        tail, head, commodity = arcs.tail[arc], arcs.head[arc], arcs.commodity[arc]
        charge = scratch.charge[0 if head == DELIVERED else 1]
        if wake:
            near = False
            for group in range(len(space)):
                gain = potential[tail, group] - potential[head, group] - charge[group]
                near |= (gain * steepness[group] > -margin) & (demand[commodity, group] > 0)
            awake[arc] = near
            if not near:
                continue
        amounts = scratch.amount[count]
        for group in range(len(space)):
            gain = potential[tail, group] - potential[head, group] - charge[group]
            whole = min(demand[commodity, group], most)
            height = HALF + gain * steepness[group]
            amount = whole * min(max(height, ZERO), ONE)
            amounts[group] = amount
            load[group] += amount
            on_ramp[group] += whole * (ZERO if height >= ONE else ONE if height > ZERO else waiting)
            surplus[group] += whole * max(gain, ZERO)
        scratch.arc[count] = arc
        count += 1
    return count


@step
def _move_vehicles(
    wave: int, rent: float, scale: float, stride: float, out: Floats, vehicles: FractionalDesign, steps: Steps
) -> float:
    """Write to `out` a proximal step from the mean on each of a wave's services, and return their sum.

    The gain drops where the wave has one vehicle. A step that would cross that point stops there, if it then loses.
    """
    services = vehicles.service[vehicles.first[wave] : vehicles.first[wave + 1]]
    start, earned = steps.constants.least_vehicles / len(services), vehicles.earned[wave]
    fewest = most = total = 0.0
    for service in services:
        fewest += _moved(service, rent, scale, stride, start, vehicles)
        most += _moved(service, earned, scale, stride, start, vehicles)
    share = min(max((1 - fewest) / (most - fewest), 0.0), 1.0) if most > fewest else 0.0
    for service in services:
        low = _moved(service, rent, scale, stride, start, vehicles)
        out[service] = low + share * (_moved(service, earned, scale, stride, start, vehicles) - low)
        total += out[service]
    return total


@step
def _moved(service: int, earned: float, scale: float, stride: float, start: float, vehicles: FractionalDesign) -> float:
    mean, gain = vehicles.mean[service], min((earned - vehicles.cost[service]) / scale, 1.0)
    return min(max(mean + stride * (mean + start) * gain, vehicles.least[service]), vehicles.most[service])


@step
def _move_space_prices(wave: int, room: float, prices: Prices, steps: Steps, scratch: Scratch) -> None:
    """A damped Newton step towards the price at which the load just fits."""
    if room == 0:
        return
    space, limit, damping = prices.space[wave], np.float32(room), np.float32(steps.constants.space_damping * room)
    for group in range(len(space)):
        excess = (scratch.load[group] - limit) / (scratch.on_ramp[group] + damping)
        space[group] = max(space[group] + min(excess, TWO) / scratch.steepness[group], ZERO)


@step
def _carry(count: int, share: np.float32, hub: int, arcs: Arcs, flows: NodeFlows, scratch: Scratch) -> None:
    delivered = flows.arriving[DELIVERED]
    for position in range(count):
        arc, amounts = scratch.arc[position], scratch.amount[position]
        leaving, arriving = flows.leaving[arcs.tail[arc]], flows.arriving[arcs.head[arc]]
        for group in range(len(amounts)):
            leaving[group] += share * amounts[group]
            arriving[group] += share * amounts[group]
    for group in range(len(delivered)):
        flows.transferred[hub, group] += share * scratch.load[group] - delivered[group]
        delivered[group] = 0


@borrowing_kernel
def surpluses(
    start: int, stop: int, arcs: Arcs, demand: Floats, offers: Offers, prices: Prices, factors: Floats, out: Floats
) -> None:
    """Add to `out`, (waves, 1 + factors, groups), what all freight would gain on each wave, in double precision.

    Row 0 is for one vehicle at the price of space. The others are for any number, at that price times each factor.
    """
    potential = prices.potential
    for wave in range(start, stop):
        space, capacity = prices.space[wave], offers.capacity[wave]
        for arc in range(arcs.first[wave], arcs.first[wave + 1]):
            tail, head, commodity = arcs.tail[arc], arcs.head[arc], arcs.commodity[arc]
            cost = offers.last_cost[wave] if head == DELIVERED else offers.onward_cost[wave]
            transfer = prices.transfer[-1 if head == DELIVERED else offers.hub[wave]]
            for row in range(1 + len(factors)):
                factor, most = (1.0, capacity) if row == 0 else (factors[row - 1], np.inf)
                sums = out[wave - start, row]
                for group in range(len(space)):
                    fall = np.float64(potential[tail, group]) - np.float64(potential[head, group]) - transfer[group]
                    sums[group] += min(demand[commodity, group], most) * max(fall - cost - factor * space[group], 0.0)
