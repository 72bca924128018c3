"""The arcs on which freight may flow."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Bools, Ints
from ssnd.instance.types import Instance

WAITING = -1  # the service of an arc on which freight waits, without a vehicle


def incidence(tail: Ints, head: Ints, nodes: int) -> sparse.csr_array:
    """Out less in, node by arc."""
    arcs = np.arange(len(tail))
    signs = np.repeat([1.0, -1.0], len(tail))
    return sparse.csr_array((signs, (np.r_[tail, head], np.r_[arcs, arcs])), shape=(nodes, len(tail)))


@dataclass(frozen=True, eq=False)
class FlowGraph:
    """One directed graph in which each commodity has its own copy of the terminals in its time window.

    `tail`, `head`, `service` and `commodity` hold a value an arc; `source` and `sink` a node a commodity.
    """

    nodes: int
    tail: Ints
    head: Ints
    service: Ints
    commodity: Ints
    source: Ints
    sink: Ints

    @classmethod
    def of(cls, instance: Instance, origin: Ints, destination: Ints, depart: Ints, travel: Ints) -> "FlowGraph":
        place = {terminal.name: index for index, terminal in enumerate(instance.terminals)}
        parts, ends, first = [], [], 0
        for k, commodity in enumerate(instance.commodities):
            source, sink, window = place[commodity.origin], place[commodity.destination], instance.window(commodity)
            node = first + np.arange((window + 1) * len(place)).reshape(window + 1, len(place))
            leave = (depart - (commodity.release or 0)) % (instance.periods or 1)
            # Waiting is free, so freight never gains by returning to its origin or by leaving its destination.
            useful = (origin != destination) & (destination != source) & (origin != sink)
            a = np.flatnonzero(useful & (leave + travel <= window))
            tail = np.r_[node[leave[a], origin[a]], node[:-1].ravel()]
            head = np.r_[node[leave[a] + travel[a], destination[a]], node[1:].ravel()]
            service = np.r_[a, np.full(len(tail) - len(a), WAITING)]
            parts.append(np.stack([tail, head, service, np.full(len(tail), k)]))
            ends.append((node[0, source], node[-1, sink]))
            first += node.size
        return cls(first, *np.hstack(parts), *np.array(ends).T)

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def moving(self) -> Ints:
        """The arcs that need a vehicle."""
        return np.flatnonzero(self.service != WAITING)

    def on(self, services: Bools) -> "FlowGraph":
        """The arcs that lie on some path from a source to its sink when only these services run."""
        keep = np.flatnonzero(services[self.service] | (self.service == WAITING))
        graph = sparse.csr_matrix((np.ones(len(keep)), (self.tail[keep], self.head[keep])), shape=(self.nodes,) * 2)
        reached = np.isfinite(dijkstra(graph, indices=self.source, min_only=True))
        reaches = np.isfinite(dijkstra(graph.T, indices=self.sink, min_only=True))
        keep = keep[reached[self.tail[keep]] & reaches[self.head[keep]]]
        used = np.zeros(self.nodes, dtype=bool)
        used[np.r_[self.tail[keep], self.head[keep], self.source, self.sink]] = True
        number = np.cumsum(used) - 1
        arcs = number[self.tail[keep]], number[self.head[keep]], self.service[keep], self.commodity[keep]
        return FlowGraph(int(used.sum()), *arcs, number[self.source], number[self.sink])

    def conservation(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Out less in, node by arc, and the supply at each node by commodity. A sink's row follows from the others."""
        rows = np.setdiff1d(np.arange(self.nodes), self.sink)
        return incidence(self.tail, self.head, self.nodes)[rows], incidence(self.source, self.sink, self.nodes)[rows]
