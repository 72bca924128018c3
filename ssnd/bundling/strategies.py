"""Bundle scenarios with the chosen strategy."""

import warnings
from collections.abc import Iterator
from importlib import import_module

import numpy as np
from threadpoolctl import threadpool_limits

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.bundling import own
from ssnd.bundling.types import Bundle, Bundling, Membership
from ssnd.errors import InputError
from ssnd.settings import Settings

# Each module has `split(features, count, settings) -> Membership`. It is imported on first use, because
# scikit-learn takes a second to load and solver processes never need it.
STRATEGIES = {
    "fcm": "fcm",
    "kmeans": "kmeans",
    "gmm": "gmm",
    "cover": "cover",
    "random": "shuffle",
    "stratified": "stratified",
}


def make_bundles(features: Floats, probability: Floats, settings: Settings) -> Bundling:
    """Algorithm 1, for any strategy. `features` has a row for each scenario."""
    if settings.own_bundles:
        return weigh(own.membership(settings.own_bundles.scenarios, len(features)), probability)
    if settings.bundling == "none":
        alone = tuple(Bundle(probability=p, scenarios=(s,)) for s, p in enumerate(probability.tolist()))
        return Bundling(alone, probability)
    count = settings.bundle_count(len(features))
    if count * len(features) > limits.DEMAND_CELLS:
        raise InputError(f"bundles: {count:,} are too many for {len(features):,} scenarios; ask for fewer")
    if count == 1:
        return weigh(Membership.hard(np.ones((len(features), 1), dtype=bool)), probability)
    split = import_module(f"{__package__}.{STRATEGIES[settings.bundling]}").split
    # One thread sums in one order, so the bundles do not depend on the number of cores.
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="sklearn")  # about duplicate points; `weigh` reports the effect
        return weigh(split(features, count, settings), probability)


def weigh(membership: Membership, probability: Floats) -> Bundling:
    """Phase 3 of Algorithm 1: q_s = p_s / (bundles that hold s), and p_b = Σ q_s."""
    share = probability / membership.member.sum(axis=1)
    used = membership.member.sum(axis=0) > 0
    bundles = tuple(
        Bundle(probability=float(share[column].sum()), scenarios=tuple(np.flatnonzero(column).tolist()))
        for column in membership.member.T[used]
    )
    return Bundling(
        bundles=bundles,
        share=share,
        scores=membership.scores[:, used],
        exponent=membership.exponent,
        warnings=(*membership.warnings, *_flaws(membership)),
        notes=membership.notes,
    )


def _flaws(membership: Membership) -> Iterator[str]:
    count = membership.member.shape[1]
    if empty := np.sum(~membership.member.any(axis=0)):
        yield f"{empty} of the {count} bundles came out empty and were dropped."
    # A strategy's own warning, of a collapse, has said as much already.
    if membership.copies and not membership.warnings:
        yield (
            f"Only {count - empty - membership.copies} of the {count - empty} bundles differ: the others are "
            "duplicates, which cost time and agree for no good reason."
        )
