"""Draw a scenario set with the chosen generator."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy.special import ndtr

from ssnd.arrays import Floats, Ints
from ssnd.instance.types import Instance
from ssnd.scenarios import matching
from ssnd.scenarios.distributions import correlated_normals, out_of_reach, quantiles
from ssnd.scenarios.moments import Fit, Target
from ssnd.scenarios.types import Scenarios, check_size
from ssnd.settings import Generator, Sampling


def _hypercube(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """One demand from each of `count` equally likely strata, paired by the ranks of correlated normals."""
    strata = correlated_normals(instance, count, rng).argsort(axis=0).argsort(axis=0)
    return quantiles(instance, (strata + rng.random(strata.shape)) / count)


def _at_random(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    return quantiles(instance, ndtr(correlated_normals(instance, count, rng)))


# Each draws (scenarios, commodities) from the commodities' own distributions. Regimes come after.
GENERATORS: dict[Generator, Callable[[Instance, int, np.random.Generator], Floats]] = {
    "moments": matching.draw,
    "montecarlo": _at_random,
    "lhs": _hypercube,
}


def sample(instance: Instance, sampling: Sampling) -> Scenarios:
    """Equally likely scenarios from the instance's demand distributions and regimes."""
    check_size(sampling.count, len(instance.commodities))
    names, rng = instance.commodity_names, np.random.default_rng(sampling.seed)
    demand = GENERATORS[sampling.generator](instance, sampling.count, rng)
    notes = _shortfall(demand, names, matching.instance_target(instance)) if sampling.generator == "moments" else ()
    if instance.demand_regimes and sampling.generator == "montecarlo":
        demand = _drawn_into_regimes(instance, demand, rng)
    elif instance.demand_regimes:
        demand, missed = _dealt_to_regimes(instance, demand)
        notes = (*notes, *missed)
    drawn = Scenarios.equally_likely(names, _rounded(demand), sampling)
    return replace(drawn, notes=(*notes, *out_of_reach(instance)))


def monte_carlo(instance: Instance, count: int, rng: np.random.Generator) -> Floats:
    """Independent draws, (scenarios, commodities), each in a regime of its own drawing."""
    demand = _at_random(instance, count, rng)
    return _drawn_into_regimes(instance, demand, rng) if instance.demand_regimes else demand


def resemble(history: Scenarios, count: int, seed: int) -> Scenarios:
    """Equally likely scenarios with the moments and correlations of `history`."""
    check_size(count, len(history.commodities))
    demand = matching.draw_like(history.demand, history.probability, count, np.random.default_rng(seed))
    notes = _shortfall(demand, history.commodities, matching.history_target(history.demand, history.probability))
    return replace(Scenarios.equally_likely(history.commodities, _rounded(demand)), notes=notes)


def _shortfall(demand: Floats, names: Sequence[str], target: Target) -> tuple[str, ...]:
    """A note on whatever moment matching could not match."""
    return Fit.of(demand, target).shortfall(len(demand), list(compress(names, target.moments.varying)))


def _regime_at(instance: Instance, levels: Floats) -> Ints:
    """The regime at each probability level."""
    return np.searchsorted(np.cumsum([regime.probability for regime in instance.demand_regimes])[:-1], levels, "right")


def _in_regimes(instance: Instance, demand: Floats, regime: Ints) -> Floats:
    return demand * np.array([each.factor for each in instance.demand_regimes])[regime, None]


def _drawn_into_regimes(instance: Instance, demand: Floats, rng: np.random.Generator) -> Floats:
    return _in_regimes(instance, demand, _regime_at(instance, rng.random(len(demand))))


def _dealt_to_regimes(instance: Instance, demand: Floats) -> tuple[Floats, list[str]]:
    """Give each regime its share of the scenarios, evenly from light to heavy; and name any that gets none."""
    ascending = _regime_at(instance, (np.arange(len(demand)) + 0.5) / len(demand))
    counts = np.bincount(ascending, minlength=len(instance.demand_regimes))
    turns = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    regime = ascending[turns.argsort(kind="stable")][demand.sum(axis=1).argsort(kind="stable").argsort()]
    missed = [
        f"The regime {each.name!r} is too rare to get one of {len(demand):,} scenarios; draw more."
        for each, count in zip(instance.demand_regimes, counts, strict=True)
        if not count
    ]
    return _in_regimes(instance, demand, regime), missed


def _rounded(demand: Floats) -> Floats:
    """Keep nine digits of each commodity's largest demand.

    That drops the last bits, in which machines differ, and lets a spreadsheet hold every value exactly.
    """
    digits = 8 - np.floor(np.log10(np.maximum(demand.max(axis=0), 1e-12))).astype(int)
    return np.column_stack([column.round(places) for column, places in zip(demand.T, digits, strict=True)])
