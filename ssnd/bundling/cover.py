"""The cover of Crainic, Hewitt and Rei: each scenario joins its two nearest k-means centres."""

from ssnd.arrays import Floats
from ssnd.bundling.kmeans import nearest_centres
from ssnd.bundling.types import Membership
from ssnd.settings import Settings


def split(features: Floats, count: int, settings: Settings) -> Membership:
    return nearest_centres(features, count, settings.seed, joined=2)
