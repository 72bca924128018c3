"""The true cost of a design: the best flows and outsourcing in every scenario."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats
from ssnd.errors import RunError
from ssnd.model import highs
from ssnd.model.network import Design, Network
from ssnd.model.program import Program

BUNCH = 2048  # how many waiting scenarios a basis is tried on
SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Priced:
    """A design with its fixed cost, its recourse cost by scenario, and that cost's slope by scenario and commodity."""

    design: Design
    fixed: float
    recourse: Floats
    slope: Floats


def price(network: Network, design: Design, demand: Floats) -> Priced:
    """Price a design on each row of `demand`."""
    if not design.any():
        return Priced(
            design, 0.0, demand @ network.outsourcing_cost, np.broadcast_to(network.outsourcing_cost, demand.shape)
        )
    return Priced(design, float(network.cost @ design), *Recourse(network, design).costs(demand))


class Recourse:
    """The second stage for one design: a small LP whose demand changes from scenario to scenario.

    Its columns are the flow on each arc, the freight outsourced, and the demand, which is fixed.
    """

    def __init__(self, network: Network, design: Design) -> None:
        self.graph = graph = network.graph_on(design > 0)
        self.unit = network.freight_unit
        self.commodities = count = len(graph.source)
        balance, supply = graph.conservation()
        services, row = np.unique(graph.service[graph.moving], return_inverse=True)
        load = sparse.csr_array((np.ones(len(row)), (row, graph.moving)), shape=(len(services), len(graph)))
        matrix = sparse.block_array([[balance, supply, -supply], [load, None, None]], format="csc")
        cost = np.r_[network.arc_costs(graph), network.outsourcing_cost, np.zeros(count)]
        rhs = np.r_[np.zeros(balance.shape[0]), (network.capacity * design)[services] / self.unit]
        ranges = np.zeros(len(cost)), np.full(len(cost), np.inf), np.zeros(len(cost), dtype=bool)
        self.program = Program(cost * self.unit, matrix, rhs, balance.shape[0], *ranges, network.cost_unit)
        self.lp: Any = highs.load(self.program, presolve="off", primal_feasibility_tolerance=SLACK)
        self.demand_columns = np.arange(len(cost) - count, len(cost), dtype=np.int32)

    def flows(self, demand: Floats) -> tuple[Floats, Floats]:
        """The best flow on each arc of `graph`, and the freight outsourced by commodity, for one demand vector."""
        self._solve(demand / self.unit)
        values = np.maximum(self.lp.getSolution().col_value, 0) * self.unit
        return values[: len(self.graph)], values[len(self.graph) : -self.commodities]

    def costs(self, demand: Floats) -> tuple[Floats, Floats]:
        """The cost in each scenario, and its slope in each commodity's demand.

        An optimal basis stays optimal wherever it stays feasible, and the cost is linear there. So each solve is
        tried on the scenarios that still wait, for as long as that settles enough of them to pay.
        """
        scaled = demand / self.unit
        cost, slope = np.empty(len(demand)), np.empty(demand.shape)
        waiting, credit = np.argsort(scaled.sum(axis=1), kind="stable"), 3.0
        while len(waiting):
            first, waiting = waiting[0], waiting[1:]
            self._solve(scaled[first])
            cost[first] = self.lp.getObjectiveValue()
            slope[first] = self.lp.getSolution().col_dual[-self.commodities :]
            credit += 0.02
            if credit >= 1 and len(waiting) > self.commodities:
                change = scaled[waiting[:BUNCH]] - scaled[first]
                fits = np.flatnonzero(self._stays_feasible(change))
                cost[waiting[fits]] = cost[first] + change[fits] @ slope[first]
                slope[waiting[fits]] = slope[first]
                waiting = np.delete(waiting, fits)
                credit += len(fits) / 2 - 1
        return np.maximum(cost, 0) * self.program.cost_unit, slope * self.program.cost_unit / self.unit

    def _solve(self, demand: Floats) -> None:
        self.lp.changeColsBounds(self.commodities, self.demand_columns, demand, demand)
        highs.run(self.lp)
        if self.lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.lp.clearSolver()
            highs.run(self.lp)
        if self.lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise RunError("A design could not be priced. Check for costs or capacities of wildly different sizes.")

    def _stays_feasible(self, change: Floats) -> Bools:
        """For each change of demand, whether the current basis remains feasible."""
        basic = np.asarray(self.lp.getBasicVariables()[1])
        if (basic >= self.demand_columns[0]).any():
            return np.zeros(len(change), dtype=bool)
        solution = self.lp.getSolution()
        # HiGHS numbers the logical variable of row r as -1 - r, so the rows go last and in reverse.
        value = np.r_[solution.col_value, (self.program.rhs - solution.row_value)[::-1]][basic]
        rate = -np.array([self.lp.getReducedColumn(column)[1] for column in self.demand_columns])
        moves = np.abs(rate).max(axis=0) > SLACK
        after = value[moves] + change @ rate[:, moves]
        fixed = (basic[moves] < 0) & (-1 - basic[moves] < self.program.equalities)
        return (after >= -SLACK).all(axis=1) & (after[:, fixed] <= SLACK).all(axis=1)
