"""Which vehicle runs which services."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Ints
from ssnd.model.timetable import Design, Timetable


@dataclass(frozen=True)
class Rotation:
    """A closed tour of services, in order. One that lasts several cycles needs as many vehicles, a cycle apart."""

    services: tuple[int, ...]
    cycles: int


def rotations(network: Timetable, design: Design) -> list[Rotation]:
    """Split a balanced design into tours, each the quickest through its first service, one kind after another.

    One-way hires make no tours, nor does any vehicle in a static network.
    """
    found = []
    for kind in range(len(network.kinds)):
        left = design * (network.circulates & (network.kind == kind))
        while len(used := np.flatnonzero(left)):
            tour = _quickest_tour(network, used)
            copies = int(left[tour].min())
            left[tour] -= copies
            cycles = int(network.travel[tour].sum()) // (network.periods or 1)
            found += [Rotation(tuple(tour), cycles)] * copies
    return found


def _quickest_tour(network: Timetable, services: Ints) -> list[int]:
    """The earliest of some services of one kind, and the quickest way back to its start on the others."""
    tail, head = network.tail[services], network.head[services]
    first = np.argmin(network.depart[services])
    graph = sparse.csr_matrix((network.travel[services], (tail, head)), shape=(network.nodes, network.nodes))
    _, before = dijkstra(graph, indices=head[first], return_predecessors=True)
    between = dict(zip(zip(tail.tolist(), head.tolist(), strict=True), services.tolist(), strict=True))
    way_back, node = [], tail[first]
    while node != head[first]:
        way_back.append(between[before[node], node])
        node = before[node]
    return [int(services[first]), *reversed(way_back)]
