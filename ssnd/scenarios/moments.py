"""The first four moments and the correlations of demand."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.instance.types import Instance


@dataclass(frozen=True, eq=False)
class Moments:
    """One value a commodity. Kurtosis is 3 for a normal distribution; a constant demand has 0 for all but its mean."""

    mean: Floats
    sd: Floats
    skewness: Floats
    kurtosis: Floats

    @property
    def varying(self) -> Bools:
        return self.sd > 0

    def of(self, columns: Bools | Ints) -> "Moments":
        """The moments of some of the commodities."""
        return Moments(self.mean[columns], self.sd[columns], self.skewness[columns], self.kurtosis[columns])

    def misses(self, achieved: "Moments") -> Floats:
        """How far each standardised moment is from this target, (4, commodities that vary)."""
        target, achieved = self.of(self.varying), achieved.of(self.varying)
        return np.abs(
            [
                (achieved.mean - target.mean) / target.sd,
                achieved.sd / target.sd - 1,
                achieved.skewness - target.skewness,
                achieved.kurtosis - target.kurtosis,
            ]
        )


def sample_moments(demand: Floats, probability: Floats | None = None) -> Moments:
    """The moments of a table of demand, whose rows are equally likely by default."""
    weight = _weights(demand, probability)
    mean, sd = _mean_and_sd(demand, weight)
    standard = standardised(demand, weight)
    squared = standard**2
    return Moments(mean=mean, sd=sd, skewness=weight @ (squared * standard), kurtosis=weight @ squared**2)


def sample_correlation(demand: Floats, probability: Floats | None = None) -> Floats:
    """The correlations in a table of demand, (commodities, commodities): pass only the columns that are needed."""
    weight = _weights(demand, probability)
    standard = standardised(demand, weight)
    correlation = (standard.T * weight) @ standard
    np.fill_diagonal(correlation, 1)
    return correlation


def target_correlation(instance: Instance, columns: Ints) -> Floats:
    """The correlations that an instance asks for among some of its commodities."""
    if isinstance(instance.demand_correlation, tuple):
        return instance.correlation()[np.ix_(columns, columns)]
    return np.where(np.eye(len(columns), dtype=bool), 1.0, instance.demand_correlation)


def standardised(demand: Floats, probability: Floats | None = None) -> Floats:
    """Each column with mean 0 and standard deviation 1; a constant one is all 0."""
    mean, sd = _mean_and_sd(demand, _weights(demand, probability))
    return np.divide(demand - mean, sd, out=np.zeros(demand.shape), where=sd > 0)


def _weights(demand: Floats, probability: Floats | None) -> Floats:
    return np.full(len(demand), 1 / len(demand)) if probability is None else probability


def _mean_and_sd(demand: Floats, weight: Floats) -> tuple[Floats, Floats]:
    mean = weight @ demand
    varies = np.ptp(demand[weight > 0], axis=0) > 0  # rounding would give a constant a tiny spread
    return mean, np.sqrt(weight @ (demand - mean) ** 2) * varies
