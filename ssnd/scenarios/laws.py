"""The commodities' demand distributions, evaluated a family at a time: one by one, thousands would take seconds."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

from ssnd.arrays import Floats
from ssnd.errors import Fault, InputError
from ssnd.instance.demand import Fixed, Varying
from ssnd.instance.types import Instance
from ssnd.scenarios.moments import Moments


def quantiles(instance: Instance, levels: Floats) -> Floats:
    """The demand at each probability level; both are (scenarios, commodities)."""
    inside = np.clip(levels, 1e-15, 1 - 1e-15)
    demand = np.tile(_fixed_values(instance), (len(levels), 1))
    for columns, laws in _families(instance):
        demand[:, columns] = laws.ppf(inside[:, columns])
    return np.maximum(demand, 0)


def target_moments(instance: Instance) -> Moments:
    """The moments of the instance's distributions."""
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
