"""The first four moments and the correlations of demand: what is asked for, and what a set achieves."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Bools, Floats
from ssnd.errors import Fault, InputError
from ssnd.instance.demand import Demand, Fixed
from ssnd.instance.types import Instance


@dataclass(frozen=True, eq=False)
class Moments:
    """One value a commodity. Kurtosis is 3 for a normal distribution; a constant demand has 0 for all but its mean."""

    mean: Floats
    sd: Floats
    skewness: Floats
    kurtosis: Floats
    correlation: Floats

    @property
    def varying(self) -> Bools:
        return self.sd > 0

    def error(self, achieved: "Moments") -> float:
        """The largest miss in any standardised moment or correlation of the demands that vary."""
        keep = self.varying
        misses = (
            (achieved.mean - self.mean)[keep] / self.sd[keep],
            achieved.sd[keep] / self.sd[keep] - 1,
            (achieved.skewness - self.skewness)[keep],
            (achieved.kurtosis - self.kurtosis)[keep],
            (achieved.correlation - self.correlation)[np.ix_(keep, keep)].ravel(),
        )
        return float(np.abs(np.concatenate(misses)).max(initial=0))


def distributions(instance: Instance) -> list[Demand]:
    """Every commodity's demand distribution, or an error that names those without one."""
    cause = "{!r} has no distribution to draw from; give it one, or bring a scenario file"
    faults = [
        Fault(("commodities", row, "demand"), cause.format(commodity.name))
        for row, commodity in enumerate(instance.commodities)
        if commodity.demand is None
    ]
    if faults:
        raise InputError.of(faults)
    return [commodity.demand for commodity in instance.commodities if commodity.demand is not None]


def target_moments(instance: Instance) -> Moments:
    """The moments of the instance's distributions."""
    rows = [(d.value, 0, 0, -3) if isinstance(d, Fixed) else d.law().stats("mvsk") for d in distributions(instance)]
    mean, variance, skewness, excess = np.array(rows, dtype=float).T
    return Moments(mean, np.sqrt(variance), skewness, excess + 3, instance.correlation())


def sample_moments(demand: Floats, probability: Floats | None = None) -> Moments:
    """The moments of a table of demand, whose rows are equally likely by default."""
    weight = np.full(len(demand), 1 / len(demand)) if probability is None else probability
    mean = weight @ demand
    sd = np.sqrt(weight @ (demand - mean) ** 2) * (np.ptp(demand[weight > 0], axis=0) > 0)
    standard = np.divide(demand - mean, sd, out=np.zeros(demand.shape), where=sd > 0)
    correlation = (standard.T * weight) @ standard
    np.fill_diagonal(correlation, 1)
    squared = standard**2
    return Moments(mean, sd, weight @ (squared * standard), weight @ squared**2, correlation)
