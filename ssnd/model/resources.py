"""What freight pays on its way, and the room that it takes. Each such rule is written here, and only here.

A *leg* is a ride on one service. It is the freight's last, or the freight goes onward from where it arrives. The last
leg on service `a` is number ``a``, and the onward one is ``services + a``. A *row* limits the freight on some legs.
Each service has one, whose limit grows with its vehicles. After those come the *shared* rows, whose limits are fixed:
one for each day at each terminal that limits its transfers.
"""

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.model.timetable import Design, Timetable

NO_ROW = -1


class Resources:
    """The costs of all legs, and the rows ``usage @ freight by leg <= limits(design)``.

    Attributes
    ----------
    carrying, handling, cost
        (legs,): what a unit pays, and the sum.
    usable
        (legs,): whether any freight may take the leg.
    shared_row
        (legs,): the shared row that a leg counts towards, if any.
    usage
        (rows, legs).
    size
        (rows,): what one vehicle holds, or the fixed limit.
    """

    def __init__(self, table: Timetable, destinations: Ints, handling_cost: Floats, transfer_limit: Floats) -> None:
        """`destinations` is by commodity, and the others by terminal."""
        self._table, self._destinations, self.services = table, destinations, len(table)
        last = np.zeros(self.services)
        self.carrying = np.tile(table.unit_cost, 2)
        self.handling = np.r_[last, handling_cost[table.destination]]
        self.cost = self.carrying + self.handling

        # An onward leg counts on the day of its arrival. A limit of 0 needs no row: no freight may go on from there.
        self._hubs, self._days = np.flatnonzero((transfer_limit > 0) & (transfer_limit < np.inf)), table.day.max() + 1
        row_at = np.full((len(table.terminals), len(table.day)), NO_ROW)  # (terminals, periods)
        row_at[self._hubs] = self.services + self._days * np.arange(len(self._hubs))[:, None] + table.day
        self.usable = np.r_[last == 0, transfer_limit[table.destination] > 0]
        self.shared_row = np.r_[np.full(self.services, NO_ROW), row_at.ravel()[table.head]]
        self.size = np.r_[table.capacity, transfer_limit[self._hubs].repeat(self._days)]

        legs, shared = np.arange(len(self.cost)), np.flatnonzero(self.shared_row != NO_ROW)
        entries = np.r_[legs % self.services, self.shared_row[shared]], np.r_[legs, shared]
        self.usage = sparse.csc_array((np.ones(len(entries[0])), entries), shape=(len(self.size), len(legs)))

    @property
    def onward(self) -> slice:
        """The onward legs, in the order of their services."""
        return slice(self.services, None)

    @property
    def shared(self) -> Ints:
        """The shared rows."""
        return np.arange(self.services, len(self.size))

    def leg(self, service: Ints, commodity: Ints | int) -> Ints:
        """The leg that a commodity makes on a service."""
        return service + self.services * (self._table.destination[service] != self._destinations[commodity])

    def limits(self, design: Design) -> Floats:
        """The freight that each row allows."""
        return self.size * np.r_[design, np.ones(len(self.shared))]

    def prices(self) -> Floats:
        """`cost`, but infinite on a leg that no freight may take."""
        return np.where(self.usable, self.cost, np.inf)

    def hub_and_day(self, row: int) -> tuple[int, int]:
        """The terminal whose transfers a shared row limits, and the day of the cycle."""
        hub, day = divmod(row - self.services, self._days)
        return int(self._hubs[hub]), int(day)

    def describe(self, row: int) -> str:
        """What a row limits, in words."""
        if row < self.services:
            return self._table.describe(row)
        hub, day = self.hub_and_day(row)
        return f"the hub {self._table.terminals[hub]!r} on day {day + 1}"
