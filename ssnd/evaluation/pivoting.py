"""Which of HiGHS's methods solves the path LP again, after its demand or its paths have changed."""

from typing import Any

import highspy

from ssnd.solvers import highs

FEW_PATHS = 0.25  # new ones for each service, up to which the primal method needs far fewer pivots than the dual
PIVOTS = 6  # for each service: about as long as the interior point method takes
LEAST_PIVOTS = 2000  # a small LP is never worth the change of method


class Pivoting:
    """Solves from the last basis, until the network proves congested.

    When most vehicles are full, a change of demand reroutes everything, and the simplex method takes over ten times as
    long as an interior point method that starts afresh. Pivots are counted, not seconds, so that a run repeats.
    """

    def __init__(self, lp: Any, services: int) -> None:
        self._lp, self._services = lp, services
        self.congested = False

    def solve(self, new_paths: int | None) -> bool:
        """Whether the optimum was reached. `new_paths` is how many were added, or None if the demand has changed."""
        small_step = new_paths is not None and new_paths <= FEW_PATHS * self._services
        if small_step or not self.congested:
            most = max(PIVOTS * self._services, LEAST_PIVOTS)
            strategy = highs.PRIMAL if small_step else highs.DUAL
            highs.set_options(self._lp, solver="simplex", simplex_strategy=strategy, simplex_iteration_limit=most)
            if self._solved():
                return True
            self.congested |= self._lp.getModelStatus() == highs.STATUS.kIterationLimit
        highs.set_options(self._lp, simplex_strategy=highs.DUAL, simplex_iteration_limit=highspy.kHighsIInf)
        if self.congested:
            highs.set_options(self._lp, solver="ipm")
            if self._solved():
                return True
        highs.set_options(self._lp, solver="simplex")
        return highs.run_to_optimum(self._lp)

    def _solved(self) -> bool:
        highs.run(self._lp)
        return bool(self._lp.getModelStatus() == highs.STATUS.kOptimal)
