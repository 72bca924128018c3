"""Hedging's own figures, as a result holds them. They are frozen when hedging ends, so no polish blurs them."""

from dataclasses import dataclass

from scipy import sparse

from ssnd.arrays import Floats
from ssnd.evaluation.objective import Penalty
from ssnd.model.network import Design, Service
from ssnd.values import Value


class FirstDesign(Value):
    """A bundle's design in the first iteration, and that design's expected cost over the bundle's own scenarios.

    A bundle of probability 0 is never solved: it has no services and no objective.
    """

    services: tuple[Service, ...]
    objective: float | None


class Iteration(Value):
    """How far the bundles were from agreement after one iteration.

    Attributes
    ----------
    number
        Counted from 1.
    agreed, disputed
        How many services had the same positive number of vehicles in every bundle, and how many had not the same.
    distance
        ‖x_b − x̄‖₁ in vehicles, for each bundle.
    average
        x̄ on each of `HedgingFigures.contested`.
    """

    number: int
    agreed: int
    disputed: int
    distance: tuple[float, ...]
    average: tuple[float, ...]


class HedgingFigures(Value):
    """What a bundling is judged by. Whatever is given for each bundle is in the order of `Result.bundles`.

    Attributes
    ----------
    iterations, seconds, cpu_seconds
        From the start of the first iteration to the end of the last: wall time, and that of all processors.
    consensus_objective
        The true cost of the design that the bundles agreed on, if they did.
    best_objective
        The least true cost among the bundles' designs; on a large case, among those that were priced.
    first_value
        Σ p_b · (the bundle's own cost) in the first iteration.
    bundle_cpu_seconds
        The processor time that each bundle's subproblems took. Copies of a bundle are solved once, and share it.
    proved, unproved
        How many subproblems were proved to the MIP gap on the whole network, and in how many a limit stopped that
        proof. Both are 0 where no proof was tried.
    contested
        The services that the bundles disputed most, first the most disputed. Their `vehicles` are x̄ in the last
        iteration, rounded.
    history
        The iterations; of a very long run, an even sample with the first and the last.
    """

    iterations: int
    seconds: float
    cpu_seconds: float
    consensus_objective: float | None
    best_objective: float | None
    first_value: float | None
    bundle_cpu_seconds: tuple[float, ...]
    proved: int = 0
    unproved: int = 0
    contested: tuple[Service, ...] = ()
    history: tuple[Iteration, ...] = ()


@dataclass(frozen=True, eq=False)
class Iterate:
    """The paper's w and the prices of t as one iteration used them, and the designs that they led to. By bundle."""

    weights: sparse.csr_array
    tails: Floats
    designs: sparse.csr_array

    def of(self, bundle: int) -> tuple[Penalty | None, Design]:
        """One bundle's weights, unless it has none yet, and its design."""
        penalty = Penalty(self.weights[bundle].toarray(), tail=self.tails[bundle])
        return penalty if penalty.linear.any() or penalty.tail != 1 else None, self.designs[bundle].toarray()


@dataclass(frozen=True, eq=False)
class Hedged:
    """How hedging ended. `objective` is the best cost known then. `iterates` are kept for the Lagrangian bounds."""

    agreed: bool
    figures: HedgingFigures
    first_designs: tuple[FirstDesign, ...]
    objective: float | None
    iterates: tuple[Iterate, ...]
