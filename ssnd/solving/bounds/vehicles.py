"""The vehicles' side of the dual: prices for balance and fleets, and the cheapest design when freight pays its way."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.solvers import highs
from ssnd.solvers.program import Program
from ssnd.solvers.rescaling import CAP
from ssnd.solving.bounds.waves import Waves

FLEET_GROWTH = 3.0  # a short fleet's price may far exceed any cost, so its steps grow with it
LP_COLUMNS = 100_000  # beyond this the LP would keep the clock waiting, and the ascent's own prices serve
LEAST_TRAFFIC = 0.2  # vehicles; bounds the step at a node that hardly any vehicle visits
ROUNDING = 1e-12  # of the amounts that a bound adds up: far more than double precision loses on them


@dataclass(frozen=True, eq=False)
class Earnings:
    """Lines above what `n` vehicles can earn in each wave: ``fixed + n * each``. Both are (waves, lines)."""

    fixed: Floats
    each: Floats

    def corners(self, waves: Waves) -> tuple[Floats, Floats]:
        """Counts of vehicles, in order, between which the earnings are linear, and those earnings. (waves, corners)."""
        least, most = waves.each(np.add, waves.network.least), waves.each(np.add, waves.network.most)
        counts = [least, most]
        for one, other in combinations(range(self.fixed.shape[1]), 2):
            rise, slope = self.fixed[:, other] - self.fixed[:, one], self.each[:, one] - self.each[:, other]
            crossing = np.divide(rise, slope, out=np.zeros(len(rise)), where=slope != 0)
            counts += [np.floor(crossing), np.ceil(crossing)]
        vehicles = np.sort(np.array(counts, dtype=np.float64).clip(least, most).T)
        return vehicles, (self.fixed[:, None] + vehicles[:, :, None] * self.each[:, None]).min(axis=2)


class FleetSizes(NamedTuple):
    """The least and most vehicles of each kind."""

    least: Ints
    most: Ints


class VehicleRules:
    """The rows ``balance @ x == 0``, those that hold each fleet to its sizes, and a price for each."""

    def __init__(self, waves: Waves, sizes: FleetSizes) -> None:
        network = waves.network
        self.waves, self.network, self.cost_scale = waves, network, network.cost_unit
        balance = network.balance() if network.periods else sparse.csr_array((0, len(network)))
        capped, required = np.flatnonzero(network.fleets() @ network.most > sizes.most), np.flatnonzero(sizes.least)
        limited, sign = np.r_[capped, required], np.repeat([1, -1], [len(capped), len(required)])
        # A balanced fleet is on the road or parked in every period. Counted so, its price reaches all services at once.
        periods_used = sign[:, None] * (network.kind == limited[:, None]) * network.travel

        self.equalities = balance.shape[0]
        self.rows = sparse.vstack([balance, sparse.csr_array(periods_used)], format="csr", dtype=np.float64)
        self.limit = np.r_[
            np.zeros(self.equalities), np.r_[sizes.most[capped], -sizes.least[required]] * (network.periods or 1)
        ]
        self.price = _waiting_prices(waves, len(self.limit))
        self._columns, self._touching = self.rows.T.tocsr(), abs(self.rows)

        # A terminal's prices move together throughout a phase: along a chain of short waits they would never settle.
        stop, period = np.divmod(np.arange(self.equalities), waves.periods)
        by_phase = stop * waves.phases + waves.phase(period) % waves.phases
        self._joint_row = np.r_[by_phase, by_phase.max(initial=-1) + 1 + np.arange(len(limited))]
        joining = sparse.eye_array(self._joint_row.max(initial=-1) + 1, format="csc")[:, self._joint_row]
        self._joint, self._joint_limit = (joining @ self.rows).tocsr(), joining @ self.limit
        self._joint_touching = abs(self._joint)

    def vehicle_cost(self) -> Floats:
        """What a vehicle costs on each service at the present prices."""
        cost: Floats = self.network.cost + self._columns @ self.price
        return cost

    def move_prices(self, trial: Floats, mean: Floats, step: float, scarcity: float) -> None:
        """Raise the price of each row that the trial design breaks, by the breach as a share of the row's traffic."""
        traffic = self._joint_touching @ mean + abs(self._joint_limit) + LEAST_TRAFFIC
        breach = ((self._joint @ trial - self._joint_limit) / traffic)[self._joint_row]
        scale = np.full(len(breach), self.cost_scale * scarcity)
        scale[self.equalities :] += FLEET_GROWTH * self.price[self.equalities :]
        self.price = self._admissible(self.price + step * scale * breach.clip(-1, 1))

    def least_net_cost(self, earnings: Earnings, seconds: float) -> float:
        """A lower bound on any feasible design's cost less its earnings. An LP may take `seconds` to improve it."""
        vehicles, earned = earnings.corners(self.waves)
        # A wave pays its services for their vehicles: what the cheapest one with room asks, but not less than nothing.
        asked = np.where(self.network.most > self.network.least, self.vehicle_cost(), np.inf)
        pay = np.nan_to_num(self.waves.each(np.minimum, asked).clip(0), posinf=0)
        bound = self._bound(self.price, pay, vehicles, earned)
        best = self._best_prices(pay, vehicles, earned, seconds)
        return bound if best is None else max(bound, self._bound(*best, vehicles, earned))

    def _bound(self, price: Floats, pay: Floats, vehicles: Floats, earned: Floats) -> float:
        """Valid for any prices and any pay, so it does not depend on a solver's tolerances."""
        network, paid = self.network, pay[self.waves.wave]
        net_cost = network.cost + self._columns @ price - paid
        design = np.where(net_cost < 0, network.most, network.least)
        chosen = np.arange(len(pay)), (pay[:, None] * vehicles - earned).argmin(axis=1)
        bound = design @ net_cost + pay @ vehicles[chosen] - earned[chosen].sum() - price @ self.limit
        amounts = design @ (network.cost + self._touching.T @ abs(price) + abs(paid)) + abs(price) @ abs(self.limit)
        return float(bound - ROUNDING * (amounts + abs(pay) @ vehicles[chosen] + earned[chosen].sum()))

    def _best_prices(
        self, pay: Floats, vehicles: Floats, earned: Floats, seconds: float
    ) -> tuple[Floats, Floats] | None:
        """The prices and the pay from the dual of an LP over the vehicles that circulate, if it can be solved.

        Its columns are their services, and each wave's stretches between two corners. A row for each wave equates them.
        """
        network, services = self.network, np.flatnonzero(self.network.circulates)
        waves, wave_of_service = np.unique(self.waves.wave[services], return_inverse=True)
        length = np.diff(vehicles[waves])
        wave, stretch = np.nonzero(length)
        if not (0 < len(services) + len(wave) <= LP_COLUMNS and seconds > 0):
            return None
        length = length[wave, stretch]
        cost = np.r_[network.cost[services], -np.diff(earned[waves])[wave, stretch] / length]
        own = sparse.eye_array(len(waves), format="csc")
        blocks = [[own[:, wave_of_service], -own[:, wave]], [self.rows[:, services], None]]
        program = Program(
            cost=cost.clip(-CAP * self.cost_scale, CAP * self.cost_scale),
            matrix=sparse.block_array(blocks, format="csc"),
            rhs=np.r_[vehicles[waves, 0], self.limit],
            equalities=len(waves) + self.equalities,
            lower=np.r_[network.least[services], np.zeros(len(length))],
            upper=np.r_[network.most[services], length],
            integer=np.zeros(len(cost), dtype=bool),
            cost_unit=self.cost_scale,
        )
        # Long waves make the LP so degenerate that the simplex method takes ten times as long as an interior point.
        method: dict[str, Any] = {"solver": "ipm", "run_crossover": "off"} if len(self.waves) < len(network) else {}
        lp = highs.load(program, presolve="off", time_limit=seconds, **method)
        highs.run(lp)
        if lp.getModelStatus() != highs.STATUS.kOptimal:
            return None
        dual, pay = self.cost_scale * np.array(lp.getSolution().row_dual), pay.copy()
        pay[waves] = dual[: len(waves)]
        return self._admissible(-dual[len(waves) :]), pay

    def _admissible(self, price: Floats) -> Floats:
        """A fleet's price may not be negative."""
        return np.r_[price[: self.equalities], np.maximum(price[self.equalities :], 0)]


def _waiting_prices(waves: Waves, rows: int) -> Floats:
    """Prices of balance that rise through a phase by the cost of waiting, so that moving them together keeps that cost.

    They stay level in a phase longer than a typical trip, where the rise would pay a vehicle for driving in circles.
    """
    network, price = waves.network, np.zeros(rows)
    waits = np.flatnonzero(network.waits)
    phase = waves.phase(network.depart[waits])
    began = waves.start(phase)
    rises = waves.start(phase + 1) - began <= np.median(network.travel)
    row = network.kind[waits] * network.nodes + network.tail[waits]
    price[row] = rises * network.cost[waits] * (network.depart[waits] - began)
    return price
