"""A lower bound from the Lagrangian dual, as one task for a worker. It needs no MIP, and works at a carrier's size."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.solving.bounds.arcs import affordable_waves, freight_graph
from ssnd.solving.bounds.floor import floor_prices
from ssnd.solving.bounds.groups import split_scenarios
from ssnd.solving.bounds.vehicles import FleetSizes
from ssnd.solving.bounds.work import BOUND, Size, affordable_arcs

if TYPE_CHECKING:
    from ssnd.solving.bounds.ascent import Ascent

# The step is a share of a price. Long steps find the region; the bound then falls short in proportion to the last.
FIRST_STEP = 0.1
LAST_STEP = 0.6  # over the number of iterations
LINGER = 1.3  # above 1, the step stays long for more of the ascent than if it fell evenly on a log scale
FEWEST_ITERATIONS = 10
MOST_ITERATIONS = 2000  # more gain under a thousandth, so any work beyond them is left unspent
# The shares of the ascent after which the bound is evaluated. A cancelled ascent falls back on the last of them.
CHECKPOINTS = (0.2, 0.4, 0.6, 0.75, 0.9, 1.0)
FEW_VEHICLES = 20  # with more, making their number whole raises the bound by under a per cent
SETTLED = 1e-5  # in the second half, the ascent ends if the bound changes by less than this share between checkpoints
# Between these shares of the clock, an ascent that lags behind is made to shorten its steps, so that it ends in time.
HURRY_FROM, HURRY_UNTIL = 0.4, 0.9


@dataclass(frozen=True, eq=False)
class DualTask:
    """What to bound, and how hard to try.

    `work` comes from `work.work_for`. The ascent stops early if it reaches `upper_bound`, the cost of a known design;
    the bound never depends on that cost. If it `branches` on the size of a small fleet, it does that work thrice.
    """

    network: Network
    objective: Objective
    work: float
    upper_bound: float = math.inf
    branches: bool = False


def dual_bound(task: DualTask, clock: Clock) -> float:
    """A lower bound on the expected cost of every feasible design. It repeats, unless the clock had to hurry it.

    If the network is too large, or the time too short, it is that of `floor_prices`.
    """
    network, demand, probability = task.network, task.objective.own_demand, task.objective.weight
    floor = floor_prices(network)
    floor_bound = float(probability @ demand @ floor)
    waves = affordable_waves(network, probability @ demand * floor, affordable_arcs(task.work))
    graph = None if waves is None else freight_graph(waves, clock)
    if waves is None or graph is None or clock.over():
        return floor_bound
    arcs, stays = graph

    size = Size.of(waves, arcs, stays)
    count = size.affordable_groups(task.work)
    groups = Groups(demand, probability, split_scenarios(demand, probability, floor, count, clock))

    from ssnd.solving.bounds.ascent import Ascent  # loads numba, which a small case never needs

    def climb(sizes: FleetSizes, clock: Clock) -> tuple[float, Floats]:
        """The bound for designs with such fleets, and the relaxation's own fleets, roughly."""
        ascent = Ascent(waves, arcs, stays, groups, sizes)
        bound = _climb(ascent, _Pace(size, len(groups), task.work, clock), task.upper_bound, clock)
        return bound, network.fleets() @ ascent.design

    whole = FleetSizes(np.zeros_like(network.fleet), network.fleet)
    bound, fleets = climb(whole, clock)
    if task.branches and bound < task.upper_bound and (halves := _halves(whole, fleets)) and not clock.over():
        bound = max(bound, min(climb(halves[0], clock.share(0.5))[0], climb(halves[1], clock)[0]))
    return max(bound, floor_bound)


def _halves(sizes: FleetSizes, fleets: Floats) -> tuple[FleetSizes, FleetSizes] | None:
    """Branch on the largest of the relaxation's `fleets`, if all are so small that a fraction of a vehicle matters."""
    if not (np.isfinite(fleets).all() and 0 < fleets.sum() < FEW_VEHICLES):
        return None
    kind, least, most = fleets.argmax(), sizes.least.copy(), sizes.most.copy()
    most[kind] = math.floor(fleets[kind])
    least[kind] = most[kind] + 1
    return (sizes._replace(most=most), sizes._replace(least=least)) if least[kind] <= sizes.most[kind] else None


def _climb(ascent: "Ascent", pace: "_Pace", upper_bound: float, clock: Clock) -> float:
    """The best of the bounds at the checkpoints."""
    best = last = -math.inf
    for checkpoint in CHECKPOINTS:
        if pace.progress >= checkpoint:
            continue
        while pace.progress < checkpoint:
            arcs_seen = ascent.iterate(pace.step, clock)
            if arcs_seen is None:
                return best
            pace.count(arcs_seen)
        bound = ascent.bound(clock, with_lp=pace.affords_lp())
        best = max(best, bound)
        settled = checkpoint > 0.5 and abs(bound - last) < SETTLED * abs(bound)
        if settled or best >= upper_bound:
            break
        last = bound
    return best


class _Pace:
    """How far the ascent has come, from 0 to 1, and the step that suits that point."""

    def __init__(self, size: Size, groups: int, work: float, clock: Clock) -> None:
        self.size, self.groups, self.clock = size, groups, clock
        usual = size.iteration_work(groups)
        planned = max(work / usual - len(CHECKPOINTS) * BOUND, FEWEST_ITERATIONS)
        self.work = planned * usual
        self.last_step = LAST_STEP / min(planned, MOST_ITERATIONS)
        self.seconds = clock.left
        self.iterations = 0
        self.spent = self.progress = self._spent_at_lp = 0.0

    @property
    def step(self) -> float:
        return float(FIRST_STEP * (self.last_step / FIRST_STEP) ** (self.progress**LINGER))

    def affords_lp(self) -> bool:
        """Whether to solve the vehicles' LP now: at the end, or after as much work on the ascent as it takes."""
        if self.progress < 1 and self.spent - self._spent_at_lp < self.size.lp_work:
            return False
        self._spent_at_lp = self.spent
        return True

    def count(self, arcs_seen: int) -> None:
        """Count one more iteration."""
        self.iterations += 1
        self.spent += self.size.iteration_work(self.groups, arcs_seen)
        self.progress = max(self.spent / self.work, self.iterations / MOST_ITERATIONS)
        if 0 < self.seconds < math.inf:
            time_used = 1 - self.clock.left / self.seconds
            self.progress = max(self.progress, (time_used - HURRY_FROM) / (HURRY_UNTIL - HURRY_FROM))
