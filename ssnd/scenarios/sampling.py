"""Draw a scenario set with the chosen generator."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.instance.types import Instance
from ssnd.scenarios import hypercube, matching, montecarlo
from ssnd.scenarios.fit import Fit, Target
from ssnd.scenarios.types import Scenarios, check_size
from ssnd.settings import Generator, Sampling

GENERATORS: dict[Generator, Callable[[Instance, int, np.random.Generator], Floats]] = {
    "moments": matching.draw,
    "montecarlo": montecarlo.draw,
    "lhs": hypercube.draw,
}


def sample(instance: Instance, sampling: Sampling) -> Scenarios:
    """Equally likely scenarios from the instance's demand distributions."""
    check_size(sampling.count, len(instance.commodities))
    demand = GENERATORS[sampling.generator](instance, sampling.count, np.random.default_rng(sampling.seed))
    drawn = Scenarios.equally_likely(instance.commodity_names, _rounded(demand), sampling)
    return _with_shortfall(drawn, matching.instance_target(instance)) if sampling.generator == "moments" else drawn


def resemble(history: Scenarios, count: int, seed: int) -> Scenarios:
    """Equally likely scenarios with the moments and correlations of `history`."""
    check_size(count, len(history.commodities))
    demand = matching.draw_like(history.demand, history.probability, count, np.random.default_rng(seed))
    drawn = Scenarios.equally_likely(history.commodities, _rounded(demand))
    return _with_shortfall(drawn, matching.history_target(history.demand, history.probability))


def _with_shortfall(drawn: Scenarios, target: Target) -> Scenarios:
    """The scenarios, with a note on whatever moment matching could not match."""
    return replace(drawn, notes=Fit.of(drawn.demand, target).shortfall(len(drawn)))


def _rounded(demand: Floats) -> Floats:
    """Keep nine digits of each commodity's largest demand.

    That drops the last bits, in which machines differ, and lets a spreadsheet hold every value exactly.
    """
    digits = 8 - np.floor(np.log10(np.maximum(demand.max(axis=0), 1e-12))).astype(int)
    return np.column_stack([column.round(places) for column, places in zip(demand.T, digits, strict=True)])
