"""The rows that tie flows to vehicles: equation (6) of the paper, and the strong inequalities.

A *ride* is one commodity on one service. It has one arc, or several where the commodity's window is longer than the
cycle. Waiting is free, so no freight needs to take a service twice, and a ride carries at most the commodity's demand.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats, Ints
from ssnd.model.graph import FlowGraph
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.solvers.program import SMALLEST

FULL = 1 - 1e-9  # of a vehicle, allowing for rounding


@dataclass(frozen=True, eq=False)
class Capacities:
    """The rows ``load @ shares <= room @ x``. Shares run over arcs and then commodities, group by group."""

    load: sparse.csr_array
    room: sparse.csr_array


def capacities(network: Network, graph: FlowGraph, groups: Groups, least: Design) -> Capacities:
    """The rows for every group, less those that the others imply."""
    commodity, service, arcs_of_ride = _rides(network, graph)
    capacity = network.capacity[service]
    demand = groups.mean(groups.demand)[:, commodity]  # (groups, rides)
    fill = demand / capacity  # the vehicles that the whole commodity would fill
    slot = service + len(network) * np.arange(len(groups))[:, None]  # a service in a group
    ride = np.arange(fill.size).reshape(fill.shape)  # a ride in a group

    # Equation (6): the load on a service fits its vehicles.
    fill[fill < SMALLEST] = 0
    binds = _could_overflow(fill, slot)
    shared_slots, shared_row = np.unique(slot[binds], return_inverse=True)
    shared = sparse.csr_array((fill[binds], (shared_row, ride[binds])), shape=(len(shared_slots), ride.size))

    # A vehicle carries at most min(demand, capacity) of a commodity. This is what keeps the relaxation tight.
    carried = _carried_by_one(groups, commodity, capacity)
    portion = np.divide(carried, demand, out=np.ones(fill.shape), where=carried > 0)
    implied_by_bounds = portion * least[service] >= 1
    implied_by_load = binds & (portion * fill >= FULL)
    strong = ~implied_by_bounds & ~implied_by_load
    own = sparse.eye_array(ride.size, format="csr")[ride[strong]]

    shares_of_ride = sparse.kron(sparse.eye_array(len(groups)), arcs_of_ride, format="csr")
    vehicles = np.r_[np.ones(len(shared_slots)), np.maximum(portion[strong], SMALLEST)]
    services = np.r_[shared_slots, slot[strong]] % len(network)
    return Capacities(
        load=sparse.vstack([shared, own], format="csr") @ shares_of_ride,
        room=sparse.csr_array((vehicles, (np.arange(len(vehicles)), services)), shape=(len(vehicles), len(network))),
    )


def _rides(network: Network, graph: FlowGraph) -> tuple[Ints, Ints, sparse.csr_array]:
    """Each ride's commodity and service, and which of one group's shares are its arcs."""
    arcs = graph.moving
    rides, ride_of_arc = np.unique(graph.commodity[arcs] * len(network) + graph.service[arcs], return_inverse=True)
    commodity, service = np.divmod(rides, len(network))
    shares = len(graph) + len(network.commodities)
    return commodity, service, sparse.csr_array((np.ones(len(arcs)), (ride_of_arc, arcs)), shape=(len(rides), shares))


def _could_overflow(fill: Floats, slot: Ints) -> Bools:
    """Whether the freight that may use each ride's service exceeds one vehicle; only there can equation (6) bind.

    Both arrays are (groups, rides).
    """
    return np.bincount(slot.ravel(), fill.ravel())[slot] > 1


def _carried_by_one(groups: Groups, commodity: Ints, capacity: Floats) -> Floats:
    """The mean of min(demand, capacity) for each ride; (groups, rides)."""
    carried = np.empty((len(groups), len(commodity)))
    for size in np.unique(capacity):
        same = capacity == size
        carried[:, same] = groups.mean(np.minimum(groups.demand, size))[:, commodity[same]]
    return carried
