"""Find the cut-sets that a relaxation violates, by minimum cuts through space and time."""

from collections.abc import Callable, Iterator
from itertools import combinations
from math import comb

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ssnd.arrays import Floats, Ints
from ssnd.model import highs
from ssnd.model.cutsets import Cut, cut_sets
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.model.program import Program
from ssnd.model.relaxation import solve_relaxed

ROUNDS = 8
SUBSETS = 400  # of the commodities: all subsets of each size, for as many sizes as this allows
VIOLATION = 0.02  # of a vehicle
STALL = 3e-4  # a round that raises the bound by less than this share is the last
SCALE = 1000  # SciPy's maximum flow takes whole numbers
ENDLESS = 10**7


def separate(network: Network, groups: Groups, program: Program, over: Callable[[], bool]) -> list[Cut]:
    """Add violated cuts to the relaxation of a whole-network program, in rounds. Return those that bind at the end."""
    lp, _ = solve_relaxed(program, np.inf)
    groups, _ = groups.within(network.most_carried)  # as in the program, whose shares the rows refer to
    subsets = [_Passage(network, subset) for subset in _subsets(len(network.outsourcing_cost))]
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
        found = list({(c.commodities.tobytes(), c.services.tobytes()): c for p in subsets for c in p.cuts(x)}.values())
        if not (rows := cut_sets(network, groups, found)):
            break
        lack = rows.least - rows.vehicles @ x - rows.outsourced @ values[program.outsourced]
        violated = np.flatnonzero(lack > VIOLATION * rows.vehicles.max(axis=1).toarray())
        columns = np.r_[program.design, program.outsourced].astype(np.int32)
        matrix = sparse.hstack([rows.vehicles[:, program.services], rows.outsourced], format="csr")[violated]
        ranges = rows.least[violated], np.full(len(violated), np.inf)
        lp.addRows(len(violated), *ranges, matrix.nnz, matrix.indptr, columns[matrix.indices], matrix.data)
        added += [found[cut] for cut in rows.cut[violated]]
    duals = lp.getSolution().row_dual[len(program.rhs) :]
    return list(dict.fromkeys(cut for cut, dual in zip(added, duals, strict=True) if dual > 1e-9))


def _subsets(count: int) -> Iterator[Ints]:
    allowed = SUBSETS
    for size in range(1, count + 1):
        if (allowed := allowed - comb(count, size)) < 0:
            return
        yield from map(np.array, combinations(range(count), size))


class _Passage:
    """The space-time arcs that some commodities can use, between one source for them all and one sink."""

    def __init__(self, network: Network, commodities: Ints) -> None:
        graph, periods, terminals = network.graph, network.periods or 1, len(network.terminals)
        self.commodities, self.source = commodities, terminals * periods
        usable = graph.service[graph.moving][np.isin(graph.commodity[graph.moving], commodities)]
        self.services = np.unique(usable)
        (origin, destination), (release, window) = network.ends[:, commodities], network.times[:, commodities]
        waits = np.unique(np.concatenate([np.arange(r, r + w) for r, w in zip(release, window, strict=True)]) % periods)
        places = periods * np.arange(terminals)[:, None]
        self.tail = np.r_[
            network.tail[self.services],
            (places + waits).ravel(),
            np.full(len(origin), self.source),
            destination * periods + (release + window) % periods,
        ]
        self.head = np.r_[
            network.head[self.services],
            (places + (waits + 1) % periods).ravel(),
            origin * periods + release,
            np.full(len(origin), self.source + 1),
        ]

    def cuts(self, x: Floats) -> Iterator[Cut]:
        """The cuts with the fewest vehicles that lie nearest to the source and to the sink, if any cut exists."""
        room, count = np.full(len(self.tail), ENDLESS, dtype=np.int32), len(self.services)
        room[:count] = np.rint(SCALE * x[self.services])
        graph = sparse.csr_array((room, (self.tail, self.head)), shape=(self.source + 2,) * 2)
        graph.data = np.minimum(graph.data, ENDLESS)
        flow = maximum_flow(graph, self.source, self.source + 1)
        if flow.flow_value >= ENDLESS:
            return
        residual = (graph - flow.flow) > 0
        for arcs, start, outward in ((residual, self.source, True), (residual.T, self.source + 1, False)):
            before = np.full(self.source + 2, not outward)
            before[breadth_first_order(arcs, start, return_predecessors=False)] = outward
            if (crosses := before[self.tail[:count]] & ~before[self.head[:count]]).any():
                yield Cut(self.commodities, self.services[crosses])
