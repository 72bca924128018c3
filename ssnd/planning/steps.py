"""The way from today's schedule to a plan: its changes in the order in which to make them, and what each saves.

The order is found on a few of the known scenarios, with the best routing. Whether a step pays is then judged on the
known scenarios, and its saving stated on the held ones, both as the backtest books freight.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.evaluation.evaluate import evaluate
from ssnd.model.network import Design
from ssnd.planning.backtest import Backtest
from ssnd.planning.operations import Operations
from ssnd.planning.today import SAME
from ssnd.planning.tours import Change, NamedTour, after, design_of, numbered_in_turn

WORTHWHILE = 0.02  # of what an average tour costs: a change that saves less is not worth a driver's new roster
FEW_SCENARIOS = 24  # enough to meet a peak that comes once a month
SET_UP = 16  # scenarios: building a design's LP takes about as long as solving so many
# Effort, in commodities × scenarios, so that the steps repeat. Each is some seconds on a network of ten terminals.
ORDERING_EFFORT, PRICING_EFFORT = 1_000_000, 500_000


@dataclass(frozen=True, eq=False)
class Step:
    """One change, or several that pay only together, and the feasible design that they lead to.

    Attributes
    ----------
    cost, saving
        The design's expected cost on the held scenarios, and how far that lies below the step before.
    known_saving
        The saving on the known scenarios. No choice may rest on the other.
    proposed
        Only the last step may not be. It then holds what is left of the plan, which saves next to nothing.
    """

    changes: tuple[Change, ...]
    design: Design
    cost: float
    saving: float
    known_saving: float
    proposed: bool


def steps_between(
    test: Backtest, today: Design, plan: Design, tours: Sequence[NamedTour], changes: Sequence[Change]
) -> tuple[Step, ...]:
    """The `changes` that lead from today's `tours` to the plan, the most rewarding first. Both must have a cost."""
    if not changes or any(test.on_held(each).stranded or test.on_known(each).stranded for each in (today, plan)):
        return ()
    way = _Way(test, test.on_known(today), test.on_known(plan), tours)
    wanted = way.without_needless([], list(changes)) if way.can_try(3 * len(changes)) else list(changes)
    ordered = way.ordered(wanted)
    others = [change for change in dict.fromkeys([*wanted, *changes]) if change not in ordered]
    stops = {*way.affordable_stops(len(ordered)), len(wanted), len(changes)} - {0}
    return tuple(way.steps(numbered_in_turn([*ordered, *others]), sorted(stops)))


class _Way:
    """Designs between today's and the plan, and their costs."""

    def __init__(self, test: Backtest, today: Operations, plan: Operations, tours: Sequence[NamedTour]) -> None:
        self._test, self._today, self._plan, self._tours = test, today, plan, tours
        self._network, scenarios = plan.network, test.known.scenarios
        self._least_saving = max(WORTHWHILE * today.fixed_cost / max(len(tours), 1), SAME * today.cost)
        few, times = np.unique(scenarios.at_quantiles(FEW_SCENARIOS), return_counts=True)
        self._few = scenarios.demand[few], times / FEW_SCENARIOS
        if len(scenarios) <= FEW_SCENARIOS:
            self._few = scenarios.demand, scenarios.probability
        self._estimates: dict[frozenset[Change], float] = {}
        self._tries = self._affordable(ORDERING_EFFORT, len(self._few[1]))

    def can_try(self, designs: int = 1) -> bool:
        return self._tries >= designs

    def without_needless(self, made: list[Change], changes: list[Change]) -> list[Change]:
        """Some changes on top of those `made`, less each that can be taken back at next to no cost."""
        cost = self._estimate([*made, *changes])
        for change in changes:
            others = [other for other in changes if other is not change]
            without = self._estimate([*made, *others])
            if without - cost < self._least_saving and self._network.allows(self._design([*made, *others])):
                changes, cost = others, without
        return changes

    def ordered(self, changes: list[Change]) -> list[Change]:
        """Changes in the order of their savings, for as long as the effort lasts."""
        guesses = {change: self._empty_room(change) for change in changes}
        made: list[Change] = []
        while len(guesses) > 1 and (step := self._next_step(made, guesses)):
            made += step
            guesses = {change: guess for change, guess in guesses.items() if change not in step}
        return made

    def _next_step(self, made: list[Change], guesses: dict[Change, float]) -> list[Change]:
        """The change that saves most. If none pays, those that cost least are made until one does, and then thinned."""
        step: list[Change] = []
        while self.can_try(2) and (left := [change for change in guesses if change not in step]):
            best, pays = self._best_change([*made, *step], left, guesses)
            if pays and self._estimate(made) - self._estimate([*made, *step, best]) >= self._least_saving:
                return [*(self.without_needless([*made, best], step) if self.can_try(len(step)) else step), best]
            harmless = [change for change in left if abs(guesses[change]) < self._least_saving]
            step += [best] if pays else harmless or [best]
        return []

    def _best_change(self, made: list[Change], left: list[Change], guesses: dict[Change, float]) -> tuple[Change, bool]:
        """The best change to make next, and whether it is feasible and pays.

        `guesses` holds what each saved when it was last tried. That says which to try first, and when to stop looking.
        """
        cost, best, best_rank = self._estimate(made), left[0], (False, -np.inf)
        for change in sorted(left, key=lambda change: -guesses[change]):
            if not self.can_try() or (best_rank[0] and best_rank[1] >= guesses[change]):
                break
            guesses[change] = saving = cost - self._estimate([*made, change])
            rank = saving >= self._least_saving and self._network.allows(self._design([*made, change])), saving
            if rank > best_rank:
                best, best_rank = change, rank
        return best, best_rank[0]

    def affordable_stops(self, ordered: int) -> list[int]:
        """After how many changes to price the design: after each, or else ever more seldom."""
        most = self._affordable(PRICING_EFFORT, len(self._plan.case.scenarios))
        if self._test.booking == "daily" and np.ptp(self._network.times[0]):
            most //= 2  # an LP at each of several cut-offs takes that much longer
        stops = np.arange(1, ordered + 1) if ordered <= most else np.geomspace(1, ordered, most)
        return stops.round().astype(int).tolist()

    def steps(self, changes: list[Change], stops: list[int]) -> list[Step]:
        """A step ends at the first stop that is feasible, and by which its changes have paid."""
        steps: list[Step] = []
        made, cost, held_cost = 0, self._today.cost, self._test.on_held(self._today.design).cost
        for stop in stops:
            last = stop == len(changes)
            design = self._plan.design if last else self._design(changes[:stop])
            if not last and not self._network.allows(design):
                continue
            reached = self._plan.cost if last else self._cost(design)
            pays = cost - reached >= self._least_saving * (stop - made)
            if (pays or last) and not (held := self._test.on_held(design)).stranded:
                needed = not steps and not self._network.allows(self._today.design)
                savings = held_cost - held.cost, cost - reached
                steps.append(Step(tuple(changes[made:stop]), design, held.cost, *savings, pays or needed))
                made, cost, held_cost = stop, reached, held.cost
        return steps

    def _design(self, changes: list[Change]) -> Design:
        return design_of(self._plan, after(self._tours, changes))

    def _estimate(self, changes: list[Change]) -> float:
        """The cost on the few scenarios, once some changes are made."""
        if (key := frozenset(changes)) not in self._estimates:
            self._tries -= 1
            demand, weights = self._few
            found = evaluate(self._network, self._design(changes), demand)
            self._estimates[key] = float(found.fixed + weights @ found.recourse)
        return self._estimates[key]

    def _cost(self, design: Design) -> float:
        """On the known scenarios: infinite if the design leaves freight behind that may never be outsourced."""
        work = self._test.on_known(design)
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
