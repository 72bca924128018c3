"""What happens to the freight under one design, scenario by scenario."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ssnd.analysis.risk import Risk, risk
from ssnd.arrays import Floats
from ssnd.model.network import Design, Network, Service
from ssnd.model.pricing import Recourse, price
from ssnd.scenarios.types import Case

NUDGE = 1e-5  # a share of a vehicle's cost: above the LP's tolerance, below any cost that matters
TRACE = 1e-7  # a share of a vehicle's capacity, below which freight is the LP's rounding


@dataclass(frozen=True, eq=False)
class Operations:
    """A design at work in every scenario of a case.

    Attributes
    ----------
    costs
        The total cost in each scenario, the design's fixed cost included.
    outsourced
        The freight not carried, scenario by commodity.
    mean_load, peak_load
        The freight on each of the network's services.
    """

    case: Case
    network: Network
    design: Design
    costs: Floats
    outsourced: Floats
    mean_load: Floats
    peak_load: Floats

    @classmethod
    def of(cls, case: Case, services: Iterable[Service]) -> "Operations":
        """Route every scenario's freight: one small LP each."""
        network, scenarios = Network.of(case.instance), case.scenarios
        design = network.design(services)
        recourse = tidy_recourse(network, design)
        moving = recourse.graph.moving
        used, row = np.unique(recourse.graph.service[moving], return_inverse=True)
        outsourced, loads = np.empty(scenarios.demand.shape), np.zeros((2, len(used)))
        for s in np.argsort(scenarios.demand.sum(axis=1), kind="stable"):  # like demands need few pivots
            flow, outsourced[s] = recourse.flows(scenarios.demand[s])
            load = np.bincount(row, flow[moving], len(used))
            loads[0] += scenarios.probability[s] * load
            loads[1] = np.maximum(loads[1], load * (scenarios.probability[s] > 0))
        outsourced[outsourced < TRACE * recourse.unit] = 0
        mean_load, peak_load = np.zeros((2, len(network)))
        mean_load[used], peak_load[used] = loads
        priced = price(network, design, scenarios.demand)
        return cls(case, network, design, priced.fixed + priced.recourse, outsourced, mean_load, peak_load)

    @property
    def risk(self) -> Risk:
        return risk(self.costs, self.case.scenarios.probability)

    @property
    def fleet(self) -> int:
        """The vehicles that the design needs. In a static network each makes one trip."""
        return int(self.network.crossings @ self.design if self.network.periods else self.design.sum())

    @property
    def outsourcing_chance(self) -> float:
        """The probability that any freight is outsourced."""
        return float(self.case.scenarios.probability @ self.outsourced.any(axis=1))


def tidy_recourse(network: Network, design: Design) -> Recourse:
    """The second stage with its ties broken: freight takes the fewest legs, and earlier commodities board first.

    Otherwise loads would include pointless detours, and depend on which scenario happened to be solved before.
    """
    nudge = NUDGE * network.cost_unit / network.capacity.max()
    priority = np.linspace(0.9, 0, len(network.outsourcing_cost))
    unit_cost, outsourcing_cost = network.unit_cost + nudge, network.outsourcing_cost + nudge * priority
    return Recourse(replace(network, unit_cost=unit_cost, outsourcing_cost=outsourcing_cost), design)
