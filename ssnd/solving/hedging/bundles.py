"""The bundles as hedging solves them."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats
from ssnd.bundling.types import Bundling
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
        likely = [bundle for bundle in bundling.bundles if bundle.probability > 0]
        distinct = dict.fromkeys(bundle.scenarios for bundle in likely)
        place = {rows: number for number, rows in enumerate(distinct)}
        probability = np.zeros(len(place))
        for bundle in likely:
            probability[place[bundle.scenarios]] += bundle.probability
        return cls(
            bundling=bundling,
            objectives=tuple(objective.bundle(np.array(rows), bundling.share) for rows in place),
            probability=probability / probability.sum(),
            place_of=tuple(place.get(bundle.scenarios) for bundle in bundling.bundles),
        )

    def __len__(self) -> int:
        return len(self.objectives)
