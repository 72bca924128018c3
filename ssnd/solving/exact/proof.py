"""Close the gap: solve over groups of scenarios on the whole network, and split the groups that flatter a design."""

import math
from dataclasses import replace

from ssnd import limits
from ssnd.evaluation.evaluate import evaluate
from ssnd.evaluation.objective import Penalty
from ssnd.mip.grouping import fit_groups
from ssnd.model.groups import Groups
from ssnd.solving.bounds.best import exceeds
from ssnd.solving.result import PROOF
from ssnd.solving.state import RunState

GROWTH = 1.5  # of the number of groups from one round to the next: few rounds, and none far larger than needed
STRIDE = 0.5  # the share of the open gap that a round may leave while the groups still grow
HIDDEN = 0.25  # the share of the allowed gap that the groups may hide; the solver's own gap gets the rest
SAFETY = 0.99  # aim a little inside a gap, so that rounding cannot leave it open
LEAST_GAP = PROOF / 100  # the solvers' own tolerance
STALLS = 3  # rounds with no new group or design, after which rounding is hiding what is wrong with the groups
DESIGNS = 5  # kept from a round: runners-up show where else the groups flatter
RECENT = 1000  # designs that the groups must suit: all that are known, as far as memory allows
ROUNDING = 1e-6  # of a typical service's cost: a design that costs less counts as costing this


def close_gap(state: RunState, penalty: Penalty | None = None) -> bool:
    """Prove the design that is best under a `penalty` to within the MIP gap, or else optimal. Say if that was done."""
    proof = Proof(state, penalty)
    proof.close()
    return proof.closed and not proof.contradicted


def solve_extensive(state: RunState) -> None:
    """The whole problem as one MIP."""
    gap = PROOF / 10 if state.settings.mip_gap is None else state.settings.mip_gap
    mip = replace(state.whole(state.objective.apart()), start=state.best, relative_gap=gap)
    state.raise_bound(state.run([mip])[0].bound)


class Proof:
    """The best design under a penalty, its `value`, a `bound` on the least value, and the gap `allowed` between.

    A penalty shifts the objective by an arbitrary constant, so the gap is still a share of the design's own cost.
    """

    def __init__(self, state: RunState, penalty: Penalty | None) -> None:
        asked = state.settings.mip_gap
        self.gap = SAFETY * (PROOF if asked is None else max(asked, LEAST_GAP))
        self.state, self.penalty = state, penalty
        self.bound = state.bound if penalty is None else -math.inf
        self._take_best()

    @property
    def closed(self) -> bool:
        return self.value - self.bound <= self.allowed

    @property
    def contradicted(self) -> bool:
        shift = self.value - self.cost
        return bool(self.state.failure) or exceeds(self.bound - shift, self.cost, self.state.network.cost_unit)

    def close(self) -> None:
        """While the groups still grow, each round closes part of the gap. Once they suffice, one closes the rest."""
        state = self.state
        count = stalls = 0
        while not self.closed and not self.contradicted and stalls < STALLS and not state.over():
            groups = self._groups(most=max(math.ceil(count * GROWTH), count + 2))
            stalls = stalls + 1 if len(groups) <= count else 0
            count = max(count, len(groups))
            if stalls == STALLS:
                groups = state.objective.apart()
            if len(groups) * len(state.network.graph) > limits.MIP_COLUMNS:
                break
            found_new = self._solve(groups, to_the_end=stalls > 0)
            state.iteration += 1
            if found_new and stalls < STALLS:
                stalls = min(stalls, 1)

    def offer(self, bound: float) -> None:
        """Take a bound on the least value, and any better design that has come to the pool."""
        self.bound = max(self.bound, bound)
        if self.penalty is None:
            self.state.raise_bound(bound)
        self._take_best()

    def _groups(self, most: int) -> Groups:
        state = self.state
        designs = list(dict.fromkeys([self.best, *state.pool.representative(recent=RECENT)]))
        return fit_groups(state.objective, designs, most, HIDDEN * self.allowed, self.penalty)

    def _solve(self, groups: Groups, *, to_the_end: bool) -> bool:
        """One round. Returns whether it found a new design."""
        problem = replace(self.state.whole(groups), penalty=self.penalty, ceiling=self.value + PROOF * self.cost)
        gap = max(SAFETY * (self.allowed - self._hidden(groups)), self.allowed / 2)
        if not to_the_end:
            gap = max(gap, STRIDE * (self.value - self.bound))
        (result,) = self.state.run([replace(problem, start=self.best.design, gap=gap, solutions=DESIGNS)])
        self.offer(result.bound)
        return bool(result.evaluations)

    def _take_best(self) -> None:
        objective = self.state.objective
        self.best = self.state.pool.cheapest(objective, self.penalty)
        self.cost = objective.value(self.best)
        self.value = objective.value(self.best, self.penalty)
        self.allowed = max(self.gap * self.cost, LEAST_GAP * ROUNDING * self.state.network.cost_unit)

    def _hidden(self, groups: Groups) -> float:
        """At most how much of the best design's cost the groups hide."""
        at_means = evaluate(self.state.network, self.best.design, groups.mean(groups.demand))
        return self.cost - at_means.fixed - float(groups.weight @ at_means.recourse)
