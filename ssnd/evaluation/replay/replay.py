"""Run scenarios one after another on a design, and book their freight as it becomes ready."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats
from ssnd.evaluation.flows import NO_SERVICE, Flows, Paths
from ssnd.evaluation.paths import ROUNDING
from ssnd.evaluation.replay.daily import DailyLps
from ssnd.evaluation.replay.itineraries import NO_SLOT, Departures, Itineraries
from ssnd.model.network import Design, Network
from ssnd.scenarios.types import Case

if TYPE_CHECKING:
    from ssnd.evaluation.replay.load_plan import LoadPlan

Booking = Literal["plan", "daily"]  # by a fixed load plan, or by an LP at each cut-off


class Booker(Protocol):
    def book(self, cut_off: int, ready: Floats, room: Floats) -> tuple[Itineraries, Floats]:
        """Some itineraries for the freight whose release is `cut_off`, and the amount on each. The rest is outsourced.

        `ready` is the scenario's demand with 0 for all that comes later, and `room` is what is free in each slot.
        """


@dataclass(frozen=True, eq=False)
class Bookings(Flows):
    """The flows of a replay. Freight counts for the scenario in which it was ready, whenever it rides.

    Attributes
    ----------
    loads
        (scenarios, rows of the resources): what each row held, from the first cycle in which it can be used.
    """

    loads: sparse.csr_array

    def by_row(self, network: Network) -> sparse.csr_array:
        return self.loads

    def records(self, network: Network) -> list[dict[str, Any]]:
        """All that was carried, for JSON."""
        rides = np.unique(self.paths.services[self.paths.services != NO_SERVICE]).tolist()
        legs = {ride: _leg(network, ride) for ride in rides}
        ways = [[legs[ride] for ride in path if ride != NO_SERVICE] for path in self.paths.services.tolist()]
        names, carried = [network.commodities[k] for k in self.paths.commodity], self.carried.tocoo()
        return [
            {"scenario": scenario, "commodity": names[path], "quantity": amount, "legs": ways[path]}
            for scenario, path, amount in zip(*(a.tolist() for a in (*carried.coords, carried.data)), strict=True)
        ]


def _leg(network: Network, service: int) -> dict[str, Any]:
    return {
        "from": network.terminals[network.origin[service]],
        "to": network.terminals[network.destination[service]],
        "depart": int(network.depart[service]) if network.periods else None,
        "vehicle": network.kinds[network.kind[service]],
    }


class Replay:
    """A design, and all that a dock may learn from the scenarios of a `known` case. It has no other source."""

    def __init__(self, known: Case, design: Design) -> None:
        network = Network.of(known.instance, known.scenarios.demand)
        # The capacities were cut to what the known demand could need, and a later scenario may be far heavier.
        self._departures = Departures(replace(network, capacity=Network.of(known.instance).capacity), design)
        self._network, self._known = network, known.scenarios

    @cached_property
    def load_plan(self) -> "LoadPlan":
        from ssnd.evaluation.replay.load_plan import LoadPlan  # it loads numba

        return LoadPlan(self._departures, *self._options, self._known, np.random.default_rng(1))

    def bookings(self, demand: Floats, booking: Booking) -> Bookings:
        """Book each row of `demand` in turn, from an empty network. A booking is final."""
        departures, release = self._departures, self._network.times[0]
        booker: Booker = self.load_plan if booking == "plan" else DailyLps(departures, self._options[0], self._known)
        rows, slots = len(departures.rows), len(departures.opens)
        limits = departures.empty(len(demand))
        taken = np.zeros(len(limits))
        cut_offs, scenarios, paths, amounts = np.unique(release).tolist(), [], [], []
        for s, freight in enumerate(demand):
            ahead = slice(s * rows, s * rows + slots)
            for cut_off in cut_offs:
                room = np.maximum(limits[ahead] - taken[ahead], 0)
                offered, booked = booker.book(cut_off, np.where(release <= cut_off, freight, 0), room)
                used = np.flatnonzero(booked > ROUNDING * freight[offered.paths.commodity])
                path, place = np.nonzero(offered.slots[used] != NO_SLOT)
                np.add.at(taken[ahead], offered.slots[used[path], place], booked[used[path]])
                scenarios.append(np.full(len(used), s))
                paths.append(offered.paths[used])
                amounts.append(booked[used])

        every = Paths.joined(paths)
        first, number = every.distinct()
        entries = np.concatenate(amounts), (np.concatenate(scenarios), number)
        carried, distinct = sparse.csr_array(entries, shape=(len(demand), len(first))), every[first]
        left = demand - (carried @ distinct.serving(len(release)).T).toarray()
        outsourced = np.where(left > 10 * ROUNDING * demand, left, 0)
        return Bookings(
            distinct, carried, outsourced, self._loads(taken, departures.itineraries(distinct), len(demand))
        )

    @cached_property
    def _options(self) -> tuple[Itineraries, Floats]:
        return self._departures.promising(self._known, np.random.default_rng(0))

    def _loads(self, taken: Floats, used: Itineraries, scenarios: int) -> sparse.csr_array:
        """A trunk that leaves after midnight carries the night before, so each row has its own first cycle."""
        rows, slots = self._departures.rows, np.unique(used.slots[used.slots != NO_SLOT])
        place, first = np.unique(slots % max(len(rows), 1), return_index=True)
        loads = taken[slots[first] + len(rows) * np.arange(scenarios)[:, None]]  # (scenarios, rows that were used)
        entries = loads.ravel(), (np.arange(scenarios).repeat(len(place)), np.tile(rows[place], scenarios))
        return sparse.csr_array(entries, shape=(scenarios, len(self._network.resources.size)))
