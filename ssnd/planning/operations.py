"""What happens to the freight under one design, scenario by scenario."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.evaluation.evaluate import best_flows
from ssnd.evaluation.flows import NO_SERVICE, Flows, with_ties_broken
from ssnd.evaluation.objective import Risk, risk
from ssnd.instance.fields import as_number
from ssnd.model.network import Design, Network, Service
from ssnd.scenarios.types import Case

STAND_IN = 1000  # times all the freight of the heaviest scenario: such a capacity was typed to mean "no limit"


@dataclass(frozen=True, eq=False)
class Routing:
    """Where the freight goes, and what that adds up to.

    Attributes
    ----------
    mean_load, peak_load
        (services,).
    shared_load
        (scenarios, shared rows of the network's resources).
    carrying_cost, handling_cost
        Both are expected.
    """

    flows: Flows
    mean_load: Floats
    peak_load: Floats
    shared_load: Floats
    carrying_cost: float
    handling_cost: float

    @classmethod
    def of(cls, network: Network, flows: Flows, probability: Floats) -> "Routing":
        resources, loads, by_leg = network.resources, flows.by_row(network), probability @ flows.by_leg(network)
        return cls(
            flows=flows,
            mean_load=(probability @ loads)[: len(network)],
            peak_load=loads[probability > 0].max(axis=0).toarray()[: len(network)],
            shared_load=loads[:, resources.shared].toarray(),
            carrying_cost=float(resources.carrying @ by_leg),
            handling_cost=float(resources.handling @ by_leg),
        )


@dataclass(frozen=True, eq=False)
class Operations:
    """A design at work in every scenario of a case, with the best routing or as a replay booked the freight.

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
        """The best routing of every scenario's freight over a feasible design."""
        network = Network.of(case.instance, case.scenarios.demand)
        return cls.on(case, network, network.design(services))

    @classmethod
    def on(cls, case: Case, network: Network, design: Design) -> "Operations":
        """As `of`, for any balanced design. Today's schedule, for one, may break the rules for new ones."""
        flows = best_flows(with_ties_broken(network), design, case.scenarios.demand)
        return cls.with_flows(case, network, design, flows)

    @classmethod
    def with_flows(cls, case: Case, network: Network, design: Design, flows: Flows) -> "Operations":
        routing = Routing.of(network, flows, case.scenarios.probability)
        return cls(case, network, design, network.cost @ design + flows.costs(network), routing)

    def routes(self, weight: Floats) -> list[tuple[int, float, list[int]]]:
        """The commodity, the amount and the services of each path in use, with a `weight` for each scenario."""
        flows = self.routing.flows
        amounts = weight @ flows.carried
        used = flows.paths[np.flatnonzero(amounts)]
        rides = [[service for service in path if service != NO_SERVICE] for path in used.services.tolist()]
        return list(zip(used.commodity.tolist(), amounts[amounts != 0].tolist(), rides, strict=True))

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
        return self.routing.flows.outsourced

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
        left_behind = self.network.never & (self.case.scenarios.probability @ self.outsourced > 0)
        return [self.network.commodities[commodity] for commodity in np.flatnonzero(left_behind)]
