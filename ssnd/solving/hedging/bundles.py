"""The bundles as hedging solves them."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats
from ssnd.bundling.types import Bundling, carried
from ssnd.evaluation.objective import Objective


@dataclass(frozen=True, eq=False)
class Bundles:
    """A bundling without the bundles that cannot occur. Copies would always act alike, so they count as one.

    Attributes
    ----------
    objectives, probability
        Each distinct bundle's objective, and the paper's p_b.
    place_of
        For each bundle of `bundling`, its place in `objectives`; None if its probability is 0.
    """

    bundling: Bundling
    objectives: tuple[Objective, ...]
    probability: Floats
    place_of: tuple[int | None, ...]

    @classmethod
    def of(cls, bundling: Bundling, objective: Objective) -> "Bundles":
        merged: dict[tuple[int, ...], Floats] = {}  # by a bundle's scenarios, what it and its copies carry of each
        shares = carried(bundling.bundles, bundling.share * bundling.occurrences)
        for bundle, share in zip(bundling.bundles, shares, strict=True):
            if bundle.probability > 0:
                merged[bundle.scenarios] = merged.get(bundle.scenarios, 0) + share
        place = {rows: number for number, rows in enumerate(merged)}
        probability = np.array([share.sum() for share in merged.values()])
        return cls(
            bundling=bundling,
            objectives=tuple(objective.bundle(np.array(rows), share) for rows, share in merged.items()),
            probability=probability / probability.sum(),
            place_of=tuple(place.get(bundle.scenarios) for bundle in bundling.bundles),
        )

    def __len__(self) -> int:
        return len(self.objectives)
