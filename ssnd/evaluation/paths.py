"""The second stage over paths, which are generated until no other would lower the cost."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ssnd.arrays import Floats
from ssnd.errors import RunError
from ssnd.evaluation.flows import Flows, Paths
from ssnd.evaluation.shortest import PathFinder
from ssnd.model.network import Design, Network
from ssnd.solvers import highs

IMPROVES = 1e-6  # of a typical price: a path that saves less a unit is within the LP's own tolerance
ROUNDING = 1e-9  # of a commodity's demand
FEW_PATHS = 0.25  # new ones for each service, up to which the primal method needs far fewer pivots than the dual
PIVOTS = 6  # for each service: about as long as the interior point method takes
LEAST_PIVOTS = 2000  # a small LP is never worth the change of method


class PathRecourse:
    """One LP for a design, whose demand changes from scenario to scenario and whose paths accumulate.

    A column is the freight on a path, and earns what that saves against outsourcing. The rows are those of the
    resources, and then the demand of each commodity with several paths. For one with a single path a bound does that
    work, which the dual simplex method can flip many of at a time.
    """

    def __init__(self, network: Network, design: Design) -> None:
        self._network, resources = network, network.resources
        services = np.flatnonzero((design > 0) & (network.capacity > 0))
        self._rows = np.r_[services, resources.shared]
        self.paths = Paths.joined([])
        self._finder = PathFinder(network, services)
        self._unit, self._price = network.freight_unit, network.cost_unit / network.freight_unit
        self._unit_cost = np.zeros(0)  # by path
        self._usage = sparse.csc_array((len(self._rows), 0))  # (rows, paths)
        self._split = np.zeros(0, dtype=np.int64)  # the commodities that have a row, in the rows' order
        self._lp: Any = highspy.Highs()
        highs.set_options(self._lp, **highs.PLAIN, presolve="off")
        self.pivoting = Pivoting(self._lp, len(services))
        self._add_rows(sparse.csr_array((len(self._rows), 0)), resources.limits(design)[self._rows] / self._unit)
        self._add_paths(self._finder.cheaper_than(network.outsourcing_cost, np.zeros(len(resources.size))))

    def solve(self, demand: Floats, *, flows: bool = False) -> tuple[Floats, Floats, Flows | None]:
        """The cost in each scenario, its slope in each commodity's demand, and the flows if they are asked for."""
        cost, slope, outsourced = np.empty(len(demand)), np.empty(demand.shape), np.empty(demand.shape)
        used = {}
        for s in np.argsort(demand.sum(axis=1), kind="stable"):  # like demands need few pivots
            flow, slope[s] = self._route(demand[s])
            left = demand[s] - np.bincount(self.paths.commodity, flow, demand.shape[1])
            outsourced[s] = np.where(left < ROUNDING * demand[s], 0, left)
            cost[s] = self._unit_cost @ flow + self._network.outsourcing_cost @ outsourced[s]
            if flows:
                numbers = np.flatnonzero(flow > ROUNDING * demand[s, self.paths.commodity])
                used[s] = numbers, flow[numbers]
        return cost, slope, Flows.of(self.paths, [used[s] for s in sorted(used)], outsourced) if flows else None

    def _route(self, demand: Floats) -> tuple[Floats, Floats]:
        """For one demand vector, over all paths: the flow on each known one, and the slope."""
        new_paths, tolls = None, np.zeros(len(self._network.resources.size))
        while True:
            flow, tolls[self._rows] = self._solve(demand / self._unit, new_paths)
            slope = self._network.outsourcing_cost.copy()
            np.minimum.at(slope, self.paths.commodity, self._unit_cost + tolls[self._rows] @ self._usage)
            # Without demand, a commodity's paths change nothing.
            better = self._finder.cheaper_than(np.where(demand > 0, slope - IMPROVES * self._price, -np.inf), tolls)
            if not len(better):
                return flow, slope
            self._add_paths(better)
            new_paths = len(better)

    def _solve(self, demand: Floats, new_paths: int | None) -> tuple[Floats, Floats]:
        """The flow on each known path and the toll on each row, for a demand in the LP's unit."""
        columns, rows = len(self.paths), len(self._split)
        if not columns:
            return np.zeros(0), np.zeros(len(self._rows))
        self._lp.changeColsBounds(columns, _numbers(0, columns), np.zeros(columns), demand[self.paths.commodity])
        self._lp.changeRowsBounds(rows, _numbers(len(self._rows), rows), np.full(rows, -np.inf), demand[self._split])
        if not self.pivoting.solve(new_paths):
            raise RunError("A design could not be priced. Check for costs or capacities of wildly different sizes.")
        solution = self._lp.getSolution()
        duals = np.array(solution.row_dual[: len(self._rows)])
        return np.maximum(solution.col_value, 0) * self._unit, np.maximum(-duals, 0) * self._price

    def _add_paths(self, new: Paths) -> None:
        """Take in at most one path a commodity."""
        network, commodities = self._network, len(self._network.commodities)
        second = np.setdiff1d(np.intersect1d(new.commodity, self.paths.commodity), self._split)
        self._add_rows(self.paths.serving(commodities).tocsr()[second], np.zeros(len(second)))
        self._split = np.r_[self._split, second]

        legs = new.legs(network)
        usage, unit_cost = (network.resources.usage @ legs)[self._rows], network.resources.cost @ legs
        matrix = sparse.vstack([usage, new.serving(commodities)[self._split]], format="csc")
        cost, zeros = (unit_cost - network.outsourcing_cost[new.commodity]) / self._price, np.zeros(len(new))
        self._lp.addCols(len(new), cost, zeros, zeros, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        self.paths = Paths.joined([self.paths, new])
        self._unit_cost = np.r_[self._unit_cost, unit_cost]
        self._usage = sparse.hstack([self._usage, usage], format="csc")

    def _add_rows(self, matrix: sparse.csr_array, most: Floats) -> None:
        least = np.full(len(most), -np.inf)
        self._lp.addRows(len(most), least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)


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


def _numbers(first: int, count: int) -> Any:
    return np.arange(first, first + count, dtype=np.int32)
