"""Correlated demand through a Gaussian copula."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import hermite_e
from scipy.special import factorial, ndtr

from ssnd.arrays import Floats
from ssnd.instance.types import Instance
from ssnd.scenarios.laws import quantiles

TERMS = 8  # of Mehler's series; later ones are below the noise of any sample
NODES = 48  # of the quadrature that finds them
BISECTIONS = 30
MOST_PAIRED = 200  # commodities up to which one correlation for all is corrected pair by pair, not on average


def correlated_normals(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """Standard normal scores, (scenarios, commodities), whose image under `quantiles` has the instance's correlations.

    Margins that are not normal weaken a correlation. By Mehler's formula, normals with correlation r give demands
    with correlation Σ aₙ bₙ rⁿ, where a and b are the standardised Hermite coefficients of the two margins.
    """
    terms = _hermite_terms(instance)
    independent = rng.standard_normal((count, len(instance.commodities)))
    if isinstance(instance.demand_correlation, tuple) or len(instance.commodities) <= MOST_PAIRED:
        return _pair_by_pair(independent, instance.correlation(), terms)
    return _all_alike(independent, instance.demand_correlation, terms)


def _pair_by_pair(independent: Floats, target: Floats, terms: Floats) -> Floats:
    varying = terms.any(axis=0)
    normal = _solve(lambda r: sum(np.outer(term, term) * r**n for n, term in enumerate(terms, start=1)), target)
    values, vectors = np.linalg.eigh(np.where(np.outer(varying, varying), normal, np.eye(len(target))))
    # The symmetric root is unique, so a seed gives the same draw whichever eigenvectors LAPACK picks.
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return independent @ (root / np.linalg.norm(root, axis=0))


def _all_alike(independent: Floats, target: float, terms: Floats) -> Floats:
    """The same root for one correlation between all pairs, which needs no matrix."""
    typical = terms.sum(axis=1) / max(terms.any(axis=0).sum(), 1)
    normal = _solve(lambda r: sum(term**2 * r**n for n, term in enumerate(typical, start=1)), np.array(target))
    common = independent.mean(axis=1, keepdims=True)
    others = independent.shape[1] - 1
    return np.sqrt(1 - normal) * (independent - common) + np.sqrt(max(1 + others * normal, 0)) * common


def _hermite_terms(instance: Instance) -> Floats:
    """Each margin's standardised Hermite coefficients, (`TERMS`, commodities); all 0 for a constant demand."""
    nodes, weights = hermite_e.hermegauss(NODES)
    margins = quantiles(instance, np.tile(ndtr(nodes)[:, None], len(instance.commodities)))
    basis = hermite_e.hermevander(nodes, TERMS)[:, 1:] / np.sqrt(factorial(np.arange(1, TERMS + 1)))
    terms = (basis.T * weights) @ margins
    varying = np.ptp(margins, axis=0) > 0
    return np.divide(terms, np.linalg.norm(terms, axis=0), out=np.zeros(terms.shape), where=varying)


def _solve(achieved: Callable[[Floats], Floats | int], target: Floats) -> Floats:
    """The normal correlations whose `achieved` ones meet the target, by bisection."""
    low, high = -np.ones(target.shape), np.ones(target.shape)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        short = achieved(middle) < target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high
