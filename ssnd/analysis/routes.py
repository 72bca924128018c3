"""The paths that freight takes in one scenario."""

from dataclasses import dataclass

import numpy as np

from ssnd.analysis.operations import TRACE, tidy_recourse
from ssnd.arrays import Floats
from ssnd.model.graph import WAITING
from ssnd.model.network import Design, Network


@dataclass(frozen=True)
class Route:
    """Some of a commodity, and the services that it rides in order: none if it is outsourced."""

    commodity: int
    quantity: float
    services: tuple[int, ...]


def routes(network: Network, design: Design, demand: Floats) -> list[Route]:
    """Split the best flows for one demand vector into paths, by following the fullest arc out of each node."""
    recourse = tidy_recourse(network, design)
    graph, least = recourse.graph, TRACE * recourse.unit
    flow, outsourced = recourse.flows(demand)
    leaving: dict[int, list[int]] = {}
    for arc in np.flatnonzero(flow > least).tolist():
        leaving.setdefault(graph.tail[arc], []).append(arc)
    found = []
    for k, source in enumerate(graph.source):
        while source in leaving and flow[leaving[source]].max() > least:
            path, node = [], source
            while node in leaving:  # nothing leaves the sink, and no optimal flow has a cycle
                path.append(max(leaving[node], key=flow.__getitem__))
                node = graph.head[path[-1]]
            quantity = float(flow[path].min())
            if quantity <= least:
                break
            flow[path] -= quantity
            found.append(Route(k, quantity, tuple(a for a in graph.service[path].tolist() if a != WAITING)))
        if outsourced[k] > least:
            found.append(Route(k, float(outsourced[k]), ()))
    return found
