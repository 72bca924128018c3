"""The rows that tie flows to vehicles: those of the network's resources, and the strong inequalities.

A *ride* is one commodity on one service. It has one arc, or several where the commodity's window is longer than the
cycle. Waiting is free, so no freight needs to take a service twice, and a ride carries at most the commodity's demand.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.model.graph import FlowGraph
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.solvers.program import SMALLEST

FULL = 1 - 1e-9  # of a vehicle, allowing for rounding


@dataclass(frozen=True, eq=False)
class Capacities:
    """The rows ``load @ shares <= room @ x + fixed``. Shares run over arcs and then commodities, group by group."""

    load: sparse.csr_array
    room: sparse.csr_array
    fixed: Floats


def capacities(network: Network, graph: FlowGraph, groups: Groups, least: Design) -> Capacities:
    """The rows for every group, less those that the others imply."""
    commodity, service, arcs_of_ride = _rides(network, graph)
    resources = network.resources
    capacity, rows = resources.size[service], len(resources.size)
    demand = groups.mean(groups.demand)[:, commodity]  # (groups, rides)
    group = np.arange(len(groups))[:, None]
    ride = np.arange(demand.size).reshape(demand.shape)  # a ride in a group

    # Equation (6) of the paper: the load on a service fits its vehicles. A shared row has room for one such load.
    row, user = resources.usage[:, resources.leg(service, commodity)].tocoo().coords  # ride by ride
    fill = demand[:, user] / resources.size[row]  # the share of the row that the whole commodity would fill
    fill[fill < SMALLEST] = 0
    slot = row + rows * group  # a row in a group
    binds = np.bincount(slot.ravel(), fill.ravel())[slot] > 1  # elsewhere, all freight together would fit
    slots, number = np.unique(slot[binds], return_inverse=True)
    loads = sparse.csr_array((fill[binds], (number, ride[:, user][binds])), shape=(len(slots), ride.size))

    # A vehicle carries at most min(demand, capacity) of a commodity. This is what keeps the relaxation tight.
    carried = _carried_by_one(groups, commodity, capacity)
    portion = np.divide(carried, demand, out=np.ones(demand.shape), where=carried > 0)
    implied_by_bounds = portion * least[service] >= 1
    implied_by_load = (binds & (portion[:, user] * fill >= FULL))[:, row < len(network)]
    strong = ~implied_by_bounds & ~implied_by_load
    own = sparse.eye_array(ride.size, format="csr")[ride[strong]]

    shares_of_ride = sparse.kron(sparse.eye_array(len(groups)), arcs_of_ride, format="csr")
    amount = np.r_[np.ones(len(slots)), np.maximum(portion[strong], SMALLEST)]
    of_row = np.r_[slots, (service + rows * group)[strong]] % rows
    room = sparse.csr_array((amount, (np.arange(len(amount)), of_row)), shape=(len(amount), rows))
    return Capacities(
        load=sparse.vstack([loads, own], format="csr") @ shares_of_ride,
        room=room[:, : len(network)],
        fixed=room[:, len(network) :].sum(axis=1),
    )


def _rides(network: Network, graph: FlowGraph) -> tuple[Ints, Ints, sparse.csr_array]:
    """Each ride's commodity and service, and which of one group's shares are its arcs."""
    arcs = graph.moving
    rides, ride_of_arc = np.unique(graph.commodity[arcs] * len(network) + graph.service[arcs], return_inverse=True)
    commodity, service = np.divmod(rides, len(network))
    shares = len(graph) + len(network.commodities)
    return commodity, service, sparse.csr_array((np.ones(len(arcs)), (ride_of_arc, arcs)), shape=(len(rides), shares))


def _carried_by_one(groups: Groups, commodity: Ints, capacity: Floats) -> Floats:
    """The mean of min(demand, capacity) for each ride; (groups, rides)."""
    carried = np.empty((len(groups), len(commodity)))
    for size in np.unique(capacity):
        same = capacity == size
        carried[:, same] = groups.mean(np.minimum(groups.demand, size))[:, commodity[same]]
    return carried
