"""A coarser clock for the freight, on which the bound is quick however short the periods are.

The cycle is cut into *phases*. A *wave* is the departures of one lane, by one kind of vehicle, in one phase. Freight
rides waves: it may use all of a wave's vehicles, and leaves as early in the phase as it could have reached the lane.
The vehicles keep the true clock, and so their balance, fleets, pins and costs of standing.

This relaxes the problem. Take any design with its best flows. Waiting is free and no leg has a negative cost, so we may
assume that no path visits a terminal twice. Move each leg to the wave of its service. Then:

- The path still connects. The leg leaves in the same phase as it did, and no later. So it arrives no later, in a phase
  that is not after that of the next leg. Nor is the leg ruled out by a deadline, which is tested on the true clock.
- A wave's load is the sum of its services' loads, so it fits into the sum of their vehicles.
- No path uses a wave twice, so a wave carries at most the demand of each commodity, and nothing without a vehicle.
- A wave charges no more than any of its services, and counts towards a limit on transfers only if they all do.

So the same design carries the same freight for no more. With a phase for each period, a wave is a service.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Network


@dataclass(frozen=True, eq=False)
class Waves:
    """A network's services, merged. `starts` are the periods in which the phases begin, in rising order."""

    network: Network
    starts: Ints

    @classmethod
    def of(cls, network: Network, value: Floats, phases: int) -> "Waves":
        """Phases that bring freight forward as little as possible. `value` says how much each commodity matters."""
        periods, (release, window) = network.periods or 1, network.times
        time = np.arange(periods)
        # Take it that half of the legs leave at once, and the others at any time in their window.
        within = (time - release[:, None]) % periods < window[:, None]  # (commodities, periods)
        value = value + (value.mean() or 1) / len(value)  # so that all periods in a window count for something
        leaving = np.bincount(release, value, periods) + (value / window.clip(1, periods)) @ within
        first = leaving.argmax()
        before = np.r_[0, np.cumsum(np.roll(leaving, -first))]

        edges = np.array([0, periods])  # in periods since the first start
        while len(edges) <= min(phases, periods):
            after = np.searchsorted(edges, time, side="right")
            spared = (time - edges[after - 1]) * (before[edges[after]] - before[time])
            spared[edges[:-1]] = -np.inf
            edges = np.sort(np.r_[edges, spared.argmax()])
        return cls(network, np.sort((first + edges[:-1]) % periods))

    def __len__(self) -> int:
        return len(self.network) // self.periods * self.phases

    @property
    def periods(self) -> int:
        return self.network.periods or 1

    @property
    def phases(self) -> int:
        return len(self.starts)

    def phase(self, time: Ints) -> Ints:
        """The phase of each time. Both count on through the cycles."""
        cycle, period = np.divmod(time, self.periods)
        return cycle * self.phases + self._phase_of_period[period]

    def start(self, phase: Ints) -> Ints:
        """The time at which each phase begins."""
        cycle, within = np.divmod(phase, self.phases)
        return cycle * self.periods + self.starts[within]

    @cached_property
    def wave(self) -> Ints:
        """The wave of each service. Link `l` in phase `p` is wave ``l * phases + p``."""
        link = np.arange(len(self.network)) // self.periods
        return link * self.phases + self.phase(self.network.depart) % self.phases

    @cached_property
    def services(self) -> Ints:
        """All services, wave by wave. Those of wave `w` run from ``first[w]`` to ``first[w + 1]``."""
        return np.argsort(self.wave, kind="stable")

    @cached_property
    def first(self) -> Ints:
        return np.r_[0, np.cumsum(np.bincount(self.wave))]

    def each(self, reduction: np.ufunc, by_service: NDArray[np.number]) -> Floats:
        """The sum, the least or the most of each wave's values."""
        by_wave: Floats = reduction.reduceat(by_service[self.services], self.first[:-1], dtype=np.float64)
        return by_wave

    @cached_property
    def _phase_of_period(self) -> Ints:
        """Periods before the first start end the last phase of the cycle before, which is number −1."""
        return np.searchsorted(self.starts, np.arange(self.periods), side="right") - 1
