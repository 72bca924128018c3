"""Every service that a design may use, and the rules that its vehicles follow."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats, Ints
from ssnd.errors import InputError
from ssnd.instance.parts import Pin, Service

Design = Ints  # the paper's x: the vehicles on each of a network's services

NO_FLEET_LIMIT = 10**12  # more vehicles than the limits on an instance let any design use


def incidence(tail: Ints, head: Ints, nodes: int) -> sparse.csr_array:
    """Out less in, node by arc."""
    arcs = np.arange(len(tail))
    signs = np.repeat([1.0, -1.0], len(tail))
    return sparse.csr_array((signs, (np.r_[tail, head], np.r_[arcs, arcs])), shape=(nodes, len(tail)))


@dataclass(frozen=True, eq=False)
class Timetable:
    """The vehicles' side of a network, as arrays.

    Link `l` departing in period `t` is service ``l * periods + t``. The links are the lanes, then the holding arcs:
    one at each terminal for each kind of vehicle that circulates, kind by kind. Holding arcs have no capacity. A static
    network has one period, no travel time and no holding arcs.
    """

    terminals: tuple[str, ...]
    periods: int | None
    period_names: tuple[str, ...]
    day: Ints  # of the cycle, by period
    pins: tuple[Pin, ...]
    most_changes: int | None

    # By kind of vehicle. An instance that lists no kinds has one, whose name is None.
    kinds: tuple[str | None, ...]
    one_way: Bools
    fleet: Ints
    tour_limit: Floats  # periods away from home; infinite where there is none
    driving_limit: Floats

    # By service.
    origin: Ints
    destination: Ints
    kind: Ints
    depart: Ints
    travel: Ints  # periods until a vehicle counts as arrived, with those at the dock
    driving: Ints  # those on the road
    cost: Floats  # with the standing cost
    capacity: Floats
    unit_cost: Floats
    room: Ints  # the most vehicles that the lane or the parking takes, whatever the pins
    least: Ints
    most: Ints
    today: Ints  # the current schedule, as it was given

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def nodes(self) -> int:
        """The number of space-time nodes. Terminal `i` in period `t` is node ``i * periods + t``."""
        return len(self.terminals) * (self.periods or 1)

    @property
    def tail(self) -> Ints:
        """The space-time node that each service leaves."""
        return self.origin * (self.periods or 1) + self.depart

    @property
    def head(self) -> Ints:
        """The space-time node that each service reaches."""
        return self.destination * (self.periods or 1) + (self.depart + self.travel) % (self.periods or 1)

    @property
    def waits(self) -> Bools:
        """Whether each service is a holding arc."""
        return self.origin == self.destination

    @property
    def circulates(self) -> Bools:
        """Whether each service's vehicles must balance. One-way hires need not, nor any in a static network."""
        return ~self.one_way[self.kind] & (self.periods is not None)

    @property
    def limited_kinds(self) -> Bools:
        """Whether each kind of vehicle limits its tours."""
        return np.isfinite(np.minimum(self.tour_limit, self.driving_limit))

    @property
    def limited(self) -> Bools:
        """The same for each service's kind."""
        return self.limited_kinds[self.kind]

    @property
    def has_clock(self) -> bool:
        """Whether a day has several periods."""
        return bool(len(self.day) > self.day[-1] + 1)

    @cached_property
    def first_wait(self) -> Ints:
        """The wait in period 0, (kinds, terminals); -1 for a kind that never waits."""
        kind, terminal = np.indices((len(self.kinds), len(self.terminals)))
        return self.first_service(kind, terminal, terminal)

    def first_service(self, kind: Ints, origin: Ints, destination: Ints) -> Ints:
        """The service that departs in period 0 on each of some links; -1 where there is no such link."""
        first, shape = np.flatnonzero(self.depart == 0), (len(self.kinds), len(self.terminals), len(self.terminals))
        links = np.ravel_multi_index((self.kind[first], self.origin[first], self.destination[first]), shape)
        wanted, order = np.ravel_multi_index((kind, origin, destination), shape), np.argsort(links)
        found = order[np.searchsorted(links, wanted, sorter=order).clip(max=len(links) - 1)]
        return np.where(links[found] == wanted, first[found], -1)

    def changes(self, design: Design) -> int:
        """The vehicles that a design adds to today's trips, or takes off them."""
        return int(np.abs(design - self.today)[~self.waits].sum())

    @property
    def crossings(self) -> Ints:
        """How often each service's vehicles cross the end of the horizon. Summed over a design, this is its fleet.

        One-way hires belong to no fleet, and count 0.
        """
        return np.where(self.circulates, (self.depart + self.travel) // (self.periods or 1), 0)

    def balance(self) -> sparse.csr_array:
        """Vehicles out less vehicles in, by service. Row ``kind * nodes + node`` is one kind at one space-time node."""
        first = self.kind * self.nodes
        balance = incidence(first + self.tail, first + self.head, len(self.kinds) * self.nodes)
        balance.data *= self.circulates[balance.indices]
        balance.eliminate_zeros()
        return balance

    def fleets(self) -> sparse.csr_array:
        """Kind by service. Times a design, this is the vehicles of each kind that it uses."""
        crossings = self.crossings
        crossing = np.flatnonzero(crossings)
        return sparse.csr_array((crossings[crossing], (self.kind[crossing], crossing)), (len(self.kinds), len(self)))

    def empty_design(self) -> Design:
        """No vehicles at all. This is feasible only without pins that ask for some."""
        return np.zeros(len(self), dtype=np.int64)

    def allows(self, design: Design) -> bool:
        """Whether a design keeps every rule: limits, pins, balance, fleets, changes and, in a `Network`, tours."""
        return next(self.broken_rules(design), None) is None

    def broken_rules(self, design: Design) -> Iterator[str]:
        """A phrase for each rule that a design breaks."""
        for a in np.flatnonzero(design > self.most):
            by = " by a pin" if self.most[a] < self.room[a] else ""
            yield f"{self.describe(a)} has more vehicles than the {self.most[a]} allowed{by}"
        for a in np.flatnonzero(design < self.least):
            yield f"{self.describe(a)} has fewer vehicles than the {self.least[a]} that are pinned there"
        yield from self.imbalances(design)
        used = self._fleets @ design
        for over in np.flatnonzero(used > self.fleet):
            yield f"{used[over]} vehicles{self.of_kind(over)} are in use, but the fleet is {self.fleet[over]}"
        if self.most_changes is not None and self.changes(design) > self.most_changes:
            yield f"{self.changes(design)} departures change, but at most {self.most_changes} may"

    def imbalances(self, design: Design) -> Iterator[str]:
        """A phrase for each terminal and period where a design's vehicles do not balance."""
        for row in np.flatnonzero(self._balance @ design):
            kind, node = divmod(int(row), self.nodes)
            terminal, period = divmod(node, self.periods or 1)
            where = f"{self.terminals[terminal]!r} in period {self.period_name(period)}"
            yield f"vehicles{self.of_kind(kind)} in and out differ at {where}"

    def services(self, design: Design) -> tuple[Service, ...]:
        """The services that a design uses, in the order of `np.flatnonzero(design)`."""
        return tuple(
            Service(
                origin=self.terminals[self.origin[a]],
                destination=self.terminals[self.destination[a]],
                depart=int(self.depart[a]) if self.periods else None,
                vehicles=int(design[a]),
                vehicle=self.kinds[self.kind[a]],
            )
            for a in np.flatnonzero(design)
        )

    def locate(self, item: Service | Pin) -> int:
        """The index of the service that a row of a schedule or a pin names."""
        link = self._links.get((item.origin, item.destination, item.vehicle or self.kinds[0]))
        depart = item.depart if self.periods else item.depart or 0
        if link is None or depart is None or not 0 <= depart < (self.periods or 1):
            by = f" by {item.vehicle!r}" if item.vehicle else ""
            what = f"from {item.origin!r} to {item.destination!r}{by} in period {item.depart}"
            raise InputError(f"{what} is not a service of this instance")
        return link * (self.periods or 1) + depart

    def pinned(self, pins: Iterable[Pin]) -> tuple[Design, Design]:
        """The least and the most vehicles on each service under some pins."""
        least, most = self.empty_design(), self.room.copy()
        for pin in pins:
            a = self.locate(pin)
            least[a] = max(least[a], pin.min)
            if pin.max is not None:
                most[a] = min(most[a], pin.max)
        return least, most

    def counted(self, services: Iterable[Service]) -> Design:
        """The vehicles that a list of services puts on each service, whether or not that keeps the rules."""
        design = self.empty_design()
        for row, service in enumerate(services):
            try:
                a = self.locate(service)
            except InputError as error:
                raise InputError(f"services[{row}]: {error}") from None
            design[a] = min(int(design[a]) + service.vehicles, NO_FLEET_LIMIT)  # a file may hold any whole number
        return design

    def design(self, services: Iterable[Service]) -> Design:
        """The design that a list of services describes, or an error that says why it is not feasible."""
        design = self.counted(services)
        for rule in self.broken_rules(design):
            raise InputError(f"services: {rule}")
        return design

    def describe(self, service: int | np.integer) -> str:
        """A service in words, such as "the departure from 'Leeds' to 'York' by 'van' in period Mon"."""
        origin, destination = self.terminals[self.origin[service]], self.terminals[self.destination[service]]
        kind = self.kinds[self.kind[service]]
        what = (
            f"the wait at {origin!r}" if origin == destination else f"the departure from {origin!r} to {destination!r}"
        )
        when = f" in period {self.period_name(self.depart[service])}" if self.periods else ""
        return what + (f" by {kind!r}" if kind else "") + when

    def period_name(self, period: int | np.integer) -> str:
        return self.period_names[period]

    def of_kind(self, kind: int | np.integer) -> str:
        """The words that follow "vehicles" to say which; none where the instance has no kinds."""
        return f" of the kind {self.kinds[kind]!r}" if self.kinds[kind] else ""

    @cached_property
    def _links(self) -> dict[tuple[str, str, str | None], int]:
        first = slice(None, None, self.periods)  # each link's service in period 0
        ends = zip(
            self.origin[first].tolist(), self.destination[first].tolist(), self.kind[first].tolist(), strict=True
        )
        return {
            (self.terminals[origin], self.terminals[destination], self.kinds[kind]): link
            for link, (origin, destination, kind) in enumerate(ends)
        }

    @cached_property
    def _balance(self) -> sparse.csr_array:
        return self.balance()

    @cached_property
    def _fleets(self) -> sparse.csr_array:
        return self.fleets()
