"""Fuzzy c-means: phase 1 of Algorithm 1, the test for a collapse, and the choice of the exponent m."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from skfuzzy.cluster import cmeans

from ssnd.arrays import Floats
from ssnd.bundling.assign import assign
from ssnd.bundling.types import PAPER_EXPONENT, Membership, why_lower
from ssnd.settings import Settings

ITERATIONS = 100  # Λ
TOLERANCE = 1e-5  # ε
STARVED = 1e-10  # a bundle with no score above this is lost in rounding: scikit-fuzzy lifts every score to 2e-16

# The more commodities vary apart, the more alike all distances are, and the nearer to 1 the m at which FCM collapses.
NEAR_ONE = (1.0001, 1.0002, 1.0005, 1.001, 1.002, 1.005)
BELOW_PAPER = (*NEAR_ONE, *(step / 100 for step in range(101, 170)))
MOST_OVERLAP = 0.25  # for an m of our choice: with more, centres have begun to merge
AIMING = (1.01, *(step / 20 for step in range(21, 61)))  # what 'auto' tries: up to 3
TOO_COARSE = 1.2  # where FCM collapses by this m, those steps pass over all that is fuzzy

Fuzzy = Callable[[float], Membership]  # the bundles at an exponent


def split(features: Floats, count: int, settings: Settings) -> Membership:
    points = _fewest_axes(features)

    @cache
    def fuzzy(exponent: float) -> Membership:
        scores = membership_scores(points, count, exponent, settings.seed)
        return Membership(assign(scores, settings.threshold, settings.interval), scores, exponent)

    if settings.exponent is None:
        return _suited(fuzzy)
    if settings.exponent == "auto":
        return _nearest_overlap(fuzzy, settings.overlap)
    found = fuzzy(settings.exponent)
    if not collapsed(found.scores):
        return found
    working = _suited(fuzzy)
    advice = "Use k-means instead." if working.warnings else f"m = {working.exponent:g} works here."
    warning = (
        f"FCM collapsed at m = {settings.exponent:g}: its centres fell together, so the bundles are near copies of "
        f"each other and their agreement means little. {advice}"
    )
    return replace(found, warnings=(warning,))


def membership_scores(features: Floats, count: int, exponent: float, seed: int) -> Floats:
    """The fuzzy partition Δ, (scenarios, bundles)."""
    scores = np.random.default_rng(seed).random((count, len(features)))  # scikit-fuzzy's way round
    scores /= scores.sum(axis=0)
    # Scores do not depend on the unit of demand, but J does; a unit spread gives ε the same meaning in any unit.
    points = (features / (np.sqrt(features.var(axis=0).mean()) or 1)).T
    previous = np.inf
    for _ in range(ITERATIONS):
        # scikit-fuzzy stops on the change in scores and the paper on the change in J, so we take its steps singly.
        _, scores, _, distance, (objective,), _, _ = cmeans(points, count, exponent, error=0, maxiter=1, init=scores)
        scores = _feed_starved(scores, distance)
        if abs(previous - objective) <= TOLERANCE:
            break
        previous = objective
    return scores.T


def collapsed(scores: Floats) -> bool:
    """Whether the top scores have sunk to near 1/g, or at least half of the centres have merged with another."""
    count = scores.shape[1]
    even = 1 / count
    lead = scores.max(axis=1).mean() - even
    # Half as much again as an even share is the least lead that means anything; with few bundles less will do.
    if lead < min(0.5 * even, 0.08 * (1 - even)):
        return True
    merged = 0
    for bundle in range(1, count):
        difference = np.abs(scores[:, :bundle] - scores[:, [bundle]]).max(axis=0)  # from each earlier bundle
        merged += bool(difference.min() < 0.05 * even)
    return 2 * merged >= count


def _fewest_axes(features: Floats) -> Floats:
    """The same points on no more axes than there are points. No distance changes, and so no score."""
    if features.shape[1] <= len(features):
        return features
    _, coordinates = np.linalg.qr((features - features.mean(axis=0)).T)
    return coordinates.T


def _feed_starved(scores: Floats, distance: Floats) -> Floats:
    """Give each bundle whose scores all underflowed the scenario that lies farthest from every centre.

    With m near 1 that befalls any centre that is nobody's nearest. Left alone it would jump to the mean of all
    scenarios, and two such centres would stay twins for good. Both arrays are (bundles, scenarios).
    """
    starved = np.flatnonzero(scores.max(axis=1) < STARVED)
    remoteness = distance.min(axis=0)
    for bundle, scenario in zip(starved, np.argsort(-remoteness, kind="stable"), strict=False):
        if remoteness[scenario] > STARVED:
            scores[:, scenario] = 0
            scores[bundle, scenario] = 1
    return scores


def _sound(found: Membership) -> bool:
    return not collapsed(found.scores) and not found.copies


def _suited(fuzzy: Fuzzy) -> Membership:
    """The paper's m where that works, and else about the highest below it that does."""
    if _sound(fuzzy(PAPER_EXPONENT)):
        return fuzzy(PAPER_EXPONENT)

    def too_high(exponent: float) -> bool:
        found = fuzzy(exponent)
        # A user's γ and η may make even the hardest bundles overlap; only what m adds to that counts.
        return not _sound(found) or found.overlap > fuzzy(BELOW_PAPER[0]).overlap + MOST_OVERLAP

    working = bisect_left(BELOW_PAPER, True, key=too_high)
    if not working:
        return _hardened(fuzzy(BELOW_PAPER[0]))
    exponent = BELOW_PAPER[working - 1]
    return replace(fuzzy(exponent), notes=(why_lower(exponent),))


def _nearest_overlap(fuzzy: Fuzzy, target: float) -> Membership:
    """Raise m until the overlap passes its target or FCM collapses, and keep the nearest of those that worked."""
    working = []
    for exponent in AIMING:
        found = fuzzy(exponent)
        if not _sound(found):
            if exponent <= TOO_COARSE:
                return _suited(fuzzy)
            break
        working.append(found)
        if found.overlap >= target:
            break
    return min(working, key=lambda found: abs(found.overlap - target))


def _hardened(found: Membership) -> Membership:
    nearest = np.eye(found.scores.shape[1], dtype=bool)[found.scores.argmax(axis=1)]
    warning = "The scenarios are too alike for this many fuzzy bundles, so each joins only its nearest."
    return replace(Membership.hard(nearest), warnings=(warning,))
