"""The typical sizes of a case's amounts. Tolerances and penalties follow these, never the largest or the mean.

People write 1e9 for "no limit" and for "never", often on most rows of a table, so even a median may be such a number.
But they write the same one each time. The median of the distinct values is therefore an amount that was meant.
"""

import numpy as np

from ssnd.arrays import Floats

OUTLIER = 100  # times the typical value: a larger amount stays out of a mean


def typical(amounts: Floats) -> float:
    """The lower median of the distinct amounts above zero, or 0 if there are none."""
    distinct = np.unique(amounts[(amounts > 0) & np.isfinite(amounts)])
    return float(distinct[(len(distinct) - 1) // 2]) if len(distinct) else 0.0


def ordinary_mean(amounts: Floats, usual: float) -> float:
    """The mean of the amounts that are not far above `usual`, or 0 if there are none."""
    ordinary = amounts[amounts <= OUTLIER * usual]
    return float(ordinary.mean()) if len(ordinary) else 0.0
