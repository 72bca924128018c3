"""What hedging asks of a way to solve the bundles' subproblems."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from ssnd.model.network import Design
from ssnd.model.penalty import Penalty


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

    def respond(self, penalties: Sequence[Penalty | None]) -> Sequence[Response] | None:
        """Each bundle's design under its penalty, or None if the clock ran out first."""
