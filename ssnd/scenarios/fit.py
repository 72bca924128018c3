"""How well a set of scenarios meets its targets, in figures and in words."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.scenarios.moments import Moments, sample_correlation, sample_moments

TOLERANCE = 1e-3  # in any standardised moment or correlation, for it to count as matched
MOST_PAIRED = 1000  # commodities whose correlations are matched or measured; the pairs grow with the square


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

    def shortfall(self, scenarios: int) -> tuple[str, ...]:
        """A note on what moment matching did and did not match, unless it matched everything."""
        if self.error <= TOLERANCE:
            return ()
        mean, sd, skewness, kurtosis = self.misses <= TOLERANCE
        matched = {"mean": mean, "standard deviation": sd, "skewness and kurtosis": skewness & kurtosis}
        if all(met.all() for met in matched.values()):
            margins = "Each commodity's mean, standard deviation, skewness and kurtosis are matched."
        else:
            counts = ", ".join(f"the {name} of {met.sum():,}" for name, met in matched.items())
            margins = f"Of the {len(mean):,} commodities that vary, these are matched: {counts}."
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
