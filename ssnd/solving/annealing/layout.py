"""Lay a network and its freight out in the arrays of the compiled search."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from ssnd.arrays import Ints
from ssnd.evaluation.objective import Penalty
from ssnd.model.network import Network
from ssnd.solving.annealing.kernel import records
from ssnd.solving.annealing.kernel.moves import LONGEST_SHIFT, SORTS
from ssnd.solving.annealing.kernel.records import NONE, Freight, PathSearch, Records, Riders, Roads, Table
from ssnd.solving.annealing.sizes import Spread, pieces, typical_trip

MOST_LEGS = 12  # of a chunk's path. True pricing has no such limit.
STATIC_LEGS = 6  # a static network is searched as if each leg took a period, and freight had this many
NUDGE = 1e-4  # of a trip, for a full load on a leg: where carriage is free, freight still takes the fewest legs
DEAREST = 1e4  # trips that outsourcing a chunk may cost: enough to mean "never", and no threat to the sums' digits
CANDIDATES = 24  # chunks that a new service looks at, about five vehicles' worth
LABELS = 100_000  # of one search for a path; it makes do with these
SIBLINGS = 50_000_000  # counts, of a byte each
MEMOS = 2**18  # four megabytes, which stay in a processor's cache


def roads_of(network: Network) -> Roads:
    terminals, kinds, periods = len(network.terminals), len(network.one_way), network.periods or 1
    one_way = network.one_way | (network.periods is None)
    first = np.flatnonzero(network.depart == 0)  # each link's first service
    link = _none(kinds, terminals, terminals)
    link[network.kind[first], network.origin[first], network.destination[first]] = first

    lanes = first[(network.capacity[first] > 0) & network.most.reshape(-1, periods).any(axis=1)]
    ways = [_ways(network, lanes[network.kind[lanes] == kind]) for kind in range(kinds)]
    distance = np.min([distance for _, distance in ways], axis=0)
    longest_walk = 2 * periods + 3 * int(network.travel.max()) + LONGEST_SHIFT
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
        changes=np.zeros(6 * longest_walk + terminals, records.CHANGE),
        stops=_none(longest_walk),
        walk=_none(longest_walk),
        sorts=np.zeros(SORTS, records.SORT),
        memos=np.zeros(MEMOS, records.MEMO),
    )


def freight_of(network: Network, spread: Spread, penalty: Penalty | None, seed: int) -> Freight:
    """No vehicle runs yet, and all is outsourced."""
    periods, chunks, services = network.periods or 1, _chunks(network, spread), _services(network, penalty)
    legs = min(longest_window(network), MOST_LEGS)
    tally = np.zeros(1, records.TALLY)
    tally["random"] = np.random.SeedSequence(seed).generate_state(1, np.uint64)
    tally["trip"], tally["common"] = typical_trip(network), spread.common
    tally["quadratic"] = penalty.quadratic if penalty else 0
    return Freight(
        periods=periods,
        services=services,
        chunks=chunks,
        path=_none(len(chunks), legs),
        siblings=np.zeros((chunks["family"].max(initial=NONE) + 1, len(services)), dtype=np.int8),
        leaving=_none(len(network.terminals) * periods),
        arriving=_none(len(network.terminals) * periods),
        tally=tally,
        saved_services=np.zeros(len(services), records.SAVED_SERVICE),
        saved_chunks=_none(len(chunks), 2 + legs),
    )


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
    for name in ("origin", "destination", "depart", "least", "most", "kind", "crossings", "capacity"):
        services[name] = getattr(network, name)
    services["travel"] = np.maximum(network.travel, 1)
    services["cost"] = network.cost + (penalty.linear if penalty else 0)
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
