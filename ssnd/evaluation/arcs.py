"""The second stage for one design, as a linear program over arcs."""

from typing import Any

import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats, Ints
from ssnd.errors import RunError
from ssnd.model.network import Design, Network
from ssnd.model.scales import own_units, typical
from ssnd.solvers import highs
from ssnd.solvers.program import Program

SLACK = 1e-9  # of a typical load: what a flow may exceed its limits by
NOISE = 1e-12  # of a typical load: a smaller flow is rounding, which a huge price would turn into a cost
FREAK = 1e6  # times, or parts of, its commodity's unit: such a demand leaves the LP too few digits
DIGITS = 1e-5  # a sum below this share of its terms has lost too many digits

# Trying a basis on other scenarios takes about as long as two solves. An account decides when that is worth it.
BUNCH = 2048  # how many waiting scenarios a basis is tried on
TRIAL = 2.0  # what a trial takes from the account, in solves; each scenario that it settles pays one back
OPENING_CREDIT = 3 * TRIAL
ALLOWANCE = TRIAL / 50  # earned by each solve, so that trials are taken up again now and then


class Recourse:
    """A small LP whose demand changes from scenario to scenario.

    Its columns are the flow on each arc of `graph`, the freight outsourced, and the demand, which is fixed. Freight is
    counted in `unit`, a typical load. Given `demand`, scenario by commodity, a commodity of a wholly different size
    gets a unit of its own, and so is routed as exactly as the others.
    """

    def __init__(self, network: Network, design: Design, demand: Floats | None = None) -> None:
        self._network, self._design = network, design
        self.graph = network.graph_on(design > 0)
        self.unit = network.freight_unit
        self._outsourcing_cost = network.outsourcing_cost
        self._most = network.carried_at_most(design)
        count = len(network.commodities)
        sizes = np.zeros(count) if demand is None else _nearest_size(np.minimum(demand, self._most), self.unit)
        self.units = own_units(sizes, self.unit)

        self._program = self._formulate(network, design)
        self._cost = self._program.cost / self._program.cost_unit
        self._lp: Any = highs.load(self._program, presolve="off", primal_feasibility_tolerance=SLACK)
        self._demand_columns = np.arange(len(self._cost) - count, len(self._cost), dtype=np.int32)

    def flows(self, demand: Floats) -> tuple[Floats, Floats]:
        """The best flow on each arc of `graph`, and the freight outsourced by commodity, for one demand vector."""
        within = np.minimum(demand, self._most)
        if self._freaks(within[None]).any():
            return Recourse(self._network, self._design, demand[None]).flows(demand)
        self._solve(within / self.units)
        flow, outsourced, _ = np.split(self._values(), [len(self.graph), -len(demand)])
        return flow * self.units[self.graph.commodity], outsourced * self.units + (demand - within)

    def costs(self, demand: Floats) -> tuple[Floats, Floats]:
        """The cost in each scenario, and its slope in each commodity's demand."""
        within = np.minimum(demand, self._most)
        freaks = self._freaks(within)
        if freaks.any():
            return self._costs_by_size(demand, freaks)
        cost, slope = self._scaled_costs(within / self.units)
        money = self._program.cost_unit
        cost = np.maximum(cost, 0) * money + (demand - within) @ self._outsourcing_cost
        return cost, np.where(demand > within, self._outsourcing_cost, slope * money / self.units)

    def _freaks(self, demand: Floats) -> Ints:
        """-1 where a demand is too small for its unit, 1 where it is too large, else 0; (scenarios, commodities).

        A demand within the tolerance matters only if some cost is huge.
        """
        large = demand > FREAK * self.units
        small = (demand > 0) & (demand < self.units / FREAK) & self._program.steep
        return large.astype(np.int64) - small

    def _costs_by_size(self, demand: Floats, freaks: Ints) -> tuple[Floats, Floats]:
        """As `costs`, with an LP in units of their own for each set of scenarios that have the same freaks."""
        cost, slope = np.empty(len(demand)), np.empty(demand.shape)
        patterns, pattern = np.unique(freaks, axis=0, return_inverse=True)
        for rows in (pattern.ravel() == number for number in range(len(patterns))):
            cost[rows], slope[rows] = Recourse(self._network, self._design, demand[rows]).costs(demand[rows])
        return cost, slope

    def _formulate(self, network: Network, design: Design) -> Program:
        graph, moving = self.graph, self.graph.moving
        arc_unit = self.units[graph.commodity]
        balance, supply = graph.conservation()

        services, row = np.unique(graph.service[moving], return_inverse=True)
        capacity = (network.capacity * design)[services]
        row_unit = own_units(capacity, self.unit)
        load = sparse.coo_array((arc_unit[moving] / row_unit[row], (row, moving)), shape=(len(services), len(graph)))

        cost = np.r_[
            network.arc_costs(graph) * arc_unit,
            network.outsourcing_cost * self.units,
            np.zeros(len(self.units)),
        ]
        return Program(
            cost=cost,
            matrix=sparse.block_array([[balance, supply, -supply], [load, None, None]], format="csc"),
            rhs=np.r_[np.zeros(balance.shape[0]), capacity / row_unit],
            equalities=balance.shape[0],
            lower=np.zeros(len(cost)),
            upper=np.full(len(cost), np.inf),
            integer=np.zeros(len(cost), dtype=bool),
            cost_unit=min(network.cost_unit, typical(network.cost[design > 0]) or typical(cost) or np.inf),
        )

    def _scaled_costs(self, demand: Floats) -> tuple[Floats, Floats]:
        """As `costs`, in the LP's own units.

        An optimal basis stays optimal wherever it stays feasible, and the cost is linear there. So each solve is
        tried on the scenarios that still wait, for as long as that settles enough of them to pay.
        """
        commodities = demand.shape[1]
        cost, slope = np.empty(len(demand)), np.empty(demand.shape)
        waiting = np.argsort(demand.sum(axis=1), kind="stable")  # like demands need few pivots
        credit = OPENING_CREDIT
        while len(waiting):
            solved, waiting = waiting[0], waiting[1:]
            self._solve(demand[solved])
            cost[solved] = self._objective()
            slope[solved] = self._lp.getSolution().col_dual[-commodities:]
            credit += ALLOWANCE
            if credit < TRIAL or len(waiting) <= commodities:
                continue
            change = demand[waiting[:BUNCH]] - demand[solved]
            fits, costs = self._extrapolate(change, cost[solved], slope[solved])
            cost[waiting[fits]], slope[waiting[fits]] = costs, slope[solved]
            waiting = np.delete(waiting, fits)
            credit += len(fits) - TRIAL
        return cost, slope

    def _extrapolate(self, change: Floats, cost: float, slope: Floats) -> tuple[Ints, Floats]:
        """The changes of demand, as row numbers, for which the current basis gives the cost; and those costs."""
        fits = np.flatnonzero(self._stays_feasible(change))
        costs = cost + change[fits] @ slope
        exact = costs + 1 >= DIGITS * (cost + np.abs(change[fits]) @ np.abs(slope))
        return fits[exact], costs[exact]

    def _solve(self, demand: Floats) -> None:
        self._lp.changeColsBounds(len(demand), self._demand_columns, demand, demand)
        if not highs.run_to_optimum(self._lp):
            raise RunError("A design could not be priced. Check for costs or capacities of wildly different sizes.")

    def _values(self) -> Floats:
        values = np.array(self._lp.getSolution().col_value)
        return np.where(values > NOISE, values, 0)

    def _objective(self) -> float:
        return float(self._cost @ self._values() if self._program.steep else self._lp.getObjectiveValue())

    def _stays_feasible(self, change: Floats) -> Bools:
        """For each change of demand, whether the current basis remains feasible."""
        basic = np.asarray(self._lp.getBasicVariables()[1])
        if (basic >= self._demand_columns[0]).any():
            return np.zeros(len(change), dtype=bool)
        solution = self._lp.getSolution()
        # HiGHS numbers the logical variable of row r as -1 - r, so the rows go last and in reverse.
        value = np.r_[solution.col_value, (self._program.rhs - solution.row_value)[::-1]][basic]
        rate = -np.array([self._lp.getReducedColumn(column)[1] for column in self._demand_columns])
        moves = np.abs(rate).max(axis=0) > SLACK
        after = value[moves] + change @ rate[:, moves]  # (changes, basic variables that move)
        is_equality = (basic[moves] < 0) & (-1 - basic[moves] < self._program.equalities)
        return (after >= -SLACK).all(axis=1) & (after[:, is_equality] <= SLACK).all(axis=1)


def _nearest_size(demand: Floats, usual: float) -> Floats:
    """For each commodity, the size nearest to the usual one within the range of its demands above zero, or 0."""
    lowest = demand.min(axis=0, where=demand > 0, initial=np.inf)
    return np.minimum(np.maximum(usual, lowest), demand.max(axis=0))
