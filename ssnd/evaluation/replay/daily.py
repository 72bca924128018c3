"""Booking anew at each cut-off, by an LP that leaves room for the freight that is still to come.

The LP has two stages. It books the freight that is ready, and then routes each of a few forecasts of later freight in
the room that is left. Only the first stage is kept. With the mean as its one forecast, it would fill the vehicles
that a heavy day needs.
"""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats
from ssnd.errors import RunError
from ssnd.evaluation.flows import Paths
from ssnd.evaluation.paths import IMPROVES
from ssnd.evaluation.replay.itineraries import Departures, Itineraries
from ssnd.scenarios.types import Scenarios
from ssnd.solvers import highs

MOST_FORECASTS = 4  # eight save a further 0.5% on a carrier's week, and take three times as long
EFFORT = 6000  # columns of later freight in one LP, from which there are fewer forecasts
CAUTION = 1.1  # a lone forecast has no spread. This factor on it wins back over half of what that costs.
SURE = 0.999  # of its worth: later freight counts a little less, so that a tie goes to the freight that is there
SLICE = 32  # quantiles whose mean is one forecast of a commodity
SLACK = 1e-9  # of a typical load: what a booking may exceed its limits by
DEVEX = 1  # HiGHS's edge weights. Those of steepest edge take longer to set up than these LPs take to solve.


class DailyLps:
    """An LP for each cut-off of the cycle. Each goes on from the basis and the paths that it last had."""

    def __init__(self, departures: Departures, options: Itineraries, known: Scenarios) -> None:
        cut_offs = np.unique(departures.network.times[0]).tolist()
        self._lps = {cut_off: _CutOffLp(departures, options, known, cut_off) for cut_off in cut_offs}

    def book(self, cut_off: int, ready: Floats, room: Floats) -> tuple[Itineraries, Floats]:
        """See `Booker`."""
        return self._lps[cut_off].book(ready, room)


class _CutOffLp:
    """A column is the freight on an itinerary. Those of the forecasts come first, and then those that are booked.

    The rows are the slots that the ready freight can reach, each forecast's copy of the slots that later freight can,
    the ready freight, and each forecast's freight.
    """

    def __init__(self, departures: Departures, options: Itineraries, known: Scenarios, cut_off: int) -> None:
        network, self._departures = departures.network, departures
        (release, window), slots = network.times, len(departures.opens)
        self._unit, self._price = network.freight_unit, network.cost_unit / network.freight_unit
        self._ready = np.flatnonzero(release == cut_off)
        horizon = cut_off + int(window[self._ready].max())
        self._reached = departures.opens <= horizon

        # Later freight is that which is ready before the last deadline of this, cycle by cycle.
        times = release + departures.periods * np.arange(horizon // departures.periods + 1)[:, None]
        is_later = (times > cut_off) & (times < horizon)
        later = [options[np.flatnonzero(some[options.paths.commodity])] for some in is_later]
        usage = sparse.hstack([each.usage(slots, cycle * len(departures.rows)) for cycle, each in enumerate(later)])
        serving = sparse.block_diag([each.paths.serving(len(release)) for each in later], format="csr")
        gain = np.concatenate([each.gain for each in later])
        count = int(np.clip(EFFORT // max(len(gain), 1), 1, MOST_FORECASTS))
        self._forecasts = _Forecasts(known, release <= cut_off, is_later, count)

        contested = np.flatnonzero(usage.sum(axis=1))
        self._slots = np.r_[np.flatnonzero(self._reached), np.tile(contested, count)]  # by row
        matrix = sparse.vstack(
            [
                sparse.csr_array((self._reached.sum(), count * len(gain))),
                sparse.block_diag([usage.tocsr()[contested]] * count),
                sparse.csr_array((len(self._ready), count * len(gain))),
                sparse.block_diag([serving[is_later.ravel()]] * count),
            ]
        )
        self._lp: Any = highspy.Highs()
        tuning = {"simplex_dual_edge_weight_strategy": DEVEX, "primal_feasibility_tolerance": SLACK}
        highs.set_options(self._lp, **highs.PLAIN, **tuning, presolve="off")
        self._rows = np.arange(matrix.shape[0], dtype=np.int32)
        self._lp.addRows(len(self._rows), np.zeros(len(self._rows)), np.zeros(len(self._rows)), 0, [], [], [])
        self._add_columns(matrix.tocsc(), np.tile(SURE * gain / count, count))
        self._first_booked, self._offered = matrix.shape[1], departures.itineraries(Paths.joined([]))
        self._offer(options[np.flatnonzero(release[options.paths.commodity] == cut_off)])

    def book(self, ready: Floats, room: Floats) -> tuple[Itineraries, Floats]:
        """Solve, and take in further itineraries for the ready freight for as long as they would gain."""
        most = np.r_[room[self._slots], ready[self._ready], self._forecasts.after(ready).ravel()] / self._unit
        self._lp.changeRowsBounds(len(most), self._rows, np.full(len(most), -np.inf), most)
        while len(self._offered) and ready[self._ready].any():
            if not highs.run_to_optimum(self._lp):
                raise RunError("Freight could not be booked. Check for costs or capacities of wildly different sizes.")
            solution = self._lp.getSolution()
            better = self._better(ready, np.maximum(-np.array(solution.row_dual), 0) * self._price)
            if not len(better):
                return self._offered, np.maximum(solution.col_value[self._first_booked :], 0) * self._unit
            self._offer(self._departures.itineraries(better))
        return self._offered, np.zeros(len(self._offered))

    def _better(self, ready: Floats, duals: Floats) -> Paths:
        """New paths that gain at these prices. A row that is reached in several cycles costs its dearest."""
        departures = self._departures
        on_slots, on_freight, _ = np.split(duals, np.cumsum([len(self._slots), len(self._ready)]))
        tolls = np.bincount(self._slots, on_slots, len(self._reached)) * self._reached
        limit = np.full(len(ready), -np.inf)
        worth = departures.network.outsourcing_cost[self._ready] - on_freight - IMPROVES * self._price
        limit[self._ready] = np.where(ready[self._ready] > 0, worth, -np.inf)
        found = departures.cheapest(limit, tolls.reshape(-1, len(departures.rows)).max(axis=0))
        if len(found):  # rounding may bring one back that is there already
            first, _ = Paths.joined([self._offered.paths, found]).distinct()
            found = found[first[first >= len(self._offered)] - len(self._offered)]
        return found

    def _offer(self, new: Itineraries) -> None:
        """Let ready freight be booked on these itineraries too."""
        blocks = [
            new.usage(len(self._reached))[self._slots],
            new.paths.serving(len(self._departures.network.commodities))[self._ready],
        ]
        self._add_columns(sparse.vstack(blocks, format="csc"), new.gain)
        self._offered = self._departures.itineraries(Paths.joined([self._offered.paths, new.paths]))

    def _add_columns(self, matrix: sparse.csc_array, gain: Floats) -> None:
        least, most = np.zeros(len(gain)), np.full(len(gain), np.inf)
        self._lp.addCols(
            len(gain), -gain / self._price, least, most, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )


class _Forecasts:
    """A few equally likely amounts of later freight, with the mean and most of the spread of the known scenarios.

    Each commodity's distribution is cut into equal slices. Which slices go together follows some known scenarios.
    """

    def __init__(self, known: Scenarios, seen: Bools, is_later: Bools, count: int) -> None:
        """`seen` marks the commodities that are ready by now. `is_later` is (cycles, commodities)."""
        cycle, commodity = np.nonzero(is_later)
        levels = (np.arange(count * SLICE) + 0.5) / (count * SLICE)
        demand, weight, rng = known.demand[:, commodity], known.probability, np.random.default_rng(0)
        self._amounts = CAUTION * weight[None] @ demand
        if count > 1 and len(commodity):
            quantiles = np.quantile(demand, levels, axis=0, weights=weight, method="inverted_cdf")
            slices, examples = quantiles.reshape(count, SLICE, -1).mean(axis=1), demand[known.at_quantiles(count)]
            ranks = np.lexsort((rng.random(examples.shape), examples), axis=0).argsort(axis=0)
            self._amounts = np.take_along_axis(slices, ranks, axis=0)

        # A week that begins heavy tends to go on so: regress the rest of the cycle on the freight so far.
        self._this_cycle = cycle == 0
        so_far, to_come = known.demand[:, seen].sum(axis=1), demand[:, self._this_cycle].sum(axis=1)
        self._usual = weight @ so_far
        spread = weight @ (so_far - self._usual) ** 2 * (weight @ to_come)
        is_real = np.ptp(so_far) > SLACK * self._usual and spread > 0
        self._slope = weight @ ((so_far - self._usual) * to_come) / spread if is_real else 0
        self._range = so_far.min(), so_far.max()

    def after(self, ready: Floats) -> Floats:
        """(forecasts, later freight), once this much has been ready in the cycle."""
        level = max(1 + self._slope * (np.clip(ready.sum(), *self._range) - self._usual), 0)
        return self._amounts * np.where(self._this_cycle, level, 1)
