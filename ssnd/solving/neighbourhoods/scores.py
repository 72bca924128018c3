"""Ways to choose the services that may change around the best design. Each scores them; the highest are set free."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Design
from ssnd.solving.neighbourhoods.effort import affordable_services
from ssnd.solving.state import Search

Neighbourhood = Callable[[Search], Floats]

LEADERS = 4  # designs whose differences fit into one small MIP
RIVALS = 12  # runners-up to choose from, so that successive rounds differ
DECISIVE = 10  # a score that outweighs any service's appeal, which is about 1 at most
WHIM = 0.3  # the deviation of the noise on appeal: enough to reorder like services, not to favour a bad one
IN_USE = 0.5  # the factor on the length of a service in use, which draws a neighbourhood along the design


def rivals(search: Search) -> Floats:
    """The services on which a few good designs differ from the best."""
    ranked = search.pool.ranked()[1 : RIVALS + 1] or [search.pool.best]
    score = np.zeros(len(search.network))
    for index in search.rng.permutation(len(ranked))[::-1]:
        score = np.where(ranked[index].design != search.best, score.max() + 1, score)
    return score + _taste(search) / DECISIVE


def region(search: Search) -> Floats:
    """The services among the terminals near one that is in use."""
    network = search.network
    # A little is added so that a free lane has a length too, and the noise varies the region's shape.
    length = (network.cost + network.cost_unit / 10) * search.rng.uniform(0.3, 1, len(network))
    length[search.best > 0] *= IN_USE
    lanes = network.depart == 0
    centre = network.origin[_a_service(search)]
    distance = _distances(
        network.origin[lanes], network.destination[lanes], length[lanes], centre, len(network.terminals)
    )
    rank = distance.argsort(kind="stable").argsort()
    return _taste(search) - np.maximum(rank[network.origin], rank[network.destination])


def moment(search: Search) -> Floats:
    """The services near one that is in use, in space and time: few steps from it, waiting or moving."""
    network = search.network
    steps = np.where(search.best > 0, IN_USE, 1 + network.cost / network.cost_unit)
    length = search.rng.uniform(0.5, 1, len(network)) * steps
    distance = _distances(network.tail, network.head, length, network.tail[_a_service(search)], network.nodes)
    further_end = np.maximum(distance[network.tail], distance[network.head])
    return _taste(search) / 2 - np.minimum(further_end, network.nodes)


def promise(search: Search) -> Floats:
    """The services that the relaxations like."""
    return _taste(search) + (search.best > 0)


NEIGHBOURHOODS: tuple[Neighbourhood, ...] = (rivals, promise, region, moment)


def around(search: Search, score: Floats, size: int) -> tuple[Design, Design]:
    """The least and most vehicles on each service, when `size` of them may differ from the best design.

    Up to half are services in use, so a small design is free as a whole.
    """
    network = search.network
    order = np.argsort(-score, kind="stable")
    order = order[network.most[order] > network.least[order]]
    used, unused = order[search.best[order] > 0], order[search.best[order] == 0]
    used = used[: max(size // 2, size - len(unused))]
    free = np.r_[used, unused[: size - len(used)]]
    least, most = search.best.copy(), search.best.copy()
    least[free], most[free] = network.least[free], network.most[free]
    return least, most


def among_leaders(search: Search) -> tuple[Design, Design]:
    """`around` the services on which the best few designs differ, then those where the relaxations doubt the best."""
    leaders = np.array([priced.design for priced in search.pool.ranked()[:LEADERS]])
    disputed = (leaders != search.best).mean(axis=0)
    doubt = np.where(search.best > 0, -search.appeal, search.appeal)
    return around(search, DECISIVE * disputed + doubt, affordable_services(search.network))


def _distances(tail: Ints, head: Ints, length: Floats, start: int, nodes: int) -> Floats:
    """From one node to each, along arcs in either direction."""
    # Kinds of vehicle make parallel arcs, whose lengths a sparse matrix would add up: keep the shortest.
    shortest_first = np.argsort(length, kind="stable")
    _, first = np.unique((tail * nodes + head)[shortest_first], return_index=True)
    kept = shortest_first[first]
    graph = sparse.csr_matrix((length[kept], (tail[kept], head[kept])), shape=(nodes, nodes))
    return dijkstra(graph, directed=False, indices=start)


def _taste(search: Search) -> Floats:
    return search.appeal + search.rng.normal(0, WHIM, len(search.appeal))


def _a_service(search: Search) -> int:
    """One that is in use, or any if none is."""
    in_use = np.flatnonzero(search.best)
    return int(search.rng.choice(in_use if len(in_use) else len(search.network)))
