"""Bundle scenarios with the chosen strategy."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pkgutil import resolve_name

import numpy as np
from threadpoolctl import threadpool_limits

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.bundling.types import Bundle, Bundling, Membership, OutOfTimeError
from ssnd.clock import Clock
from ssnd.errors import InputError
from ssnd.settings import OwnBundles, Settings, Shares, Strategy

# Each is a `split(features, probability, settings, clock) -> Membership`. It is imported on first use, because
# scikit-learn takes a second to load and solver processes never need it.
STRATEGIES: dict[Strategy, str] = {
    "fcm": "fcm:split",
    "kmeans": "kmeans:split",
    "gmm": "gmm:split",
    "cover": "kmeans:cover",
    "random": "strategies:at_random",
    "stratified": "kmeans:stratified",
    "regret": "costs:regret",
    "optimised": "costs:optimised",
    "kmeans-fewer": "kmeans:fewer",
    "kmeans-larger": "kmeans:larger",
}
LEAST_SECONDS = 2  # that a strategy gets under any time limit: enough for all but the largest sets
OUT_OF_TIME = "The run was stopped, or its time for bundling ran out, so the scenarios were dealt into random bundles."


def make_bundles(features: Floats, probability: Floats, settings: Settings, clock: Clock | None = None) -> Bundling:
    """Algorithm 1, for any strategy. `features` has a row for each scenario."""
    if settings.own_bundles:
        own = settings.own_bundles
        return weigh(_spelt_out(own, len(features)), probability, "membership" if own.shares else "equal")
    if settings.bundling == "none":
        alone = tuple(Bundle(probability=p, scenarios=(s,)) for s, p in enumerate(probability.tolist()))
        return Bundling(alone, probability)
    count = settings.bundle_count(len(features))
    _check_size(count, len(features))
    if count == 1:
        return weigh(Membership.hard(np.ones((len(features), 1), dtype=bool)), probability)
    split = resolve_name(f"{__package__}.{STRATEGIES[settings.bundling]}")
    clock = clock.at_least(LEAST_SECONDS) if clock else Clock()
    # One thread sums in one order, so the bundles do not depend on the number of cores.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="sklearn")  # about duplicate points; `weigh` reports the effect
        try:
            found = split(features, probability, settings, clock)
        except OutOfTimeError:
            found = replace(at_random(features, probability, settings, clock), warnings=(OUT_OF_TIME,))
    return weigh(found, probability, settings.shares)


def at_random(features: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """Random bundles of equal size."""
    count = settings.bundle_count(len(features))
    return Membership.labelled(np.random.default_rng(settings.seed).permutation(len(features)) % count, count)


def weigh(membership: Membership, probability: Floats, shares: Shares = "equal") -> Bundling:
    """Phase 3 of Algorithm 1: q_s = p_s / (bundles that hold s), and p_b = Σ q_s. Empty bundles are dropped.

    With shares by membership, a scenario's bundles divide its probability as they do its scores.
    """
    member = membership.member
    claims = member * (membership.scores if shares == "membership" else 1)
    whole = claims.sum(axis=1)
    first_twins = membership.first_twins()
    used = list(first_twins)
    place = {bundle: number for number, bundle in enumerate(used)}
    bundles = tuple(
        Bundle(
            probability=float((probability * claims[:, bundle] / whole)[member[:, bundle]].sum()),
            scenarios=tuple(np.flatnonzero(member[:, bundle]).tolist()),
            shares=tuple((claims[:, bundle] / whole)[member[:, bundle]].tolist()) if shares == "membership" else None,
            twin_of=None if first == bundle else place[first],
        )
        for bundle, first in first_twins.items()
    )
    return Bundling(
        bundles=bundles,
        share=probability / member.sum(axis=1),
        scores=membership.scores[:, used],
        centres=None if membership.centres is None else membership.centres[used],
        exponent=membership.exponent,
        threshold=membership.threshold,
        interval=membership.interval,
        warnings=(*membership.warnings, *_flaws(membership, bundles)),
        notes=membership.notes,
    )


def _flaws(membership: Membership, bundles: Sequence[Bundle]) -> Iterator[str]:
    count = membership.member.shape[1]
    if empty := count - len(bundles):
        yield f"{empty} of the {count} bundles came out empty and were dropped."
    # A strategy's own warning, of a collapse, has said as much already.
    if (twins := sum(bundle.twin_of is not None for bundle in bundles)) and not membership.warnings:
        yield (
            f"Only {len(bundles) - twins} of the {len(bundles)} bundles differ: the others are twins of those, which "
            "add to the overlap and agree for no good reason."
        )


def _check_size(bundles: int, scenarios: int) -> None:
    if bundles * scenarios > limits.DEMAND_CELLS:
        raise InputError(f"bundles: {bundles:,} are too many for {scenarios:,} scenarios; ask for fewer")


def _spelt_out(own: OwnBundles, scenarios: int) -> Membership:
    """The membership that a caller's row numbers spell, if every scenario is in a bundle."""
    _check_size(len(own.scenarios), scenarios)
    member = np.zeros((scenarios, len(own.scenarios)), dtype=bool)
    for bundle, rows in enumerate(own.scenarios):
        if stray := [row for row in rows if not 0 <= row < scenarios]:
            raise InputError(f"bundles: there is no scenario {stray[0]}; the rows run from 0 to {scenarios - 1}")
        member[list(rows), bundle] = True
    if left_out := np.flatnonzero(~member.any(axis=1)).tolist():
        raise InputError(f"bundles: every scenario needs a bundle, and row {left_out[0]} has none")
    claims = member.astype(float)
    for bundle, (rows, shares) in enumerate(zip(own.scenarios, own.shares, strict=False)):
        claims[list(rows), bundle] = shares
    return Membership(member, claims / claims.sum(axis=1, keepdims=True), merged=own.twins)
