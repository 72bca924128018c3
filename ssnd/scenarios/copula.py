"""Correlated demand through a Gaussian copula."""

import numpy as np
from numpy.polynomial import hermite_e
from scipy.special import factorial, ndtr

from ssnd.arrays import Floats
from ssnd.instance.demand import Fixed
from ssnd.instance.types import Instance
from ssnd.scenarios.moments import distributions

TERMS = 8


def quantiles(instance: Instance, levels: Floats) -> Floats:
    """The demand at each probability level; both are scenario by commodity."""
    inside = np.clip(levels, 1e-15, 1 - 1e-15)
    columns = [
        np.full(len(level), demand.value) if isinstance(demand, Fixed) else demand.law().ppf(level)
        for demand, level in zip(distributions(instance), inside.T, strict=True)
    ]
    return np.maximum(np.column_stack(columns), 0)


def correlated_normals(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """Standard normal scores whose image under `quantiles` has the instance's correlations."""
    values, vectors = np.linalg.eigh(_normal_correlation(instance))
    # The symmetric root is unique, so a seed gives the same draw whichever eigenvectors LAPACK picks.
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return rng.standard_normal((count, len(root))) @ (root / np.linalg.norm(root, axis=0))


def _normal_correlation(instance: Instance) -> Floats:
    """Undo the loss of correlation that non-normal margins cause.

    By Mehler's formula, normals with correlation r give demands with correlation Σ aₙ bₙ rⁿ, where a and b are the
    standardised Hermite coefficients of the two margins. Bisection finds r.
    """
    target = instance.correlation()
    nodes, weights = hermite_e.hermegauss(48)
    margins = quantiles(instance, np.tile(ndtr(nodes)[:, None], len(target)))
    basis = hermite_e.hermevander(nodes, TERMS)[:, 1:] / np.sqrt(factorial(np.arange(1, TERMS + 1)))
    terms = (basis.T * weights) @ margins
    varying = np.ptp(margins, axis=0) > 0
    terms /= np.where(varying, np.linalg.norm(terms, axis=0), 1)
    low, high = -np.ones_like(target), np.ones_like(target)
    for _ in range(30):
        middle = (low + high) / 2
        short = sum(np.outer(term, term) * middle**n for n, term in enumerate(terms, start=1)) < target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.where(np.outer(varying, varying), high, np.eye(len(target)))
