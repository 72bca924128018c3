"""The paths that freight takes under one design."""

from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.evaluation.evaluate import best_flows
from ssnd.evaluation.flows import NO_SERVICE
from ssnd.model.network import Design, Network

NUDGE = 1e-5  # a share of a typical vehicle's cost: above the LP's tolerance, below any usual cost
BELOW_REAL = 1e-3  # the most that the nudge may be of the smallest real cost of a unit


@dataclass(frozen=True)
class Route:
    """Some of a commodity, and the services that it rides in order: none if it is outsourced."""

    commodity: int
    quantity: float
    services: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Routing:
    """The best routing of some scenarios.

    Attributes
    ----------
    costs
        (scenarios,): of carrying, handling and outsourcing.
    outsourced
        (scenarios, commodities).
    mean_load, peak_load
        (services,).
    shared_load
        (scenarios, shared rows of the network's resources).
    routes
        The expected freight on each path that is used.
    carrying_cost, handling_cost
        Both are expected.
    """

    costs: Floats
    outsourced: Floats
    mean_load: Floats
    peak_load: Floats
    shared_load: Floats
    routes: tuple[Route, ...]
    carrying_cost: float
    handling_cost: float


def best_routing(network: Network, design: Design, demand: Floats, probability: Floats) -> Routing:
    """The cheapest routing of each row of `demand`. Ties go to the fewest legs, and then to earlier commodities.

    Otherwise loads would include pointless detours, and depend on which scenario happened to be solved before.
    """
    flows, resources = best_flows(_nudged(network), design, demand), network.resources
    loads, by_leg, expected = flows.by_row(network), probability @ flows.by_leg(network), probability @ flows.carried
    used = flows.paths[np.flatnonzero(expected)]
    found = zip(used.commodity.tolist(), expected[expected > 0].tolist(), used.services.tolist(), strict=True)
    return Routing(
        costs=flows.costs(network),
        outsourced=flows.outsourced,
        mean_load=(probability @ loads)[: len(network)],
        peak_load=loads[probability > 0].max(axis=0).toarray()[: len(network)],
        shared_load=loads[:, resources.shared].toarray(),
        routes=tuple(Route(k, flow, tuple(a for a in services if a != NO_SERVICE)) for k, flow, services in found),
        carrying_cost=float(resources.carrying @ by_leg),
        handling_cost=float(resources.handling @ by_leg),
    )


def _nudged(network: Network) -> Network:
    """The network with costs that break ties, and are too small to do more."""
    real = np.r_[network.resources.carrying, network.resources.handling, network.outsourcing_cost]
    nudge = min(NUDGE * network.cost_unit / network.freight_unit, BELOW_REAL * real[real > 0].min(initial=np.inf))
    priority = np.linspace(0.9, 0, len(network.outsourcing_cost))  # below 1, so that it never pays for a further leg
    outsourcing_cost = network.outsourcing_cost + nudge * priority
    return replace(network, unit_cost=network.unit_cost + nudge, outsourcing_cost=outsourcing_cost)


def routes(network: Network, design: Design, demand: Floats) -> list[Route]:
    """Where each commodity goes under one demand vector, what is outsourced included."""
    routing = best_routing(network, design, demand[None, :], np.ones(1))
    left_behind = [Route(k, float(amount), ()) for k, amount in enumerate(routing.outsourced[0]) if amount]
    return sorted([*routing.routes, *left_behind], key=lambda route: route.commodity)
