"""The one formulation: equations (2) to (10) of the paper, tightened. Every MIP that ssnd solves is built here."""

from collections.abc import Sequence
from dataclasses import replace

import cvxpy as cp
import numpy as np
from scipy import sparse

from ssnd import limits
from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.evaluation.objective import NEUTRAL, Penalty, RiskMeasure
from ssnd.mip.capacities import capacities
from ssnd.mip.cutsets import Cut, cut_sets, terminal_cuts
from ssnd.model.graph import FlowGraph
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.model.scales import typical
from ssnd.model.side_rules import side_rules
from ssnd.solvers.program import SMALLEST, TOLERANCE, Program

DEAREST = 1e5  # typical costs: the most that a share counts for in a row of the tail, which leaves that row its digits


def formulate(
    network: Network,
    groups: Groups,
    least: Design,
    most: Design,
    penalty: Penalty | None = None,
    cuts: Sequence[Cut] = (),
    measure: RiskMeasure = NEUTRAL,
) -> Program:
    """The two-stage problem for groups of scenarios, with each service's vehicles from `least` to `most`.

    Pinned vehicles run whatever those bounds are. Flows and outsourcing are shares of a commodity's demand, so no
    coefficient depends on the unit of freight.
    """
    least, most = np.maximum(least, network.least), np.maximum(most, network.least)
    services = np.flatnonzero(most)
    graph = network.graph_on(most > 0)
    _check_size(len(graph) * len(groups))
    whole, (groups, surplus) = groups, groups.within(network.most_carried)
    commodities = np.arange(len(network.commodities))

    x = cp.Variable(len(services), integer=True, bounds=[least[services], most[services]])
    # A column a group: first the share on each arc (y), then the share of each commodity outsourced (Z).
    share = cp.Variable((len(graph) + len(commodities), len(groups)), bounds=[0, 1])
    shares = cp.vec(share, order="F")
    outsourced = np.arange(share.size).reshape(len(groups), -1)[:, len(graph) :].ravel()  # where Z lies in `shares`

    amount = groups.mean(groups.demand)[:, np.r_[graph.commodity, commodities]]  # (groups, shares of one group)
    price = np.r_[network.arc_costs(graph), network.outsourcing_cost]
    # The big M of freight that may never be outsourced keeps its full weight, and stays out of the tail's rows.
    real = np.r_[np.ones(len(graph), dtype=bool), ~network.never]
    recourse = groups.weight[:, None] * amount * (price * (1 - measure.weight * real))
    tail = penalty.tail if penalty else 1
    vehicle_cost = measure.certain(tail) * network.cost + (penalty.linear if penalty else 0)
    objective = vehicle_cost[services] @ x + recourse.ravel() @ shares
    if surplus.any():  # a fixed column, because solvers disagree on whether a bound includes a constant
        objective += (1 - measure.weight) * (surplus @ network.outsourcing_cost) * cp.Variable(bounds=[1, 1])

    rules = [_conservation(graph, share)]
    if measure.weight:
        beyond = (whole.mean(whole.demand) - groups.mean(groups.demand)) @ network.outsourcing_cost
        costs = np.c_[amount * price * real, beyond] / network.cost_unit
        tail_mean, excess = _tail(costs, groups.weight / (1 - measure.level), share, tail)
        objective += measure.weight * network.cost_unit * tail_mean
        rules.append(excess)
    limit = capacities(network, graph, groups, least)
    if limit.load.shape[0]:
        rules.append(limit.load @ shares <= limit.room[:, services] @ x + limit.fixed)
    vehicle_rules, fleet = _circulation(network, x, services, most)
    rules += vehicle_rules
    if rows := cut_sets(network, groups, [*terminal_cuts(network, graph), *cuts]):
        rules.append(rows.vehicles[:, services] @ x + rows.outsourced @ shares[outsourced] >= rows.least)
    several = np.flatnonzero(most[services] > 1)
    if penalty and np.any(penalty.quadratic) and len(several):
        # On whole numbers, x(x - 1) is the highest of its secants from j to j + 1.
        extra = cp.Variable(len(several), bounds=[0, float(most.max()) ** 2])
        rules += [extra >= 2 * j * x[several] - j * (j + 1) for j in range(1, int(most.max()))]
        objective += np.broadcast_to(penalty.quadratic, len(network))[services[several]] @ extra

    program, first_column = standard_form(cp.Problem(cp.Minimize(objective), rules), x, services, network.cost_unit)
    return replace(
        program,
        outsourced=first_column[share.id] + outsourced,
        fleets=first_column[fleet.id] + np.arange(fleet.size) if fleet is not None else program.fleets,
        provable=not _fills_a_giant(network, groups, services),
    )


def standard_form(
    problem: cp.Problem, x: cp.Variable, services: Ints, cost_unit: float
) -> tuple[Program, dict[int, int]]:
    """A MIP as the solvers take it, and the first column of each variable, by the variable's id.

    `x` holds the vehicles on `services`. Every variable needs bounds, from 0 up, and the objective has no constant.
    """
    data = problem.get_problem_data(cp.HIGHS)[0]
    first_column = data["param_prob"].var_id_to_col
    program = Program(
        cost=data["c"],
        matrix=sparse.csc_array(data["A"]),
        rhs=data["b"],
        equalities=data["dims"].zero,
        lower=data["lower_bounds"],
        upper=data["upper_bounds"],
        integer=np.isin(np.arange(len(data["c"])), data["int_vars_idx"]),
        design=first_column[x.id] + np.arange(x.size),
        services=services,
        cost_unit=cost_unit,
    )
    return program, first_column


def _fills_a_giant(network: Network, groups: Groups, services: Ints) -> bool:
    """Whether a vehicle can be full that is so large that an ordinary load would vanish in its row's tolerance."""
    capacity = network.capacity[services]
    ordinary = max(network.freight_unit, typical(groups.demand.max(axis=0)))
    return bool(((capacity * TOLERANCE > ordinary) & (capacity < groups.demand.sum(axis=1).max())).any())


def _check_size(columns: int) -> None:
    if columns > limits.MIP_COLUMNS:
        raise InputError(
            f"scenarios: one MIP would have {columns:,} flow variables, and the limit is {limits.MIP_COLUMNS:,}; "
            "use fewer scenarios, or hedging with fast subproblems"
        )


def _conservation(graph: FlowGraph, share: cp.Variable) -> cp.Constraint:
    """In each group, all of a commodity flows from its source to its sink, or is outsourced."""
    balance, supply = graph.conservation()
    return sparse.hstack([balance, supply]) @ share == np.tile(supply.sum(axis=1)[:, None], share.shape[1])


def _tail(costs: Floats, weight: Floats, share: cp.Variable, price: float) -> tuple[cp.Expression, cp.Constraint]:
    """``price * t + weight @ excess``, and the rows that hold each group's excess above its recourse cost less t.

    `costs` is (groups, shares + 1), and ends with what a group pays in any case. Cutting them only loosens the rows.
    """
    costs = np.where(costs < SMALLEST, 0, np.minimum(costs, DEAREST))
    highest = costs.sum(axis=1).max()
    t, excess = cp.Variable(bounds=[0, highest]), cp.Variable(len(weight), bounds=[0, highest])
    recourse = cp.sum(cp.multiply(costs[:, :-1].T, share), axis=0) + costs[:, -1]
    return price * t + weight @ excess, excess >= recourse - t


def _circulation(
    network: Network, x: cp.Variable, services: Ints, most: Design
) -> tuple[list[cp.Constraint], cp.Variable | None]:
    """The rules for vehicles: each kind balances at every space-time node, and keeps to its fleet and the side rules.

    Also returns the fleets' sizes. They are variables even where they have no limit: branching on them closes much of
    the gap that fractions of vehicles leave.
    """
    rules, fleet = [], None
    if network.periods:
        crossings = network.fleets()[:, services]
        largest = np.minimum(crossings @ most[services], network.fleet)
        fleet = cp.Variable(len(largest), integer=True, bounds=[np.zeros(len(largest)), largest])
        rules += [network.balance()[:, services] @ x == 0, crossings @ x == fleet]
    if (side := side_rules(network, most, None)) and len(side.limit):
        rows = side.vehicles[:, services] @ x
        if count := len(side.upper):
            rows += side.own @ cp.Variable(count, integer=True, bounds=[np.zeros(count), side.upper])
        rules.append(rows <= side.limit)
    return rules, fleet
