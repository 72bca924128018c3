"""Fuzzy c-means: phase 1 of Algorithm 1, the test for a collapse, and the automatic exponent."""

from dataclasses import replace

import numpy as np
from skfuzzy.cluster import cmeans

from ssnd.arrays import Floats
from ssnd.bundling.assign import assign
from ssnd.bundling.types import Membership
from ssnd.settings import Settings

ITERATIONS = 100  # Λ
TOLERANCE = 1e-5  # ε
EXPONENTS = (1.01, *(step / 20 for step in range(21, 61)))  # what 'auto' tries: up to 3


def split(features: Floats, count: int, settings: Settings) -> Membership:
    if settings.exponent == "auto":
        return _nearest_overlap(features, count, settings)
    found = _membership(features, count, settings.exponent, settings)
    if not collapsed(found.scores):
        return found
    working = _nearest_overlap(features, count, settings)
    advice = "Use k-means instead." if working.warnings else f"m = {working.exponent:g} works here."
    warning = (
        f"FCM collapsed at m = {settings.exponent:g}: its centres fell together, so the bundles are near copies of "
        f"each other and their agreement means little. {advice}"
    )
    return replace(found, warnings=(warning,))


def membership_scores(features: Floats, count: int, exponent: float, seed: int) -> Floats:
    """The fuzzy partition Δ, scenario by bundle."""
    scores = np.random.default_rng(seed).random((count, len(features)))
    scores /= scores.sum(axis=0)
    # Scores do not depend on the unit of demand, but J does; a unit spread gives ε the same meaning in any unit.
    points = (features / (np.sqrt(features.var(axis=0).mean()) or 1)).T
    previous = np.inf
    for _ in range(ITERATIONS):
        # scikit-fuzzy stops on the change in scores and the paper on the change in J, so we take its steps singly.
        _, scores, _, _, (objective,), _, _ = cmeans(points, count, exponent, error=0, maxiter=1, init=scores)
        if abs(previous - objective) <= TOLERANCE:
            break
        previous = objective
    return scores.T


def collapsed(scores: Floats) -> bool:
    """Whether the top scores have sunk to near 1/g, or at least half of the centres have merged with another."""
    count = scores.shape[1]
    if scores.max(axis=1).mean() - 1 / count < min(0.5 / count, 0.08 * (1 - 1 / count)):
        return True
    twins = sum(
        bool((np.abs(scores[:, :b] - scores[:, [b]]).max(axis=0) < 0.05 / count).any()) for b in range(1, count)
    )
    return 2 * twins >= count


def _membership(features: Floats, count: int, exponent: float, settings: Settings) -> Membership:
    scores = membership_scores(features, count, exponent, settings.seed)
    return Membership(assign(scores, settings.threshold, settings.interval), scores, exponent)


def _nearest_overlap(features: Floats, count: int, settings: Settings) -> Membership:
    """Raise m until the overlap passes its target or FCM collapses, and keep the nearest that did not collapse."""
    best, least = None, np.inf
    for exponent in EXPONENTS:
        found = _membership(features, count, exponent, settings)
        if collapsed(found.scores):
            break
        excess = np.mean(found.member.sum(axis=1) > 1) - settings.overlap
        if abs(excess) < least:
            best, least = found, abs(excess)
        if excess >= 0:
            break
    if best is not None:
        return best
    nearest = np.eye(count, dtype=bool)[found.scores.argmax(axis=1)]
    warning = "The scenarios are too alike for this many fuzzy bundles, so each joins only its nearest."
    return replace(Membership.hard(nearest), warnings=(warning,))
