"""k-means from a k-means++ start: each scenario joins its nearest centre."""

import numpy as np
from sklearn.cluster import KMeans

from ssnd.arrays import Floats
from ssnd.bundling.types import Membership
from ssnd.settings import Settings


def split(features: Floats, count: int, settings: Settings) -> Membership:
    return nearest_centres(features, count, settings.seed, joined=1)


def nearest_centres(features: Floats, count: int, seed: int, joined: int) -> Membership:
    """Put each scenario in the bundles of its `joined` nearest centres."""
    distance = KMeans(count, init="k-means++", n_init=1, random_state=seed).fit_transform(features)
    member = np.zeros(distance.shape, dtype=bool)
    np.put_along_axis(member, distance.argsort(axis=1, kind="stable")[:, :joined], True, axis=1)
    return Membership.hard(member)
