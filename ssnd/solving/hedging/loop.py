"""Progressive hedging: section V of the paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.model.penalty import Penalty
from ssnd.model.pricing import Priced
from ssnd.solving.search import Search

CONSENSUS = 1e-5
RHO = 0.2  # of the mean cost of a service
STEADY = 2  # iterations before the proximal penalty starts to grow
STIFFEST = 1e6  # the most that it grows, which keeps the MIPs well scaled


class Responder(Protocol):
    """A way to solve the bundles' subproblems."""

    def respond(self, penalties: Sequence[Penalty | None]) -> list[Priced] | None:
        """Each bundle's design under its penalty, or None if the clock ran out first."""


@dataclass(frozen=True, eq=False)
class Hedged:
    """How hedging ended: the design that the bundles agreed on, if they did, and the weights w, bundle by service."""

    consensus: Priced | None
    weights: Floats


def hedge(search: Search, bundles: Responder, probability: Floats) -> Hedged:
    """Solve the bundles again and again, with ever more reason to agree. `probability` is the paper's p_b."""
    settings = search.settings
    rho = stiffness = settings.rho or RHO * search.network.cost_unit
    if len(probability) * len(search.network) > limits.DEMAND_CELLS:
        raise InputError(f"bundles: {len(probability):,} are too many for a network of this size; ask for fewer")
    weights = np.zeros((len(probability), len(search.network)))
    penalties: Sequence[Penalty | None] = [None] * len(probability)
    while search.iteration < settings.max_iterations and not search.over():
        if (answers := bundles.respond(penalties)) is None:
            break
        designs = np.array([priced.design for priced in answers])
        average = probability @ designs
        search.iteration += 1
        search.report(disagreement=round(float(probability @ np.abs(designs - average).sum(axis=1)), 9))
        if np.abs(designs - average).max() <= CONSENSUS:
            return Hedged(answers[0], weights)
        # Only the proximal term stiffens: letting the step of w grow as well makes the bundles cycle.
        weights += rho * (designs - average)
        if search.iteration >= STEADY:
            stiffness = min(stiffness * settings.rho_growth, STIFFEST * rho)
        penalties = [Penalty.proximal(row, stiffness, average) for row in weights]
    return Hedged(None, weights)
