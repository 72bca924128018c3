"""The first four moments and the correlations of demand, and how well a set of scenarios meets its targets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.instance.demand import Regime
from ssnd.instance.types import Instance
from ssnd.words import some_of

TOLERANCE = 1e-3  # in any standardised moment or correlation, for it to count as matched
MOST_PAIRED = 1000  # commodities whose correlations are matched or measured; the pairs grow with the square
FAR_OFF = 0.1  # a standard deviation that misses by this share belongs to a commodity worth naming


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

    def under(self, regimes: Sequence[Regime]) -> "Moments":
        """The moments once each of some regimes multiplies the demand, with its probability."""
        if not regimes:
            return self
        probability, factor = np.array([(regime.probability, regime.factor) for regime in regimes]).T
        probability /= probability.sum()
        mean = probability @ factor * self.mean
        # Each regime's moments about that mean, (regimes, commodities).
        shift, sd = np.outer(factor, self.mean) - mean, np.outer(factor, self.sd)
        second = probability @ (shift**2 + sd**2)
        third = probability @ (shift**3 + 3 * shift * sd**2 + self.skewness * sd**3)
        fourth = probability @ (
            shift**4 + 6 * shift**2 * sd**2 + 4 * shift * self.skewness * sd**3 + self.kurtosis * sd**4
        )
        variance = np.where(second > 0, second, 1)
        return Moments(mean, np.sqrt(second), third / variance**1.5, fourth / variance**2)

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


@dataclass(frozen=True, eq=False)
class Target:
    """What scenarios should have: each commodity's moments, and the correlations among any that are asked for."""

    moments: Moments
    correlation: Callable[[Ints], Floats]


@dataclass(frozen=True, eq=False)
class Fit:
    """What a set of scenarios achieves.

    Attributes
    ----------
    misses
        How far each standardised moment is from its target, (4, commodities that vary).
    wanted, achieved
        The correlation of each pair among at most `MOST_PAIRED` evenly spaced commodities that vary.
    """

    misses: Floats
    wanted: Floats
    achieved: Floats

    @classmethod
    def of(cls, demand: Floats, target: Target) -> "Fit":
        """The fit of equally likely scenarios."""
        varying = np.flatnonzero(target.moments.varying)
        paired = varying[:: len(varying) // (MOST_PAIRED + 1) + 1]
        pairs = np.triu_indices(len(paired), k=1)
        return cls(
            misses=target.moments.misses(sample_moments(demand)),
            wanted=target.correlation(paired)[pairs],
            achieved=sample_correlation(demand[:, paired])[pairs],
        )

    @property
    def error(self) -> float:
        """The largest miss in any standardised moment or correlation."""
        return float(max(self.misses.max(initial=0), np.abs(self.achieved - self.wanted).max(initial=0)))

    def shortfall(self, scenarios: int, varying: Sequence[str]) -> tuple[str, ...]:
        """A note on what was matched, unless everything was. `varying` names the commodities that vary."""
        if self.error <= TOLERANCE:
            return ()
        mean, sd, skewness, kurtosis = self.misses <= TOLERANCE
        matched = {"mean": mean, "standard deviation": sd, "skewness and kurtosis": skewness & kurtosis}
        if all(met.all() for met in matched.values()):
            margins = "Each commodity's mean, standard deviation, skewness and kurtosis are matched."
        else:
            counts = ", ".join(f"the {name} of {met.sum():,}" for name, met in matched.items())
            margins = f"Of the {len(mean):,} commodities that vary, these are matched: {counts}."
        if far := [repr(name) for name, miss in zip(varying, self.misses[1], strict=True) if miss > FAR_OFF]:
            margins += f" The spread of {some_of(far)} is more than {FAR_OFF:.0%} off; rare peaks need more scenarios."
        return (" ".join(filter(None, (margins, self._correlations(scenarios)))),)

    def _correlations(self, scenarios: int) -> str:
        miss, varying = self.achieved - self.wanted, self.misses.shape[1]
        if np.abs(miss).max(initial=0) <= TOLERANCE:
            return ""
        why = f", which takes more scenarios than the {varying:,} commodities that vary" if scenarios <= varying else ""
        return (
            f"The correlations are not matched pair by pair{why}: they average {self.achieved.mean():z.2f} for a "
            f"target of {self.wanted.mean():z.2f}, and a typical pair is off by {np.sqrt(np.mean(miss**2)):.2g}."
        )
