"""The paths that freight takes under one design."""

from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.evaluation.evaluate import Recourse, evaluate
from ssnd.evaluation.paths import PathRecourse, suits_paths
from ssnd.evaluation.shortest import NO_SERVICE
from ssnd.model.graph import WAITING
from ssnd.model.network import Design, Network

NUDGE = 1e-5  # a share of a typical vehicle's cost: above the LP's tolerance, below any usual cost
TRACE = 1e-9  # a share of a commodity's demand or typical load, below which its freight is the LP's rounding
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
    routes
        The expected freight on each path that is used.
    """

    costs: Floats
    outsourced: Floats
    mean_load: Floats
    peak_load: Floats
    routes: tuple[Route, ...]

    def handling_cost(self, network: Network) -> float:
        """The expected cost of handling freight at the terminals on its way."""
        on_arrival = network.handling_cost[network.destination].tolist()
        return sum(route.quantity * on_arrival[leg] for route in self.routes for leg in route.services[:-1])


def best_routing(network: Network, design: Design, demand: Floats, probability: Floats) -> Routing:
    """The cheapest routing of each row of `demand`. Ties go to the fewest legs, and then to earlier commodities.

    Otherwise loads would include pointless detours, and depend on which scenario happened to be solved before.
    """
    route = _over_paths if suits_paths(network, design) else _over_arcs
    return route(network, design, demand, probability)


def _nudged(network: Network) -> Network:
    """The network with costs that break ties, and are too small to do more."""
    real = np.r_[network.unit_cost, network.handling_cost, network.outsourcing_cost]
    nudge = min(NUDGE * network.cost_unit / network.freight_unit, BELOW_REAL * real[real > 0].min(initial=np.inf))
    priority = np.linspace(0.9, 0, len(network.outsourcing_cost))  # below 1, so that it never pays for a further leg
    outsourcing_cost = network.outsourcing_cost + nudge * priority
    return replace(network, unit_cost=network.unit_cost + nudge, outsourcing_cost=outsourcing_cost)


def _in_turn(demand: Floats) -> Ints:
    """The scenarios from the lightest to the heaviest: like demands need few pivots."""
    return np.argsort(demand.sum(axis=1), kind="stable")


def _over_paths(network: Network, design: Design, demand: Floats, probability: Floats) -> Routing:
    """For many commodities. Pricing would take as long again, so the costs are those of the flows."""
    recourse = PathRecourse(_nudged(network), design)
    costs, outsourced = np.empty(len(demand)), np.empty(demand.shape)
    mean_flow = np.zeros(0)  # by path; their number grows
    mean_load, peak_load = np.zeros(len(network)), np.zeros(len(network))
    for scenario in _in_turn(demand):
        best = recourse.route(demand[scenario])
        outsourced[scenario] = best.outsourced
        costs[scenario] = recourse.paths.unit_cost(network) @ best.flow + network.outsourcing_cost @ best.outsourced
        if probability[scenario]:
            load = recourse.paths.incidence(len(network)) @ best.flow
            mean_load += probability[scenario] * load
            peak_load = np.maximum(peak_load, load)
            mean_flow = np.pad(mean_flow, (0, len(best.flow) - len(mean_flow))) + probability[scenario] * best.flow
    paths = recourse.paths
    used = np.flatnonzero(mean_flow > TRACE * demand.max(axis=0)[paths.commodity[: len(mean_flow)]])
    found = zip(paths.commodity[used].tolist(), mean_flow[used].tolist(), paths.legs[used].tolist(), strict=True)
    return Routing(
        costs=costs,
        outsourced=outsourced,
        mean_load=mean_load,
        peak_load=peak_load,
        routes=tuple(Route(k, flow, tuple(leg for leg in legs if leg != NO_SERVICE)) for k, flow, legs in found),
    )


def _over_arcs(network: Network, design: Design, demand: Floats, probability: Floats) -> Routing:
    recourse = Recourse(_nudged(network), design, demand)
    graph = recourse.graph
    moving = graph.moving
    used, place = np.unique(graph.service[moving], return_inverse=True)
    outsourced = np.empty(demand.shape)
    mean_flow = np.zeros(len(graph))
    peak = np.zeros(len(used))
    for scenario in _in_turn(demand):
        flow, outsourced[scenario] = recourse.flows(demand[scenario])
        if probability[scenario]:
            mean_flow += probability[scenario] * flow
            peak = np.maximum(peak, np.bincount(place, flow[moving], len(used)))
    rounding = TRACE * np.minimum(demand.max(axis=0), recourse.units)
    outsourced[outsourced <= rounding] = 0
    peak_load = np.zeros(len(network))
    peak_load[used] = peak
    return Routing(
        costs=evaluate(network, design, demand).recourse,
        outsourced=outsourced,
        mean_load=np.bincount(graph.service[moving], mean_flow[moving], len(network)).astype(float),
        peak_load=peak_load,
        routes=_paths(recourse, mean_flow, rounding),
    )


def _paths(recourse: Recourse, flow: Floats, rounding: Floats) -> tuple[Route, ...]:
    """Split flows into paths, by following the fullest arc out of each node."""
    graph, left = recourse.graph, flow.tolist()
    head, service = graph.head.tolist(), graph.service.tolist()
    leaving: dict[int, list[int]] = {}
    for arc in np.flatnonzero(flow > 0).tolist():
        leaving.setdefault(int(graph.tail[arc]), []).append(arc)
    found = []
    for commodity, (source, sink) in enumerate(zip(graph.source.tolist(), graph.sink.tolist(), strict=True)):
        while source in leaving:
            path: list[int] = []
            node = source
            while node in leaving and len(path) < len(left):  # nothing leaves the sink
                path.append(max(leaving[node], key=left.__getitem__))
                node = head[path[-1]]
            quantity = min(left[arc] for arc in path)
            if quantity <= rounding[commodity] or node != sink:
                break
            for arc in path:
                left[arc] -= quantity
            found.append(Route(commodity, quantity, tuple(service[arc] for arc in path if service[arc] != WAITING)))
    return tuple(found)


def routes(network: Network, design: Design, demand: Floats) -> list[Route]:
    """Where each commodity goes under one demand vector, what is outsourced included."""
    routing = best_routing(network, design, demand[None, :], np.ones(1))
    left_behind = [Route(k, float(amount), ()) for k, amount in enumerate(routing.outsourced[0]) if amount]
    return sorted([*routing.routes, *left_behind], key=lambda route: route.commodity)
