"""The bundles as hedging solves them."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats
from ssnd.bundling.types import Bundling
from ssnd.mip.grouping import Part


@dataclass(frozen=True, eq=False)
class Bundles:
    """A bundling without the bundles that cannot occur. Copies would always act alike, so they count as one.

    Attributes
    ----------
    parts, probability
        Each distinct bundle's scenarios, and the paper's p_b.
    part_of
        For each bundle of `bundling`, its place in `parts`; None if its probability is 0.
    """

    bundling: Bundling
    parts: tuple[Part, ...]
    probability: Floats
    part_of: tuple[int | None, ...]

    @classmethod
    def of(cls, bundling: Bundling) -> "Bundles":
        likely = [bundle for bundle in bundling.bundles if bundle.probability > 0]
        distinct = dict.fromkeys(bundle.scenarios for bundle in likely)
        place = {rows: number for number, rows in enumerate(distinct)}
        probability = np.zeros(len(place))
        for bundle in likely:
            probability[place[bundle.scenarios]] += bundle.probability
        return cls(
            bundling=bundling,
            parts=tuple(Part.of(np.array(rows), bundling.share) for rows in place),
            probability=probability / probability.sum(),
            part_of=tuple(place.get(bundle.scenarios) for bundle in bundling.bundles),
        )

    def __len__(self) -> int:
        return len(self.parts)
