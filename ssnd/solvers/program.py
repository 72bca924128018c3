"""A MIP in standard form, what a solver may spend on it, and what comes back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats, Ints
from ssnd.clock import never

STEEP = 1e4  # typical costs: with a dearer column, what a solver's usual tolerance lets slip can change the answer
TOLERANCE = 1e-6  # both solvers' usual one, on rows and on whole numbers
STRICT_TOLERANCE = 1e-9  # about the least that they can work to
# Solvers drop or mishandle coefficients near their tolerance, which may tighten a row and so fake a proof. One
# below this is therefore raised to it or set to 0, whichever loosens its row.
SMALLEST = 1e-7


def _no_columns() -> Ints:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise ``cost @ v`` with ``matrix @ v <= rhs``, of which the first `equalities` rows hold with equality.

    The columns `design` are the vehicles on the services `services`. The columns `outsourced` are each commodity's
    share in each group, and `fleets` the vehicles of each kind.

    `cost_unit` is the size of a typical cost. Unless it is `provable`, the program needs more digits than branch and
    bound has: its solutions are of use, but a MIP solver's bound is not.
    """

    cost: Floats
    matrix: sparse.csc_array
    rhs: Floats
    equalities: int
    lower: Floats
    upper: Floats
    integer: Bools
    cost_unit: float
    design: Ints = field(default_factory=_no_columns)
    services: Ints = field(default_factory=_no_columns)
    outsourced: Ints = field(default_factory=_no_columns)
    fleets: Ints = field(default_factory=_no_columns)
    provable: bool = True

    @cached_property
    def steep(self) -> bool:
        """Whether some cost dwarfs the typical one, as where freight may never be outsourced."""
        return bool(np.abs(self.cost).max(initial=0) > STEEP * self.cost_unit)

    @property
    def tolerance(self) -> float:
        """How far a row may be broken, or a whole number missed."""
        return STRICT_TOLERANCE if self.steep else TOLERANCE


@dataclass(frozen=True)
class Effort:
    """When a solver stops: at an absolute or relative gap, after some nodes or seconds, or when `interrupted`."""

    gap: float = 0
    relative_gap: float = 0
    nodes: int | None = None
    seconds: float = math.inf
    interrupted: Callable[[], bool] = never


@dataclass(frozen=True, eq=False)
class Answer:
    """The design columns of each solution found, best first, and the dual bound, which is -inf if there is none.

    `closed` says that the gap was reached, and `timed_out` that the clock or an interrupt came first. `values` are
    all the columns of the best solution.
    """

    solutions: list[Floats]
    bound: float
    closed: bool
    timed_out: bool
    values: Floats | None = None
