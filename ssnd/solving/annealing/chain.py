"""One Markov chain of the compiled search."""

import numpy as np

from ssnd.clock import Clock
from ssnd.evaluation.objective import Penalty
from ssnd.model.network import Design, Network
from ssnd.solving.annealing import layout
from ssnd.solving.annealing.kernel.annealing import anneal, reload
from ssnd.solving.annealing.sizes import Spread, typical_trip

REROUTING = 0.05  # the share of moves that leave the vehicles alone
SETTLING = 8  # passes over all chunks, after which more hardly lower the cost
# Each sort of move is drawn in proportion to how often it was accepted lately for its work, but none is starved.
LEAST_SHARE = 0.02
MEMORY = 0.8  # what is kept of those counts from one call of the kernel to the next
PRIOR_WORK = 1000  # a sort that has not been tried counts as accepted once in this much work
BATCH = 100_000  # work in one call of the kernel at most, about 0.1 s: compiled code cannot see the clock
SPARE_ROOM = 1.15  # standard deviations: about what a good design leaves above its loads. With 0.8, it ends 1% dearer.
TYPICAL_WINDOW = 3  # periods; the batch shrinks for longer ones, whose searches take longer


class Chain:
    """A design with its freight routed, under the surrogate cost.

    `width` scales the standard deviation of every load. It is below 1 where freight has other ways to go when a
    vehicle is full, which the surrogate does not see.
    """

    def __init__(
        self,
        network: Network,
        spread: Spread,
        design: Design,
        *,
        width: float,
        seed: int,
        clock: Clock,
        penalty: Penalty | None = None,
    ) -> None:
        self.moves = 0
        self._clock, self._trip = clock, typical_trip(network)
        self._roads = layout.roads_of(network)
        self.freight = freight = layout.freight_of(network, spread, penalty, seed)
        tours = layout.tours_of(network, freight, design)
        self._arrays = self._roads, freight, layout.search_of(network), layout.riders_of(network, freight), tours
        self._usable = layout.usable_sorts(network, tours)
        self._variance, self._common = freight.chunks["variance"].copy(), spread.common
        self._worth, self._load = freight.chunks["worth"].copy(), network.freight_unit
        self._batch = BATCH * min(TYPICAL_WINDOW / layout.longest_window(network), 1)
        self._cost, self._hired = freight.services["cost"][: len(network)].copy(), ~network.circulates
        self._deviation, self._width = spread.deviation(network.freight_unit), width
        self._capacity, self._gate_room = freight.services["capacity"].copy(), freight.services["room"].copy()
        self._more = design.astype(np.int64)
        self.widen(width)

    @property
    def design(self) -> Design:
        return self.freight.services["vehicles"][: len(self._more)].astype(np.int64)

    @property
    def cost(self) -> float:
        """The surrogate cost with the penalty, as the kernel has kept it up, less any surcharge on hires."""
        surcharge = self.freight.services["cost"][: len(self._cost)] - self._cost
        return float(self.freight.tally["cost"][0] - surcharge @ self.design)

    def widen(self, width: float) -> None:
        """Take another width, and let the freight settle."""
        self._width = width
        self.freight.chunks["variance"] = width**2 * self._variance
        self.freight.tally["common"] = width**2 * self._common
        self._reload()
        self.settle()

    def blur(self, extra: float) -> None:
        """Widen a full load's deviation by a share of the load, and give all room enough more to make up for that.

        It then matters less just which chunks share a vehicle. So a move is judged more fairly before the freight has
        settled round it, and the design keeps changing at temperatures at which it would otherwise be frozen.
        """
        services, usual, factor = self.freight.services, self._width * self._deviation, 1 + SPARE_ROOM * extra
        self.freight.tally["common"] = self._width**2 * self._common + (usual + extra) ** 2 - usual**2
        services["capacity"] = factor * self._capacity
        services["room"] = services["capacity"] * services["vehicles"] + factor * self._gate_room
        self._reload()

    def limit_outsourcing(self, trips: float) -> None:
        """Let outsourcing a typical vehicle's load cost at most so many trips."""
        chunks = self.freight.chunks
        chunks["worth"] = np.minimum(self._worth, trips * self._trip * chunks["amount"] / self._load)
        self._reload()

    def surcharge_hires(self, factor: float) -> None:
        """Let one-way hires cost so many times their price."""
        self.freight.services["cost"][: len(self._cost)] = self._cost * np.where(self._hired, factor, 1)
        self._reload()

    def _reload(self) -> None:
        services, tally = self.freight.services, self.freight.tally
        # The kernel adds the freight's cost, and that of the vehicles that it has yet to place.
        vehicles = services["vehicles"].astype(np.int64)
        tally["cost"] = services["cost"] @ vehicles + services["quadratic"] @ (vehicles * (vehicles - 1))
        services["overflow"], self.freight.siblings[:] = 0, 0
        reload(self._roads, self.freight, self._more)
        self._more = np.zeros_like(self._more)

    def settle(self) -> None:
        """Reroute the freight, with the vehicles as they are."""
        self._work(SETTLING * len(self.freight.chunks), temperature=1.0, rerouting=1.0)

    def run(self, work: float, temperature: float) -> None:
        """Try moves at a temperature, in typical trips, until so much work is done or the clock has run out."""
        sorts = self._roads.sorts
        yields = self._usable * (sorts["accepted"] + 1) / (sorts["work"] + PRIOR_WORK)
        share = yields / yields.sum() + self._usable * LEAST_SHARE
        sorts["cumulative"] = share.cumsum() / share.sum()
        sorts["cumulative"][np.flatnonzero(self._usable)[-1] :] = 1
        sorts["accepted"] *= MEMORY
        sorts["work"] *= MEMORY
        self._work(work, temperature * self._trip, REROUTING)

    def _work(self, work: float, temperature: float, rerouting: float) -> None:
        while work > 0 and len(self.freight.chunks) and not self._clock.over():
            self.moves += anneal(*self._arrays, float(min(work, self._batch)), float(temperature), rerouting)
            work -= self._batch
