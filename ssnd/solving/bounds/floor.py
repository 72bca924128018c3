"""A bound that needs no solver, so that every run has one."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Network

# Lanes × destinations × periods for which deadlines are heeded: a tenth of a second. Longer windows count as endless,
# which they nearly are: they seldom rule out the cheapest path.
TIMED_STEPS = 20_000_000


def floor_prices(network: Network) -> Floats:
    """The least that a unit of each commodity can cost: outsourced, or on its cheapest path in full vehicles.

    A lane that is open in any period counts as open in all, which can only lower a price.
    """
    origin, destination = network.ends
    window = network.times[1]
    lanes = open_lanes(network)
    price = prices_between(network)[origin, destination]
    if network.periods and len(lanes):
        terminals = len(network.terminals)
        longest = min(int(window.max()), TIMED_STEPS // (max(len(lanes), terminals) * terminals))
        timed = window <= longest
        price[timed] = _prices_within(network, longest)[window[timed], origin[timed], destination[timed]]
    return np.minimum(price, network.outsourcing_cost)


def open_lanes(network: Network) -> Ints:
    """The first service of each lane on which a vehicle may carry freight in some period."""
    periods = network.periods or 1
    carries = (network.most > 0) & (network.capacity > 0)
    return np.flatnonzero(carries.reshape(-1, periods).any(axis=1)) * periods


def distances(network: Network, lanes: Ints, length: Floats) -> Floats:
    """The shortest way between terminals along these lanes, (from, to); infinite where there is none."""
    direct = np.full((len(network.terminals),) * 2, np.inf)
    np.minimum.at(direct, (network.origin[lanes], network.destination[lanes]), length)
    shortest: Floats = dijkstra(csgraph_from_dense(direct, null_value=np.inf))
    return shortest


def prices_between(network: Network) -> Floats:
    """The cost of a unit in full vehicles if it has no deadline, (from, to)."""
    lanes = open_lanes(network)
    start, end = network.origin[lanes], network.destination[lanes]
    haul, onward = _hauls(network, lanes)
    before_last = distances(network, lanes, onward)
    price = np.full(before_last.shape, np.inf)
    for terminal in np.unique(end):
        last = end == terminal
        price[:, terminal] = (before_last[:, start[last]] + haul[last]).min(axis=1)
    np.fill_diagonal(price, 0)
    return price


def _prices_within(network: Network, longest: int) -> Floats:
    """The cost of a unit in full vehicles, (periods allowed, from, to), for up to `longest` periods."""
    lanes = open_lanes(network)
    lanes = lanes[np.argsort(network.origin[lanes], kind="stable")]
    starts, first_lane = np.unique(network.origin[lanes], return_index=True)
    end, travel = network.destination[lanes], network.travel[lanes]
    terminals = np.arange(len(network.terminals))
    leg = np.where(end[:, None] == terminals, *_hauls(network, lanes)[:, :, None])  # (lanes, to)

    price = np.full((longest + 1, len(terminals), len(terminals)), np.inf)
    price[:, terminals, terminals] = 0
    for allowed in range(1, longest + 1):
        by_lane = leg + price[np.maximum(allowed - travel, 0), end]
        by_lane[travel > allowed] = np.inf
        price[allowed, starts] = np.minimum(price[allowed - 1, starts], np.minimum.reduceat(by_lane, first_lane))
    return price


def _hauls(network: Network, lanes: Ints) -> Floats:
    """What a unit costs on each lane in a full vehicle: first as its last leg, then as an onward one. (2, lanes)."""
    return network.resources.prices().reshape(2, -1)[:, lanes] + network.cost[lanes] / network.capacity[lanes]
