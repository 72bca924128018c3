"""The way from today's schedule to a plan: its changes in the order in which to make them, and what each saves.

The order is found on a few of the scenarios. Every step is then priced on all of them, so its saving is true.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.evaluation.evaluate import evaluate
from ssnd.model.network import Design
from ssnd.planning.operations import Operations
from ssnd.planning.today import SAME
from ssnd.planning.tours import Change, NamedTour, after, design_of

WORTHWHILE = 0.02  # of what an average tour costs: a change that saves less is not worth a driver's new roster
FEW_SCENARIOS = 24  # enough to meet a peak that comes once a month
SET_UP = 16  # scenarios: building a design's LP takes about as long as solving so many
# Effort, in commodities × scenarios, so that the steps repeat. Each is some seconds on a network of ten terminals.
ORDERING_EFFORT, PRICING_EFFORT = 900_000, 500_000


@dataclass(frozen=True, eq=False)
class Step:
    """One change, or several that pay only together, and the feasible design that they lead to.

    Attributes
    ----------
    cost, saving
        The design's true expected cost, and how far that lies below the step before.
    proposed
        Only the last step may not be. It then holds what is left of the plan, which saves next to nothing.
    """

    changes: tuple[Change, ...]
    design: Design
    cost: float
    saving: float
    proposed: bool


def steps_between(
    today: Operations, plan: Operations, tours: Sequence[NamedTour], changes: Sequence[Change]
) -> tuple[Step, ...]:
    """The `changes` that lead from today's `tours` to the plan, the most rewarding first."""
    if not changes:
        return ()
    way = _Way(today, plan, tours)
    needless = way.needless(changes)
    ordered, unordered = way.ordered([change for change in changes if change not in needless])
    stops = {*way.affordable_stops(len(ordered)), len(changes) - len(needless), len(changes)} - {0}
    return tuple(way.steps([*ordered, *unordered, *needless], sorted(stops)))


class _Way:
    """Designs between today's and the plan, and their costs."""

    def __init__(self, today: Operations, plan: Operations, tours: Sequence[NamedTour]) -> None:
        self._today, self._plan, self._tours = today, plan, tours
        self._network, scenarios = plan.network, plan.case.scenarios
        self._least_saving = max(WORTHWHILE * today.fixed_cost / max(len(tours), 1), SAME * today.cost)
        # Scenarios at even quantiles of total demand stand for all.
        by_size = np.argsort(scenarios.demand.sum(axis=1), kind="stable")
        levels = (np.arange(FEW_SCENARIOS) + 0.5) / FEW_SCENARIOS
        few, times = np.unique(np.searchsorted(np.cumsum(scenarios.probability[by_size]), levels), return_counts=True)
        self._few = scenarios.demand[by_size[few]], times / FEW_SCENARIOS
        if len(scenarios) <= FEW_SCENARIOS:
            self._few = scenarios.demand, scenarios.probability
        self._tries = self._affordable(ORDERING_EFFORT, len(self._few[1]))

    def needless(self, changes: Sequence[Change]) -> list[Change]:
        """The changes that can be taken back from the plan, one after another, at next to no cost."""
        if 3 * len(changes) > self._tries:  # the order matters more
            return []
        made, cost = list(changes), self._estimate(self._plan.design)
        needless = []
        for change in changes:
            others = [other for other in made if other is not change]
            design = self._design(others)
            if (without := self._estimate(design)) - cost < self._least_saving and self._network.allows(design):
                made, cost = others, without
                needless.append(change)
        return needless

    def ordered(self, changes: list[Change]) -> tuple[list[Change], list[Change]]:
        """Each time the change that saves most; and the others, once the effort is spent.

        What a change saved when it was last tried says which to try first, and when to stop looking.
        """
        made: list[Change] = []
        left = sorted(((self._empty_room(change), change) for change in changes), key=lambda pair: -pair[0])
        cost = self._estimate(self._today.design) if self._tries > 1 else 0
        while len(left) > 1 and self._tries > 1:
            best, best_rank = 0, (False, -np.inf)
            for place, (guess, change) in enumerate(left):
                if not self._tries or (best_rank[0] and best_rank[1] >= guess):
                    break
                design = self._design([*made, change])
                left[place] = (saving := cost - self._estimate(design)), change
                if (rank := (saving >= self._least_saving and self._network.allows(design), saving)) > best_rank:
                    best, best_rank = place, rank
            saving, change = left.pop(best)
            made, cost = [*made, change], cost - saving
            left.sort(key=lambda pair: -pair[0])
        return made, [change for _, change in left]

    def affordable_stops(self, ordered: int) -> list[int]:
        """After how many changes to price the design: after each, or else ever more seldom."""
        most = self._affordable(PRICING_EFFORT, len(self._plan.case.scenarios))
        stops = np.arange(1, ordered + 1) if ordered <= most else np.geomspace(1, ordered, most)
        return stops.round().astype(int).tolist()

    def steps(self, changes: list[Change], stops: list[int]) -> list[Step]:
        """A step ends at the first stop that is feasible, and by which its changes have paid."""
        steps: list[Step] = []
        made, cost = 0, self._today.cost
        for stop in stops:
            last = stop == len(changes)
            design = self._plan.design if last else self._design(changes[:stop])
            if not last and not self._network.allows(design):
                continue
            reached = self._plan.cost if last else self._cost(design)
            pays = cost - reached >= self._least_saving * (stop - made)
            if pays or last:
                needed = not steps and not self._network.allows(self._today.design)
                steps.append(Step(tuple(changes[made:stop]), design, reached, cost - reached, pays or needed))
                made, cost = stop, reached
        return steps

    def _design(self, changes: list[Change]) -> Design:
        return design_of(self._plan, after(self._tours, changes))

    def _estimate(self, design: Design) -> float:
        self._tries -= 1
        demand, weights = self._few
        found = evaluate(self._network, design, demand)
        return float(found.fixed + weights @ found.recourse)

    def _cost(self, design: Design) -> float:
        """Infinite if the design leaves freight behind that may never be outsourced."""
        work = Operations.on(self._plan.case, self._network, design)
        return np.inf if work.stranded else work.cost

    def _empty_room(self, change: Change) -> float:
        """A first guess at what a change saves: the cost of the unused room that it takes away."""

        def unused(work: Operations, tour: NamedTour | None) -> float:
            trips = list(tour.trips if tour else ())
            return float(self._network.cost[trips] @ (1 - work.routing.mean_load[trips] / work.room[trips]))

        return unused(self._today, change.old) - unused(self._plan, change.new)

    def _affordable(self, effort: int, scenarios: int) -> int:
        """How many designs can be priced with this effort."""
        return effort // (max(len(self._network.commodities), 100) * (scenarios + SET_UP))
