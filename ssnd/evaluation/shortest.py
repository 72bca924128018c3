"""Each commodity's cheapest path over some services, at any prices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Network

NO_SERVICE = -1
CELLS = 4_000_000  # sources × nodes that one call of Dijkstra's method may fill, which bounds its memory


@dataclass(frozen=True, eq=False)
class Paths:
    """Some paths. `commodity` is (paths,); `legs` is (paths, most legs): services in order, padded with -1."""

    commodity: Ints
    legs: Ints

    def __len__(self) -> int:
        return len(self.commodity)

    def __getitem__(self, rows: Ints) -> "Paths":
        return Paths(self.commodity[rows], self.legs[rows])

    @classmethod
    def joined(cls, parts: "list[Paths]") -> "Paths":
        width = max([part.legs.shape[1] for part in parts], default=0)
        legs = np.full((sum(map(len, parts)), width), NO_SERVICE)
        first = 0
        for part in parts:
            legs[first : first + len(part), : part.legs.shape[1]] = part.legs
            first += len(part)
        return cls(np.concatenate([np.zeros(0, dtype=np.int64), *(part.commodity for part in parts)]), legs)

    def incidence(self, services: int) -> sparse.csc_array:
        """How often each path rides each service: (services, paths)."""
        path, leg = np.nonzero(self.legs != NO_SERVICE)
        return sparse.csc_array((np.ones(len(path)), (self.legs[path, leg], path)), shape=(services, len(self)))

    def unit_cost(self, network: Network) -> Floats:
        """What a unit costs on each path: carriage, and handling wherever it changes vehicles."""
        legs = np.where(self.legs == NO_SERVICE, 0, leg_cost(network)[self.legs]).sum(axis=1)
        return legs - network.handling_cost[network.ends[1, self.commodity]]


def leg_cost(network: Network) -> Floats:
    """What a unit costs on each service, with handling on arrival. A path's last handling must be taken off."""
    return network.unit_cost + network.handling_cost[network.destination]


class PathFinder:
    """The horizon unrolled until the last deadline, as one graph that all commodities share.

    Terminal `i` at time `t` is node ``t * terminals + i``. A static network has just the time 0.
    """

    def __init__(self, network: Network, services: Ints) -> None:
        self.network, self.services = network, services
        terminals, periods = len(network.terminals), network.periods or 1
        (origin, destination), (release, window) = network.ends, network.times
        last = int((release + window).max())
        self._nodes = (last + 1) * terminals
        self._sources, self._source_of = np.unique(release * terminals + origin, return_inverse=True)
        self._sink = (release + window) * terminals + destination

        departure = network.depart[services] + periods * np.arange(last // periods + 1)[:, None]  # (cycles, services)
        cycle, place = np.nonzero(departure + network.travel[services] <= last)
        moving, leaves, waiting = services[place], departure[cycle, place], np.arange(last * terminals)
        tail = np.r_[leaves * terminals + network.origin[moving], waiting]
        head = np.r_[(leaves + network.travel[moving]) * terminals + network.destination[moving], waiting + terminals]
        self._ends = tail * self._nodes + head
        self._place = np.r_[place, np.full(len(waiting), len(services))]  # in `services`; one past them for a wait

    def cheaper_than(self, limit: Floats, tolls: Floats) -> Paths:
        """The cheapest path of each commodity that has one below its `limit`, with a toll on each of `services`."""
        network = self.network
        length = np.r_[leg_cost(network)[self.services] + tolls, 0][self._place]
        # Kinds of vehicle make parallel arcs, of which a sparse matrix can hold only the cheapest.
        order = np.lexsort((length, self._ends))
        ends, first = np.unique(self._ends[order], return_index=True)
        arcs = order[first]
        graph = sparse.csr_matrix((length[arcs], np.divmod(ends, self._nodes)), shape=(self._nodes, self._nodes))
        service = np.r_[self.services, NO_SERVICE][self._place[arcs]]
        limit = limit + network.handling_cost[network.ends[1]]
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
        waits = legs == NO_SERVICE
        legs = np.take_along_axis(legs, np.argsort(waits, axis=1, kind="stable"), axis=1)
        return Paths(commodities, legs[:, : (~waits).sum(axis=1).max(initial=0)])
