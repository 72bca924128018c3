"""What happens to the freight under one design, scenario by scenario."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.evaluation.objective import Risk, risk
from ssnd.instance.fields import as_number
from ssnd.model.network import Design, Network, Service
from ssnd.planning.routes import Routing, best_routing
from ssnd.scenarios.types import Case

STAND_IN = 1000  # times all the freight of the heaviest scenario: such a capacity was typed to mean "no limit"


@dataclass(frozen=True, eq=False)
class Operations:
    """A design at work in every scenario of a case.

    Attributes
    ----------
    costs
        The total cost in each scenario, the design's fixed cost included.
    """

    case: Case
    network: Network
    design: Design
    costs: Floats
    routing: Routing

    @classmethod
    def of(cls, case: Case, services: Iterable[Service]) -> "Operations":
        """Route every scenario's freight over a feasible design."""
        network = Network.of(case.instance, case.scenarios.demand)
        return cls.on(case, network, network.design(services))

    @classmethod
    def on(cls, case: Case, network: Network, design: Design) -> "Operations":
        """As `of`, for any balanced design. Today's schedule, for one, may break the rules for new ones."""
        routing = best_routing(network, design, case.scenarios.demand, case.scenarios.probability)
        return cls(case, network, design, network.cost @ design + routing.costs, routing)

    @property
    def cost(self) -> float:
        """The expected cost. It is no real cost where freight is `stranded`."""
        return float(self.case.scenarios.probability @ self.costs)

    @property
    def fixed_cost(self) -> float:
        return float(self.network.cost @ self.design)

    @property
    def risk(self) -> Risk:
        return risk(self.costs, self.case.scenarios.probability)

    @property
    def trips(self) -> Ints:
        """The services on which vehicles drive."""
        return np.flatnonzero((self.design > 0) & ~self.network.waits)

    @property
    def departures(self) -> int:
        return int(self.design[self.trips].sum())

    @property
    def fleet(self) -> int:
        """The vehicles that the design needs, without one-way hires. In a static network each makes one trip."""
        network = self.network
        return int(network.crossings @ self.design) if network.periods else self.departures - self.hires

    @property
    def hires(self) -> int:
        """The trips of vehicles that are hired one way."""
        return int(self.design[self.network.one_way[self.network.kind]].sum())

    @cached_property
    def room(self) -> Floats:
        """The capacity that runs on each service, as the instance gives it: infinite where that is unlimited."""
        by_lane = [as_number(lane.capacity) for lane in self.case.instance.lanes]
        capacity = np.repeat(by_lane, self.network.periods or 1)  # the lanes' services come first
        room = np.zeros(len(self.network))
        room[self.trips] = capacity[self.trips] * self.design[self.trips]
        return room

    @property
    def load_factor(self) -> float | None:
        """The share of all capacity that is filled. Trips without a real limit do not count; None if no others run."""
        heaviest = self.case.scenarios.demand.sum(axis=1).max()
        limited = self.room < (STAND_IN * heaviest or np.inf)
        room = self.room[limited].sum()
        return float(self.routing.mean_load[limited].sum() / room) if room else None

    @property
    def outsourced(self) -> Floats:
        """The freight not carried, scenario by commodity."""
        return self.routing.outsourced

    @property
    def mean_outsourced(self) -> float:
        return float(self.case.scenarios.probability @ self.outsourced.sum(axis=1))

    @property
    def outsourced_share(self) -> float:
        """The share of all expected freight that is outsourced."""
        return self.mean_outsourced / float(self.case.scenarios.mean().sum() or 1)

    @property
    def outsourcing_chance(self) -> float:
        """The probability that any freight is outsourced."""
        return float(self.case.scenarios.probability @ self.outsourced.any(axis=1))

    @property
    def stranded(self) -> list[str]:
        """The commodities that may never be outsourced, and for which the design sometimes has no room."""
        return stranded(self.case, self.network, self.outsourced)


def stranded(case: Case, network: Network, outsourced: Floats) -> list[str]:
    """The names of the commodities that are outsourced in some scenario, though they may never be."""
    left_behind = network.never & (case.scenarios.probability @ outsourced > 0)
    return [network.commodities[commodity] for commodity in np.flatnonzero(left_behind)]
