"""Cut-set inequalities that know the whole distribution of demand.

Take some commodities with total demand D, and services that all their paths must use, such as those that leave their
origin, with n vehicles of capacity u. On average at least φ(n) = E[max(D − u·n, 0)] is outsourced. φ is convex and n is
whole, so each secant of φ from j to j + 1 is a valid inequality. For one scenario this is mixed-integer rounding. For
a group it also restores much of the spread that the group's mean hides.

The argument counts each unit of freight at least once and each vehicle once, so it also holds where a window longer
than the cycle meets a service twice.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats, Ints
from ssnd.model.graph import FlowGraph
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.solvers.program import SMALLEST

EVERY_SUBSET = 3  # more commodities than this at a terminal are taken singly and all together
SECANTS = (-1, 0, 1, 2)  # values of j, counted from the vehicles that the mean demand fills
NEGLIGIBLE = 1e-5  # of a vehicle
LARGEST_COUNT = 10_000  # vehicles; beyond this, rounding gains nothing and its arithmetic loses digits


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


@dataclass(frozen=True, eq=False)
class _Secants:
    """Lines ``slope * n + outsourced >= least``, in vehicles of one size. Each belongs to a group and a cut."""

    group: Ints
    cut: Ints
    slope: Floats
    least: Floats


def cut_sets(network: Network, groups: Groups, cuts: Sequence[Cut]) -> CutSets | None:
    """The inequalities that the relaxation does not already imply, if there are any."""
    if not cuts:
        return None
    source, size = _vehicle_sizes(network, cuts)
    members = _indicator([cut.commodities for cut in cuts], len(network.commodities))[source]
    crossing = _indicator([cut.services for cut in cuts], len(network))[source]
    fill = (members @ groups.demand.T).T / size  # (scenarios, cuts), in vehicles
    secants = _secants(groups, fill, single=members.sum(axis=1) == 1)
    if not len(secants.cut):
        return None
    size = size[secants.cut]

    vehicles = crossing[secants.cut].tocoo()
    row, service = vehicles.coords
    worth = _worth(network.capacity[service] / size[row], secants.slope[row])
    vehicles.data = np.clip(worth, SMALLEST, secants.least[row])  # one vehicle need do no more than meet the row

    demand = groups.mean(groups.demand)  # (groups, commodities)
    row, commodity = members[secants.cut].tocoo().coords
    group = secants.group[row]
    share = np.ravel_multi_index((group, commodity), demand.shape)
    filled = demand[group, commodity] / size[row]
    filled[(filled > 0) & (filled < SMALLEST)] = SMALLEST
    outsourced = sparse.csr_array((filled, (row, share)), shape=(len(size), demand.size))

    scale = sparse.diags_array(1 / np.sqrt(secants.slope))  # so that a flat secant does not sink into the tolerances
    return CutSets(
        vehicles=scale @ vehicles.tocsr(),
        outsourced=scale @ outsourced,
        least=scale @ secants.least,
        cut=source[secants.cut],
    )


def terminal_cuts(network: Network, graph: FlowGraph) -> Iterator[Cut]:
    """Sets of commodities that share an origin or a destination, each with the services that they can use there."""
    service, commodity = graph.service[graph.moving], graph.commodity[graph.moving]
    for commodity_end, service_end in zip(network.ends, (network.origin, network.destination), strict=True):
        there = service_end[service] == commodity_end[commodity]
        served, first_arc = np.unique(commodity[there], return_index=True)
        usable = dict(zip(served.tolist(), np.split(service[there], first_arc)[1:], strict=True))
        for terminal in np.unique(commodity_end[served]):
            for subset in _subsets(served[commodity_end[served] == terminal].tolist()):
                yield Cut(np.array(subset), np.unique(np.concatenate([usable[k] for k in subset])))


def _subsets(commodities: list[int]) -> Iterator[tuple[int, ...]]:
    count = len(commodities)
    for size in range(1, count + 1) if count <= EVERY_SUBSET else (1, count):
        yield from combinations(commodities, size)


def _vehicle_sizes(network: Network, cuts: Sequence[Cut]) -> tuple[Ints, Floats]:
    """Pairs of a cut and a capacity u to round by: the largest of each kind of vehicle that crosses it."""
    largest = np.zeros((len(cuts), len(network.kinds)))
    services = np.concatenate([cut.services for cut in cuts])
    owner = np.repeat(np.arange(len(cuts)), [len(cut.services) for cut in cuts])
    np.maximum.at(largest, (owner, network.kind[services]), network.capacity[services])
    largest.sort(axis=1)
    distinct = np.diff(largest, prepend=0) > 0
    return np.nonzero(distinct)[0], largest[distinct]


def _secants(groups: Groups, fill: Floats, single: Bools) -> _Secants:
    """The secants of φ near the mean demand. `fill` is (scenarios, cuts); `single` marks cuts of one commodity."""
    filled = np.floor(groups.mean(fill))
    counts = np.array([filled + step for step in (*SECANTS, SECANTS[-1] + 1)])  # (secants + 1, groups, cuts)
    shortfall = np.array([groups.mean(np.maximum(fill - count[groups.label], 0)) for count in counts])
    j, slope = counts[:-1], shortfall[:-1] - shortfall[1:]
    # A slope of 1 repeats the capacity rows; j = 0 for one commodity repeats its strong inequalities.
    useful = (slope > NEGLIGIBLE) & (slope < 1 - NEGLIGIBLE) & (j >= single) & (j <= LARGEST_COUNT)
    _, group, cut = np.nonzero(useful)
    return _Secants(group=group, cut=cut, slope=slope[useful], least=(shortfall[:-1] + slope * j)[useful])


def _worth(size: Floats, slope: Floats) -> Floats:
    """What a vehicle of some size, in units of u, counts for in a secant: the function of mixed-integer rounding.

    It is concave in the slope, so it holds for a group's mean slope as it does for each scenario's.
    """
    whole, part = np.divmod(size, 1)
    return whole * slope + np.minimum(part, slope)


def _indicator(rows: list[Ints], width: int) -> sparse.csr_array:
    starts = np.r_[0, np.cumsum([len(row) for row in rows])]
    return sparse.csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), shape=(len(rows), width))
