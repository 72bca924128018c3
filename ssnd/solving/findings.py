"""What a method has to tell, beside the best design and bound that its `Search` holds."""

from dataclasses import dataclass

from ssnd.bundling.types import Bundling
from ssnd.solving.hedging.figures import FirstDesign, HedgingFigures


@dataclass(frozen=True)
class Findings:
    """Whether the bundles `agreed`, and the fields of a `Result` that only hedging fills."""

    bundling: Bundling | None = None
    agreed: bool = False
    hedging: HedgingFigures | None = None
    first_designs: tuple[FirstDesign, ...] = ()
    hedging_objective: float | None = None
    lagrangian_bound: float | None = None

    @property
    def consensus_objective(self) -> float | None:
        return self.hedging.consensus_objective if self.hedging else None
