"""Random bundles of equal size."""

import numpy as np

from ssnd.arrays import Floats
from ssnd.bundling.types import Membership
from ssnd.settings import Settings


def split(features: Floats, count: int, settings: Settings) -> Membership:
    dealt = np.random.default_rng(settings.seed).permutation(len(features)) % count
    return Membership.hard(dealt[:, None] == np.arange(count))
