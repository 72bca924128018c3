"""How far a design lies from the best for the distributions themselves, after Mak, Morton and Wood.

On any sample, the design's cost less a bound on that sample's optimum is at least 0, and its expectation is at least
the true gap. So the mean over independent samples has a one-sided limit, and a weak bound only widens it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.instance.types import Instance
from ssnd.instance.units import BARE, Units
from ssnd.model.network import Design
from ssnd.scenarios.sampling import monte_carlo
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings, Solver
from ssnd.solving.bounds.dual import DualTask, dual_bound
from ssnd.solving.bounds.work import work_for
from ssnd.solving.exact.proof import close_gap
from ssnd.solving.neighbourhoods.seeding import BRIEF, seed
from ssnd.solving.result import PROOF
from ssnd.solving.state import RunState
from ssnd.solving.strategy import needs_annealing
from ssnd.solving.workers.team import Inline, Team
from ssnd.statistics import CONFIDENCE
from ssnd.studies.comparing.comparison import TIE
from ssnd.values import Value
from ssnd.words import percent

# The scenarios of a sample, unless they are given: as many as the case has, within these. With fewer, each sample's
# optimum fits its noise and the limit is wide; more gain little.
SIZES = (50, 200)
ASCENT = 0.7  # the share of a sample's time that the dual ascent plans for, so that the clock seldom has to hurry it


class TrueGap(Value):
    """How much more a design costs than the best for the demand distributions.

    Attributes
    ----------
    estimate, upper
        The mean over the samples, which errs upwards; and a one-sided 95% limit.
    cost
        The design's mean cost on the samples.
    unproved
        The part of `estimate` by which the samples' bounds lay below their best known designs.
    samples, sample_size
        How many samples there were, and the scenarios in each.
    """

    estimate: float
    upper: float
    cost: float
    unproved: float
    samples: int
    sample_size: int

    @classmethod
    def of(cls, cost: Floats, best: Floats, bound: Floats, sample_size: int) -> "TrueGap":
        """From each sample's cost of the design, its least cost known, and its bound."""
        from scipy.special import stdtrit

        gaps, count = _excess(cost, bound), len(cost)
        return cls(
            estimate=gaps.mean(),
            upper=gaps.mean() + stdtrit(count - 1, CONFIDENCE) * gaps.std(ddof=1) / np.sqrt(count),
            cost=cost.mean(),
            unproved=_excess(best, bound).mean(),
            samples=count,
            sample_size=sample_size,
        )

    def sentence(self, name: str, units: Units = BARE) -> str:
        samples = f"{self.samples:,} samples of {self.sample_size:,} scenarios"
        if not self.upper:
            return f"No true gap was seen: {name} was proved optimal on each of {samples}."
        share = f" ({percent(self.upper / self.cost)} of its cost)" if self.cost else ""
        found = (
            f"With 95% confidence, {name} costs at most {units.money(self.upper)}{share} more than the best design for "
            f"the demand distributions. The estimate, from {samples}, is {units.money(self.estimate)}."
        )
        if self.unproved <= PROOF * self.cost:
            return found
        return f"{found} Of that, {units.money(self.unproved)} may only be the weakness of the samples' bounds."


@dataclass(frozen=True, eq=False)
class _Sample:
    """One sample to draw, on which to evaluate some designs and, within some seconds, to bound the optimum."""

    instance: Instance
    designs: Sequence[Design]
    size: int
    seed: np.random.SeedSequence
    solver: Solver
    seconds: float


def usual_size(case: Case) -> int:
    return min(int(np.clip(len(case.scenarios), *SIZES)), limits.DEMAND_CELLS // len(case.scenarios.commodities))


def true_gaps(
    instance: Instance,
    designs: Sequence[Design],
    *,
    samples: int,
    size: int,
    seconds: float,
    seed: int,
    solver: Solver,
    team: Team,
    clock: Clock,
) -> tuple[TrueGap, ...]:
    """Each design's gap, from the same samples. There is none if the clock left fewer than two."""
    # A stream that neither a scenario set nor the fresh scenarios can share, or a design would meet its own sample.
    streams = np.random.SeedSequence(seed, spawn_key=(2,)).spawn(samples)
    tasks = [_Sample(instance, designs, size, stream, solver, seconds) for stream in streams]
    done = np.array([figures for figures in team.map(_solve_sample, tasks, clock) if figures is not None])
    if len(done) < 2:
        return ()
    bound, best, *costs = done.T
    return tuple(TrueGap.of(cost, best, bound, size) for cost in costs)


def _excess(cost: Floats, bound: Floats) -> Floats:
    """The difference, less the solver's rounding."""
    return np.where(cost - bound > TIE * cost, cost - bound, 0)


def _solve_sample(task: _Sample, clock: Clock) -> list[float]:
    """A bound on the sample's optimum, the least cost known, and then each design's cost."""
    demand = monte_carlo(task.instance, task.size, np.random.default_rng(task.seed))
    case = Case(task.instance, Scenarios.equally_likely(task.instance.commodity_names, demand))
    state = RunState(case, Settings(solver=task.solver), Team([Inline()]), clock)
    costs = [state.evaluate(design) for design in task.designs]
    state.clock = Clock(task.seconds, clock.over)
    if needs_annealing(state.network):
        ascent = DualTask(state.network, state.objective, work_for(ASCENT * task.seconds), state.best_value)
        state.raise_bound(dual_bound(ascent, state.clock))
    else:
        seed(state, BRIEF)
        close_gap(state)
    return [min(state.bound, *costs), state.best_value, *costs]
