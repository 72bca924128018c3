"""Every way in which a commodity can use a service, in the compact form that the dual ascent reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssnd.arrays import Floats, Ints
from ssnd.clock import Clock
from ssnd.model.network import Network
from ssnd.solving.bounds.floor import distances, open_lanes, prices_between

Indexes = NDArray[np.uint32]  # unsigned, so that compiled code does not test for negative ones

DELIVERED = 0  # the one node that stands for every commodity's destination
MOST_ARCS = 30_000_000  # 13 bytes each, and twice that while they are built
MOST_STAYS = 20_000_000  # commodities × terminals
NO_WAY = 10**6  # periods between terminals that no path joins: more than any window


class Arcs(NamedTuple):
    """The moves of freight on vehicles. Those of service `a` run from ``first[a]`` to ``first[a + 1]``."""

    first: Ints
    tail: Indexes
    head: Indexes
    commodity: Indexes


class Stays(NamedTuple):
    """The nodes. A stay is a commodity at a terminal, with a node for each period in which it can be there on time.

    Those of stay `i` run from ``first[i]`` to ``first[i + 1]``, in order of time. `source` holds a node a commodity.
    """

    first: Ints
    commodity: Ints
    terminal: Ints
    source: Ints


def freight_graph(network: Network, clock: Clock) -> tuple[Arcs, Stays] | None:
    """All arcs and nodes on which freight can arrive on time. None if they are too many, or the clock runs out."""
    origin, destination = network.ends
    if len(origin) * len(network.terminals) > MOST_STAYS:
        return None
    windows = _Windows(network)
    if windows.periods.sum() > MOST_ARCS:
        return None

    lanes, count = open_lanes(network), 0
    for lane in lanes:
        count += int(windows.departures(lane).sum())
        if count > MOST_ARCS or clock.over():
            return None

    by_service = np.zeros(len(network), dtype=np.int64)
    tail, head, commodity = np.empty((3, count), dtype=np.uint32)
    filled = 0
    for lane in lanes:
        if clock.over():
            return None
        service, freight, leaves = windows.uses(lane)
        start, end, arrives = network.origin[lane], network.destination[lane], leaves + network.travel[lane]
        here = slice(filled, filled + len(service))
        tail[here] = windows.node(freight, start, leaves)
        head[here] = np.where(destination[freight] == end, DELIVERED, windows.node(freight, end, arrives))
        commodity[here] = freight
        np.add.at(by_service, service, 1)
        filled = here.stop

    arcs = Arcs(np.r_[0, np.cumsum(by_service)], tail[:filled], head[:filled], commodity[:filled])
    terminal, rank = np.nonzero(windows.periods[windows.order].T)
    staying = windows.order[rank]
    stays = Stays(
        first=np.r_[windows.first_node[staying, terminal], 1 + windows.periods.sum()],
        commodity=staying,
        terminal=np.ascontiguousarray(terminal),
        source=windows.first_node[np.arange(len(origin)), origin],
    )
    return arcs, stays


def floor_potentials(network: Network, stays: Stays) -> Floats:
    """What a unit at each node has still to pay if it has no deadline and all vehicles are full."""
    onward = prices_between(network)[stays.terminal, network.ends[1][stays.commodity]]
    price = np.minimum(onward, network.outsourcing_cost[stays.commodity])
    return np.r_[0, np.repeat(price, np.diff(stays.first))]


class _Windows:
    """When each commodity can be at each terminal, in periods from its release. Arrays are (commodities, terminals)."""

    def __init__(self, network: Network) -> None:
        self.network = network
        origin, destination = network.ends
        lanes = open_lanes(network)
        apart = distances(network, lanes, network.travel[lanes].astype(np.float64))
        apart = np.minimum(apart, NO_WAY).astype(np.int64)
        self.earliest = apart[origin]
        self.latest = network.times[1][:, None] - apart.T[destination]

        self.periods = np.maximum(self.latest - self.earliest + 1, 0)
        commodities = np.arange(len(origin))
        self.periods[commodities, destination] = 0
        # Freight that cannot arrive on time still needs a source, at which it pays for outsourcing.
        self.periods[commodities, origin] = np.maximum(self.periods[commodities, origin], 1)

        # Nodes are numbered by terminal, then by window and release, so that a service finds its own side by side.
        self.order = np.lexsort(network.times)
        in_order = self.periods[self.order].T
        self.first_node = np.empty_like(self.periods)
        self.first_node[self.order] = (1 + np.cumsum(in_order).reshape(in_order.shape) - in_order).T

    def node(self, commodity: Ints, terminal: int, period: Ints) -> Ints:
        return self.first_node[commodity, terminal] + period - self.earliest[commodity, terminal]

    def departures(self, lane: int) -> Ints:
        """In how many periods each commodity can leave on a lane."""
        start, end = self.network.origin[lane], self.network.destination[lane]
        origin, destination = self.network.ends
        slack = self.latest[:, end] - self.network.travel[lane] - self.earliest[:, start]
        # Waiting is free, so freight never gains by returning to its origin or by leaving its destination.
        useful = (slack >= 0) & (origin != end) & (destination != start)
        return np.where(useful, slack + 1, 0)

    def uses(self, lane: int) -> tuple[Ints, Ints, Ints]:
        """The service, commodity and period of each arc on a lane, in order of service."""
        network, count = self.network, self.departures(lane)[self.order]
        commodity = np.repeat(self.order, count)
        waited = np.arange(len(commodity)) - np.repeat(np.cumsum(count) - count, count)
        leaves = self.earliest[commodity, network.origin[lane]] + waited
        service = lane + (network.times[0][commodity] + leaves) % (network.periods or 1)
        runs = np.flatnonzero(network.most[service] > 0)
        order = runs[np.argsort(service[runs], kind="stable")]
        return service[order], commodity[order], leaves[order]
