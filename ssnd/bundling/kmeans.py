"""The strategies that rest on k-means: itself, the cover, stratified bundles, and two controls for FCM."""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans

from ssnd.arrays import Floats, Ints
from ssnd.bundling import fcm
from ssnd.bundling.types import Membership, OutOfTimeError
from ssnd.clock import Clock
from ssnd.settings import Settings

STEPS = 25  # of Lloyd's method between looks at the clock
ROUNDS = 12  # of those: scikit-learn's own limit of 300 steps
MOST_STRATA = 50  # more make k-means slow, and the bundles hardly more alike


def split(features: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """Each scenario joins its nearest centre."""
    return _nearest(features, settings.bundle_count(len(features)), settings.seed, clock)


def cover(features: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """After Crainic, Hewitt and Rei: each scenario joins its two nearest centres."""
    return _nearest(features, settings.bundle_count(len(features)), settings.seed, clock, joined=2)


def fewer(features: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """As many bundles as FCM has distinct ones. This tells FCM's overlap from its smaller g."""
    fuzzy = fcm.split(features, probability, settings, clock)
    return _as_control(_nearest(features, fuzzy.distinct_bundles, settings.seed, clock), fuzzy)


def larger(features: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """Random scenarios join further bundles until the sizes add up to FCM's. This tells FCM's overlap from any."""
    fuzzy, hard = fcm.split(features, probability, settings, clock), split(features, probability, settings, clock)
    member = hard.member.copy()
    free = np.flatnonzero(~member)
    member.flat[np.random.default_rng(settings.seed).permutation(free)[: fuzzy.member.sum() - len(features)]] = True
    return _as_control(Membership.hard(member, hard.centres), fuzzy)


def _as_control(found: Membership, fuzzy: Membership) -> Membership:
    return replace(
        found, exponent=fuzzy.exponent, threshold=fuzzy.threshold, interval=fuzzy.interval, notes=fuzzy.notes
    )


def stratified(features: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    """Cluster, then deal each cluster out, so that every bundle is a small copy of the whole."""
    count = settings.bundle_count(len(features))
    deviation = features - features.mean(axis=0)  # (scenarios, features)
    deck = _by_stratum(deviation, count, settings.seed, clock)
    label = np.zeros(len(features), dtype=np.int64)
    drift = np.zeros((count, features.shape[1]))  # the sum of the deviations that each bundle holds
    for first in range(0, len(deck), count):
        if clock.over():
            raise OutOfTimeError
        hand = deck[first : first + count]
        # One scenario to each bundle, paired so that the drifts stay shortest: Σ ‖drift + deviation‖² is least.
        places, bundles = linear_sum_assignment(deviation[hand] @ drift.T)
        label[hand[places]] = bundles
        drift[bundles] += deviation[hand[places]]
    return Membership.labelled(label, count)


def _by_stratum(deviation: Floats, count: int, seed: int, clock: Clock) -> Ints:
    """The scenarios, stratum by stratum. The most unusual stratum is first, so that the rest can make up for it."""
    clusters = _clusters(deviation, min(len(deviation) // count, MOST_STRATA), seed, clock)
    remoteness = np.linalg.norm(clusters.cluster_centers_, axis=1)[clusters.labels_]
    shuffled = np.random.default_rng(seed).permutation(len(deviation))
    return np.lexsort((shuffled, clusters.labels_, -remoteness))


def _nearest(features: Floats, count: int, seed: int, clock: Clock, joined: int = 1) -> Membership:
    """Put each scenario in the bundles of its `joined` nearest centres."""
    clusters = _clusters(features, count, seed, clock)
    distance = clusters.transform(features)
    member = np.zeros(distance.shape, dtype=bool)
    np.put_along_axis(member, distance.argsort(axis=1, kind="stable")[:, :joined], True, axis=1)
    return Membership.hard(member, clusters.cluster_centers_)


def _clusters(features: Floats, count: int, seed: int, clock: Clock) -> KMeans:
    """k-means from a k-means++ start."""
    start: Floats | str = "k-means++"
    for _ in range(ROUNDS):
        if clock.over():
            raise OutOfTimeError
        clusters = KMeans(count, init=start, n_init=1, max_iter=STEPS, random_state=seed).fit(features)
        if clusters.n_iter_ < STEPS:
            break
        start = clusters.cluster_centers_
    return clusters
