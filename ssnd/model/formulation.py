"""The one formulation: equations (2) to (10) of the paper, tightened. Every MIP that ssnd solves is built here."""

from collections.abc import Sequence

import cvxpy as cp
import numpy as np
from scipy import sparse

from ssnd import limits
from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.model.cutsets import Cut, cut_sets, terminal_cuts
from ssnd.model.graph import FlowGraph
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.model.penalty import Penalty
from ssnd.model.program import Program


def formulate(
    network: Network,
    groups: Groups,
    least: Design,
    most: Design,
    penalty: Penalty | None = None,
    cuts: Sequence[Cut] = (),
) -> Program:
    """The two-stage problem for groups of scenarios, with each service's vehicles from `least` to `most`.

    Flows and outsourcing are shares of a commodity's demand, so no coefficient depends on the unit of freight.
    """
    services, demand = np.flatnonzero(most), groups.mean(groups.demand)
    graph = network.graph_on(most > 0)
    if (columns := len(graph) * len(demand)) > limits.MIP_COLUMNS:
        raise InputError(
            f"scenarios: one MIP would have {columns:,} flow variables, and the limit is {limits.MIP_COLUMNS:,}; "
            "use fewer scenarios, or hedging with fast subproblems"
        )
    x = cp.Variable(len(services), integer=True, bounds=[least[services], most[services]])
    # A column a group: first the share on each arc (y), then the share of each commodity outsourced (Z).
    share = cp.Variable((len(graph) + demand.shape[1], len(demand)), bounds=[0, 1])
    flat = cp.vec(share, order="F")
    amount = demand[:, np.r_[graph.commodity, np.arange(demand.shape[1])]]
    unit_cost = network.arc_costs(graph)
    recourse = groups.weight[:, None] * amount * np.r_[unit_cost, network.outsourcing_cost]
    objective = (network.cost + (penalty.linear if penalty else 0))[services] @ x + recourse.ravel() @ flat

    balance, supply = graph.conservation()
    rules = [sparse.hstack([balance, supply]) @ share == np.tile(supply.sum(axis=1)[:, None], len(demand))]
    load, room = _capacities(network, graph, groups, amount, least, services)
    if load.shape[0]:
        rules.append(load @ flat <= room @ x)
    if network.periods:
        # Branching on the fleet's size closes much of the gap that fractions of vehicles leave.
        crossings = network.fleets()[:, services]
        largest = np.minimum(crossings @ most[services], network.fleet)
        fleet = cp.Variable(len(largest), integer=True, bounds=[np.zeros(len(largest)), largest])
        rules += [network.balance()[:, services] @ x == 0, crossings @ x == fleet]
    outsourced = np.arange(amount.size).reshape(amount.shape)[:, len(graph) :].ravel()
    if rows := cut_sets(network, groups, [*terminal_cuts(network, graph), *cuts]):
        rules.append(rows.vehicles[:, services] @ x + rows.outsourced @ flat[outsourced] >= rows.least)
    several = np.flatnonzero(most[services] > 1)
    if penalty and penalty.quadratic and len(several):
        # On whole numbers, x(x - 1) is the highest of its secants from j to j + 1.
        extra = cp.Variable(len(several), bounds=[0, float(most.max()) ** 2])
        rules += [extra >= 2 * j * x[several] - j * (j + 1) for j in range(1, int(most.max()))]
        objective += penalty.quadratic * cp.sum(extra)

    data = cp.Problem(cp.Minimize(objective), rules).get_problem_data(cp.HIGHS)[0]
    first = data["param_prob"].var_id_to_col
    return Program(
        cost=data["c"],
        matrix=sparse.csc_array(data["A"]),
        rhs=data["b"],
        equalities=data["dims"].zero,
        lower=data["lower_bounds"],
        upper=data["upper_bounds"],
        integer=np.isin(np.arange(len(data["c"])), data["int_vars_idx"]),
        design=first[x.id] + np.arange(x.size),
        services=services,
        outsourced=first[share.id] + outsourced,
        cost_unit=network.cost_unit,
    )


def _capacities(
    network: Network, graph: FlowGraph, groups: Groups, amount: Floats, least: Design, services: Ints
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The rows ``load @ flows <= room @ x``, for every group."""
    arcs = graph.moving
    on = graph.service[arcs]
    fill = amount[:, arcs] / network.capacity[on]  # the vehicles that a commodity would fill
    column = arcs + amount.shape[1] * np.arange(len(amount))[:, None]
    place = np.broadcast_to(np.searchsorted(services, on), fill.shape)

    # Equation (6), where it can bind: the load on a service fits its vehicles.
    key = place + len(services) * np.arange(len(amount))[:, None]
    binds = np.bincount(key.ravel(), fill.ravel())[key] > 1
    shared, row = np.unique(key[binds], return_inverse=True)
    # A vehicle carries at most min(demand, capacity) of a commodity. This is what keeps the relaxation tight.
    carried = np.empty(fill.shape)
    for capacity in np.unique(network.capacity[on]):
        same = network.capacity[on] == capacity
        carried[:, same] = groups.mean(np.minimum(groups.demand, capacity))[:, graph.commodity[arcs[same]]]
    portion = np.divide(carried, amount[:, arcs], out=np.ones(fill.shape), where=carried > 0)
    alone = (portion * least[on] < 1) & ((portion * fill < 1 - 1e-9) | ~binds)
    own = len(shared) + np.arange(alone.sum())

    count = len(shared) + len(own)
    entries = np.r_[fill[binds], np.ones(len(own))], (np.r_[row, own], np.r_[column[binds], column[alone]])
    vehicles = (
        np.r_[np.ones(len(shared)), portion[alone]],
        (np.arange(count), np.r_[shared % len(services), place[alone]]),
    )
    return sparse.csr_array(entries, (count, amount.size)), sparse.csr_array(vehicles, (count, len(services)))
