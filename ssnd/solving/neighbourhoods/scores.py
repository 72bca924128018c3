"""Ways to choose the services that may change around the best design. Each scores them; the highest are set free."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Design
from ssnd.solving.interfaces import Neighbourhood
from ssnd.solving.neighbourhoods.restricted import affordable_services
from ssnd.solving.state import RunState

LEADERS = 4  # designs whose differences fit into one small MIP
RIVALS = 12  # runners-up to choose from, so that successive rounds differ
DECISIVE = 10  # a score that outweighs any service's LP score, which is about 1 at most
NOISE = 0.3  # the deviation of the noise on the LP score: enough to reorder like services, not to favour a bad one
IN_USE = 0.5  # the factor on the length of a service in use, which draws a neighbourhood along the design


def rivals(state: RunState) -> Floats:
    """The services on which a few good designs differ from the best."""
    ranked = state.pool.ranked()[1 : RIVALS + 1] or [state.pool.best]
    score = np.zeros(len(state.network))
    for index in state.rng.permutation(len(ranked))[::-1]:
        score = np.where(ranked[index].design != state.best, score.max() + 1, score)
    return score + _noisy_lp_score(state) / DECISIVE


def region(state: RunState) -> Floats:
    """The services among the terminals near one that is in use."""
    network = state.network
    # A little is added so that a free lane has a length too, and the noise varies the region's shape.
    length = (network.cost + network.cost_unit / 10) * state.rng.uniform(0.3, 1, len(network))
    length[state.best > 0] *= IN_USE
    lanes = network.depart == 0
    centre = network.origin[_a_service(state)]
    distance = _distances(
        network.origin[lanes], network.destination[lanes], length[lanes], centre, len(network.terminals)
    )
    rank = distance.argsort(kind="stable").argsort()
    return _noisy_lp_score(state) - np.maximum(rank[network.origin], rank[network.destination])


def moment(state: RunState) -> Floats:
    """The services near one that is in use, in space and time: few steps from it, waiting or moving."""
    network = state.network
    steps = np.where(state.best > 0, IN_USE, 1 + network.cost / network.cost_unit)
    length = state.rng.uniform(0.5, 1, len(network)) * steps
    distance = _distances(network.tail, network.head, length, network.tail[_a_service(state)], network.nodes)
    further_end = np.maximum(distance[network.tail], distance[network.head])
    return _noisy_lp_score(state) / 2 - np.minimum(further_end, network.nodes)


def promise(state: RunState) -> Floats:
    """The services that the relaxations like."""
    return _noisy_lp_score(state) + (state.best > 0)


NEIGHBOURHOODS: tuple[Neighbourhood, ...] = (rivals, promise, region, moment)


def around(state: RunState, score: Floats, size: int) -> tuple[Design, Design]:
    """The least and most vehicles on each service, when `size` of them may differ from the best design.

    Up to half are services in use, so a small design is free as a whole.
    """
    network = state.network
    order = np.argsort(-score, kind="stable")
    order = order[network.most[order] > network.least[order]]
    used, unused = order[state.best[order] > 0], order[state.best[order] == 0]
    used = used[: max(size // 2, size - len(unused))]
    free = np.r_[used, unused[: size - len(used)]]
    least, most = state.best.copy(), state.best.copy()
    least[free], most[free] = network.least[free], network.most[free]
    return least, most


def among_leaders(state: RunState) -> tuple[Design, Design]:
    """`around` the services on which the best few designs differ, then those where the relaxations doubt the best."""
    leaders = np.array([evaluation.design for evaluation in state.pool.ranked()[:LEADERS]])
    disputed = (leaders != state.best).mean(axis=0)
    doubt = np.where(state.best > 0, -state.lp_score, state.lp_score)
    return around(state, DECISIVE * disputed + doubt, affordable_services(state.network))


def _distances(tail: Ints, head: Ints, length: Floats, start: int, nodes: int) -> Floats:
    """From one node to each, along arcs in either direction."""
    # Kinds of vehicle make parallel arcs, whose lengths a sparse matrix would add up: keep the shortest.
    shortest_first = np.argsort(length, kind="stable")
    _, first = np.unique((tail * nodes + head)[shortest_first], return_index=True)
    kept = shortest_first[first]
    graph = sparse.csr_matrix((length[kept], (tail[kept], head[kept])), shape=(nodes, nodes))
    return dijkstra(graph, directed=False, indices=start)


def _noisy_lp_score(state: RunState) -> Floats:
    return state.lp_score + state.rng.normal(0, NOISE, len(state.lp_score))


def _a_service(state: RunState) -> int:
    """One that is in use, or any if none is."""
    in_use = np.flatnonzero(state.best)
    return int(state.rng.choice(in_use if len(in_use) else len(state.network)))
