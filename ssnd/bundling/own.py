"""Bundles from a user's own functions. They travel as row numbers, so that a run can be stored, shared and repeated."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ssnd.arrays import Floats
from ssnd.bundling.strategies import make_bundles, weigh
from ssnd.bundling.types import Membership
from ssnd.errors import InputError
from ssnd.scenarios.types import Case
from ssnd.settings import USES_COSTS, OwnBundles, Settings

# `strategy(demand, count, rng)` and `features(demand)`. Either may also name `probability` or `instance`.
OwnStrategy = Callable[..., ArrayLike]
OwnFeatures = Callable[..., ArrayLike]

MOST_LABEL = 60  # characters of a name, as `OwnBundles` allows


def with_own(
    case: Case, settings: Settings, bundling: OwnStrategy | None = None, features: OwnFeatures | None = None
) -> Settings:
    """Settings that hold the bundles which a user's functions make of this case.

    `features` turns the demand, (scenarios, commodities), into a row of numbers for each scenario. `bundling` splits
    those rows, or else the demand; without it the strategy of `settings` does.
    """
    if bundling is None and features is None:
        return settings
    scenarios = case.scenarios
    points = scenarios.demand if features is None else _points(call(features, case, scenarios.demand.copy()), case)
    if bundling is None:
        if settings.bundling in USES_COSTS:
            raise InputError(f"features: {settings.bundling!r} bundles by the costs of designs, and takes no features")
        name = f"{settings.label} by {name_of(features, 'own features')}"
        found = make_bundles(points, scenarios.probability, settings.replace(own_bundles=None))
    else:
        name = name_of(bundling, "Own bundles")
        count, rng = settings.bundle_count(len(scenarios)), np.random.default_rng(settings.seed)
        answer = np.asarray(call(bundling, case, points.copy(), count, rng))
        found = weigh(_membership(answer, len(scenarios), settings), scenarios.probability, settings.shares)
    own = OwnBundles(
        name=name[:MOST_LABEL],
        scenarios=tuple(bundle.scenarios for bundle in found.bundles),
        shares=tuple(bundle.shares for bundle in found.bundles if bundle.shares),
        twins=tuple((each.twin_of, place) for place, each in enumerate(found.bundles) if each.twin_of is not None),
    )
    return settings.replace(own_bundles=own)


def call(function: Callable[..., ArrayLike], case: Case, *arguments: Any) -> ArrayLike:
    """Pass `probability` and `instance` too, if the function names them and has no value of its own for them."""
    offered = {"probability": case.scenarios.probability.copy(), "instance": case.instance}
    try:
        signature = inspect.signature(function)
        filled = signature.bind_partial(*arguments).arguments
    except (TypeError, ValueError):  # it has no signature, or not ours: the call itself will say so
        return function(*arguments)
    named = {
        name: offered[name]
        for name, parameter in signature.parameters.items()
        if name in offered
        and name not in filled
        and (parameter.default is None or parameter.default is parameter.empty)
    }
    return function(*arguments, **named)


def name_of(function: object, otherwise: str) -> str:
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else otherwise


def _points(answer: ArrayLike, case: Case) -> Floats:
    points, scenarios = np.asarray(answer), len(case.scenarios)
    if points.ndim not in (1, 2) or len(points) != scenarios or not points.size:
        raise InputError(
            f"features: the function must return a number or a row of numbers for each of the {scenarios} scenarios, "
            f"not an array of shape {points.shape}"
        )
    if points.dtype.kind not in "buif" or not np.isfinite(points).all():
        raise InputError("features: the function must return finite numbers")
    return points.astype(float).reshape(scenarios, -1)


def _membership(answer: np.ndarray, scenarios: int, settings: Settings) -> Membership:
    """From a bundle's label for each scenario, or a (scenarios, bundles) table of truth values or scores."""
    if answer.ndim not in (1, 2) or len(answer) != scenarios:
        raise InputError(
            f"bundling: the strategy must return a label or a row of scores for each of the {scenarios} scenarios, "
            f"not an array of shape {answer.shape}"
        )
    if answer.ndim == 1:
        answer = answer[:, None] == np.unique(answer)
    if answer.dtype.kind not in "buif" or not (np.isfinite(answer) & (answer >= 0)).all():
        raise InputError("bundling: the strategy's scores must be finite numbers, none below 0")
    if left_out := np.flatnonzero(~answer.any(axis=1)).tolist():
        raise InputError(f"bundles: every scenario needs a bundle, and row {left_out[0]} has none")
    return Membership.scored(answer / answer.sum(axis=1, keepdims=True), settings.threshold, settings.interval)
