"""The best lower bound of a run, held to the designs that are known."""

from ssnd.solving.result import PROOF

TOLERANCE = PROOF / 10  # the share by which a solver's tolerances may put its bound above a true cost
DUST = 1e-7  # of a typical service's cost: the same, where the true cost is about 0

CONTRADICTION = (
    "A solver's lower bound lay above the cost of a known design. That is a numerical failure, so no bound or proof is "
    "given. The design and its cost hold. Look for amounts of wildly different sizes."
)
FAILED_CHECK = (
    "This design failed its check, so do not rely on its cost, and no bound or proof is given. Look for amounts of "
    "wildly different sizes."
)


def exceeds(bound: float, cost: float, cost_unit: float) -> bool:
    """Whether a bound contradicts a design's true cost."""
    return bound > cost * (1 + TOLERANCE) + DUST * cost_unit


class BestBound:
    """`failure` tells of a numerical failure. After one, no bound is believed, as all come from the same numbers."""

    def __init__(self, first: float, cost_unit: float) -> None:
        self.failure: str | None = None
        self._highest, self._cost_unit = first, cost_unit

    def offer(self, bound: float) -> None:
        self._highest = max(self._highest, bound)

    def value(self, objective: float) -> float:
        """The bound, given the least cost known; 0 after a failure."""
        if not self.failure and exceeds(self._highest, objective, self._cost_unit):
            self.failure = CONTRADICTION
        return 0.0 if self.failure else min(self._highest, objective)
