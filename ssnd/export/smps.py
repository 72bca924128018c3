"""A case as a two-stage program in SMPS, for solvers that decompose it their own way.

SMPS needs a core in which only the demands change, so this is the paper's model in units of freight, without the cuts
that ssnd draws from the scenarios. Every rule comes from the network, as in the MIPs.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.files.raw.zips import zip_bytes
from ssnd.model.graph import WAITING
from ssnd.model.network import Network
from ssnd.model.side_rules import side_rules
from ssnd.scenarios.types import Case

LONGEST_NAME = 30  # characters of a user's name, so that four of them stay well within the 255 that readers take


@dataclass(frozen=True, eq=False)
class _Stage:
    """One stage's columns and rows. `matrix` also spans the columns of the stage before. A `sense` is E or L."""

    columns: list[str]
    cost: Floats
    lower: Floats
    upper: Floats
    rows: list[str]
    sense: list[str]
    rhs: Floats
    matrix: sparse.csr_array


def smps_zip(case: Case) -> bytes:
    """The core, time and stochastic files, and the list of them that SCIP opens. All take the instance's name."""
    demand, probability = case.scenarios.demand, case.scenarios.probability
    network = Network.of(case.instance, demand)
    if not network.most.any():
        raise InputError("lanes: none allows a vehicle, so there is no model to export")
    names, (stem,) = _Names(network), plain_names([case.instance.name])
    design, recourse = _design(network, names), _recourse(network, names, demand, probability)
    files = {
        f"{stem}.cor": _core(stem, design, recourse),
        f"{stem}.tim": _time(stem, design, recourse),
        f"{stem}.sto": _scenarios(stem, names, demand, probability),
    }
    texts = {name: "\n".join(lines) for name, lines in files.items()} | {f"{stem}.smps": "\n".join(files)}
    return zip_bytes({name: f"{text}\n".encode("ascii") for name, text in texts.items()})


def plain_names(names: Sequence[str]) -> list[str]:
    """Names in letters, digits and dots. One that would be empty, or like another, ends in # and its place from 1."""
    bare = [unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode() for name in names]
    bare = [".".join(re.findall("[A-Za-z0-9]+", name))[:LONGEST_NAME] for name in bare]
    count = Counter(bare)
    return [name if name and count[name] == 1 else f"{name}#{place}" for place, name in enumerate(bare, 1)]


class _Names:
    """The parts of the columns' and rows' names. A kind's part is empty where the instance has no kinds."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.terminals, self.commodities = plain_names(network.terminals), plain_names(network.commodities)
        self.kinds = [f"_{name}" for name in plain_names([kind for kind in network.kinds if kind])] or [""]

    def service(self, service: int, time: int | None = None) -> str:
        network = self._network
        ends = f"{self.terminals[network.origin[service]]}_{self.terminals[network.destination[service]]}"
        return f"{ends}_{network.depart[service] if time is None else time}{self.kinds[network.kind[service]]}"


def _design(network: Network, names: _Names) -> _Stage:
    """The vehicles on each service, each kind's fleet, and the columns of any limits on tours and changes."""
    services, kinds, periods = np.flatnonzero(network.most), len(network.kinds), network.periods or 1
    balance, crossings = network.balance()[:, services], network.fleets()[:, services]
    nodes = np.flatnonzero(abs(balance).sum(axis=1))
    places = zip(*np.unravel_index(nodes, (kinds, len(network.terminals), periods)), strict=True)
    rows = [f"fleet{kind}_count" for kind in names.kinds]
    rows += [f"balance_{names.terminals[terminal]}_{period}{names.kinds[kind]}" for kind, terminal, period in places]
    blocks = [[crossings, -sparse.eye_array(kinds), None], [balance[nodes], None, None]]  # an empty column is dropped
    upper, limit = np.zeros(0), np.zeros(0)
    if side := side_rules(network, network.most, network.long_tours):
        blocks.append([side.vehicles[:, services], None, side.own])
        upper, limit = side.upper, side.limit
    columns = [f"x_{names.service(service)}" for service in services.tolist()] + [
        f"fleet{kind}" for kind in names.kinds
    ]
    return _Stage(
        columns=columns + [f"v_{number + 1}" for number in range(len(upper))],
        cost=np.r_[network.cost[services], np.zeros(kinds + len(upper))],
        lower=np.r_[network.least[services], np.zeros(kinds + len(upper))],
        upper=np.r_[network.most[services], np.minimum(crossings @ network.most[services], network.fleet), upper],
        rows=rows + [f"rule_{number + 1}" for number in range(len(limit))],
        sense=["E"] * len(rows) + ["L"] * len(limit),
        rhs=np.r_[np.zeros(len(rows)), limit],
        matrix=sparse.block_array(blocks, format="csr"),
    )


def _recourse(network: Network, names: _Names, demand: Floats, probability: Floats) -> _Stage:
    """The freight on each arc and outsourced, for mean demand. The matrix starts with the vehicles' columns alone."""
    graph, resources, commodities = network.graph, network.resources, len(network.commodities)
    terminal, age = _places(network)
    node_names = [""] * graph.nodes
    columns = []
    for tail, head, service, k in zip(graph.tail, graph.head, graph.service, graph.commodity, strict=True):
        for node in (tail, head):
            node_names[node] = f"{names.commodities[k]}_{names.terminals[terminal[node]]}_{age[node]}"
        ride = f"y_{names.commodities[k]}_{names.service(service, age[tail])}"
        columns.append(f"w_{node_names[tail]}" if service == WAITING else ride)
    flow_rows = np.array([f"flow_{name}" for name in node_names], dtype=object)
    flow_rows[graph.source] = [f"demand_{name}" for name in names.commodities]
    balance, supply = graph.conservation()

    # The rows of the resources. A vehicle's room counts only up to all the freight that there can be.
    moving, shape = graph.moving, (len(resources.cost), len(graph))
    load = (
        resources.usage @ sparse.csc_array((np.ones(len(moving)), (network.arc_legs(graph), moving)), shape)
    ).tocsr()
    used = np.flatnonzero(load.sum(axis=1))
    own, shared = used[used < len(network)], used[used >= len(network)]
    hubs = map(resources.hub_and_day, shared.tolist())
    room = sparse.diags_array(np.minimum(network.capacity, demand.sum(axis=1).max()), format="csr")

    # A vehicle carries no more of a commodity than its highest demand. That tightens the relaxation a great deal.
    peak = demand.max(axis=0)[graph.commodity]
    strong = moving[peak[moving] < room.diagonal()[graph.service[moving]]]
    carried = sparse.csr_array(
        (peak[strong], (np.arange(len(strong)), graph.service[strong])), (len(strong), len(network))
    )

    services = np.flatnonzero(network.most)
    blocks = [
        [None, balance, supply],
        [-room[own][:, services], load[own], None],
        [None, load[shared], None],
        [-carried[:, services], sparse.eye_array(len(graph), format="csr")[strong], None],
    ]
    limits = [f"capacity_{names.service(service)}" for service in own]
    limits += [f"transfers_{names.terminals[hub]}_{day + 1}" for hub, day in hubs]
    limits += [f"most{columns[arc][1:]}" for arc in strong]
    return _Stage(
        columns=columns + [f"z_{name}" for name in names.commodities],
        cost=np.r_[network.arc_costs(graph), np.where(network.never, 0, network.outsourcing_cost)],
        lower=np.zeros(len(graph) + commodities),
        upper=np.r_[np.full(len(graph), np.inf), np.where(network.never, 0, np.inf)],
        rows=np.delete(flow_rows, graph.sink).tolist() + limits,
        sense=["E"] * balance.shape[0] + ["L"] * len(limits),
        rhs=np.r_[
            supply.tocsr() @ (probability @ demand), np.zeros(len(own)), resources.size[shared], np.zeros(len(strong))
        ],
        matrix=sparse.block_array(blocks, format="csr"),
    )


def _places(network: Network) -> tuple[Ints, Ints]:
    """The terminal of each node of the flow graph, and the periods since its commodity's release."""
    graph = network.graph
    terminal, age = np.full((2, graph.nodes), -1)
    terminal[graph.source], age[graph.source] = network.ends[0], 0
    waits = graph.service == WAITING
    while len(arcs := np.flatnonzero((age[graph.tail] >= 0) & (age[graph.head] < 0))):
        tail, head, service = graph.tail[arcs], graph.head[arcs], graph.service[arcs]
        terminal[head] = np.where(waits[arcs], terminal[tail], network.destination[service])
        age[head] = age[tail] + np.where(waits[arcs], 1, network.travel[service])
    return terminal, age


def _line(code: str, first: str, second: str, *values: float | str) -> str:
    """Short names stand in the columns of fixed MPS, and long ones push the rest along, as in free MPS."""
    last = (value if isinstance(value, str) else f"{float(value)!r:<12}" for value in values)
    return f" {code:<2} {first:<8}  {second:<8}  {'   '.join(last)}".rstrip()


def _core(stem: str, design: _Stage, recourse: _Stage) -> Iterator[str]:
    rows, count = design.rows + recourse.rows, len(design.columns)
    vehicles = recourse.matrix.shape[1] - len(recourse.columns)  # the design's other columns are in no later row
    later = recourse.matrix[:, :vehicles]
    later.resize(len(recourse.rows), count)
    matrix = sparse.block_array([[design.matrix, None], [later, recourse.matrix[:, vehicles:]]], format="csc")
    matrix.eliminate_zeros()

    yield from (f"NAME          {stem}", "ROWS", " N  COST")
    yield from (f" {sense}  {row}" for sense, row in zip(design.sense + recourse.sense, rows, strict=True))
    yield "COLUMNS"
    for stage, first in ((design, 0), (recourse, count)):
        yield f"    MARKER    'MARKER'                 '{'INTEND' if first else 'INTORG'}'"
        for column, (name, cost) in enumerate(zip(stage.columns, stage.cost, strict=True), first):
            yield _line("", name, "COST", cost)
            entries = slice(matrix.indptr[column], matrix.indptr[column + 1])
            for row, value in zip(matrix.indices[entries], matrix.data[entries], strict=True):
                yield _line("", name, rows[row], value)
    yield "RHS"
    yield from (_line("", "RHS", *each) for each in zip(rows, np.r_[design.rhs, recourse.rhs], strict=True) if each[1])
    yield "BOUNDS"
    for stage in (design, recourse):
        for name, lower, upper in zip(stage.columns, stage.lower, stage.upper, strict=True):
            yield from [_line("LO", "BOUND", name, lower)] if lower else []
            yield from [_line("UP", "BOUND", name, upper)] if upper < np.inf else []
    yield "ENDATA"


def _time(stem: str, design: _Stage, recourse: _Stage) -> Iterator[str]:
    yield from (f"TIME          {stem}", "PERIODS       IMPLICIT")
    yield _line("", design.columns[0], design.rows[0], "DESIGN")
    yield _line("", recourse.columns[0], recourse.rows[0], "RECOURSE")
    yield "ENDATA"


def _scenarios(stem: str, names: _Names, demand: Floats, probability: Floats) -> Iterator[str]:
    """Those that can occur, by their numbers from 1."""
    yield from (f"STOCH         {stem}", "SCENARIOS     DISCRETE")
    for row in np.flatnonzero(probability):
        yield _line("SC", f"S{row + 1}", "ROOT", probability[row], "RECOURSE")
        for name, amount in zip(names.commodities, demand[row], strict=True):
            yield _line("", "RHS", f"demand_{name}", amount)
    yield "ENDATA"
