"""A Gaussian mixture, whose posterior probabilities go through the same rule as FCM's scores."""

from dataclasses import replace

from sklearn.mixture import GaussianMixture

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.bundling.types import Membership, OutOfTimeError
from ssnd.clock import Clock
from ssnd.errors import InputError
from ssnd.settings import Covariance, Settings

STEPS = 100  # scikit-learn's own limit
SHAPES: dict[Covariance, str] = {"diagonal": "diag", "spherical": "spherical", "tied": "tied", "full": "full"}


def split(features: Floats, probability: Floats, settings: Settings, clock: Clock) -> Membership:
    count = settings.bundle_count(len(features))
    notes = _check_covariance(settings.covariance, count, *features.shape)
    unit = features.std(axis=0).max() or 1
    shape = SHAPES[settings.covariance]
    mixture = GaussianMixture(count, covariance_type=shape, max_iter=1, warm_start=True, random_state=settings.seed)
    points = features / unit
    for _ in range(STEPS):  # singly, so that the clock is heard
        if clock.over():
            raise OutOfTimeError
        if mixture.fit(points).converged_:
            break
    found = Membership.scored(mixture.predict_proba(points), settings.threshold, settings.interval)
    return replace(found, centres=unit * mixture.means_, notes=notes)


def _check_covariance(covariance: Covariance, count: int, scenarios: int, features: int) -> tuple[str, ...]:
    """Refuse covariance matrices that are too large, and own up to those that the scenarios cannot determine."""
    matrices = {"tied": 1, "full": count}.get(covariance, 0)
    if matrices * features**2 > limits.DEMAND_CELLS:
        raise InputError(f"covariance: {covariance!r} is too large for {features:,} commodities; use 'diagonal'")
    if matrices * features <= scenarios - count:
        return ()
    return (
        f"{scenarios:,} scenarios are too few to estimate a {covariance} covariance of {features:,} commodities, so "
        "the mixture stays near its k-means start, and its bundles hardly overlap.",
    )
