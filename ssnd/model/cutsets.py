"""Cut-set inequalities that know the whole distribution of demand.

Take some commodities with total demand D, and services that all their paths must use, such as those that leave their
origin, with n vehicles of capacity u. On average at least φ(n) = E[max(D − u·n, 0)] is outsourced. φ is convex and n is
whole, so each secant of φ from j to j + 1 is a valid inequality. For one scenario this is mixed-integer rounding. For
a group it also restores much of the spread that the group's mean hides.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.model.graph import FlowGraph
from ssnd.model.groups import Groups
from ssnd.model.network import Network

EVERY_SUBSET = 3  # more commodities than this at a terminal are taken singly and all together
SECANTS = (-1, 0, 1, 2)  # values of j, counted from the vehicles that the mean demand fills
NEGLIGIBLE = 1e-5  # of a vehicle


@dataclass(frozen=True, eq=False)
class Cut:
    """Every path of each of these commodities uses one of these services."""

    commodities: Ints
    services: Ints


@dataclass(frozen=True, eq=False)
class CutSets:
    """The rows ``vehicles @ x + outsourced @ shares >= least``; shares run over commodities within groups."""

    vehicles: sparse.csr_array
    outsourced: sparse.csr_array
    least: Floats
    cut: Ints  # which cut each row comes from


def cut_sets(network: Network, groups: Groups, cuts: Sequence[Cut]) -> CutSets | None:
    """The inequalities that the relaxation does not already imply, if there are any."""
    if not cuts:
        return None
    members = _indicator([cut.commodities for cut in cuts], groups.demand.shape[1])
    crossing = _indicator([cut.services for cut in cuts], len(network))
    capacity = np.array([network.capacity[cut.services].max() for cut in cuts])
    fill = (members @ groups.demand.T).T / capacity
    whole = np.floor(groups.mean(fill))
    steps = range(SECANTS[0], SECANTS[-1] + 2)
    shortfall = np.array([groups.mean(np.maximum(fill - (whole + step)[groups.label], 0)) for step in steps])
    slope, j = shortfall[:-1] - shortfall[1:], whole + np.array(SECANTS)[:, None, None]
    # A slope of 1 repeats the capacity rows; j = 0 for one commodity repeats its own rows.
    useful = (slope > NEGLIGIBLE) & (slope < 1 - NEGLIGIBLE) & (j >= (members.sum(axis=1) == 1))
    _, group, cut = np.nonzero(useful)
    if not len(cut):
        return None
    slope, unit = slope[useful], capacity[cut]

    on = crossing[cut].tocoo()
    on.data = np.minimum(slope[on.row], network.capacity[on.col] / unit[on.row])
    of, mean = members[cut].tocoo(), groups.mean(groups.demand)
    entries = mean[group[of.row], of.col] / unit[of.row], (of.row, group[of.row] * mean.shape[1] + of.col)
    least = shortfall[:-1][useful] + slope * j[useful]
    scale = sparse.diags_array(1 / np.sqrt(slope))
    return CutSets(scale @ on.tocsr(), scale @ sparse.csr_array(entries, (len(cut), mean.size)), scale @ least, cut)


def terminal_cuts(network: Network, graph: FlowGraph) -> Iterator[Cut]:
    """Sets of commodities that share an origin or a destination, each with the services that they can use there."""
    service, commodity = graph.service[graph.moving], graph.commodity[graph.moving]
    for end, side in zip(network.ends, (network.origin, network.destination), strict=True):
        there = side[service] == end[commodity]
        usable = {k: service[there & (commodity == k)] for k in np.unique(commodity[there]).tolist()}
        for terminal in np.unique(end):
            sharing = [k for k in usable if end[k] == terminal]
            sizes = range(1, len(sharing) + 1) if len(sharing) <= EVERY_SUBSET else (1, len(sharing))
            for subset in (subset for size in sizes for subset in combinations(sharing, size)):
                yield Cut(np.array(subset), np.unique(np.concatenate([usable[k] for k in subset])))


def _indicator(rows: list[Ints], width: int) -> sparse.csr_array:
    starts = np.r_[0, np.cumsum([len(row) for row in rows])]
    return sparse.csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), shape=(len(rows), width))
