"""The rules of a load plan: where each terminal sends a destination's freight in each period."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats
from ssnd.model.network import Design, Network
from ssnd.planning.routes import Route

HOLD = -1  # in place of a next terminal: the freight stays on the dock until the next period
CHOICES = 2  # a first choice, and one for when that is full


class Dock(NamedTuple):
    """The freight for one destination, at one terminal, in one period of the cycle."""

    terminal: int
    period: int
    destination: int


class Choices:
    """The next terminals that each dock tries, best first.

    They are those that carry most in the best routing. Where that uses fewer than two, the quickest others follow.
    """

    def __init__(self, network: Network, design: Design, routes: Iterable[Route]) -> None:
        self.network = network
        self.periods = network.periods or 1
        self._trips = _trips_by_dock(network, design)
        self._time_to = _time_to(network, design)
        self._volumes = _volumes(network, routes)
        self._ranked: dict[Dock, list[int]] = {}

    def at(self, dock: Dock) -> list[int]:
        """Up to two next terminals, of which one may be `HOLD`."""
        if dock not in self._ranked:
            volume = self._volumes.get(dock, {})
            options = [*self._trips[dock.terminal, dock.period], *([HOLD] if self.network.periods else [])]
            times = {option: self.time_by(dock, option) for option in options}
            useful = [option for option in options if np.isfinite(times[option])]
            useful.sort(key=lambda option: (-volume.get(option, 0), times[option], option != dock.destination))
            self._ranked[dock] = useful[:CHOICES]
        return self._ranked[dock]

    def trips(self, dock: Dock, next_terminal: int) -> list[int]:
        """The services that leave for a next terminal, one for each kind of vehicle, the quickest first."""
        return self._trips[dock.terminal, dock.period][next_terminal]

    def time_by(self, dock: Dock, option: int) -> float:
        """The fewest periods in which a dock's freight arrives if it takes this option."""
        if option == HOLD:
            return 1 + self._time_to[dock.destination, dock.terminal, (dock.period + 1) % self.periods]
        return min(self.time_on(trip, dock.destination) for trip in self.trips(dock, option))

    def time_on(self, trip: int, destination: int) -> float:
        """The fewest periods from a service's departure to a destination."""
        network = self.network
        arrival = (network.depart[trip] + network.travel[trip]) % self.periods
        return network.travel[trip] + self._time_to[destination, network.destination[trip], arrival]


def _trips_by_dock(network: Network, design: Design) -> dict[tuple[int, int], dict[int, list[int]]]:
    """The services that run, by terminal and period, and then by next terminal."""
    running = np.flatnonzero((design > 0) & ~network.waits)
    trips: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(dict)
    for trip in sorted(running.tolist(), key=lambda trip: (network.travel[trip], network.unit_cost[trip])):
        leaving = trips[int(network.origin[trip]), int(network.depart[trip])]
        leaving.setdefault(int(network.destination[trip]), []).append(trip)
    return trips


def _time_to(network: Network, design: Design) -> Floats:
    """(destinations, terminals, periods): the fewest periods to go, by the trips that run and by waiting."""
    terminals, periods = len(network.terminals), network.periods or 1
    node = np.arange(terminals * periods).reshape(terminals, periods)
    running = np.flatnonzero((design > 0) & ~network.waits)
    heads = np.r_[network.head[running], np.roll(node, -1, axis=1).ravel()]
    tails = np.r_[network.tail[running], node.ravel()]
    times = np.r_[network.travel[running], np.ones(node.size)]
    # Where kinds of vehicle join the same two nodes, the quickest counts: a sparse matrix would add them up.
    by_time = np.argsort(times)
    _, first = np.unique((heads * node.size + tails)[by_time], return_index=True)
    arcs = by_time[first]
    backwards = sparse.csr_matrix((times[arcs], (heads[arcs], tails[arcs])), shape=(node.size, node.size))
    return np.array([dijkstra(backwards, indices=ends, min_only=True).reshape(node.shape) for ends in node])


def _volumes(network: Network, routes: Iterable[Route]) -> dict[Dock, dict[int, float]]:
    """The freight that each dock sends to each next terminal, or holds."""
    periods = network.periods or 1
    volumes: dict[Dock, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for route in routes:
        destination = int(network.ends[1, route.commodity])
        ready = int(network.times[0, route.commodity])
        for trip in route.services:
            terminal, depart = int(network.origin[trip]), int(network.depart[trip])
            for waited in range((depart - ready) % periods):
                volumes[Dock(terminal, (ready + waited) % periods, destination)][HOLD] += route.quantity
            volumes[Dock(terminal, depart, destination)][int(network.destination[trip])] += route.quantity
            ready = depart + int(network.travel[trip])
    return volumes
