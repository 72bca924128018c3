"""Ways to choose the services that may change around the best design. Each scores them; the highest are set free."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats
from ssnd.model.network import Design
from ssnd.solving.search import Search

Neighbourhood = Callable[[Search], Floats]


def rivals(search: Search) -> Floats:
    """The services on which a few good designs differ from the best."""
    ranked = search.pool.ranked()[1:13] or [search.pool.best]
    score = np.zeros(len(search.network))
    for index in search.rng.permutation(len(ranked))[::-1]:
        score = np.where(ranked[index].design != search.best, score.max() + 1, score)
    return score + _taste(search) / 10


def region(search: Search) -> Floats:
    """The services among the terminals near one that is in use."""
    network = search.network
    length = (network.cost + network.cost_unit / 10) * search.rng.uniform(0.3, 1, len(network))
    length[search.best > 0] /= 2
    lanes = network.depart == 0
    shape = (len(network.terminals),) * 2
    graph = sparse.csr_matrix((length[lanes], (network.origin[lanes], network.destination[lanes])), shape=shape)
    distance = dijkstra(graph, directed=False, indices=network.origin[_a_service(search)])
    rank = distance.argsort(kind="stable").argsort()
    return _taste(search) - np.maximum(rank[network.origin], rank[network.destination])


def moment(search: Search) -> Floats:
    """The services near one that is in use, in space and time: few steps from it, waiting or moving."""
    network = search.network
    length = search.rng.uniform(0.5, 1, len(network)) * np.where(
        search.best > 0, 0.5, 1 + network.cost / network.cost_unit
    )
    nodes = len(network.terminals) * (network.periods or 1)
    graph = sparse.csr_matrix((length, (network.tail, network.head)), shape=(nodes, nodes))
    distance = dijkstra(graph, directed=False, indices=network.tail[_a_service(search)])
    return _taste(search) / 2 - np.minimum(np.maximum(distance[network.tail], distance[network.head]), nodes)


def promise(search: Search) -> Floats:
    """The services that the relaxations like."""
    return _taste(search) + (search.best > 0)


NEIGHBOURHOODS: tuple[Neighbourhood, ...] = (rivals, promise, region, moment)


def around(search: Search, score: Floats, size: int) -> tuple[Design, Design]:
    """The least and most vehicles on each service, when `size` of them may differ from the best design.

    Up to half are services in use, so a small design is free as a whole.
    """
    order = np.argsort(-score, kind="stable")
    order = order[search.network.most[order] > 0]
    used, unused = order[search.best[order] > 0], order[search.best[order] == 0]
    used = used[: max(size // 2, size - len(unused))]
    free = np.r_[used, unused[: size - len(used)]]
    least, most = search.best.copy(), search.best.copy()
    least[free], most[free] = 0, search.network.most[free]
    return least, most


def _taste(search: Search) -> Floats:
    return search.appeal + search.rng.normal(0, 0.3, len(search.appeal))


def _a_service(search: Search) -> int:
    return int(search.rng.choice(np.flatnonzero(search.best if search.best.any() else search.network.cost >= 0)))
