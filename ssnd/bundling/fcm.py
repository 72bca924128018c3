"""Fuzzy c-means: phase 1 of Algorithm 1, the tests for twins and for a collapse, and the choice of m, γ and η."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.spatial.distance import pdist
from skfuzzy.cluster import cmeans, cmeans_predict

from ssnd.arrays import Floats
from ssnd.bundling.types import PAPER_EXPONENT, Membership, OutOfTimeError, why_chosen
from ssnd.clock import Clock
from ssnd.settings import Settings

ITERATIONS = 100  # Λ
TOLERANCE = 1e-5  # ε
STARVED = 1e-10  # a score below this is lost in rounding: scikit-fuzzy lifts every score to 2e-16
MOST_FITTED = 10_000  # scenarios on which the centres are fitted; more hardly move them, and every m takes a fit

# Twins' centres lie within this share of the scenarios' spread, and they have this share of their scores in common.
# The first alone would do for a few commodities. With thousands, even the centres of a partition lie that close.
TWINS_APART = 0.1
TWINS_SHARE = 0.5

# The more commodities vary apart, the more alike all distances are, and the nearer to 1 the m at which FCM collapses.
NEAR_ONE = (1.0001, 1.0002, 1.0005, 1.001, 1.002, 1.005)
BELOW_PAPER = (*NEAR_ONE, *(step / 100 for step in range(101, 170)))
MOST_OVERLAP = 0.25  # for an m of our choice: with more, centres have begun to merge
LITTLE = 0.5  # of the target: an m that gives less overlap than this needs the help of γ and η
AIMING = (1.01, *(step / 20 for step in range(21, 61)))  # what 'auto' tries: up to 3
TOO_COARSE = 1.2  # where FCM has twins by this m, those steps pass over all that is fuzzy

Fuzzy = Callable[[float], Membership]  # the bundles at an exponent, under the paper's γ and η


def split(features: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """FCM's bundles. A given m, γ or η is obeyed, and the others are chosen only if m is."""
    points, count = _fewest_axes(features), settings.bundle_count(len(features))

    @cache
    def fuzzy(exponent: float) -> Membership:
        scores = membership_scores(points, count, exponent, settings.seed, clock)
        return replace(Membership.scored(scores), exponent=exponent, merged=_merged(points, scores, exponent))

    if isinstance(settings.exponent, float):
        found = _under(fuzzy(settings.exponent), settings.threshold, settings.interval)
        if collapsed(found):
            found = replace(found, warnings=(_collapse_warning(settings.exponent, _suited(fuzzy)),))
    else:
        found = _chosen(fuzzy, settings)
    return replace(found, centres=_centres(features, found.scores, found.exponent or 1))


def membership_scores(features: Floats, count: int, exponent: float, seed: int, clock: Clock) -> Floats:
    """The fuzzy partition Δ, (scenarios, bundles)."""
    rng = np.random.default_rng(seed)
    # Scores do not depend on the unit of demand, but J does; a unit spread gives ε the same meaning in any unit.
    points = (features / (np.sqrt(features.var(axis=0).mean()) or 1)).T  # scikit-fuzzy's way round
    fitted = points if len(features) <= MOST_FITTED else rng.choice(points, MOST_FITTED, replace=False, axis=1)
    scores = rng.random((count, fitted.shape[1]))
    scores /= scores.sum(axis=0)
    previous = np.inf
    for _ in range(ITERATIONS):
        if clock.over():
            raise OutOfTimeError  # all centres start near the mean, so an unfinished fit looks like a collapse
        # scikit-fuzzy stops on the change in scores and the paper on the change in J, so we take its steps singly.
        centres, scores, _, distance, (objective,), _, _ = cmeans(fitted, count, exponent, 0, maxiter=1, init=scores)
        scores = _feed_starved(scores, distance)
        if abs(previous - objective) <= TOLERANCE:
            break
        previous = objective
    if fitted is not points:
        even = np.full((count, len(features)), 1 / count)  # without a start it would draw from NumPy's global generator
        scores = cmeans_predict(points, centres, exponent, 0, maxiter=1, init=even)[0]
    return scores.T


def collapsed(found: Membership) -> bool:
    """Whether the top scores have sunk to near 1/g, or at least half of the centres have merged with another."""
    count = found.scores.shape[1]
    even = 1 / count
    lead = found.scores.max(axis=1).mean() - even
    merged = {later for _, later in found.merged}
    # Half as much again as an even share is the least lead that means anything; with few bundles less will do.
    return lead < min(0.5 * even, 0.08 * (1 - even)) or 2 * len(merged) >= count


def _collapse_warning(exponent: float, working: float | None) -> str:
    advice = "Use k-means instead." if working is None else f"m = {working:g} works here."
    return (
        f"FCM collapsed at m = {exponent:g}: its centres fell together, so the bundles are near copies of "
        f"each other and their agreement means little. {advice}"
    )


def _centres(features: Floats, scores: Floats, exponent: float) -> Floats:
    """FCM's own centres, (bundles, features): the means of all scenarios, weighted by their scores to the power m."""
    pull = np.maximum(scores, np.finfo(float).eps) ** exponent
    return pull.T @ features / pull.sum(axis=0)[:, None]


def _merged(points: Floats, scores: Floats, exponent: float) -> tuple[tuple[int, int], ...]:
    """The pairs of bundles whose centres have fallen together."""
    spread = np.sqrt(points.var(axis=0).sum())
    close = pdist(_centres(points, scores, exponent)) <= TWINS_APART * spread
    pairs = np.column_stack(np.triu_indices(scores.shape[1], k=1))[close].tolist()
    return tuple(
        (a, b)
        for a, b in pairs
        if np.minimum(scores[:, a], scores[:, b]).sum() >= TWINS_SHARE * np.maximum(scores[:, a], scores[:, b]).sum()
    )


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


def _under(found: Membership, threshold: float | None, interval: float | None) -> Membership:
    """The same scores under another γ and η."""
    return replace(Membership.scored(found.scores, threshold, interval), exponent=found.exponent, merged=found.merged)


def _sound(found: Membership) -> bool:
    """Whether there are no twins, and no collapse."""
    return not found.merged and not collapsed(found) and found.distinct_bundles == found.member.any(axis=0).sum()


def _chosen(fuzzy: Fuzzy, settings: Settings) -> Membership:
    """Bundles that overlap without twins: by m where it can, and else by whichever of γ and η was not given."""
    aimed = _nearest_overlap(fuzzy, settings) if settings.exponent == "auto" else None
    if (exponent := aimed or _suited(fuzzy)) is None:
        scores = fuzzy(BELOW_PAPER[0]).scores
        warning = "The scenarios are too alike for this many fuzzy bundles, so each joins only its nearest."
        return replace(Membership.labelled(scores.argmax(axis=1), scores.shape[1]), warnings=(warning,))
    found = _under(fuzzy(exponent), settings.threshold, settings.interval)
    if found.overlap < LITTLE * settings.overlap:
        found = _widened(found, settings)
    notes = why_chosen(
        None if aimed else exponent,
        found.threshold if settings.as_given["threshold"] is None else None,
        found.interval if settings.as_given["interval"] is None else None,
    )
    return replace(found, notes=notes)


def _suited(fuzzy: Fuzzy) -> float | None:
    """The paper's m where that gives no twins, and else about the highest below it that gives none."""
    if _sound(fuzzy(PAPER_EXPONENT)):
        return PAPER_EXPONENT
    working = bisect_left(BELOW_PAPER, True, key=lambda m: not _sound(fuzzy(m)) or fuzzy(m).overlap > MOST_OVERLAP)
    return BELOW_PAPER[working - 1] if working else None


def _nearest_overlap(fuzzy: Fuzzy, settings: Settings) -> float | None:
    """Raise m until the overlap passes its target or twins appear, and keep the nearest of those that worked."""
    overlaps = {}
    for exponent in AIMING:
        if not _sound(fuzzy(exponent)):
            if exponent <= TOO_COARSE:
                return None
            break
        overlaps[exponent] = _under(fuzzy(exponent), settings.threshold, settings.interval).overlap
        if overlaps[exponent] >= settings.overlap:
            break
    return min(overlaps, key=lambda exponent: abs(overlaps[exponent] - settings.overlap))


def _widened(found: Membership, settings: Settings) -> Membership:
    """Come nearer to the target overlap without making twins: with γ = 1, a scenario's scores are judged by η alone."""
    threshold = 1.0 if settings.as_given["threshold"] is None else settings.threshold
    intervals = [settings.interval]
    if settings.as_given["interval"] is None:
        second, top = np.sort(found.scores, axis=1)[:, -2:].T
        # A scenario is shared once η falls to its ratio. Each is rounded down to two digits, which a user can type.
        ratios = np.sort((second / top)[(top <= threshold) & (second > STARVED)])[::-1]
        wanted = ratios[: round(settings.overlap * len(top))]
        unit = 10 ** (np.floor(np.log10(wanted)) - 1)
        intervals = list(dict.fromkeys(float(f"{each:.2g}") for each in np.floor(wanted / unit) * unit))
    for interval in reversed(intervals):
        wider = _under(found, threshold, interval)
        if _sound(wider) and abs(wider.overlap - settings.overlap) < abs(found.overlap - settings.overlap):
            return wider
    return found
