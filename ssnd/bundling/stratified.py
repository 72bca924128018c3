"""Stratified bundles: cluster, then deal each cluster out, so that every bundle is a small copy of the whole."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans

from ssnd.arrays import Floats, Ints
from ssnd.bundling.types import Membership
from ssnd.settings import Settings

MOST_STRATA = 50  # more make k-means slow, and the bundles hardly more alike


def split(features: Floats, count: int, settings: Settings) -> Membership:
    deviation = features - features.mean(axis=0)  # (scenarios, features)
    deck = _by_stratum(deviation, count, settings.seed)
    member = np.zeros((len(features), count), dtype=bool)
    drift = np.zeros((count, features.shape[1]))  # the sum of the deviations that each bundle holds
    for first in range(0, len(deck), count):
        hand = deck[first : first + count]
        # One scenario to each bundle, paired so that the drifts stay shortest: Σ ‖drift + deviation‖² is least.
        places, bundles = linear_sum_assignment(deviation[hand] @ drift.T)
        member[hand[places], bundles] = True
        drift[bundles] += deviation[hand[places]]
    return Membership.hard(member)


def _by_stratum(deviation: Floats, count: int, seed: int) -> Ints:
    """The scenarios, stratum by stratum. The most unusual stratum is first, so that the rest can make up for it."""
    strata = min(len(deviation) // count, MOST_STRATA)
    clusters = KMeans(strata, init="k-means++", n_init=1, random_state=seed).fit(deviation)
    remoteness = np.linalg.norm(clusters.cluster_centers_, axis=1)[clusters.labels_]
    shuffled = np.random.default_rng(seed).permutation(len(deviation))
    return np.lexsort((shuffled, clusters.labels_, -remoteness))
