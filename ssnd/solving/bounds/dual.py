"""A lower bound from the Lagrangian dual, as one task for a worker. It needs no MIP, and works at a carrier's size."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ssnd.arrays import Floats
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.solving.bounds.arcs import freight_graph
from ssnd.solving.bounds.floor import floor_prices
from ssnd.solving.bounds.groups import split_scenarios
from ssnd.solving.bounds.work import Size
from ssnd.solving.workers.clock import Clock

if TYPE_CHECKING:
    from ssnd.solving.bounds.ascent import Ascent

# The step is a share of a price. Long steps find the region; the bound then falls short in proportion to the last.
FIRST_STEP = 0.1
LAST_STEP = 0.6  # over the number of iterations
LINGER = 1.6  # above 1, the step stays long for more of the ascent than if it fell evenly on a log scale
MOST_ITERATIONS = 2000  # more gain under a thousandth, so any work beyond them is left unspent
ROUNDS = 10  # the bound is evaluated after each, so a clock that runs out loses one round at most
SETTLED = 1e-5  # in the second half, a round that changes the bound by less than this share ends the ascent


@dataclass(frozen=True, eq=False)
class BoundOrder:
    """What to bound, and how hard to try.

    `demand` is (scenarios, commodities), and `probability` sums to 1. `work` comes from `work.work_for`. The ascent
    stops early if it reaches `upper_bound`, the cost of a known design; the bound never depends on that cost.
    """

    network: Network
    demand: Floats
    probability: Floats
    work: float
    upper_bound: float = math.inf


@dataclass(frozen=True, eq=False)
class DualBound:
    """A lower bound on the expected cost of every feasible design.

    `design` holds the relaxation's fractions of vehicles, which are only nearly balanced. It is None if the network
    was too large, or the time too short, for anything but the bound of `floor_prices`.
    """

    bound: float
    design: Floats | None = None


def dual_bound(order: BoundOrder, clock: Clock) -> DualBound:
    """The best bound found within the order's work, or before the clock runs out. The same order repeats it."""
    network, possible = order.network, order.probability > 0
    demand, probability = order.demand[possible], order.probability[possible]
    floor = floor_prices(network)
    floor_bound = float(probability @ demand @ floor)
    graph = freight_graph(network, clock)
    if graph is None or clock.over():
        return DualBound(floor_bound)
    arcs, stays = graph

    size = Size.of(arcs, stays)
    count = size.affordable_groups(order.work)
    groups = Groups(demand, probability, split_scenarios(demand, probability, floor, count, clock))

    from ssnd.solving.bounds.ascent import Ascent  # loads numba, which a small case never needs

    ascent = Ascent(network, arcs, stays, groups)
    bound = _climb(ascent, size, order, clock)
    return DualBound(max(bound, floor_bound), ascent.design if math.isfinite(bound) else None)


def _climb(ascent: "Ascent", size: Size, order: BoundOrder, clock: Clock) -> float:
    """The best of the bounds after each round."""
    groups = len(ascent.groups)
    planned = min(max(order.work / size.iteration_work(groups), ROUNDS), MOST_ITERATIONS)
    shrinking = LAST_STEP / planned / FIRST_STEP
    best = last = -math.inf
    spent = progress = 0.0
    while progress < 1:
        end_of_round = min(progress + 1 / ROUNDS, 1)
        while progress < end_of_round:
            arcs_seen = ascent.iterate(FIRST_STEP * shrinking ** (progress**LINGER), clock)
            if arcs_seen is None:
                return best
            spent += size.iteration_work(groups, arcs_seen)
            progress = max(spent / max(order.work, 1), ascent.iterations / MOST_ITERATIONS)
        bound = ascent.bound(clock)
        best = max(best, bound)
        settled = progress > 0.5 and abs(bound - last) < SETTLED * abs(bound)
        if settled or best >= order.upper_bound:
            break
        last = bound
    return best
