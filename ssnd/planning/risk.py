"""How bad a design's cost can get."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats

LEVEL = 0.95


@dataclass(frozen=True)
class Risk:
    """A cost distribution in four figures.

    Attributes
    ----------
    value_at_risk
        The least cost that is not exceeded with a probability of 95%.
    tail_mean
        The mean cost of the worst 5% of outcomes, also called the conditional value at risk.
    """

    mean: float
    value_at_risk: float
    tail_mean: float
    worst: float


def risk(costs: Floats, probability: Floats, level: float = LEVEL) -> Risk:
    """The risk in costs with these probabilities. A scenario that straddles the level counts in part."""
    order = np.argsort(costs)
    # The margin keeps 19 × 0.05, which sums to a hair under 0.95, from being read as short of it.
    at_risk = costs[order[np.searchsorted(np.cumsum(probability[order]), level - 1e-10)]]
    tail = at_risk + probability @ np.maximum(costs - at_risk, 0) / (1 - level)
    return Risk(float(probability @ costs), float(at_risk), float(tail), float(costs[probability > 0].max()))
