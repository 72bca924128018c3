"""Where to draw each terminal."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ssnd.arrays import Floats
from ssnd.instance.types import Instance


def positions(instance: Instance) -> tuple[Floats, str]:
    """A point for each terminal, with y pointing up, and a few words on where the points come from."""
    plane = np.array([(t.x, t.y) for t in instance.terminals], dtype=float)
    globe = np.array([(t.longitude, t.latitude) for t in instance.terminals], dtype=float)
    if _usable(globe):
        longitude = np.unwrap(globe[:, 0], period=360)  # a network may straddle the date line
        return np.c_[longitude * np.cos(np.radians(globe[:, 1].mean())), globe[:, 1]], "By latitude and longitude"
    if _usable(plane):
        return plane, "By x and y"
    return _computed(instance), "Placed by their lanes, not by geography"


def _usable(points: Floats) -> bool:
    return bool(np.isfinite(points).all() and np.ptp(points, axis=0).any())


def _computed(instance: Instance) -> Floats:
    """Points whose distances follow the number of lanes between them. Starting on a circle keeps twins apart."""
    from sklearn.manifold import smacof

    place = {terminal.name: index for index, terminal in enumerate(instance.terminals)}
    ends = [place[lane.origin] for lane in instance.lanes], [place[lane.destination] for lane in instance.lanes]
    graph = sparse.csr_matrix((np.ones(len(instance.lanes)), ends), shape=(len(place), len(place)))
    hops = shortest_path(graph, directed=False, unweighted=True)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    angle = np.linspace(0, 2 * np.pi, len(place), endpoint=False)
    return smacof(hops, init=np.c_[np.cos(angle), np.sin(angle)], n_init=1, max_iter=60)[0]
