"""Probabilities as people give them: exact, rounded, as percentages or as counts."""

import numpy as np

from ssnd.arrays import Floats
from ssnd.errors import InputError

EXACT = 1e-9


def as_probabilities(weights: Floats, place: str) -> tuple[Floats, list[str]]:
    """Weights that sum to 1, and a note if they had to be scaled. Any other sum suggests lost rows, and is refused."""
    total = float(weights.sum())
    if abs(total - 1) <= EXACT:
        return weights, []
    places = next((places for places in range(7) if (np.abs(weights - weights.round(places)) < 1e-12).all()), 6)
    rounding = len(weights) * 0.5 * 10.0**-places
    if total and not places:
        kind = "percentages" if total == 100 else "counts"
    elif total and abs(total - 1) <= max(rounding, 1e-3):
        kind = "rounded"
    elif total and abs(total - 100) <= max(rounding, 0.1):
        kind = "percentages"
    else:
        raise InputError(
            f"{place}: the probabilities sum to {total:.10g}, which rounding does not explain. "
            "Make them sum to 1 or to 100, or give whole counts"
        )
    return weights / total, [
        f"{place}: the probabilities sum to {total:.10g}; taken as {kind}, and scaled to sum to 1."
    ]
