"""Good designs from the linear relaxation alone: round a few services, solve again, and repeat."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.solvers import highs
from ssnd.solvers.program import Program
from ssnd.solvers.relaxation import solve_relaxed

NOISE = 0.6  # how far the later dives may stray from rounding the largest fraction first
CROWD = 40  # one more service is rounded at a time for each this many fractional ones
MARGIN = 1.03  # a dive is given up once it costs this many times the best before it
FLEET_RULES = (None, np.ceil, np.floor)  # dives take turns: leave the fleets' sizes free, or fix them first


@dataclass(frozen=True, eq=False)
class _Step:
    """Bounds on the integer columns, and the relaxation's optimum within them; infinite if there is none."""

    lower: Floats
    upper: Floats
    cost: float
    x: Floats


class Diver:
    """A program's relaxation, kept in the solver so that each step starts from the last basis."""

    def __init__(self, program: Program, seconds: float, over: Callable[[], bool]) -> None:
        self._over, self._services = over, len(program.design)
        self._whole = program.tolerance
        self._lp, _, self.root = solve_relaxed(program, seconds)
        self._columns = np.r_[program.design, program.fleets].astype(np.int32)
        self._top = self._solve(program.lower[self._columns], program.upper[self._columns])

    def dives(self, count: int, rng: np.random.Generator) -> Iterator[Floats]:
        """The design columns that each dive ends on, unless it is given up."""
        basis, cutoff = self._lp.getBasis(), np.inf
        for number, rule in enumerate(islice(cycle(FLEET_RULES), count if self.root else 0)):
            self._lp.setBasis(basis)
            step = self._top
            if rule and self._services < len(self._columns):
                lower, upper = step.lower.copy(), step.upper.copy()
                fleets = slice(self._services, None)
                lower[fleets] = upper[fleets] = rule(step.x[fleets].round(5))
                step = self._solve(lower, upper)
            while step.cost < cutoff and not self._over():
                fraction = (step.x - np.floor(step.x + self._whole))[: self._services]
                if not len(loose := np.flatnonzero(fraction > self._whole)):
                    cutoff = min(cutoff, step.cost + (MARGIN - 1) * abs(step.cost))
                    yield step.x[: self._services]
                    break
                liking = fraction[loose] * (1 + NOISE * bool(number) * rng.random(len(loose)))
                step = self._round(step, loose[np.argsort(-liking, kind="stable")], fraction.max())

    def _round(self, step: _Step, order: Ints, largest: float) -> _Step:
        """Round the first services up. Where that fails, or every fraction is small, try rounding down."""
        several = 1 + len(order) // CROWD
        for count in sorted({several, 1}, reverse=True):
            chosen, lower = order[:count], step.lower.copy()
            lower[chosen] = np.ceil(step.x[chosen])
            if (up := self._solve(lower, step.upper)).cost < np.inf:
                break
        upper = step.upper.copy()
        if up.cost == np.inf:
            upper[order[0]] = np.floor(step.x[order[0]])
        elif largest < 0.5:  # all at once, the unused services included, or the fractions would just move
            upper[: self._services] = np.floor(step.x[: self._services] + self._whole)
        else:
            return up
        return min(up, self._solve(step.lower, upper), key=lambda option: option.cost)

    def _solve(self, lower: Floats, upper: Floats) -> _Step:
        self._lp.changeColsBounds(len(self._columns), self._columns, lower, upper)
        highs.run(self._lp)
        if self._lp.getModelStatus() != highs.STATUS.kOptimal:
            return _Step(lower, upper, np.inf, lower)
        x = np.array(self._lp.getSolution().col_value)[self._columns]
        return _Step(lower, upper, self._lp.getObjectiveValue(), x)
