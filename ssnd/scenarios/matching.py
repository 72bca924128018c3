"""Moment matching after Høyland, Kaut and Wallace (2003)."""

import numpy as np
from scipy.linalg import solve_triangular

from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.instance.types import Instance
from ssnd.scenarios.moments import Moments, sample_moments, target_moments

TOLERANCE = 1e-3
RESTARTS = 12
ROUNDS = 200
PATIENCE = 15  # rounds without progress before a restart


def draw(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """Match the moments of the instance's distributions."""
    return match(target_moments(instance), count, rng)


def match(target: Moments, count: int, rng: np.random.Generator) -> Floats:
    """Non-negative demands whose standardised moments and correlations are within `TOLERANCE` of the target."""
    varying = int(target.varying.sum())
    if not varying:
        return np.tile(target.mean, (count, 1))
    if count <= varying:
        raise InputError(
            f"count: moment matching needs more scenarios than the {varying} commodities that vary, not {count}; "
            "ask for more, or use the generator 'lhs'"
        )
    reached = np.inf
    for attempt in range(RESTARTS):
        # A cubic can stretch short tails but hardly shorten long ones, so every other start has short tails.
        start = rng.standard_normal((count, varying)) if attempt % 2 else rng.uniform(-1.7, 1.7, (count, varying))
        demand, error = _alternate(target, start)
        if error <= TOLERANCE:
            return demand
        reached = min(reached, error)
    raise InputError(
        f"count: moment matching reached an error of {reached:.2g} with {count} scenarios, not the {TOLERANCE:g} it "
        "needs; ask for more scenarios, or use the generator 'lhs'"
    )


def _alternate(target: Moments, values: Floats) -> tuple[Floats, float]:
    """Alternate the Cholesky and cubic transforms from one start; return the closest demand and its error."""
    keep = target.varying
    mean, sd = target.mean[keep], target.sd[keep]
    wanted = _cholesky(target.correlation[np.ix_(keep, keep)])
    demand = np.tile(target.mean, (len(values), 1))
    best, least, last_gain = demand, np.inf, 0
    for round_ in range(ROUNDS):
        values = _standardise(values)
        held = _cholesky(values.T @ values / len(values))
        values = (wanted @ solve_triangular(held, values.T, lower=True)).T
        for column, goal in enumerate(zip(target.skewness[keep], target.kurtosis[keep], strict=True)):
            values[:, column] = _cubic(values[:, column], *goal)
        values = np.maximum(values, -mean / sd)
        demand[:, keep] = np.maximum(mean + sd * values, 0)
        error = target.error(sample_moments(demand))
        if error < 0.98 * least:
            best, least, last_gain = demand.copy(), error, round_
        if least <= TOLERANCE / 2 or round_ - last_gain > PATIENCE:
            break
    return best, least


def _standardise(values: Floats) -> Floats:
    return (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), 1e-12)


def _cholesky(correlation: Floats) -> Floats:
    # The ridge admits singular matrices, as of two commodities that move as one.
    return np.linalg.cholesky(correlation + 1e-7 * np.eye(len(correlation))).astype(float)


def _cubic(values: Floats, skewness: float, kurtosis: float) -> Floats:
    """The cubic of `values` that comes closest to the moments (0, 1, skewness, kurtosis), by damped Newton steps."""
    goal = np.array([0, 1, skewness, kurtosis])
    powers = np.vander(values, 4, increasing=True)

    def miss(candidate: Floats) -> Floats:
        return candidate @ np.vander(candidate, 4, increasing=True) / len(candidate) - goal

    for _ in range(20):
        error = miss(values)
        if np.abs(error).max() < 1e-8:
            break
        slope = (np.vander(values, 4, increasing=True) * np.arange(1, 5)).T @ powers / len(values)
        step = powers @ np.linalg.lstsq(slope, -error, rcond=None)[0]
        trials = (values + step / 2**halvings for halvings in range(10))
        better = next((trial for trial in trials if np.linalg.norm(miss(trial)) < np.linalg.norm(error)), None)
        if better is None:
            break
        values = better
    return values
