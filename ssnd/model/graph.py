"""The arcs on which freight may flow."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd import limits
from ssnd.arrays import Bools, Ints
from ssnd.errors import InputError
from ssnd.instance.reach import least_travel
from ssnd.model.timetable import Timetable

WAITING = -1  # the service of an arc on which freight waits, without a vehicle
BATCH = 1_000_000  # pairs of a commodity and a service that are looked at together, which bounds the memory
SAMPLE = 50  # commodities, at the least, from which a graph's size is estimated
FAR = 10**6  # periods: longer than any window


@dataclass(frozen=True, eq=False)
class FlowGraph:
    """One directed graph in which each commodity has its own copy of the terminals in its time window.

    `tail`, `head`, `service` and `commodity` hold a value an arc; `source` and `sink` a node a commodity. The arcs are
    in the order of their commodities. Kinds of vehicle give parallel arcs, and a window longer than the cycle gives a
    commodity several arcs on one service.
    """

    nodes: int
    tail: Ints
    head: Ints
    service: Ints
    commodity: Ints
    source: Ints
    sink: Ints

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def moving(self) -> Ints:
        """The arcs that need a vehicle."""
        return np.flatnonzero(self.service != WAITING)

    def on(self, services: Bools) -> "FlowGraph":
        """The arcs that lie on some path from a source to its sink when only these services run."""
        kept = np.flatnonzero(services[self.service] | (self.service == WAITING))
        graph = sparse.csr_matrix((np.ones(len(kept)), (self.tail[kept], self.head[kept])), shape=(self.nodes,) * 2)
        reached = np.isfinite(dijkstra(graph, indices=self.source, min_only=True))
        reaches = np.isfinite(dijkstra(graph.T, indices=self.sink, min_only=True))
        kept = kept[reached[self.tail[kept]] & reaches[self.head[kept]]]

        used = np.zeros(self.nodes, dtype=bool)
        used[np.r_[self.tail[kept], self.head[kept], self.source, self.sink]] = True
        number = np.cumsum(used) - 1
        return FlowGraph(
            nodes=int(used.sum()),
            tail=number[self.tail[kept]],
            head=number[self.head[kept]],
            service=self.service[kept],
            commodity=self.commodity[kept],
            source=number[self.source],
            sink=number[self.sink],
        )

    def conservation(self) -> tuple[sparse.coo_array, sparse.coo_array]:
        """Out less in, node by arc, and the supply at each node by commodity. A sink's row follows from the others."""
        has_row = np.ones(self.nodes, dtype=bool)
        has_row[self.sink] = False
        row = np.cumsum(has_row) - 1

        def out_less_in(tail: Ints, head: Ints) -> sparse.coo_array:
            node, column = np.concatenate([tail, head]), np.tile(np.arange(len(tail)), 2)
            sign, kept = np.repeat([1.0, -1.0], len(tail)), has_row[node]
            return sparse.coo_array((sign[kept], (row[node[kept]], column[kept])), shape=(has_row.sum(), len(tail)))

        return out_less_in(self.tail, self.head), out_less_in(self.source, self.sink)


class GraphBuilder:
    """Lays out the flow graph on some services, leaving out from the start what the travel times rule out.

    An age is the periods since a commodity's release. `ends` and `times` are those of `Network`. `onward` says of
    each service whether freight may go on from where it arrives.
    """

    def __init__(self, table: Timetable, ends: Ints, times: Ints, running: Bools, onward: Bools) -> None:
        self._table, self._running, self._onward = table, running, onward
        self._services = services = np.flatnonzero(running & ~table.waits)
        (self._source, self._sink), (self._release, self._window) = ends, times
        self._terminals = len(table.terminals)
        travel = least_travel(
            self._terminals, table.origin[services], table.destination[services], table.travel[services]
        )
        self._travel = np.minimum(travel, FAR).astype(np.int64)
        stops = (self._window + 1) * self._terminals
        self._first_node = np.cumsum(stops) - stops
        self._batch = max(BATCH // (len(services) + self._terminals), 1)  # commodities

    def size(self) -> int:
        """About how many arcs the graph has, from evenly spread commodities. It errs towards too many."""
        count = len(self._source)
        spread = np.linspace(0, count - 1, min(max(self._batch, SAMPLE), count)).round().astype(np.int64)
        arcs = sum(int(self._rides(some)[1].sum() + self._waits(some)[1].sum()) for some in self._batches(spread))
        return round(arcs * count / len(spread))

    def build(self) -> FlowGraph:
        commodities = np.arange(len(self._source))
        if len(commodities) > self._batch:
            _check_size(self.size())
        parts, size = [], 0
        for some in self._batches(commodities):
            rides, waits = self._rides(some), self._waits(some)
            size += int(rides[1].sum() + waits[1].sum())
            _check_size(size)
            parts += [self._moving_arcs(some, *rides), self._waiting_arcs(some, *waits)]
        arcs = np.hstack(parts)
        tail, head, service, commodity = arcs[:, np.argsort(arcs[3], kind="stable")]

        source = self._node(commodities, 0, self._source)
        sink = self._node(commodities, self._window, self._sink)
        nodes, number = np.unique(np.r_[tail, head, source, sink], return_inverse=True)
        tail, head, source, sink = np.split(number, np.cumsum([len(tail), len(head), len(source)]))
        return FlowGraph(len(nodes), tail, head, service, commodity, source, sink).on(self._running)

    def _batches(self, commodities: Ints) -> list[Ints]:
        return [commodities[start : start + self._batch] for start in range(0, len(commodities), self._batch)]

    def _node(self, commodity: Ints, age: Ints | int, terminal: Ints) -> Ints:
        return self._first_node[commodity] + age * self._terminals + terminal

    def _ages(self, commodities: Ints) -> tuple[Ints, Ints]:
        """The first and the last age at which freight can be at a terminal and on time; (commodities, terminals)."""
        earliest = self._travel[self._source[commodities]]
        latest = self._window[commodities, None] - self._travel[:, self._sink[commodities]].T
        return earliest, latest

    def _rides(self, commodities: Ints) -> tuple[Ints, Ints]:
        """The first age at which freight can board a service, and in how many cycles; (commodities, services)."""
        table, services, cycle = self._table, self._services, self._table.periods or 1
        origin, destination = table.origin[services], table.destination[services]
        earliest, latest = self._ages(commodities)
        ready, last = earliest[:, origin], latest[:, destination] - table.travel[services]
        first = ready + (table.depart[services] - self._release[commodities, None] - ready) % cycle
        # Waiting is free, so freight never gains by returning to its origin or by leaving its destination.
        useful = (destination != self._source[commodities, None]) & (origin != self._sink[commodities, None])
        useful &= self._onward[services] | (destination == self._sink[commodities, None])
        return first, useful * np.maximum((last - first) // cycle + 1, 0)

    def _waits(self, commodities: Ints) -> tuple[Ints, Ints]:
        """The first age at which freight can wait at a terminal, and for how many periods; (commodities, terminals)."""
        earliest, latest = self._ages(commodities)
        return earliest, np.maximum(latest - earliest, 0)

    def _moving_arcs(self, commodities: Ints, first: Ints, cycles: Ints) -> Ints:
        """Rows of tails, heads, services and commodities."""
        table = self._table
        row, column, cycle = _repeated(cycles)
        commodity, service = commodities[row], self._services[column]
        age = first[row, column] + cycle * (table.periods or 1)
        tail = self._node(commodity, age, table.origin[service])
        head = self._node(commodity, age + table.travel[service], table.destination[service])
        return np.stack([tail, head, service, commodity])

    def _waiting_arcs(self, commodities: Ints, first: Ints, periods: Ints) -> Ints:
        """As `_moving_arcs`, in the order of their tails."""
        row, terminal, waited = _repeated(periods)
        tail = self._node(commodities[row], first[row, terminal] + waited, terminal)
        arcs = np.stack([tail, tail + self._terminals, np.full(len(tail), WAITING), commodities[row]])
        return arcs[:, np.argsort(tail)]


def _repeated(counts: Ints) -> tuple[Ints, Ints, Ints]:
    """The row and the column of each cell of a table, as often as it says, and the number of each repeat, from 0."""
    row, column = np.nonzero(counts)
    times = counts[row, column]
    before = np.cumsum(times) - times
    return np.repeat(row, times), np.repeat(column, times), np.arange(times.sum()) - np.repeat(before, times)


def _check_size(arcs: int) -> None:
    if arcs > limits.FLOW_ARCS:
        raise InputError(
            f"commodities: a model of their flows would have about {arcs:,} arcs, and the limit is "
            f"{limits.FLOW_ARCS:,}. This case is too large for a MIP; solve it by the default method"
        )
