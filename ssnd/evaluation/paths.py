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
PIVOTS = 5  # for each service: about as long as the interior point method takes
DENSE_ROWS = 4000  # up to which `Interior` is tried: its memory grows with their square, and its time with their cube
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
        self._room, self._tries_inside = (
            resources.limits(design)[self._rows] / self._unit,
            len(self._rows) <= DENSE_ROWS,
        )
        self._add_rows(sparse.csr_array((len(self._rows), 0)), self._room)
        self._add_paths(self._finder.cheaper_than(network.outsourcing_cost, np.zeros(len(resources.size))))

    def solve(self, demand: Floats, *, flows: bool = False) -> tuple[Floats, Floats, Flows | None]:
        """The cost in each scenario, its slope in each commodity's demand, and the flows if they are asked for."""
        cost, slope, outsourced = np.empty(len(demand)), np.empty(demand.shape), np.empty(demand.shape)
        used = {}
        for s in np.argsort(demand.sum(axis=1), kind="stable"):  # like demands need few pivots
            flow, slope[s] = self._route(demand[s], vertex=flows)
            left = demand[s] - np.bincount(self.paths.commodity, flow, demand.shape[1])
            outsourced[s] = np.where(left < ROUNDING * demand[s], 0, left)
            cost[s] = self._unit_cost @ flow + self._network.outsourcing_cost @ outsourced[s]
            if flows:
                numbers = np.flatnonzero(flow > ROUNDING * demand[s, self.paths.commodity])
                used[s] = numbers, flow[numbers]
        return cost, slope, Flows.of(self.paths, [used[s] for s in sorted(used)], outsourced) if flows else None

    def _route(self, demand: Floats, *, vertex: bool) -> tuple[Floats, Floats]:
        """For one demand vector, over all paths: the flow on each known one, and the slope.

        An interior point splits freight between equally good paths, so flows that will be shown must be a `vertex`.
        """
        new_paths = None
        while len(self.paths):
            self._set_demand(demand / self._unit)
            if not self.pivoting.solve_briefly(new_paths):
                if not vertex and (found := self._route_inside(demand)):
                    return found
                self._set_demand(demand / self._unit)
                self.pivoting.solve_anyhow()
            solution = self._lp.getSolution()
            tolls = np.maximum(-np.array(solution.row_dual[: len(self._rows)]), 0) * self._price
            slope = self._slope(tolls)
            # Without demand, a commodity's paths change nothing.
            if not (new_paths := self._add_better(np.where(demand > 0, slope, -np.inf), tolls)):
                return np.maximum(solution.col_value, 0) * self._unit, slope
        return np.zeros(0), self._network.outsourcing_cost

    def _route_inside(self, demand: Floats) -> tuple[Floats, Floats] | None:
        """As `_route`, by the interior point method. If that ever fails, it is not tried again."""
        if not (self._tries_inside and self.pivoting.congested and demand.any()):
            return None
        from ssnd.evaluation.interior import Columns, Interior  # loads numba, which a small case never needs

        wanted, number = demand > 0, np.cumsum(demand > 0) - 1  # the method knows only the commodities with demand

        def columns(first: int) -> Columns:
            paths = first + np.flatnonzero(wanted[self.paths.commodity[first:]])
            return Columns(
                number[self.paths.commodity[paths]], self._unit_cost[paths] / self._price, self._usage[:, paths]
            )

        def pricing(tolls: Floats, price: Floats) -> Columns:
            known, limit = len(self.paths), np.where(wanted, price[number] * self._price, -np.inf)
            self._add_better(limit, tolls * self._price)
            return columns(known)

        outsourcing = self._network.outsourcing_cost[wanted] / self._price
        method = Interior(columns(0), outsourcing, demand[wanted] / self._unit, self._room)
        self._tries_inside = method.solve(pricing)
        flow = np.zeros(len(self.paths))
        flow[wanted[self.paths.commodity]] = method.flow[len(outsourcing) :] * self._unit
        return (flow, self._slope(method.toll * self._price)) if self._tries_inside else None

    def _set_demand(self, demand: Floats) -> None:
        """`demand` is in the LP's unit."""
        columns, rows = len(self.paths), len(self._split)
        self._lp.changeColsBounds(columns, _numbers(0, columns), np.zeros(columns), demand[self.paths.commodity])
        self._lp.changeRowsBounds(rows, _numbers(len(self._rows), rows), np.full(rows, -np.inf), demand[self._split])

    def _slope(self, tolls: Floats) -> Floats:
        """What one unit more of each commodity would pay on the known paths, with a toll on each of the LP's rows."""
        slope = self._network.outsourcing_cost.copy()
        np.minimum.at(slope, self.paths.commodity, self._unit_cost + tolls @ self._usage)
        return slope

    def _add_better(self, price: Floats, tolls: Floats) -> int:
        """Take in each commodity's cheapest path if it is below its `price`, and count those."""
        every_toll = np.zeros(len(self._network.resources.size))
        every_toll[self._rows] = tolls
        better = self._finder.cheaper_than(price - IMPROVES * self._price, every_toll)
        if len(better):
            self._add_paths(better)
        return len(better)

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

    Pivots are counted, not seconds, so that a run repeats.
    """

    def __init__(self, lp: Any, services: int) -> None:
        self._lp, self._services = lp, services
        self.congested = False

    def solve_briefly(self, new_paths: int | None) -> bool:
        """Whether a few pivots reach the optimum. `new_paths` is how many were added, or None for a new demand."""
        small_step = new_paths is not None and new_paths <= FEW_PATHS * self._services
        if self.congested and not small_step:
            return False
        most = max(PIVOTS * self._services, LEAST_PIVOTS)
        strategy = highs.PRIMAL if small_step else highs.DUAL
        highs.set_options(self._lp, solver="simplex", simplex_strategy=strategy, simplex_iteration_limit=most)
        solved = self._solved()
        self.congested |= self._lp.getModelStatus() == highs.STATUS.kIterationLimit
        return solved

    def solve_anyhow(self) -> None:
        highs.set_options(self._lp, simplex_strategy=highs.DUAL, simplex_iteration_limit=highspy.kHighsIInf)
        if self.congested:
            highs.set_options(self._lp, solver="ipm")
            if self._solved():
                return
        highs.set_options(self._lp, solver="simplex")
        if not highs.run_to_optimum(self._lp):
            raise RunError("A design could not be priced. Check for costs or capacities of wildly different sizes.")

    def _solved(self) -> bool:
        highs.run(self._lp)
        return bool(self._lp.getModelStatus() == highs.STATUS.kOptimal)


def _numbers(first: int, count: int) -> Any:
    return np.arange(first, first + count, dtype=np.int32)
