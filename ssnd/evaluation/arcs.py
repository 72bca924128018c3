"""The second stage for one design, as a linear program over arcs."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats, Ints
from ssnd.errors import RunError
from ssnd.evaluation.flows import NO_SERVICE, Flows, Paths
from ssnd.model.graph import WAITING, FlowGraph
from ssnd.model.network import Design, Network
from ssnd.model.scales import own_units, typical
from ssnd.solvers import highs
from ssnd.solvers.program import Program

SLACK = 1e-9  # of a typical load: what a flow may exceed its limits by
NOISE = 1e-12  # of a typical load: a smaller flow is rounding, which a huge price would turn into a cost
TRACE = 1e-9  # of a commodity's demand or its unit: less on a path is rounding
OUTLIER = 1e6  # times, or parts of, its commodity's unit: such a demand leaves the LP too few digits
DIGITS = 1e-5  # a sum below this share of its terms has lost too many digits

# Trying a basis on other scenarios takes about as long as two solves. An account decides when that is worth it.
BUNCH = 2048  # how many waiting scenarios a basis is tried on
TRIAL = 2.0  # what a trial takes from the account, in solves; each scenario that it settles pays one back
OPENING_CREDIT = 3 * TRIAL
ALLOWANCE = TRIAL / 50  # earned by each solve, so that trials are taken up again now and then


class ArcRecourse:
    """A small LP whose demand changes from scenario to scenario.

    Its columns are the flow on each arc of `graph`, the freight outsourced, and the demand, which is fixed. Freight is
    counted in `unit`, a typical load. A commodity whose `demand`, scenario by commodity, is of a wholly different size
    gets a unit of its own, and so is routed as exactly as the others.
    """

    def __init__(self, network: Network, design: Design, demand: Floats) -> None:
        self._network, self._design = network, design
        self.graph = network.graph_on(design > 0)
        self.unit = network.freight_unit
        self._outsourcing_cost = network.outsourcing_cost
        self._most = network.carried_at_most(design)
        count = len(network.commodities)
        self.units = own_units(_nearest_size(np.minimum(demand, self._most), self.unit), self.unit)

        self._program = self._formulate(network, design)
        self._cost = self._program.cost / self._program.cost_unit
        self._lp: Any = highs.load(self._program, presolve="off", primal_feasibility_tolerance=SLACK)
        self._demand_columns = np.arange(len(self._cost) - count, len(self._cost), dtype=np.int32)

    def solve(self, demand: Floats, *, flows: bool = False) -> tuple[Floats, Floats, Flows | None]:
        """The cost in each scenario, its slope in each commodity's demand, and the flows if they are asked for."""
        return *self._costs(demand), self._flows(demand) if flows else None

    def _flows(self, demand: Floats) -> Flows:
        numbers: dict[tuple[int, ...], int] = {}  # of each path: its commodity, then its services
        used, outsourced = {}, np.empty(demand.shape)
        for s in np.argsort(demand.sum(axis=1), kind="stable"):
            flow, left = self._arc_flows(demand[s])
            rounding = TRACE * np.minimum(demand[s], self.units)
            outsourced[s] = np.where(left > rounding, left, 0)
            found = _decompose(self.graph, flow, rounding)
            numbered = [numbers.setdefault(path, len(numbers)) for path in found]
            used[s] = np.array(numbered, dtype=np.int64), np.array(list(found.values()))
        table = np.full((len(numbers), max(map(len, numbers), default=1)), NO_SERVICE)
        for path, number in numbers.items():
            table[number, : len(path)] = path
        return Flows.of(Paths(table[:, 0], table[:, 1:]), [used[s] for s in sorted(used)], outsourced)

    def _arc_flows(self, demand: Floats) -> tuple[Floats, Floats]:
        """The best flow on each arc of `graph`, and the freight outsourced by commodity, for one demand vector."""
        within = np.minimum(demand, self._most)
        if self._outliers(within[None]).any():
            return ArcRecourse(self._network, self._design, demand[None])._arc_flows(demand)
        self._solve(within / self.units)
        flow, outsourced, _ = np.split(self._values(), [len(self.graph), -len(demand)])
        return flow * self.units[self.graph.commodity], outsourced * self.units + (demand - within)

    def _costs(self, demand: Floats) -> tuple[Floats, Floats]:
        """The cost in each scenario, and its slope in each commodity's demand."""
        within = np.minimum(demand, self._most)
        outliers = self._outliers(within)
        if outliers.any():
            return self._costs_by_size(demand, outliers)
        cost, slope = self._scaled_costs(within / self.units)
        money = self._program.cost_unit
        cost = np.maximum(cost, 0) * money + (demand - within) @ self._outsourcing_cost
        return cost, np.where(demand > within, self._outsourcing_cost, slope * money / self.units)

    def _outliers(self, demand: Floats) -> Ints:
        """-1 where a demand is too small for its unit, 1 where it is too large, else 0; (scenarios, commodities).

        A demand within the tolerance matters only if some cost is huge.
        """
        large = demand > OUTLIER * self.units
        small = (demand > 0) & (demand < self.units / OUTLIER) & self._program.steep
        return large.astype(np.int64) - small

    def _costs_by_size(self, demand: Floats, outliers: Ints) -> tuple[Floats, Floats]:
        """As `_costs`, with an LP in units of their own for each set of scenarios that have the same outliers."""
        cost, slope = np.empty(len(demand)), np.empty(demand.shape)
        patterns, pattern = np.unique(outliers, axis=0, return_inverse=True)
        for rows in (pattern.ravel() == number for number in range(len(patterns))):
            cost[rows], slope[rows] = ArcRecourse(self._network, self._design, demand[rows])._costs(demand[rows])
        return cost, slope

    def _formulate(self, network: Network, design: Design) -> Program:
        graph, moving = self.graph, self.graph.moving
        arc_unit = self.units[graph.commodity]
        balance, supply = graph.conservation()

        usage = network.resources.usage[:, network.arc_legs(graph)].tocoo()
        (rows, row), arc = np.unique(usage.row, return_inverse=True), moving[usage.col]
        capacity = network.resources.limits(design)[rows]
        row_unit = own_units(capacity, self.unit)
        load = sparse.coo_array((arc_unit[arc] / row_unit[row], (row, arc)), shape=(len(rows), len(graph)))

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
        """As `_costs`, in the LP's own units.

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


def _decompose(graph: FlowGraph, flow: Floats, rounding: Floats) -> dict[tuple[int, ...], float]:
    """Split flows into paths, each a commodity and then its services, by following the fullest arc out of each node."""
    arcs = np.flatnonzero(flow > 0)
    left, head, service = flow[arcs].tolist(), graph.head[arcs].tolist(), graph.service[arcs].tolist()
    leaving: dict[int, list[int]] = defaultdict(list)
    for arc, tail in enumerate(graph.tail[arcs].tolist()):
        leaving[tail].append(arc)
    found: dict[tuple[int, ...], float] = defaultdict(float)
    for commodity, (source, sink) in enumerate(zip(graph.source.tolist(), graph.sink.tolist(), strict=True)):
        while leaving[source]:
            node = source
            taken: dict[int, int] = {}  # the arc out of each node on the way
            while leaving[node] and node not in taken:
                taken[node] = max(leaving[node], key=left.__getitem__)
                node = head[taken[node]]
            steps = list(taken.items())[list(taken).index(node) if node in taken else 0 :]  # a circle is cancelled
            amount = min(left[arc] for _, arc in steps)
            for tail, arc in steps:
                left[arc] -= amount
                if not left[arc]:
                    leaving[tail].remove(arc)
            if node == sink and amount > rounding[commodity]:
                found[commodity, *(service[arc] for _, arc in steps if service[arc] != WAITING)] += amount
    return found


def _nearest_size(demand: Floats, usual: float) -> Floats:
    """For each commodity, the size nearest to the usual one within the range of its demands above zero, or 0."""
    lowest = demand.min(axis=0, where=demand > 0, initial=np.inf)
    return np.minimum(np.maximum(usual, lowest), demand.max(axis=0))
