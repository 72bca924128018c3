"""Latin hypercube scenarios."""

import numpy as np

from ssnd.arrays import Floats
from ssnd.instance.types import Instance
from ssnd.scenarios.copula import correlated_normals
from ssnd.scenarios.laws import quantiles


def draw(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """One demand from each of `count` equally likely strata, paired by the ranks of correlated normals."""
    strata = correlated_normals(instance, count, rng).argsort(axis=0).argsort(axis=0)
    return quantiles(instance, (strata + rng.random(strata.shape)) / count)
