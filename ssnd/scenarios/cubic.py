"""The cubic transform of moment matching, which gives each commodity its skewness and kurtosis."""

import numpy as np

from ssnd.arrays import Floats

STEPS = 20  # of Newton's method; it needs about four where there is a solution
HALVINGS = 10  # of a step that does not help
EXACT = 1e-8
BLOCK = 100_000  # values transformed at once, which then stay in the processor's cache


def cubic(values: Floats, skewness: Floats, kurtosis: Floats) -> Floats:
    """For each column of `values`, the cubic of it that comes closest to the moments (0, 1, skewness, kurtosis)."""
    goal = np.column_stack([np.zeros_like(skewness), np.ones_like(skewness), skewness, kurtosis])
    width = max(BLOCK // len(values), 1)
    blocks = (slice(first, first + width) for first in range(0, len(goal), width))
    return np.vstack([_newton(values.T[block].copy(), goal[block]) for block in blocks]).T


def _newton(values: Floats, goal: Floats) -> Floats:
    """Damped Newton steps on the coefficients. `values` is (commodities, scenarios), `goal` (commodities, 4)."""
    basis = _powers(values).transpose(0, 2, 1)  # (commodities, scenarios, 4)
    error = _raw_moments(values) - goal
    stuck = np.zeros(len(values), dtype=bool)
    for _ in range(STEPS):
        rows = np.flatnonzero(~stuck & (np.abs(error).max(axis=1) >= EXACT))
        if not len(rows):
            break
        # The slope of the n-th moment in the j-th coefficient is the mean of n yⁿ⁻¹ xʲ.
        slope = np.arange(1, 5)[:, None] * (_powers(values[rows]) @ basis[rows]) / values.shape[1]
        step = (basis[rows] @ (np.linalg.pinv(slope) @ -error[rows, :, None]))[:, :, 0]
        for _ in range(HALVINGS):
            trial = values[rows] + step
            trial_error = _raw_moments(trial) - goal[rows]
            better = np.linalg.norm(trial_error, axis=1) < np.linalg.norm(error[rows], axis=1)
            values[rows[better]], error[rows[better]] = trial[better], trial_error[better]
            rows, step = rows[~better], step[~better] / 2
            if not len(rows):
                break
        stuck[rows] = True
    return values


def _powers(values: Floats) -> Floats:
    """1, x, x² and x³, (commodities, 4, scenarios)."""
    squared = values * values
    return np.stack([np.ones_like(values), values, squared, squared * values], axis=1)


def _raw_moments(values: Floats) -> Floats:
    """The means of x, x², x³ and x⁴, (commodities, 4)."""
    squared = values * values
    return np.column_stack([power.mean(axis=1) for power in (values, squared, squared * values, squared * squared)])
