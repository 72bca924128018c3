"""What freight pays on its way, and the room that it takes. Each such rule is written here, and only here.

A *leg* is a ride on one service. It is the freight's last, or the freight goes onward from where it arrives. The last
leg on service `a` is number ``a``, and the onward one is ``services + a``. A *row* limits the freight on some legs.
Each service has one, whose limit grows with its vehicles. After those come the *shared* rows, whose limits are fixed.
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

    def __init__(self, table: Timetable, destinations: Ints, handling_cost: Floats) -> None:
        """`destinations` is by commodity, and `handling_cost` by terminal."""
        self._table, self._destinations, self.services = table, destinations, len(table)
        last = np.zeros(self.services)
        self.carrying = np.tile(table.unit_cost, 2)
        self.handling = np.r_[last, handling_cost[table.destination]]
        self.cost = self.carrying + self.handling

        self.usable = np.ones(len(self.cost), dtype=bool)
        self.shared_row = np.full(len(self.cost), NO_ROW)
        self.size = table.capacity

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

    def describe(self, row: int) -> str:
        """What a row limits, in words."""
        return self._table.describe(row)
