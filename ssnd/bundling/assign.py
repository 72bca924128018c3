"""From membership scores to bundles."""

from ssnd.arrays import Bools, Floats


def assign(scores: Floats, threshold: float, interval: float) -> Bools:
    """Phase 2 of Algorithm 1, with the threshold γ and the interval η."""
    top = scores.max(axis=1, keepdims=True)
    clear = top > threshold
    return (clear & (scores > threshold)) | (~clear & (scores >= interval * top))
