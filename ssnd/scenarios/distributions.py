"""An instance's demand distributions: their quantiles and moments, and the Gaussian copula that correlates them.

They are evaluated a family at a time: one by one, thousands of commodities would take seconds.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, cast

import numpy as np
from numpy.polynomial import hermite_e
from scipy import stats
from scipy.special import factorial, ndtr

from ssnd.arrays import Floats
from ssnd.errors import Fault, InputError
from ssnd.instance.demand import Fixed, Varying
from ssnd.instance.types import Instance
from ssnd.scenarios.moments import Moments, target_correlation
from ssnd.words import number

TERMS = 8  # of Mehler's series; later ones are below the noise of any sample
NODES = 48  # of the quadrature that finds them
BISECTIONS = 30
MOST_CORRECTED = 200  # commodities up to which one correlation for all is corrected pair by pair, not on average
NOTICEABLE = 0.02  # a correlation that misses its target by less is lost in the noise of a few thousand scenarios


def quantiles(instance: Instance, levels: Floats) -> Floats:
    """The demand at each probability level; both are (scenarios, commodities)."""
    inside = np.clip(levels, 1e-15, 1 - 1e-15)
    demand = np.tile(_fixed_values(instance), (len(levels), 1))
    for columns, laws in _families(instance):
        demand[:, columns] = laws.ppf(inside[:, columns])
    return np.maximum(demand, 0)


def target_moments(instance: Instance) -> Moments:
    """The moments of the commodities' own distributions, before any regime multiplies them."""
    mean = _fixed_values(instance)
    variance, skewness, kurtosis = np.zeros((3, len(mean)))
    for columns, laws in _families(instance):
        mean[columns], variance[columns], skewness[columns], excess = laws.stats("mvsk")
        kurtosis[columns] = excess + 3
    return Moments(mean=mean, sd=np.sqrt(variance), skewness=skewness, kurtosis=kurtosis)


def _fixed_values(instance: Instance) -> Floats:
    """Each certain demand, and 0 for the others; or an error that names the commodities without a distribution."""
    cause = "{!r} has no distribution to draw from; give it one, or bring a scenario file"
    faults = [
        Fault(("commodities", row, "demand"), cause.format(commodity.name))
        for row, commodity in enumerate(instance.commodities)
        if commodity.demand is None
    ]
    if faults:
        raise InputError.of(faults)
    demands = (commodity.demand for commodity in instance.commodities)
    return np.array([demand.value if isinstance(demand, Fixed) else 0.0 for demand in demands], dtype=float)


def _families(instance: Instance) -> Iterator[tuple[list[int], Any]]:
    """For each family in use, its commodities and one SciPy distribution with an array for each parameter."""
    families: dict[str, dict[int, tuple[float, ...]]] = defaultdict(dict)
    for column, commodity in enumerate(instance.commodities):
        if isinstance(commodity.demand, Varying):
            families[commodity.demand.family][column] = commodity.demand.parameters()
    for family, parameters in families.items():
        yield list(parameters), getattr(stats, family)(*np.array(list(parameters.values())).T)


def correlated_normals(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """Standard normal scores, (scenarios, commodities), whose image under `quantiles` has the instance's correlations.

    Margins that are not normal weaken a correlation. By Mehler's formula, normals with correlation r give demands
    with correlation Σ aₙ bₙ rⁿ, where a and b are the standardised Hermite coefficients of the two margins.
    """
    terms = _hermite_terms(instance)
    independent = rng.standard_normal((count, len(instance.commodities)))
    if _is_paired(instance):
        return _pair_by_pair(independent, instance.correlation(), terms)
    return _all_alike(independent, cast(float, instance.demand_correlation), terms)


def out_of_reach(instance: Instance) -> tuple[str, ...]:
    """A note on the correlation that lies farthest beyond what two distributions can have, if any does."""
    terms = _hermite_terms(instance)
    columns = np.flatnonzero(terms.any(axis=0))
    if len(columns) < 2:
        return ()
    columns = columns if _is_paired(instance) else columns[:MOST_CORRECTED]
    target = target_correlation(instance, columns)
    # The extremes are those of demands that move exactly against each other, and exactly together.
    reached = np.clip(target, *(_mehler(terms[:, columns], np.array(r)) for r in (-1, 1)))
    first, second = np.unravel_index(np.abs(reached - target).argmax(), target.shape)
    wanted, limit = target[first, second], reached[first, second]
    if abs(limit - wanted) < NOTICEABLE:
        return ()
    names = " and ".join(repr(instance.commodities[columns[each]].name) for each in (first, second))
    return (
        f"The correlation of {names} cannot be {number(wanted, 2)}: their distributions reach no "
        f"{'lower' if limit > wanted else 'higher'} than {number(limit, 2)}.",
    )


def _is_paired(instance: Instance) -> bool:
    return isinstance(instance.demand_correlation, tuple) or len(instance.commodities) <= MOST_CORRECTED


def _mehler(terms: Floats, normal: Floats) -> Floats:
    """The correlations of demand, (commodities, commodities), that these correlations of the normal scores give."""
    return sum((np.outer(term, term) * normal**n for n, term in enumerate(terms, start=1)), np.zeros(()))


def _pair_by_pair(independent: Floats, target: Floats, terms: Floats) -> Floats:
    varying = terms.any(axis=0)
    normal = _solve(partial(_mehler, terms), target)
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
