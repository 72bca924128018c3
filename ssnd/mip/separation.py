"""Find the cut-sets that a relaxation violates, by minimum cuts through space and time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from math import comb

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ssnd.arrays import Floats, Ints
from ssnd.mip.cutsets import Cut, CutSets, cut_sets
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.solvers import highs
from ssnd.solvers.program import Program
from ssnd.solvers.relaxation import solve_relaxed

ROUNDS = 8  # the bound has nearly always stalled by then
SUBSETS = 400  # of the commodities: all subsets of each size, for as many sizes as this allows
VIOLATION = 0.02  # of a vehicle
STALL = 3e-4  # a round that raises the bound by less than this share is the last
BINDING = 1e-9  # the dual price from which a row counts as binding
SCALE = 1000  # SciPy's maximum flow takes whole numbers
NO_VEHICLE = -1  # the service of an arc that needs none
ENDLESS = 10**7  # the room on such an arc; sums of these must fit in 32 bits


def separate(network: Network, groups: Groups, program: Program, over: Callable[[], bool]) -> list[Cut]:
    """Add violated cuts to the relaxation of a whole-network program, in rounds. Return those that bind at the end."""
    lp = solve_relaxed(program, np.inf).lp
    groups, _ = groups.within(network.most_carried)  # as in the program, whose shares the rows refer to
    passages = _Passages(network, list(_subsets(len(network.commodities))))
    added: list[Cut] = []  # a cut for each added row
    bound = -np.inf
    for left in reversed(range(ROUNDS + 1)):
        highs.run(lp)
        if lp.getModelStatus() != highs.STATUS.kOptimal:
            return []
        before, bound = bound, lp.getObjectiveValue()
        if not left or over() or bound - before < STALL * bound:
            break
        values, x = np.array(lp.getSolution().col_value), np.zeros(len(network))
        x[program.services] = values[program.design]
        found = _distinct(passages.cuts(x))
        if not (rows := cut_sets(network, groups, found)):
            break
        lack = rows.least - rows.vehicles @ x - rows.outsourced @ values[program.outsourced]
        violated = np.flatnonzero(lack > VIOLATION * rows.vehicles.max(axis=1).toarray())
        _add_rows(lp, program, rows, violated)
        added += [found[cut] for cut in rows.cut[violated]]
    duals = lp.getSolution().row_dual[len(program.rhs) :]
    return list(dict.fromkeys(cut for cut, dual in zip(added, duals, strict=True) if dual > BINDING))


def _distinct(cuts: Iterable[Cut]) -> list[Cut]:
    return list({(cut.commodities.tobytes(), cut.services.tobytes()): cut for cut in cuts}.values())


def _add_rows(lp: highspy.Highs, program: Program, rows: CutSets, chosen: Ints) -> None:
    columns = np.r_[program.design, program.outsourced].astype(np.int32)
    matrix = sparse.hstack([rows.vehicles[:, program.services], rows.outsourced], format="csr")[chosen]
    lower, upper = rows.least[chosen], np.full(len(chosen), np.inf)
    lp.addRows(len(chosen), lower, upper, matrix.nnz, matrix.indptr, columns[matrix.indices], matrix.data)


def _subsets(count: int) -> Iterator[Ints]:
    allowed = SUBSETS
    for size in range(1, count + 1):
        if (allowed := allowed - comb(count, size)) < 0:
            return
        yield from map(np.array, combinations(range(count), size))


class _Passage:
    """The space-time arcs that some commodities can use, between one source for them all and one sink.

    The arcs are their services, then their waits, then those from the source and to the sink. A window longer than the
    cycle is wound round it. That can only add paths, so what cuts the passage also cuts every real path.
    """

    def __init__(self, network: Network, commodities: Ints) -> None:
        graph, periods = network.graph, network.periods or 1
        self.commodities = commodities
        self.source, self.sink = network.nodes, network.nodes + 1
        theirs = np.isin(graph.commodity[graph.moving], commodities)
        self.services = np.unique(graph.service[graph.moving][theirs])

        origin, destination = network.ends[:, commodities]
        release, window = network.times[:, commodities]
        in_transit = np.concatenate([start + np.arange(length) for start, length in zip(release, window, strict=True)])
        waits = np.unique(in_transit % periods)
        first_node = periods * np.arange(len(network.terminals))[:, None]  # of each terminal
        arcs = [
            (network.tail[self.services], network.head[self.services]),
            ((first_node + waits).ravel(), (first_node + (waits + 1) % periods).ravel()),
            (np.full(len(origin), self.source), origin * periods + release),
            (destination * periods + (release + window) % periods, np.full(len(origin), self.sink)),
        ]
        self.tail, self.head = np.hstack(arcs)


class _Passages:
    """The passages of many sets of commodities, side by side in one graph, so that one maximum flow cuts them all."""

    def __init__(self, network: Network, subsets: Sequence[Ints]) -> None:
        self._passages = [_Passage(network, subset) for subset in subsets]
        self._first_node = (network.nodes + 2) * np.arange(len(subsets) + 1)  # of each passage
        self._source, self._sink = self._first_node[-1] + np.arange(2)
        arcs = [np.zeros((3, 0), dtype=np.int64)]  # tails, heads and services
        for first, each in zip(self._first_node, self._passages, strict=False):
            tail = np.r_[first + each.tail, self._source, first + each.sink]
            head = np.r_[first + each.head, first + each.source, self._sink]
            service = np.r_[each.services, np.full(len(tail) - len(each.services), NO_VEHICLE)]
            arcs.append(np.array([tail, head, service]))
        self._tail, self._head, self._service = np.hstack(arcs)

    def cuts(self, x: Floats) -> Iterator[Cut]:
        """In each passage that can be cut, the cuts of fewest vehicles that lie nearest to its source and its sink."""
        room = np.where(self._service == NO_VEHICLE, ENDLESS, np.rint(SCALE * x[self._service])).astype(np.int32)
        graph = sparse.csr_array((room, (self._tail, self._head)), shape=(self._sink + 1,) * 2)
        graph.data = np.minimum(graph.data, ENDLESS)
        residual = (graph - maximum_flow(graph, self._source, self._sink).flow) > 0
        before = np.zeros((2, self._sink + 1), dtype=bool)  # for each of the two cuts, the nodes on the source's side
        before[0, breadth_first_order(residual, self._source, return_predecessors=False)] = True
        before[1, breadth_first_order(residual.T, self._sink, return_predecessors=False)] = True
        before[1] = ~before[1]
        for first, each in zip(self._first_node, self._passages, strict=False):
            tail, head = first + each.tail[: len(each.services)], first + each.head[: len(each.services)]
            for crosses in before[:, tail] & ~before[:, head]:
                if crosses.any():
                    yield Cut(each.commodities, each.services[crosses])
