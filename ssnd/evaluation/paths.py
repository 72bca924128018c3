"""The second stage over paths, which are generated until no other would lower the cost."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.errors import RunError
from ssnd.evaluation.pivoting import Pivoting
from ssnd.evaluation.shortest import PathFinder, Paths
from ssnd.model.network import Design, Network
from ssnd.solvers import highs

IMPROVES = 1e-6  # of a typical price: a path that saves less a unit is within the LP's own tolerance
ROUNDING = 1e-9  # of a commodity's demand
MANY_COMMODITIES = 100  # with fewer, the arc LP wins: one of its bases often settles many scenarios
ALIKE = 1e5  # the widest ratio to a typical price or load that leaves the LP enough digits


@dataclass(frozen=True, eq=False)
class Routing:
    """The best flows for one demand vector.

    Attributes
    ----------
    flow
        The freight on each of the first ``len(flow)`` paths of the `PathRecourse`.
    outsourced, slope
        By commodity: the freight not carried, and what one unit more would cost.
    tolls
        By service that runs: what one unit more of room would save.
    """

    cost: float
    flow: Floats
    outsourced: Floats
    slope: Floats
    tolls: Floats


def suits_paths(network: Network, design: Design) -> bool:
    """Whether a design is priced sooner over paths than over arcs, and its amounts are alike enough for one scale."""
    if len(network.commodities) < MANY_COMMODITIES:
        return False
    capacity = network.capacity[(design > 0) & (network.capacity > 0)]
    dearest = network.outsourcing_cost.max() * network.freight_unit / network.cost_unit
    return bool(len(capacity) and dearest < ALIKE and capacity.min() > network.freight_unit / ALIKE)


class PathRecourse:
    """One LP for a design, whose demand changes from scenario to scenario and whose paths accumulate.

    A column is the freight on a path, and earns what that saves against outsourcing. The rows are each service's room,
    and then the demand of each commodity with several paths. For one with a single path a bound does that work, which
    the dual simplex method can flip many of at a time.
    """

    def __init__(self, network: Network, design: Design) -> None:
        self.network, self.services = network, np.flatnonzero((design > 0) & (network.capacity > 0))
        self.paths = Paths.joined([])
        self._finder = PathFinder(network, self.services)
        self._unit, self._price = network.freight_unit, network.cost_unit / network.freight_unit
        self._unit_cost = np.zeros(0)  # by path
        self._rides = sparse.csc_array((len(self.services), 0))  # (services, paths)
        self._split = np.zeros(0, dtype=np.int64)  # the commodities that have a row, in the rows' order
        self._lp: Any = highspy.Highs()
        highs.set_options(self._lp, **highs.PLAIN, presolve="off")
        self.pivoting = Pivoting(self._lp, len(self.services))
        room = (network.capacity * design)[self.services] / self._unit
        self._add_rows(sparse.csr_array((len(room), 0)), room)
        self._add_paths(self._finder.cheaper_than(network.outsourcing_cost, np.zeros(len(room))))

    def route(self, demand: Floats) -> Routing:
        """Solve for one demand vector, over all paths."""
        new_paths = None
        while True:
            flow, tolls = self._solve(demand / self._unit, new_paths)
            slope = self.network.outsourcing_cost.copy()
            np.minimum.at(slope, self.paths.commodity, self._unit_cost + tolls @ self._rides)
            # Without demand, a commodity's paths change nothing.
            better = self._finder.cheaper_than(np.where(demand > 0, slope - IMPROVES * self._price, -np.inf), tolls)
            if not len(better):
                break
            self._add_paths(better)
            new_paths = len(better)
        outsourced = demand - np.bincount(self.paths.commodity, flow, len(demand))
        outsourced[outsourced < ROUNDING * demand] = 0
        cost = self._unit_cost @ flow + self.network.outsourcing_cost @ outsourced
        return Routing(cost=float(cost), flow=flow, outsourced=outsourced, slope=slope, tolls=tolls)

    def costs(self, demand: Floats) -> tuple[Floats, Floats]:
        """The cost in each scenario, and its slope in each commodity's demand. `demand` is (scenarios, commodities)."""
        cost, slope = np.empty(len(demand)), np.empty(demand.shape)
        for scenario in np.argsort(demand.sum(axis=1), kind="stable"):  # like demands need few pivots
            routing = self.route(demand[scenario])
            cost[scenario], slope[scenario] = routing.cost, routing.slope
        return cost, slope

    def _solve(self, demand: Floats, new_paths: int | None) -> tuple[Floats, Floats]:
        """The flow on each known path and the toll on each service, for a demand in the LP's unit."""
        columns, rows = len(self.paths), len(self._split)
        if not columns:
            return np.zeros(0), np.zeros(len(self.services))
        self._lp.changeColsBounds(columns, _numbers(0, columns), np.zeros(columns), demand[self.paths.commodity])
        self._lp.changeRowsBounds(rows, _numbers(len(self.services), rows), np.full(rows, -np.inf), demand[self._split])
        if not self.pivoting.solve(new_paths):
            raise RunError("A design could not be priced. Check for costs or capacities of wildly different sizes.")
        solution = self._lp.getSolution()
        duals = np.array(solution.row_dual[: len(self.services)])
        return np.maximum(solution.col_value, 0) * self._unit, np.maximum(-duals, 0) * self._price

    def _add_paths(self, new: Paths) -> None:
        """Take in at most one path a commodity."""
        known, commodities = self.paths.commodity, len(self.network.outsourcing_cost)
        second = np.setdiff1d(np.intersect1d(new.commodity, known), self._split)
        self._add_rows(_serving(known, commodities).tocsr()[second], np.zeros(len(second)))
        self._split = np.r_[self._split, second]

        rides, unit_cost = new.incidence(len(self.network))[self.services], new.unit_cost(self.network)
        matrix = sparse.vstack([rides, _serving(new.commodity, commodities)[self._split]], format="csc")
        cost, zeros = (unit_cost - self.network.outsourcing_cost[new.commodity]) / self._price, np.zeros(len(new))
        self._lp.addCols(len(new), cost, zeros, zeros, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        self.paths = Paths.joined([self.paths, new])
        self._unit_cost = np.r_[self._unit_cost, unit_cost]
        self._rides = sparse.hstack([self._rides, rides], format="csc")

    def _add_rows(self, matrix: sparse.csr_array, most: Floats) -> None:
        least = np.full(len(most), -np.inf)
        self._lp.addRows(len(most), least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)


def _serving(commodity: Ints, commodities: int) -> sparse.csc_array:
    """Which commodity each path serves: (commodities, paths)."""
    paths = len(commodity)
    return sparse.csc_array((np.ones(paths), commodity, np.arange(paths + 1)), shape=(commodities, paths))


def _numbers(first: int, count: int) -> Any:
    return np.arange(first, first + count, dtype=np.int32)
