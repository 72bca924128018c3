"""The vehicles' side of the dual: prices for balance and fleets, and the cheapest design when freight pays its way."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats
from ssnd.model.network import Network
from ssnd.solvers import highs
from ssnd.solvers.program import Program
from ssnd.solvers.rescaling import CAP

FLEET_GROWTH = 3.0  # a short fleet's price may far exceed any cost, so its steps grow with it
LP_COLUMNS = 100_000  # beyond this the LP would keep the clock waiting, and the ascent's own prices serve
LEAST_TRAFFIC = 0.2  # vehicles; bounds the step at a node that hardly any vehicle visits
ROUNDING = 1e-12  # of the amounts that a bound adds up: far more than double precision loses on them


@dataclass(frozen=True, eq=False)
class Earnings:
    """Lines above what `n` vehicles can earn on each service: ``fixed + n * each``. Both are (services, lines)."""

    fixed: Floats
    each: Floats

    def corners(self, network: Network) -> tuple[Floats, Floats]:
        """Counts of vehicles, in order, between which the net cost is linear, and that cost. (services, corners)."""
        counts = [network.least, network.most]
        for one, other in combinations(range(self.fixed.shape[1]), 2):
            rise, slope = self.fixed[:, other] - self.fixed[:, one], self.each[:, one] - self.each[:, other]
            crossing = np.divide(rise, slope, out=np.zeros(len(rise)), where=slope != 0)
            counts += [np.floor(crossing), np.ceil(crossing)]
        vehicles = np.sort(np.array(counts, dtype=np.float64).clip(network.least, network.most).T)
        earned = (self.fixed[:, None] + vehicles[:, :, None] * self.each[:, None]).min(axis=2)
        return vehicles, network.cost[:, None] * vehicles - earned


class VehicleRules:
    """The rows ``balance @ x == 0`` and ``periods used @ x <= periods * fleet``, and a price for each."""

    def __init__(self, network: Network) -> None:
        self.network, self.cost_scale = network, network.cost_unit
        balance = network.balance() if network.periods else sparse.csr_array((0, len(network)))
        limited = np.flatnonzero(network.fleets() @ network.most > network.fleet)
        # A balanced fleet is on the road or parked in every period. Counted so, its price reaches all services at once.
        periods_used = (network.kind == limited[:, None]) * network.travel

        self.equalities = balance.shape[0]
        self.rows = sparse.vstack([balance, sparse.csr_array(periods_used)], format="csr", dtype=np.float64)
        self.limit = np.r_[np.zeros(self.equalities), network.fleet[limited] * (network.periods or 1)]
        self.price = np.zeros(len(self.limit))
        self._columns, self._touching = self.rows.T.tocsr(), abs(self.rows)

    def vehicle_cost(self) -> Floats:
        """What a vehicle costs on each service at the present prices."""
        cost: Floats = self.network.cost + self._columns @ self.price
        return cost

    def move_prices(self, trial: Floats, mean: Floats, step: float, scarcity: float) -> None:
        """Raise the price of each row that the trial design breaks, by the breach as a share of the row's traffic."""
        breach = (self.rows @ trial - self.limit) / (self._touching @ mean + self.limit + LEAST_TRAFFIC)
        scale = np.full(len(breach), self.cost_scale * scarcity)
        scale[self.equalities :] += FLEET_GROWTH * self.price[self.equalities :]
        self.price = self._admissible(self.price + step * scale * breach.clip(-1, 1))

    def least_net_cost(self, earnings: Earnings, seconds: float) -> float:
        """A lower bound on any feasible design's cost less its earnings."""
        vehicles, net_cost = earnings.corners(self.network)
        bound = self._bound(self.price, vehicles, net_cost)
        best_price = self._best_prices(vehicles, net_cost, seconds)
        return bound if best_price is None else max(bound, self._bound(best_price, vehicles, net_cost))

    def _bound(self, price: Floats, vehicles: Floats, net_cost: Floats) -> float:
        """Valid for any prices, so it does not depend on a solver's tolerances."""
        evaluation = net_cost + (self._columns @ price)[:, None] * vehicles
        chosen = vehicles[np.arange(len(vehicles)), evaluation.argmin(axis=1)]
        amounts = chosen @ (self.network.cost + self._touching.T @ abs(price)) + abs(price) @ self.limit
        least = evaluation.min(axis=1)
        return float(least.sum() - price @ self.limit - ROUNDING * (amounts + abs(least).sum()))

    def _best_prices(self, vehicles: Floats, net_cost: Floats, seconds: float) -> Floats | None:
        """The dual prices of the LP with a column for each stretch between two corners, if it can be solved."""
        length = np.diff(vehicles)
        service, stretch = np.nonzero(length)
        if not (len(self.limit) and 0 < len(service) <= LP_COLUMNS and seconds > 0):
            return None
        length = length[service, stretch]
        cost = np.diff(net_cost)[service, stretch] / length
        program = Program(
            cost=cost.clip(-CAP * self.cost_scale, CAP * self.cost_scale),
            matrix=sparse.csc_array(self._columns[service].T),
            rhs=self.limit - self.rows @ vehicles[:, 0],
            equalities=self.equalities,
            lower=np.zeros(len(cost)),
            upper=length,
            integer=np.zeros(len(cost), dtype=bool),
            cost_unit=self.cost_scale,
        )
        lp = highs.load(program, presolve="off", time_limit=seconds)
        highs.run(lp)
        if lp.getModelStatus() != highs.STATUS.kOptimal:
            return None
        return self._admissible(-self.cost_scale * np.array(lp.getSolution().row_dual))

    def _admissible(self, price: Floats) -> Floats:
        """A fleet's price may not be negative."""
        return np.r_[price[: self.equalities], np.maximum(price[self.equalities :], 0)]
