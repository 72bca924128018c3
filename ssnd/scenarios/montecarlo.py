"""Independent random scenarios."""

import numpy as np
from scipy.special import ndtr

from ssnd.arrays import Floats
from ssnd.instance.types import Instance
from ssnd.scenarios.copula import correlated_normals
from ssnd.scenarios.laws import quantiles


def draw(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    return quantiles(instance, ndtr(correlated_normals(instance, count, rng)))
