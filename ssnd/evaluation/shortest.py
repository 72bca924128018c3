"""Each commodity's cheapest path over some services, at any prices."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats, Ints
from ssnd.evaluation.flows import NO_SERVICE, Paths
from ssnd.model.network import Network

CELLS = 4_000_000  # sources × nodes that one call of Dijkstra's method may fill, which bounds its memory


class PathFinder:
    """The horizon unrolled until the last deadline, as one graph that all commodities share.

    Terminal `i` at time `t` is node ``t * terminals + i``; a static network has just the time 0. A last leg leads to a
    second copy of the nodes, where the freight is delivered and can only wait.
    """

    def __init__(self, network: Network, services: Ints) -> None:
        self._network = network
        terminals, periods = len(network.terminals), network.periods or 1
        (origin, destination), (release, window) = network.ends, network.times
        last = int((release + window).max())
        delivered = (last + 1) * terminals  # the first node of the second copy
        self._nodes = 2 * delivered
        self._sources, self._source_of = np.unique(release * terminals + origin, return_inverse=True)
        self._sink = delivered + (release + window) * terminals + destination

        departure = network.depart[services] + periods * np.arange(last // periods + 1)[:, None]  # (cycles, services)
        cycle, place = np.nonzero(departure + network.travel[services] <= last)
        moving, leaves = services[place], departure[cycle, place]
        tail = leaves * terminals + network.origin[moving]
        head = (leaves + network.travel[moving]) * terminals + network.destination[moving]
        waiting = np.r_[np.arange(last * terminals), delivered + np.arange(last * terminals)]
        self._ends = np.r_[tail, tail, waiting] * self._nodes + np.r_[delivered + head, head, waiting + terminals]
        self._leg = np.r_[moving, len(network) + moving, np.full(len(waiting), NO_SERVICE)]

    def cheaper_than(self, limit: Floats, tolls: Floats) -> Paths:
        """The cheapest path of each commodity that has one below its `limit`, with a toll on each row of resources."""
        resources = self._network.resources
        length = np.r_[resources.prices() + tolls @ resources.usage, 0][self._leg]  # a wait takes the last, and is free
        # Kinds of vehicle make parallel arcs, of which a sparse matrix can hold only the cheapest.
        order = np.lexsort((length, self._ends))
        ends, first = np.unique(self._ends[order], return_index=True)
        arcs = order[first]
        graph = sparse.csr_matrix((length[arcs], np.divmod(ends, self._nodes)), shape=(self._nodes, self._nodes))
        service = np.where(self._leg[arcs] == NO_SERVICE, NO_SERVICE, self._leg[arcs] % resources.services)
        found = []
        for commodities, row, distance, previous in self._trees(graph):
            cheaper = distance[row, self._sink[commodities]] < limit[commodities]
            found.append(self._trace(commodities[cheaper], row[cheaper], previous, ends, service))
        return Paths.joined(found)

    def _trees(self, graph: sparse.csr_matrix) -> Iterator[tuple[Ints, Ints, Floats, Ints]]:
        """For a few sources at a time: their commodities, the row of each, and the rows' distances and trees."""
        batch = max(CELLS // self._nodes, 1)
        for first in range(0, len(self._sources), batch):
            commodities = np.flatnonzero((self._source_of >= first) & (self._source_of < first + batch))
            distance, previous = dijkstra(graph, indices=self._sources[first : first + batch], return_predecessors=True)
            yield commodities, self._source_of[commodities] - first, distance, previous

    def _trace(self, commodities: Ints, row: Ints, previous: Ints, ends: Ints, service: Ints) -> Paths:
        """Walk back from each sink to its source."""
        node, steps = self._sink[commodities], []
        while ((before := previous[row, node].astype(np.int64)) >= 0).any():
            arc = np.searchsorted(ends, before * self._nodes + node).clip(max=len(ends) - 1)
            steps.append(np.where(before >= 0, service[arc], NO_SERVICE))
            node = np.where(before >= 0, before, node)
        legs = np.array(steps[::-1], dtype=np.int64).reshape(len(steps), len(commodities)).T
        # Where legs are free, a path may pass its destination and come back. It ends the first time.
        arrives = (legs != NO_SERVICE) & (self._network.destination[legs] == self._network.ends[1, commodities, None])
        legs[arrives.cumsum(axis=1) > arrives] = NO_SERVICE
        waits = legs == NO_SERVICE
        legs = np.take_along_axis(legs, np.argsort(waits, axis=1, kind="stable"), axis=1)
        return Paths(commodities, legs[:, : (~waits).sum(axis=1).max(initial=0)])
