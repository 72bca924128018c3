"""The sizes by which the local search measures a case. Nothing here needs the compiler."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.evaluation.objective import Objective
from ssnd.model.network import Network

STIFF = 20  # trips that outsourcing a vehicle's load costs; for a carrier it is about 5
FINE = 3  # periods a trip. With 10, moves of whole tours ended 8% cheaper than the others; with 1, 3% dearer.
CHUNKS_A_VEHICLE = 10  # finer chunks pack vehicles better, but slow each move by as much
MOST_PIECES = 40  # of one commodity

# Effort is counted in work, not seconds, so that a run repeats. A unit is one search for a path.
WORK_PER_SECOND = 1e6
WORK_A_CHUNK = 400
LEAST_WORK = 300_000
WORK_A_DEMAND = 30  # for each scenario and commodity
MANY_COMMODITIES = 2000  # beyond these, each pivot of the evaluation's LP gets slower too


@dataclass(frozen=True, eq=False)
class Spread:
    """All that the surrogate knows of the scenarios: two moments of demand, with one factor that all commodities share.

    Attributes
    ----------
    mean, variance
        (commodities,). The variance is a commodity's own, beside the shared part.
    common
        The shared part: the variance that it gives a load of 1.
    """

    mean: Floats
    variance: Floats
    common: float

    @classmethod
    def of(cls, objective: Objective) -> "Spread":
        """With no design to judge by, the scenarios with the most freight stand for the tail of a measure of risk."""
        demand = objective.own_demand
        probability = objective.measure.weights(demand.sum(axis=1), objective.weight)
        mean = probability @ demand
        variance = probability @ (demand - mean) ** 2
        # The total varies by more than the commodities' own variances add up to. The excess is what pairs share.
        shared = probability @ (demand.sum(axis=1) - mean.sum()) ** 2 - variance.sum()
        pairs = mean.sum() ** 2 - mean @ mean
        common = max(float(shared / pairs), 0) if pairs > 0 else 0.0
        return cls(mean=mean, variance=np.maximum(variance - common * mean**2, 0), common=common)

    def deviation(self, load: float) -> float:
        """The standard deviation of a load, as a share of it, if it is a typical share of all freight."""
        return float(np.sqrt(self.variance.sum() / (self.mean.sum() or 1) / load + self.common))


def typical_trip(network: Network) -> float:
    """The cost of a vehicle's typical trip, in which temperatures and margins are measured."""
    return network.cost_unit


def is_stiff(network: Network) -> bool:
    """Whether outsourcing is so dear that, in effect, all freight must be carried."""
    return bool(np.median(network.outsourcing_cost) * network.freight_unit > STIFF * typical_trip(network))


def has_fine_clock(network: Network) -> bool:
    """Whether periods are parts of a day, and so short that a typical trip takes several."""
    return network.has_clock and bool(np.median(network.travel[~network.waits]) >= FINE)


def moves_by_tours(network: Network) -> Bools:
    """By kind: whether it moves by whole tours. All do on a fine clock; else those with limits, and hires with them."""
    limited = network.limited_kinds
    return limited | has_fine_clock(network) | (network.one_way & limited.any())


def hires_compete(network: Network) -> bool:
    """Whether one-way hires can take the place of tours."""
    return bool(moves_by_tours(network).any() and 0 < network.one_way.mean() < 1)


def pieces(network: Network, mean: Floats) -> Ints:
    """How many chunks each commodity is cut into; none if it has no demand."""
    return np.ceil(mean * CHUNKS_A_VEHICLE / network.freight_unit).clip(max=MOST_PIECES).astype(np.int64)


def unit_work(network: Network, objective: Objective) -> float:
    """The work of the shortest run that gives a usable design."""
    return max(WORK_A_CHUNK * float(pieces(network, objective.weight @ objective.own_demand).sum()), LEAST_WORK)


def evaluation_work(demand: Floats) -> float:
    """Roughly how much of the search's work takes as long as evaluating one design."""
    return WORK_A_DEMAND * demand.size * max(demand.shape[1] / MANY_COMMODITIES, 1) ** 0.5
