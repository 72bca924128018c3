"""Freight booked by the rules of a load plan, in every scenario at once."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ssnd.arrays import Bools, Floats
from ssnd.model.network import Design, Network
from ssnd.planning.choices import HOLD, Choices, Dock
from ssnd.scenarios.types import Scenarios

ROUNDING = 1e-9  # the share of an amount that may be lost in adding up its parts


@dataclass
class _Consignment:
    """One commodity on its way. Times count on from its release, past the end of the cycle.

    `dead_ends` says, by terminal and time, in which scenarios nothing more gets through from there.
    """

    commodity: int
    destination: int
    deadline: int
    dead_ends: dict[tuple[int, int], Bools] = field(default_factory=dict)


class Bookings:
    """What following a load plan leads to.

    Freight is booked through to its destination in the order in which it is ready, with no knowledge of later freight.
    Of freight that is ready together, what may never be outsourced goes first, then the most urgent, then the dearest
    to outsource. It tries its first choice, then its second, and then waits. What finds no room in time is outsourced
    from its origin, as in the objective.

    Attributes
    ----------
    outsourced
        (scenarios, commodities).
    carrying_cost
        (scenarios,): the cost of carrying and handling.
    freight, time_left
        By dock: the expected freight there, and the most periods that any of it still has.
    """

    def __init__(self, network: Network, design: Design, scenarios: Scenarios, choices: Choices) -> None:
        self._network = network
        self._choices = choices
        self._probability = scenarios.probability
        room = network.capacity * design
        self._room = {trip: np.full(len(scenarios), room[trip]) for trip in np.flatnonzero(room).tolist()}
        self.outsourced = scenarios.demand.copy(order="F")
        self.carrying_cost = np.zeros(len(scenarios))
        self.freight: dict[Dock, float] = defaultdict(float)
        self.time_left: dict[Dock, int] = defaultdict(int)

        release, window = network.times
        for commodity in np.lexsort((-network.outsourcing_cost, window, ~network.never, release)).tolist():
            self._book(commodity)
        self.outsourced[self.outsourced <= ROUNDING * scenarios.demand] = 0

    def _book(self, commodity: int) -> None:
        network, waiting = self._network, self.outsourced[:, commodity]
        if not waiting.any():
            return
        origin, destination = network.ends[:, commodity].tolist()
        release, window = network.times[:, commodity].tolist()
        consignment = _Consignment(commodity, destination, release + window)
        waiting -= self._send(consignment, waiting, (origin,), release, budget=network.outsourcing_cost[commodity])
        self._record(consignment, origin, release, release, waiting)

    def _send(
        self, consignment: _Consignment, amount: Floats, path: tuple[int, ...], time: int, budget: float
    ) -> Floats:
        """Book what fits of `amount`, from the last terminal of `path` on, and return it. Amounts are by scenario.

        `budget` is what a unit may still cost before outsourcing is cheaper.
        """
        network, terminal = self._network, path[-1]
        if terminal == consignment.destination:
            return amount
        dead_end = consignment.dead_ends.get((terminal, time), np.False_)
        offered = np.where(dead_end, 0, amount)
        left = offered.copy()
        for depart, trip in self._trips(consignment, terminal, time):
            onward = int(network.destination[trip])
            cost = network.resources.cost[network.resources.leg(np.asarray(trip), consignment.commodity)]
            loaded = np.minimum(left, self._room[trip])
            if onward in path or cost > budget or not loaded.any():
                continue
            arrive = depart + int(network.travel[trip])
            booked = self._send(consignment, loaded, (*path, onward), arrive, budget - cost)
            self._room[trip] = np.maximum(self._room[trip] - booked, 0)
            self.carrying_cost += cost * booked
            self._record(consignment, terminal, time, depart, booked)
            left = np.maximum(left - booked, 0)
            if not left.any():
                break
        consignment.dead_ends[terminal, time] = dead_end | (left > ROUNDING * offered)
        return offered - left

    def _trips(self, consignment: _Consignment, terminal: int, time: int) -> Iterator[tuple[int, int]]:
        """The departure times and services that freight at a terminal tries, in order. All can arrive in time."""
        choices, destination = self._choices, consignment.destination
        after_holding: list[tuple[int, int]] = []
        # Waiting a whole cycle would only meet the same vehicles again.
        for depart in range(time, min(consignment.deadline + 1, time + choices.periods)):
            dock = Dock(terminal, depart % choices.periods, destination)
            time_left = consignment.deadline - depart
            options = [option for option in choices.at(dock) if choices.time_by(dock, option) <= time_left]
            for option in options:
                trips = [] if option == HOLD else choices.trips(dock, option)
                in_time = [(depart, trip) for trip in trips if choices.time_on(trip, destination) <= time_left]
                if options[0] == HOLD:
                    after_holding = in_time + after_holding
                else:
                    yield from in_time
        yield from after_holding

    def _record(self, consignment: _Consignment, terminal: int, arrive: int, depart: int, amount: Floats) -> None:
        """Count freight at a terminal's docks, from its arrival to its departure."""
        if expected := float(self._probability @ amount):
            for time in range(arrive, depart + 1):
                dock = Dock(terminal, time % self._choices.periods, consignment.destination)
                self.freight[dock] += expected
                self.time_left[dock] = max(self.time_left[dock], consignment.deadline - time)
