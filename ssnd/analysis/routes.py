"""The paths that freight takes under one design."""

from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.model.graph import WAITING
from ssnd.model.network import Design, Network
from ssnd.model.pricing import Recourse, price

NUDGE = 1e-5  # a share of a typical vehicle's cost: above the LP's tolerance, below any usual cost
TRACE = 1e-9  # a share of a commodity's demand or typical load, below which its freight is the LP's rounding
AGREEMENT = 1e-7  # the share of a cost by which breaking ties may raise it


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
    outsourced
        (scenarios, commodities).
    mean_load, peak_load
        (services,).
    routes
        The expected freight on each path that is used.
    """

    outsourced: Floats
    mean_load: Floats
    peak_load: Floats
    routes: tuple[Route, ...]

    def expected_cost(self, network: Network, probability: Floats) -> float:
        outsourcing = probability @ self.outsourced @ network.outsourcing_cost
        return float(network.unit_cost @ self.mean_load + self.handling_cost(network) + outsourcing)

    def handling_cost(self, network: Network) -> float:
        """The expected cost of handling freight at the terminals on its way."""
        on_arrival = network.handling_cost[network.destination].tolist()
        return sum(route.quantity * on_arrival[leg] for route in self.routes for leg in route.services[:-1])


def best_routing(network: Network, design: Design, demand: Floats, probability: Floats, cost: float) -> Routing:
    """A routing whose expected cost is `cost`, the least. Ties go to the fewest legs, then to earlier commodities.

    Otherwise loads would include pointless detours, and depend on which scenario happened to be solved before.
    """
    tidy = _route(_nudged(network), design, demand, probability)
    fixed_cost = network.cost @ design
    if tidy.expected_cost(network, probability) - cost <= AGREEMENT * (fixed_cost + cost):
        return tidy
    return _route(network, design, demand, probability)  # some real cost is as small as the nudge


def _nudged(network: Network) -> Network:
    nudge = NUDGE * network.cost_unit / network.freight_unit
    priority = np.linspace(0.9, 0, len(network.outsourcing_cost))  # below 1, so that it never pays for a further leg
    outsourcing_cost = network.outsourcing_cost + nudge * priority
    return replace(network, unit_cost=network.unit_cost + nudge, outsourcing_cost=outsourcing_cost)


def _route(network: Network, design: Design, demand: Floats, probability: Floats) -> Routing:
    recourse = Recourse(network, design, demand)
    graph = recourse.graph
    moving = graph.moving
    used, place = np.unique(graph.service[moving], return_inverse=True)
    outsourced = np.empty(demand.shape)
    mean_flow = np.zeros(len(graph))
    peak = np.zeros(len(used))
    for scenario in np.argsort(demand.sum(axis=1), kind="stable"):  # like demands need few pivots
        flow, outsourced[scenario] = recourse.flows(demand[scenario])
        if probability[scenario]:
            mean_flow += probability[scenario] * flow
            peak = np.maximum(peak, np.bincount(place, flow[moving], len(used)))
    rounding = TRACE * np.minimum(demand.max(axis=0), recourse.units)
    outsourced[outsourced <= rounding] = 0
    peak_load = np.zeros(len(network))
    peak_load[used] = peak
    return Routing(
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
    rows = demand[None, :]
    routing = best_routing(network, design, rows, np.ones(1), float(price(network, design, rows).recourse[0]))
    left_behind = [Route(k, float(amount), ()) for k, amount in enumerate(routing.outsourced[0]) if amount]
    return sorted([*routing.routes, *left_behind], key=lambda route: route.commodity)
