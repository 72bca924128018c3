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
from ssnd.solving.bounds.work import affordable_groups
from ssnd.solving.workers.clock import Clock

if TYPE_CHECKING:
    from ssnd.solving.bounds.ascent import Ascent

# The step, as a share of a price, falls evenly on a log scale as the work is spent.
FIRST_STEP = 0.1
LAST_STEP = 0.002
MOST_ITERATIONS = 3000  # more gain under a thousandth, so any work beyond them is left unspent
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

    count = affordable_groups(order.work, arcs=len(arcs.tail), nodes=int(stays.first[-1]), services=len(network))
    groups = Groups(demand, probability, split_scenarios(demand, probability, floor, count, clock))

    from ssnd.solving.bounds.ascent import Ascent  # loads numba, which a small case never needs

    ascent = Ascent(network, arcs, stays, groups)
    bound = _climb(ascent, order, clock)
    return DualBound(max(bound, floor_bound), ascent.design if math.isfinite(bound) else None)


def _climb(ascent: "Ascent", order: BoundOrder, clock: Clock) -> float:
    """The best of the bounds after each round."""
    best = last = -math.inf
    spent = progress = 0.0
    for finished in range(1, ROUNDS + 1):
        while progress < finished / ROUNDS:
            work = ascent.iterate(FIRST_STEP * (LAST_STEP / FIRST_STEP) ** progress, clock)
            if work is None:
                return best
            spent += work
            progress = max(spent / max(order.work, 1), ascent.iterations / MOST_ITERATIONS)
        bound = ascent.bound(clock)
        best = max(best, bound)  # in this order, a bound that is not a number is passed over
        settled = progress > 0.5 and abs(bound - last) <= SETTLED * abs(bound)
        if settled or best >= order.upper_bound:
            break
        last = bound
    return best
