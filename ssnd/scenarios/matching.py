"""Moment matching after Høyland, Kaut and Wallace (2003), and as much of it as is possible with few scenarios."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np
from scipy.linalg import solve_triangular

from ssnd.arrays import Floats, Ints
from ssnd.instance.types import Instance
from ssnd.scenarios.distributions import correlated_normals, quantiles, target_moments
from ssnd.scenarios.moments import (
    MOST_PAIRED,
    TOLERANCE,
    Fit,
    Moments,
    Target,
    sample_correlation,
    sample_moments,
    standardised,
    target_correlation,
)

RESTARTS = 12
ROUNDS = 200  # from one start
PATIENCE = 15  # rounds without a gain of 2% before a restart
WORK = 10_000_000  # values transformed over all rounds, some five seconds' worth, before a large set gives up
LEAST_ROUNDS = 20  # however large the set: a match that exists is mostly found in these
NEAR_MISS = 0.1  # a failed match with a smaller error is still a better start than a rough sample
RESCALINGS = 30  # to restore the mean and the spread after demands below zero were cut off

# The cubic transform, which gives each commodity its skewness and kurtosis.
STEPS = 20  # of Newton's method; it needs about four where there is a solution
HALVINGS = 10  # of a step that does not help
EXACT = 1e-8
BLOCK = 100_000  # values transformed at once, which then stay in the processor's cache


def instance_target(instance: Instance) -> Target:
    return Target(target_moments(instance), partial(target_correlation, instance))


def history_target(demand: Floats, probability: Floats) -> Target:
    return Target(
        sample_moments(demand, probability), lambda columns: sample_correlation(demand[:, columns], probability)
    )


def draw(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """Match the moments of the instance's distributions."""

    def rough() -> Floats:
        return quantiles(instance, _even_levels(_steadied(correlated_normals(instance, count, rng), instance)))

    return _match(instance_target(instance), count, rng, rough)


def draw_like(demand: Floats, probability: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Match the moments of a history."""

    def rough() -> Floats:
        # A random blend of the history's rows has its correlations; its ranks then pick among each column's values.
        rows = np.sqrt(probability)[:, None] * standardised(demand, probability)
        ranks = _ranks(rng.standard_normal((count, len(rows))) @ rows)
        return np.take_along_axis(_slice_means(demand, probability, count), ranks, axis=0)

    matched = _match(history_target(demand, probability), count, rng, rough)
    # A mean counts as matched within a share of the spread, which for rare freight is a far larger share of itself.
    reached = matched.mean(axis=0)
    return matched * np.divide(probability @ demand, reached, out=np.ones(len(reached)), where=reached > 0)


def _slice_means(demand: Floats, probability: Floats, count: int) -> Floats:
    """Each column's means over `count` equally likely slices, ascending. Quantiles would step over a rare peak."""
    order = demand.argsort(axis=0)
    levels = np.vstack([np.zeros(demand.shape[1]), probability[order].cumsum(axis=0)])
    amounts = np.take_along_axis(probability[:, None] * demand, order, axis=0).cumsum(axis=0)
    edges = np.linspace(0, 1, count + 1)
    below = [np.interp(edges, level, [0, *amount]) for level, amount in zip(levels.T, amounts.T, strict=True)]
    return count * np.maximum(np.diff(below), 0).T


def _match(target: Target, count: int, rng: np.random.Generator, rough: Callable[[], Floats]) -> Floats:
    """Non-negative demands with the target's moments and correlations.

    `count` scenarios can hold the correlations of fewer than `count` commodities. With more, or where the method
    fails, a `rough` sample supplies the correlations, and only each commodity's own moments are matched.
    """
    varying = target.moments.varying
    demand = np.tile(target.moments.mean, (count, 1))
    if not varying.any():
        return demand
    moments = target.moments.of(varying)
    closest, error = demand[:, varying], np.inf
    if varying.sum() < min(count, MOST_PAIRED + 1):
        correlation = target.correlation(np.flatnonzero(varying))
        closest, error = _closest(Target(moments, lambda _: correlation), count, rng)
    if error > TOLERANCE:
        closest = _match_margins(closest if error <= NEAR_MISS else rough()[:, varying], moments)
    demand[:, varying] = closest
    return demand


def _closest(target: Target, count: int, rng: np.random.Generator) -> tuple[Floats, float]:
    """The best that any start reaches, and its error. Every commodity of the target varies."""
    shape = count, len(target.moments.mean)
    rounds_left = max(WORK // (shape[0] * shape[1]), LEAST_ROUNDS)
    best, least = np.zeros(shape), np.inf
    for attempt in range(RESTARTS):
        # A cubic can stretch short tails but hardly shorten long ones, so every other start has short tails.
        start = rng.standard_normal(shape) if attempt % 2 else rng.uniform(-1.7, 1.7, shape)
        reached, last_gain = np.inf, 0
        for round_, demand in enumerate(islice(_alternate(target, start), min(ROUNDS, rounds_left))):
            rounds_left -= 1
            error = Fit.of(demand, target).error
            if error < 0.98 * reached:
                reached, last_gain = error, round_
                best, least = (demand, error) if error < least else (best, least)
            if reached <= TOLERANCE / 2 or round_ - last_gain > PATIENCE:
                break
        if least <= TOLERANCE:
            break
    return best, least


def _alternate(target: Target, values: Floats) -> Iterator[Floats]:
    """The demand after each round: a Cholesky transform for the correlations, then a cubic one for the moments."""
    moments = target.moments
    wanted = _cholesky(target.correlation(np.arange(values.shape[1])))
    while True:
        values = standardised(values)
        held = _cholesky(values.T @ values / len(values))
        values = (wanted @ solve_triangular(held, values.T, lower=True)).T
        values = np.maximum(_cubic(values, moments.skewness, moments.kurtosis), -moments.mean / moments.sd)
        yield np.maximum(moments.mean + moments.sd * values, 0)


def _cholesky(correlation: Floats) -> Floats:
    # The ridge admits singular matrices, as of two commodities that move as one.
    return np.linalg.cholesky(correlation + 1e-7 * np.eye(len(correlation))).astype(float)


def _match_margins(start: Floats, target: Moments) -> Floats:
    """Give each column its four moments. One that cannot have them keeps its shape, with the right mean and spread."""
    shaped = _cubic(standardised(start), target.skewness, target.kurtosis)
    demand = np.maximum(target.mean + target.sd * shaped, 0)
    missed = target.misses(sample_moments(demand)).max(axis=0) > TOLERANCE
    demand[:, missed] = _rescaled(start[:, missed], target.of(missed))
    return demand


def _rescaled(demand: Floats, target: Moments) -> Floats:
    for _ in range(RESCALINGS):
        unbounded = target.mean + target.sd * standardised(demand)
        demand = np.maximum(unbounded, 0)
        if (unbounded >= -TOLERANCE / 10 * target.sd).all():
            break
    return demand * (target.mean / demand.mean(axis=0))  # the mean, at least, is always right


def _steadied(normals: Floats, instance: Instance) -> Floats:
    """Take the chance out of how much all commodities move together, which sets the spread of total demand."""
    correlation = instance.demand_correlation
    if isinstance(correlation, tuple) or correlation < 0:
        return normals
    common = normals.mean(axis=1, keepdims=True)
    own = normals - common
    # Each score has variance 1, and its own part is well measured over many commodities: the rest is common.
    return own + standardised(common) * np.sqrt(max(1 - np.mean(own**2), 0))


def _even_levels(scores: Floats) -> Floats:
    """Evenly spaced probability levels in each column, in the order of its scores."""
    return (_ranks(scores) + 0.5) / len(scores)


def _ranks(scores: Floats) -> Ints:
    return scores.argsort(axis=0).argsort(axis=0)


def _cubic(values: Floats, skewness: Floats, kurtosis: Floats) -> Floats:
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
