"""Which vehicle runs which services."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.model.network import Design, Network


@dataclass(frozen=True)
class Rotation:
    """A closed tour of services, in order. One that lasts several cycles needs as many vehicles, a cycle apart."""

    services: tuple[int, ...]
    cycles: int


def rotations(network: Network, design: Design) -> list[Rotation]:
    """Split a balanced design into tours, each the quickest through its first service. A static network has none."""
    if network.periods is None:
        return []
    tail, head, nodes = network.tail, network.head, len(network.terminals) * network.periods
    left, found = design.copy(), []
    while len(used := np.flatnonzero(left)):
        first = used[np.argmin(network.depart[used])]
        graph = sparse.csr_matrix((network.travel[used], (tail[used], head[used])), shape=(nodes, nodes))
        _, before = dijkstra(graph, indices=head[first], return_predecessors=True)
        between = {(tail[a], head[a]): int(a) for a in used}
        back, node = [], tail[first]
        while node != head[first]:
            back.append(between[before[node], node])
            node = before[node]
        tour = [int(first), *reversed(back)]
        copies = int(left[tour].min())
        left[tour] -= copies
        found += [Rotation(tuple(tour), int(network.travel[tour].sum()) // network.periods)] * copies
    return found
