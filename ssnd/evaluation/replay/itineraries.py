"""The ways that freight can be booked on a design, and the room that each takes, cycle after cycle.

A *slot* is one row of the network's resources in one cycle: a departure, or a hub's day. Slots are numbered
``cycle * len(rows) + place in rows``, where cycle 0 is the one in which the freight is ready.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.evaluation.evaluate import DEAR, best_flows
from ssnd.evaluation.flows import NO_SERVICE, Paths, with_ties_broken
from ssnd.evaluation.shortest import PathFinder
from ssnd.model.network import Design, Network
from ssnd.model.resources import NO_ROW
from ssnd.scenarios.types import Scenarios

NO_SLOT = -1
PRIORITY = 10  # times the dearest outsourcing: what it is worth to carry freight that may never be outsourced
# Scenarios whose best flows suggest itineraries: as many as the effort, in commodities × scenarios, allows.
EFFORT, FEWEST_ROUTED, MOST_ROUTED = 60_000, 8, 96
DETOURS = 8  # searches under random tolls, for ways that only a heavier scenario than any known would need
TOLL = 0.3  # of the typical outsourcing cost: dear enough to divert freight, and seldom to rule a way out


@dataclass(frozen=True, eq=False)
class Itineraries:
    """Paths in time. Freight takes the first departure of each service that it can catch.

    Attributes
    ----------
    slots
        (paths, most slots): the room that each takes, padded with `NO_SLOT`.
    gain
        (paths,): what a unit saves against outsourcing.
    """

    paths: Paths
    slots: Ints
    gain: Floats

    def __len__(self) -> int:
        return len(self.paths)

    def __getitem__(self, rows: Ints) -> "Itineraries":
        return Itineraries(self.paths[rows], self.slots[rows], self.gain[rows])

    def usage(self, slots: int, first: int = 0) -> sparse.csc_array:
        """(slots, paths). `first` is the first slot of the cycle in which the freight is ready."""
        path, place = np.nonzero(self.slots != NO_SLOT)
        return sparse.csc_array((np.ones(len(path)), (first + self.slots[path, place], path)), shape=(slots, len(self)))


class Departures:
    """What a design offers to freight.

    Attributes
    ----------
    network
        With the costs that bookings go by: ties are broken, and no outsourcing cost is huge.
    rows, limits
        The rows of the resources that the design has, and the freight that each allows in a cycle.
    opens
        (slots,): the period at which a slot departs, or its cycle begins. There are enough for any freight that is
        ready before the deadlines of cycle 0.
    """

    def __init__(self, network: Network, design: Design) -> None:
        self.design, self.periods = design, network.periods or 1
        services = np.flatnonzero((design > 0) & (network.capacity > 0))
        dearest_leg = network.resources.cost[network.resources.onward][services].max(initial=0)
        ceiling = DEAR * max(network.cost_unit / network.freight_unit, dearest_leg)
        worth = np.where(network.never, PRIORITY * ceiling, network.outsourcing_cost.clip(max=ceiling))
        self.network = with_ties_broken(replace(network, outsourcing_cost=worth))
        self.finder = PathFinder(self.network, services)
        self.rows = np.r_[services, network.resources.shared]
        self.limits = network.resources.limits(design)[self.rows]
        cycles = 2 + 2 * int(network.times[1].max()) // self.periods
        in_cycle = np.r_[network.depart[services], np.zeros_like(network.resources.shared)]
        self.opens = (self.periods * np.arange(cycles)[:, None] + in_cycle).ravel()

    def empty(self, scenarios: int) -> Floats:
        """The room in each slot before anything is booked, for so many scenarios in a row."""
        return np.resize(self.limits, (scenarios - 1) * len(self.rows) + len(self.opens))

    def itineraries(self, paths: Paths) -> Itineraries:
        """A vehicle's room is taken in the cycle in which it leaves, and a hub's in that in which it arrives."""
        network, resources = self.network, self.network.resources
        time, slots = network.times[0, paths.commodity], []
        for service in paths.services.T:
            leaves = time + (network.depart[service] - time) % self.periods
            time = leaves + network.travel[service]
            shared = resources.shared_row[resources.leg(service, paths.commodity)]
            for row, when in ((service, leaves), (shared, time)):
                slot = when // self.periods * len(self.rows) + np.searchsorted(self.rows, row)
                slots.append(np.where((service == NO_SERVICE) | (row == NO_ROW), NO_SLOT, slot))
        taken = -np.sort(-np.array(slots, dtype=np.int64).reshape(len(slots), len(paths)).T, axis=1)  # padding last
        gain = network.outsourcing_cost[paths.commodity] - resources.cost @ paths.legs(network)
        return Itineraries(paths, taken[:, : (taken != NO_SLOT).sum(axis=1).max(initial=0)], gain)

    def promising(self, known: Scenarios, rng: np.random.Generator) -> tuple[Itineraries, Floats]:
        """The itineraries worth trying, and the share of its commodity that each carries in the best routing."""
        network, commodities = self.network, len(known.commodities)
        count = int(np.clip(EFFORT // commodities, FEWEST_ROUTED, MOST_ROUTED))
        real = known.demand[np.unique(known.at_quantiles(count // 2))]
        demand = np.vstack([real, resampled(network, known, min(count - len(real), 3 * len(real)), rng)])
        best = best_flows(network, self.design, demand)

        tolls = TOLL * np.median(network.outsourcing_cost) * rng.exponential(size=(DETOURS + 1, len(self.rows)))
        tolls[0] = 0
        found = [self.cheapest(np.full(commodities, np.inf), each) for each in tolls]
        every = Paths.joined([best.paths, *found])
        first, which = every.distinct()
        options = self.itineraries(every[first])
        carried = np.bincount(which[: len(best.paths)], best.carried.sum(axis=0), len(options))
        offered = demand.sum(axis=0)[options.paths.commodity]
        paying = np.flatnonzero(options.gain > 0)
        return options[paying], (carried / np.where(offered > 0, offered, 1))[paying]

    def cheapest(self, limit: Floats, tolls: Floats) -> Paths:
        """The cheapest path of each commodity that has one below its `limit`, with a toll on each of `rows`."""
        on_all_rows = np.zeros(len(self.network.resources.size))
        on_all_rows[self.rows] = tolls
        return self.finder.cheaper_than(limit, on_all_rows)


def resampled(network: Network, known: Scenarios, count: int, rng: np.random.Generator) -> Floats:
    """Further scenarios like the known ones, so that nothing is fitted to their accidents; (count, commodities).

    Each is as heavy as one that is known. Each pair of terminals then takes its share of the freight from another.
    """
    totals = known.demand.sum(axis=1)
    weight = known.probability * totals
    if not weight.any():
        return np.zeros((count, len(known.commodities)))
    _, pair = np.unique(network.ends[0] * len(network.terminals) + network.ends[1], return_inverse=True)
    donor = rng.choice(len(known), (count, pair.max() + 1), p=weight / weight.sum())[:, pair]
    shares = known.demand[donor, np.arange(len(pair))] / totals[donor]
    return shares * rng.permutation(totals[known.at_quantiles(count)])[:, None]
