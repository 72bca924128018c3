"""Good designs from the linear relaxation alone: round a few services, solve again, and repeat."""

from collections.abc import Callable, Iterator

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.model import highs
from ssnd.model.program import Program, Relaxation

WHOLE = 1e-6
NOISE = 0.35  # how far the later dives may stray from rounding the largest fraction first
SURE = 0.6  # a smaller fraction is tried both ways
CROWD = 40  # one more service is rounded at a time for each this many fractional ones


class Diver:
    """A program's relaxation, kept in the solver so that each step starts from the last basis."""

    def __init__(self, program: Program, seconds: float, over: Callable[[], bool]) -> None:
        self.program, self.over = program, over
        self.lp = highs.load(program, relaxed=True, time_limit=seconds)
        self.columns = program.design.astype(np.int32)
        self.lp.run()
        self.root: Relaxation | None = highs.relaxation(self.lp, program)

    def dives(self, count: int, rng: np.random.Generator) -> Iterator[Floats]:
        """The design columns that each dive ends on. The first is greedy, and the others are randomised."""
        basis = self.lp.getBasis()
        for dive in range(count if self.root else 0):
            self.lp.setBasis(basis)
            if (design := self._dive(rng, NOISE * bool(dive))) is not None:
                yield design

    def _dive(self, rng: np.random.Generator, noise: float) -> Floats | None:
        range_ = np.array([self.program.lower[self.columns], self.program.upper[self.columns]])
        cost, x = self._solve(range_)
        while np.isfinite(cost) and not self.over():
            fraction = x - np.floor(x + WHOLE)
            open_ = np.flatnonzero(fraction > WHOLE)
            if not len(open_):
                return x
            order = open_[np.argsort(-fraction[open_] - noise * rng.random(len(open_)), kind="stable")]
            for chosen in (order[: 1 + len(open_) // CROWD], order[:1]):
                cost, found, rounded = self._round(range_, x, chosen)
                if np.isfinite(cost):
                    break
            x, range_ = found, rounded
        return None

    def _round(self, range_: Floats, x: Floats, chosen: Ints) -> tuple[float, Floats, Floats]:
        up, down = range_.copy(), range_.copy()
        up[0, chosen], down[1, chosen] = np.ceil(x[chosen]), np.floor(x[chosen])
        best = *self._solve(up), up
        if np.isinf(best[0]) or x[chosen[0]] % 1 < SURE:
            return min(best, (*self._solve(down), down), key=lambda step: step[0])
        return best

    def _solve(self, range_: Floats) -> tuple[float, Floats]:
        self.lp.changeColsBounds(len(self.columns), self.columns, *range_)
        self.lp.run()
        if self.lp.getModelStatus() != highs.STATUS.kOptimal:
            return np.inf, range_[0]
        return self.lp.getObjectiveValue(), np.array(self.lp.getSolution().col_value)[self.columns]
