"""A bound that needs no solver, so that every run has one."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats
from ssnd.model.network import Network


def floor_prices(network: Network) -> Floats:
    """The least that a unit of each commodity can cost: outsourced, or on its cheapest path in full vehicles."""
    graph = network.graph
    length, on = np.zeros(len(graph)), graph.service[graph.moving]
    length[graph.moving] = network.unit_cost[on] + network.cost[on] / network.capacity[on]
    arcs = sparse.csr_matrix((length, (graph.tail, graph.head)), shape=(graph.nodes, graph.nodes))
    return np.minimum(dijkstra(arcs, indices=graph.source, min_only=True)[graph.sink], network.outsourcing_cost)
