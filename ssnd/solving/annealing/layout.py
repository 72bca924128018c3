"""Lay a network and its freight out in the arrays of the compiled search."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ssnd.arrays import Bools, Ints
from ssnd.evaluation.objective import Penalty
from ssnd.model import tours
from ssnd.model.network import Design, Network
from ssnd.model.rotations import rotations
from ssnd.solving.annealing.kernel import records
from ssnd.solving.annealing.kernel.moves import LONGEST_SHIFT, SORTS
from ssnd.solving.annealing.kernel.records import NONE, Freight, PathSearch, Records, Riders, Roads, Table, Tours
from ssnd.solving.annealing.kernel.tour_moves import RESTORE, TOUR_SORTS
from ssnd.solving.annealing.sizes import Spread, has_fine_clock, moves_by_tours, pieces, typical_trip

MOST_LEGS = 12  # of a chunk's path. True pricing has no such limit.
STATIC_LEGS = 6  # a static network is searched as if each leg took a period, and freight had this many
NUDGE = 1e-4  # of a trip, for a full load on a leg: where carriage is free, freight still takes the fewest legs
DEAREST = 1e4  # trips that outsourcing a chunk may cost: enough to mean "never", and no threat to the sums' digits
CANDIDATES = 24  # chunks that a new service looks at, about five vehicles' worth
LABELS = 100_000  # of one search for a path; it makes do with these
SIBLINGS = 50_000_000  # counts, of a byte each
MOST_TRIPS = 6  # of a tour, unless the start has a longer one
NO_LIMIT = 2**30
MEMOS = 2**18  # four megabytes, which stay in a processor's cache


def roads_of(network: Network) -> Roads:
    terminals, kinds, periods = len(network.terminals), len(network.one_way), network.periods or 1
    one_way = network.one_way | (network.periods is None)
    link = network.first_service(*np.indices((kinds, terminals, terminals))).astype(np.int32)
    first = np.flatnonzero(network.depart == 0)  # each link's first service
    lanes = first[(network.capacity[first] > 0) & network.most.reshape(-1, periods).any(axis=1)]
    ways = [_ways(network, lanes[network.kind[lanes] == kind]) for kind in range(kinds)]
    distance = np.min([distance for _, distance in ways], axis=0)
    longest_walk = 2 * periods + 3 * int(network.travel.max()) + LONGEST_SHIFT
    if not network.most[network.waits].all():  # a vehicle that cannot park may have to drive a ring
        longest_walk += periods * terminals
    return Roads(
        periods=periods,
        terminals=terminals,
        link=link,
        toward=np.ascontiguousarray([toward for toward, _ in ways]),
        nearest=distance.argsort(axis=1, kind="stable").astype(np.int32),
        one_way=one_way,
        spare=network.fleet.astype(np.int64),
        unbalanced=np.flatnonzero(one_way[network.kind] & (network.capacity > 0)),
        used=_none(len(network)),
        changes=np.zeros(len(network), records.CHANGE),
        change_row=np.zeros(len(network), dtype=np.int32),
        stops=_none(longest_walk),
        walk=_none(longest_walk),
        sorts=np.zeros(SORTS + TOUR_SORTS, records.SORT),
        memos=np.zeros(MEMOS, records.MEMO),
    )


def freight_of(network: Network, spread: Spread, penalty: Penalty | None, seed: int) -> Freight:
    """No vehicle runs yet, and all is outsourced."""
    periods, chunks, services = network.periods or 1, _chunks(network, spread), _services(network, penalty)
    legs = min(longest_window(network), MOST_LEGS)
    tally = np.zeros(1, records.TALLY)
    tally["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    tally["trip"], tally["common"] = typical_trip(network), spread.common
    tally["spare_changes"] = NO_LIMIT if network.most_changes is None else network.most_changes
    tally["spare_changes"] -= network.changes(network.empty_design())
    return Freight(
        periods=periods,
        services=services,
        chunks=chunks,
        path=_none(len(chunks), legs),
        siblings=np.zeros((chunks["family"].max(initial=NONE) + 1, len(services)), dtype=np.int8),
        leaving=_none(len(network.terminals) * periods),
        arriving=_none(len(network.terminals) * periods),
        departing=_none(periods if has_fine_clock(network) else 0),
        tally=tally,
        saved_services=np.zeros(len(services), records.SAVED_SERVICE),
        saved_chunks=_none(len(chunks), 2 + legs),
    )


def tours_of(network: Network, freight: Freight, design: Design) -> Tours | None:
    """The tours of a design, if any kind of vehicle moves by whole tours."""
    if not moves_by_tours(network).any():
        return None
    periods, chunks = network.periods or 1, freight.chunks
    running = _split(network, design)
    today = network.long_tours
    if network.most_changes is not None:  # otherwise an independent bundle must not see them
        today = _split(network, network.nearest_to_today)
    width = 1 + max([MOST_TRIPS, *map(len, running + today)])
    homing = np.zeros((len(network.kinds), len(network.terminals), periods), dtype=np.int32)
    for trips in running:
        at_home = homing[network.kind[trips[0]], network.origin[trips[0]]]
        at_home[network.depart[trips[0]]] -= 1
        at_home[(network.depart[trips[-1]] + network.travel[trips[-1]]) % periods] += 1
    due = np.zeros(network.nodes, dtype=bool)
    due[chunks["destination"] * periods + (chunks["release"] + chunks["window"]) % periods] = True
    freight.tally["tours"] = len(running)
    return Tours(
        kinds=np.flatnonzero(moves_by_tours(network)),
        tour_limit=network.tour_limit.clip(max=NO_LIMIT).astype(np.int32),
        driving_limit=network.driving_limit.clip(max=NO_LIMIT).astype(np.int32),
        running=_rows(running, 2 * (len(running) + len(chunks) + len(today) + width), width),
        today=_rows(today, len(today), width),
        on_trial=_none(2 * width, width),  # two tours may go, and each become as many hires as it has trips
        dropped=_none(2 * width),
        homing=homing,
        homing_change=_none(periods),
        due=due,
        stops=_none(width + 2),
        times=_none(width + 2),
        trips=_none(width),
    )


def usable_sorts(network: Network, table: Tours | None) -> Bools:
    """The sorts of move that this network has vehicles for."""
    usable = np.repeat([not moves_by_tours(network).all(), table is not None], [SORTS, TOUR_SORTS])
    usable[SORTS + RESTORE] = table is not None and len(table.today) > 0
    return usable


def _split(network: Network, design: Design) -> list[tours.Trips]:
    design = design * moves_by_tours(network)[network.kind]
    hired = np.flatnonzero(design * ~network.circulates)
    found: list[tours.Trips] = [(trip,) for trip in np.repeat(hired, design[hired]).tolist()]
    limited = tours.split(network, design)
    assert limited is not None  # the design is feasible
    for rotation in rotations(network, design * ~network.limited):
        found += tours.from_home(network, rotation.services)
    return found + limited


def _rows(some: list[tours.Trips], count: int, width: int) -> Table:
    rows = _none(count, width)
    for row, trips in zip(rows, some, strict=False):
        row[: 1 + len(trips)] = len(trips), *trips
    return rows


def search_of(network: Network) -> PathSearch:
    terminals = np.zeros(len(network.terminals), records.TERMINAL)
    terminals["cost"] = np.inf
    return PathSearch(
        terminals=terminals,
        reached=_none(len(terminals)),
        labels=np.zeros(LABELS, records.LABEL),
        arrivals=_none(longest_window(network) + 1),
    )


def riders_of(network: Network, freight: Freight) -> Riders:
    chunks = freight.chunks
    prices = (longest_window(network), len(network.terminals))
    release_node = chunks["origin"] * freight.periods + chunks["release"]
    return Riders(
        next_leg=_none(freight.path.size),
        previous_leg=_none(freight.path.size),
        released=np.searchsorted(release_node, np.arange(len(freight.leaving) + 1)),
        before=np.zeros(prices),
        after=np.zeros(prices),
        candidates=np.zeros(CANDIDATES, records.CANDIDATE),
        lifted=_none(len(chunks)),
    )


def longest_window(network: Network) -> int:
    return int(network.times[1].max()) if network.periods else STATIC_LEGS


def _none(*shape: int) -> Table:
    return np.full(shape, NONE, dtype=np.int32)


def _ways(network: Network, lanes: Ints) -> tuple[Table, Table]:
    """Between all terminals, over some lanes of one kind: the next stop on the way, and the cost of getting there."""
    origin, destination, shape = network.origin[lanes], network.destination[lanes], (len(network.terminals),) * 2
    trips = network.cost[lanes] / typical_trip(network) + 1e-6
    time = network.travel[lanes] + 1e-3 * np.minimum(trips, 10)  # of equally fast ways, the cheapest
    # In the reversed graph, a terminal's predecessor on the way from the goal is its next stop towards it.
    _, following = shortest_path(sparse.csr_matrix((time, (destination, origin)), shape), return_predecessors=True)
    toward = following.T.clip(min=NONE)
    toward[origin, destination] = destination
    return toward, shortest_path(sparse.csr_matrix((trips, (origin, destination)), shape), directed=False)


def _services(network: Network, penalty: Penalty | None) -> Records:
    resources = network.resources
    both = np.zeros(len(resources.size) + 1, records.SERVICE)
    services, gates, closed = both[: len(network)], both[len(network) : -1], len(both) - 1
    for name in (
        "origin",
        "destination",
        "depart",
        "least",
        "most",
        "kind",
        "crossings",
        "capacity",
        "driving",
        "today",
    ):
        services[name] = getattr(network, name)
    services["in_tours"] = moves_by_tours(network)[network.kind]
    services["travel"] = np.maximum(network.travel, 1)
    services["cost"] = network.cost + (penalty.linear if penalty else 0)
    services["quadratic"] = penalty.quadratic if penalty else 0
    nudge = NUDGE * typical_trip(network) / network.freight_unit
    services["price"] = services["unit_cost"] = resources.cost[resources.onward] + nudge
    both["first_leg"] = NONE

    gates["room"] = resources.size[resources.shared]
    both["price"][closed] = both["unit_cost"][closed] = np.inf
    services["gate"] = np.where(resources.usable, resources.shared_row, closed)[resources.onward]
    gate_at = _none(network.nodes)
    gate_at[network.head] = services["gate"]
    services["origin_gate"] = gate_at[network.tail]
    return both


def _chunks(network: Network, spread: Spread) -> Records:
    count = pieces(network, spread.mean)
    commodity = np.repeat(np.arange(len(count)), count)
    chunks = np.zeros(len(commodity), records.CHUNK)
    chunks["origin"], chunks["destination"] = network.ends[:, commodity]
    chunks["release"], chunks["window"] = network.times[:, commodity]
    if not network.periods:
        chunks["window"] = STATIC_LEGS
    chunks["amount"] = spread.mean[commodity] / count[commodity]
    # The largest commodities count their siblings. For the others, the variance is shared out as if they never split.
    families = np.argsort(-count, kind="stable")[: min(np.sum(count > 1), SIBLINGS // len(network))]
    family = np.full(len(count), NONE)
    family[families] = np.arange(len(families))
    chunks["family"] = family[commodity]
    chunks["variance"] = spread.variance[commodity] / np.where(family == NONE, count, count**2)[commodity]
    # Every leg is charged as an onward one, the last one too, so outsourcing must pay the difference as well.
    difference = np.zeros(len(network.terminals))
    difference[network.destination] = network.resources.handling[network.resources.onward]
    outsourcing = network.outsourcing_cost[commodity] + difference[chunks["destination"]]
    chunks["worth"] = np.minimum(chunks["amount"] * outsourcing, DEAREST * typical_trip(network))
    return chunks[np.lexsort((-chunks["window"], chunks["release"], chunks["origin"]))]
