"""Every way in which a commodity can use a wave, in the compact form that the dual ascent reads."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssnd.arrays import Floats, Ints
from ssnd.clock import Clock
from ssnd.model.network import Network
from ssnd.solving.bounds.floor import distances, open_lanes, prices_between
from ssnd.solving.bounds.waves import Waves

Indexes = NDArray[np.uint32]  # unsigned, so that compiled code does not test for negative ones

DELIVERED = 0  # the one node that stands for every commodity's destination
MOST_ARCS = 30_000_000  # 13 bytes each, and twice that while they are built
MOST_STAYS = 20_000_000  # commodities × terminals
PHASES_A_TRIP = 2  # finer phases barely raise the bound's limit, and the ascent takes longer to reach it
WORTH_MERGING = 0.85  # of the arcs; if halving the phases leaves more, the windows are too short for it to pay
SAMPLE = 100  # lanes from which the number of arcs is estimated
NO_WAY = 10**6  # periods between terminals that no path joins: more than any window


class Arcs(NamedTuple):
    """The moves of freight on vehicles. Those of wave `w` run from ``first[w]`` to ``first[w + 1]``."""

    first: Ints
    tail: Indexes
    head: Indexes
    commodity: Indexes


class Stays(NamedTuple):
    """The nodes. A stay is a commodity at a terminal, with a node for each phase in which it can be there on time.

    Those of stay `i` run from ``first[i]`` to ``first[i + 1]``, in order of time. `source` holds a node a commodity.
    """

    first: Ints
    commodity: Ints
    terminal: Ints
    source: Ints


def affordable_waves(network: Network, value: Floats, arcs: float) -> Waves | None:
    """The finest waves that are worth having, with no more than these arcs if merging phases can bring that about.

    None if the network is too large for any. `value` says how much each commodity matters.
    """
    if len(network.commodities) * len(network.terminals) > MOST_STAYS:
        return None
    lanes = open_lanes(network)
    shortest_phase = max(np.median(network.travel[lanes]) // PHASES_A_TRIP, 1) if len(lanes) else 1
    waves = Waves.of(network, value, math.ceil((network.periods or 1) / shortest_phase))
    size = _Windows(waves).about(lanes)
    # In a phase longer than a typical window, freight would share vehicles with freight that it never meets.
    fewest = math.ceil(waves.periods / max(np.median(network.times[1]), 1))
    while waves.phases > fewest and size > min(arcs, MOST_ARCS / 2):
        coarser = Waves.of(network, value, max(math.ceil(waves.phases / 2), fewest))
        fewer = _Windows(coarser).about(lanes)
        if fewer > WORTH_MERGING * size:
            break
        waves, size = coarser, fewer
    return waves


def freight_graph(waves: Waves, clock: Clock) -> tuple[Arcs, Stays] | None:
    """All arcs and nodes on which freight can arrive on time. None if they are too many, or the clock runs out."""
    network = waves.network
    origin = network.ends[0]
    windows = _Windows(waves)
    if windows.nodes.sum() > MOST_ARCS:
        return None

    lanes, count = open_lanes(network), 0
    for lane in lanes:
        count += int(windows.departures(lane).sum())
        if count > MOST_ARCS or clock.over():
            return None

    by_wave = np.zeros(len(waves), dtype=np.int64)
    tail, head, commodity = np.empty((3, count), dtype=np.uint32)
    filled = 0
    for lane in lanes:
        if clock.over():
            return None
        wave, *arcs = windows.arcs(lane)
        here = slice(filled, filled + len(wave))
        tail[here], head[here], commodity[here] = arcs
        np.add.at(by_wave, wave, 1)
        filled = here.stop

    terminal, rank = np.nonzero(windows.nodes[windows.order].T)
    staying = windows.order[rank]
    stays = Stays(
        first=np.r_[windows.first_node[staying, terminal], 1 + windows.nodes.sum()],
        commodity=staying,
        terminal=np.ascontiguousarray(terminal),
        source=windows.first_node[np.arange(len(origin)), origin],
    )
    return Arcs(np.r_[0, np.cumsum(by_wave)], tail[:filled], head[:filled], commodity[:filled]), stays


def floor_potentials(network: Network, stays: Stays) -> Floats:
    """What a unit at each node has still to pay if it has no deadline and all vehicles are full."""
    onward = prices_between(network)[stays.terminal, network.ends[1][stays.commodity]]
    price = np.minimum(onward, network.outsourcing_cost[stays.commodity])
    return np.r_[0, np.repeat(price, np.diff(stays.first))]


class _Windows:
    """When each commodity can be at each terminal, and its nodes there. Arrays are (commodities, terminals)."""

    def __init__(self, waves: Waves) -> None:
        self.waves, self.network = waves, (network := waves.network)
        (origin, destination), (release, window) = network.ends, network.times
        lanes = open_lanes(network)
        apart = distances(network, lanes, network.travel[lanes].astype(np.float64))
        apart = np.minimum(apart, NO_WAY).astype(np.int64)
        self.earliest = release[:, None] + apart[origin]
        self.latest = (release + window)[:, None] - apart.T[destination]
        self.first_phase = waves.phase(self.earliest)
        self.runs = waves.each(np.maximum, network.most) > 0
        self.onward = network.resources.usable[network.resources.onward].reshape(-1, waves.periods).any(axis=1)

        self.nodes = np.where(self.latest >= self.earliest, waves.phase(self.latest) - self.first_phase + 1, 0)
        commodities = np.arange(len(origin))
        self.nodes[commodities, destination] = 0
        # Freight that cannot arrive on time still needs a source, at which it pays for outsourcing.
        self.nodes[commodities, origin] = np.maximum(self.nodes[commodities, origin], 1)
        # Freight that can stay beyond a cycle would meet a wave twice, and half a vehicle would then carry all of it.
        # It gets one node at each terminal, and one arc on each wave. Any path still has its image, and less is lost.
        self.timed = self.nodes.max(axis=1) <= waves.phases
        self.nodes[~self.timed] = np.minimum(self.nodes[~self.timed], 1)

        # Nodes are numbered by terminal, then by window and release, so that a wave finds its own side by side.
        self.order = np.lexsort(network.times)
        in_order = self.nodes[self.order].T
        self.first_node = np.empty_like(self.nodes)
        self.first_node[self.order] = (1 + np.cumsum(in_order).reshape(in_order.shape) - in_order).T

    def departures(self, lane: int) -> Ints:
        """In how many phases each commodity can leave on a lane, which is given by its first service."""
        network, waves = self.network, self.waves
        start, end = network.origin[lane], network.destination[lane]
        origin, destination = network.ends
        last = self.latest[:, end] - network.travel[lane]
        # Waiting is free, so freight never gains by returning to its origin or by leaving its destination.
        useful = (last >= self.earliest[:, start]) & (origin != end) & (destination != start)
        useful &= self.onward[lane // waves.periods] | (destination == end)
        count = np.zeros(len(useful), dtype=np.int64)
        count[useful] = waves.phase(last[useful]) - self.first_phase[useful, start] + 1
        return np.minimum(count, waves.phases)

    def about(self, lanes: Ints) -> float:
        """Roughly how many arcs these lanes have."""
        sample = np.random.default_rng(0).permutation(lanes)[:SAMPLE]
        return sum(int(self.departures(lane).sum()) for lane in sample) * len(lanes) / max(len(sample), 1)

    def arcs(self, lane: int) -> Ints:
        """Rows of the waves, tails, heads and commodities of the arcs on a lane, in order of wave."""
        network, waves, count = self.network, self.waves, self.departures(lane)[self.order]
        start, end = network.origin[lane], network.destination[lane]
        commodity = np.repeat(self.order, count)
        waited = np.arange(len(commodity)) - np.repeat(np.cumsum(count) - count, count)
        phase = self.first_phase[commodity, start] + waited
        arrives = np.maximum(waves.start(phase), self.earliest[commodity, start]) + network.travel[lane]

        wave = lane // waves.periods * waves.phases + phase % waves.phases
        tail = self._node(commodity, start, phase)
        head = np.where(network.ends[1][commodity] == end, DELIVERED, self._node(commodity, end, waves.phase(arrives)))
        runs = np.flatnonzero(self.runs[wave])
        return np.stack([wave, tail, head, commodity])[:, runs[np.argsort(wave[runs], kind="stable")]]

    def _node(self, commodity: Ints, terminal: int, phase: Ints) -> Ints:
        later = self.timed[commodity] * (phase - self.first_phase[commodity, terminal])
        return self.first_node[commodity, terminal] + later
