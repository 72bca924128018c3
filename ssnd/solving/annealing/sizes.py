"""The sizes by which the local search measures a case. Nothing here needs the compiler."""

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Network

# Up to these sizes, MIPs over arc flows find designs as good as the search's. Beyond, they are slower and end dearer.
MOST_ARCS = 6000
MOST_ARCS_BY_COMMODITIES = 100_000
POLISHED_COMMODITIES, POLISHED_ARCS = 200, 200_000
STIFF = 20  # trips that outsourcing a vehicle's load costs; for a carrier it is about 5
CHUNKS_A_VEHICLE = 6  # finer chunks pack vehicles better, but slow each move by as much
MOST_PIECES = 40  # of one commodity

# Effort is counted in work, not seconds, so that a run repeats. A unit is one search for a path.
WORK_PER_SECOND = 1e6
WORK_A_CHUNK = 500
LEAST_WORK = 300_000
QUICK_PRICING = 2e6
WORK_A_DEMAND = 30  # for each scenario and commodity
MANY_COMMODITIES = 2000  # beyond these, each pivot of the pricing LP gets slower too


def needs_search(network: Network) -> bool:
    """Whether MIPs over arc flows would be too slow for this network."""
    arcs = network.flow_arcs
    return arcs > MOST_ARCS or arcs * len(network.commodities) > MOST_ARCS_BY_COMMODITIES


def holds_small_mips(network: Network) -> bool:
    """Whether MIPs over the arcs of a few dozen services are quick, so that they can finish what the search found."""
    return len(network.commodities) <= POLISHED_COMMODITIES and network.flow_arcs <= POLISHED_ARCS


def typical_trip(network: Network) -> float:
    """The cost of a vehicle's typical trip, in which temperatures and margins are measured."""
    return network.cost_unit


def is_stiff(network: Network) -> bool:
    """Whether outsourcing is so dear that, in effect, all freight must be carried."""
    return bool(np.median(network.outsourcing_cost) * network.freight_unit > STIFF * typical_trip(network))


def pieces(network: Network, mean: Floats) -> Ints:
    """How many chunks each commodity is cut into; none if it has no demand."""
    return np.ceil(mean * CHUNKS_A_VEHICLE / network.freight_unit).clip(max=MOST_PIECES).astype(np.int64)


def unit_work(network: Network, demand: Floats, probability: Floats) -> float:
    """The work of the shortest run that gives a usable design."""
    return max(WORK_A_CHUNK * float(pieces(network, probability @ demand).sum()), LEAST_WORK)


def is_quick_to_price(demand: Floats) -> bool:
    """Whether designs can be priced on these scenarios as they come, rather than only the most promising."""
    return pricing_work(demand) <= QUICK_PRICING


def pricing_work(demand: Floats) -> float:
    """Roughly how much of the search's work takes as long as pricing one design."""
    return WORK_A_DEMAND * demand.size * max(demand.shape[1] / MANY_COMMODITIES, 1) ** 0.5
