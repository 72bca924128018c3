"""Where to draw each terminal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ssnd.arrays import Floats
from ssnd.instance.types import Instance

LETTER, LINE = 6.6, 13  # pixels: the width of a bold letter, and the height of a name
LONGEST_NAME = 110  # pixels; a longer one is cut
ALL_NAMED = 15  # up to this many terminals, each keeps its name even where names overlap


class Side(NamedTuple):
    """Where a name stands: its alignment, and its offset from its point in pixels, to the right and down."""

    align: str
    dx: int
    dy: int


ABOVE, BELOW, RIGHT, LEFT = Side("center", 0, -13), Side("center", 0, 14), Side("left", 9, 0), Side("right", -9, 0)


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


def label_sides(pixels: Floats, names: Sequence[str]) -> pd.DataFrame:
    """The side of each name that finds room, indexed by terminal. `pixels` is (terminals, 2), with y pointing down.

    Earlier names choose first, and each tries first to face away from the map's middle.
    """
    middle = (pixels[:, 1].min() + pixels[:, 1].max()) / 2
    taken = np.c_[pixels - 3, pixels + 3]  # boxes of (left, top, right, bottom); the points themselves come first
    sides = {}
    for terminal, (point, name) in enumerate(zip(pixels, names, strict=True)):
        in_turn = [BELOW, RIGHT, LEFT, ABOVE] if point[1] > middle else [ABOVE, RIGHT, LEFT, BELOW]
        boxes = {side: _box(point, name, side) for side in in_turn}
        free = [side for side, box in boxes.items() if not _overlaps(box, taken)]
        if free or len(names) <= ALL_NAMED:
            sides[terminal] = (free or in_turn)[0]
            taken = np.vstack([taken, boxes[sides[terminal]]])
    return pd.DataFrame(list(sides.values()), index=list(sides), columns=list(Side._fields))


def _box(point: Floats, name: str, side: Side) -> Floats:
    width = min(LETTER * len(name), LONGEST_NAME)
    left = point[0] + side.dx - width * {"left": 0, "center": 0.5, "right": 1}[side.align]
    top = point[1] + side.dy - LINE / 2
    return np.array([left, top, left + width, top + LINE])


def _overlaps(box: Floats, others: Floats) -> bool:
    return bool(((box[:2] < others[:, 2:]) & (others[:, :2] < box[2:])).all(axis=1).any())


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
