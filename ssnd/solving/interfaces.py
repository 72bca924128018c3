"""What can be plugged into a run. `strategy` chooses among the things that fit, and puts them in order.

Every algorithm works on the run's state: it adds designs to the pool, or raises the bound. So any of them can follow
any other, and a run has an answer wherever it stops.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from ssnd.arrays import Floats, Ints
from ssnd.evaluation.objective import Penalty
from ssnd.model.network import Design
from ssnd.solving.result import StageName
from ssnd.solving.state import RunState


@dataclass(frozen=True)
class Stage:
    """An algorithm, the name under which it reports, and its share of the time that is left."""

    name: StageName
    algorithm: Callable[[RunState], object]
    share: float = 1


# A method: its stages. It is asked for each when the last has ended, so it may look at the state in between.
Stages = Iterator[Stage]
# Scores the services. The highest may change in a MIP round the best design.
Neighbourhood = Callable[[RunState], Floats]
# Picks the designs of an iteration, (bundles, services), that are evaluated on all scenarios. It is given x̄ too.
ToEvaluate = Callable[[Ints, Floats], Iterable[Design]]


@dataclass(frozen=True, eq=False)
class Response:
    """One bundle's answer in one iteration.

    Attributes
    ----------
    design
        The paper's x_b, which is feasible.
    cpu_seconds
        What finding it took.
    cost
        Its true expected cost over the bundle's own scenarios, without the penalty. Only the first iteration needs it.
    proved
        Whether it was proved to the MIP gap on the whole network; None if no proof was tried.
    """

    design: Design
    cpu_seconds: float
    cost: float | None = None
    proved: bool | None = None


class Responder(Protocol):
    """A way to solve the bundles' subproblems."""

    def respond(self, penalties: Sequence[Penalty | None], average: Floats | None) -> Sequence[Response] | None:
        """Each bundle's design under its penalty, or None if the clock ran out first. `average` is the last x̄."""
