"""Intervals and tests for paired differences."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ssnd.arrays import Floats
from ssnd.values import Value
from ssnd.words import number

CONFIDENCE = 0.95
ALPHA = 0.05
ROUNDING = 1e-9  # a spread below this share of the values is no spread


class Estimate(Value):
    """A mean of `count` independent values, and its 95% interval, which a single value does not have."""

    mean: float
    low: float | None
    high: float | None
    count: int

    def text(self, *, signed: bool = False) -> str:
        mean, low, high = (number(v or 0, 3 if signed else 5, signed=signed) for v in (self.mean, self.low, self.high))
        return mean if self.low == self.high else f"{mean} (95% interval {low} to {high})"


def estimate(values: ArrayLike) -> Estimate:
    """The mean with Student's t interval."""
    from scipy.special import stdtrit

    sample = np.asarray(values, dtype=float)
    mean, count = float(sample.mean()), len(sample)
    if count < 2:
        return Estimate(mean=mean, low=None, high=None, count=count)
    error = 0 if _constant(sample) else sample.std(ddof=1) / np.sqrt(count)
    half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * error
    return Estimate(mean=mean, low=mean - half, high=mean + half, count=count)


def p_value(differences: ArrayLike) -> float | None:
    """The two-sided paired t-test of no difference; None for fewer than two pairs.

    Equal differences have no variance, and t would call even two of them certain. The exact sign test judges those.
    """
    from scipy import stats

    sample = np.asarray(differences, dtype=float)
    if len(sample) < 2:
        return None
    if not sample.any():
        return 1.0
    if _constant(sample):
        return float(stats.binomtest(len(sample), len(sample)).pvalue)
    return float(stats.ttest_1samp(sample, 0).pvalue)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values: below α, the chance of even one false finding is at most α, under any dependence."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1).tolist()


def _constant(sample: Floats) -> bool:
    return bool(np.ptp(sample) <= ROUNDING * np.abs(sample).max())
