"""Where to draw each terminal."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ssnd.arrays import Floats
from ssnd.instance.types import Instance

NEAR = 0.12  # the share of a map's extent within which two names may collide
SIDES = {(0, 1): ("center", 0, -13), (0, -1): ("center", 0, 14), (1, 0): ("left", 9, 0), (-1, 0): ("right", -9, 0)}


def positions(instance: Instance) -> tuple[Floats, str]:
    """A point for each terminal, with y pointing up, and a few words on where the points come from."""
    plane = np.array([(t.x, t.y) for t in instance.terminals], dtype=float)
    if (globe := degrees(instance)) is not None:
        return globe * (longitude_scale(globe), 1), "By latitude and longitude"
    if _usable(plane):
        return plane, "By x and y"
    return _computed(instance), "Placed by their lanes, not by geography"


def degrees(instance: Instance) -> Floats | None:
    """Each terminal's longitude and latitude, if all have them. Longitudes run on across the date line."""
    globe = np.array([(t.longitude, t.latitude) for t in instance.terminals], dtype=float)
    return np.c_[np.unwrap(globe[:, 0], period=360), globe[:, 1]] if _usable(globe) else None


def longitude_scale(globe: Floats) -> float:
    """The length of a degree of longitude among these places, in degrees of latitude."""
    return float(np.cos(np.radians(globe[:, 1].mean())))


def label_sides(points: Floats) -> pd.DataFrame:
    """Each name's alignment and offset: outwards above or below its point, or on the far side from a near neighbour."""
    apart = points[:, None] - points  # (terminals, terminals, 2)
    distance = np.linalg.norm(apart, axis=2) + np.diag(np.full(len(points), np.inf))
    from_nearest = apart[np.arange(len(points)), distance.argmin(axis=1)]
    far_side = (from_nearest @ np.array([*SIDES]).T).argmax(axis=1)
    crowded = distance.min(axis=1) < NEAR * np.ptp(points, axis=0).max()
    in_south = points[:, 1] < (points[:, 1].min() + points[:, 1].max()) / 2
    side = np.where(crowded, far_side, in_south)  # the first two sides are above and below
    return pd.DataFrame(SIDES.values(), columns=["align", "dx", "dy"]).iloc[side].reset_index(drop=True)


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
