"""Bundles from a user's own function. They travel as plain row numbers, so a run can be stored, shared and repeated."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ssnd import limits
from ssnd.arrays import Bools, Floats
from ssnd.bundling.assign import assign
from ssnd.bundling.types import Membership
from ssnd.errors import InputError
from ssnd.settings import Settings

OwnStrategy = Callable[[Floats, int, np.random.Generator], ArrayLike]


def own_bundles(strategy: OwnStrategy, demand: Floats, settings: Settings) -> tuple[tuple[int, ...], ...]:
    """Call `strategy(demand, count, rng)`, and return each bundle's scenarios as row numbers from 0.

    `demand` is (scenarios, commodities). The strategy answers with a bundle's label for each scenario, or with a
    (scenarios, bundles) table: of truth values, or of membership scores, which go through the same rule as FCM's.
    """
    count = settings.bundle_count(len(demand))
    answer = np.asarray(strategy(demand.copy(), count, np.random.default_rng(settings.seed)))
    member = _member(answer, len(demand), settings)
    bundles = tuple(tuple(np.flatnonzero(column).tolist()) for column in member.T if column.any())
    membership(bundles, len(demand))  # refuses a scenario that was left out
    return bundles


def membership(bundles: Sequence[Sequence[int]], scenarios: int) -> Membership:
    """The membership that these row numbers spell, if every scenario is in a bundle."""
    if len(bundles) * scenarios > limits.DEMAND_CELLS:
        raise InputError(f"bundles: {len(bundles):,} are too many for {scenarios:,} scenarios; make fewer")
    member = np.zeros((scenarios, len(bundles)), dtype=bool)
    for bundle, rows in enumerate(bundles):
        if stray := [row for row in rows if not 0 <= row < scenarios]:
            raise InputError(f"bundles: there is no scenario {stray[0]}; the rows run from 0 to {scenarios - 1}")
        member[list(rows), bundle] = True
    if left_out := np.flatnonzero(~member.any(axis=1)).tolist():
        raise InputError(f"bundles: every scenario needs a bundle, and row {left_out[0]} has none")
    return Membership.hard(member)


def _member(answer: np.ndarray, scenarios: int, settings: Settings) -> Bools:
    if answer.ndim not in (1, 2) or len(answer) != scenarios:
        raise InputError(
            f"bundling: the strategy must return a label or a row of scores for each of the {scenarios} scenarios, "
            f"not an array of shape {answer.shape}"
        )
    if answer.ndim == 1:
        return answer[:, None] == np.unique(answer)
    if answer.dtype.kind not in "buif" or not (np.isfinite(answer) & (answer >= 0)).all():
        raise InputError("bundling: the strategy's scores must be finite numbers, none below 0")
    total = answer.sum(axis=1, keepdims=True)
    scores = answer / np.where(total > 0, total, 1)
    return assign(scores, settings.threshold, settings.interval) & (answer > 0)
