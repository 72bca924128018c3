"""A Gaussian mixture, whose posterior probabilities go through the same rule as FCM's scores."""

from sklearn.mixture import GaussianMixture

from ssnd.arrays import Floats
from ssnd.bundling.assign import assign
from ssnd.bundling.types import Membership
from ssnd.settings import Settings


def split(features: Floats, count: int, settings: Settings) -> Membership:
    # A bundle has too few scenarios to estimate a full covariance matrix of its own.
    mixture = GaussianMixture(count, covariance_type="diag", random_state=settings.seed)
    points = features / (features.std(axis=0).max() or 1)
    scores = mixture.fit(points).predict_proba(points)
    return Membership(assign(scores, settings.threshold, settings.interval), scores)
