"""The term that progressive hedging adds to a bundle's cost."""

from dataclasses import dataclass

from ssnd.arrays import Floats
from ssnd.model.network import Design


@dataclass(frozen=True, eq=False)
class Penalty:
    """``linear @ x + quadratic * Σ x(x − 1)``; the second part vanishes for single vehicles."""

    linear: Floats
    quadratic: float = 0

    @classmethod
    def proximal(cls, weights: Floats, rho: float, average: Floats) -> "Penalty":
        """w·x + ρ/2 ‖x − x̄‖², less its constant."""
        return cls(weights + rho / 2 * (1 - 2 * average), rho / 2)

    def of(self, design: Design) -> float:
        return float(self.linear @ design + self.quadratic * (design @ (design - 1)))
