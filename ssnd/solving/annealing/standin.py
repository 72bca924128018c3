"""What stands in for the scenarios while the search runs: each commodity's mean demand, and its spread."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats


@dataclass(frozen=True, eq=False)
class Spread:
    """The first two moments of demand, with one factor that all commodities share.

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
    def of(cls, demand: Floats, probability: Floats) -> "Spread":
        """`demand` is (scenarios, commodities)."""
        mean = probability @ demand
        variance = probability @ (demand - mean) ** 2
        # The total varies by more than the commodities' own variances add up to. The excess is what pairs share.
        shared = probability @ (demand.sum(axis=1) - mean.sum()) ** 2 - variance.sum()
        pairs = mean.sum() ** 2 - mean @ mean
        common = max(float(shared / pairs), 0) if pairs > 0 else 0.0
        return cls(mean=mean, variance=np.maximum(variance - common * mean**2, 0), common=common)
