"""A MIP in standard form, what a solver may spend on it, and what comes back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from ssnd.arrays import Bools, Floats, Ints


def _no_columns() -> Ints:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise ``cost @ v`` with ``matrix @ v <= rhs``, of which the first `equalities` rows hold with equality.

    The columns `design` are the vehicles on the services `services`. The columns `outsourced` are each commodity's
    share in each group. `cost_unit` is the size of a typical cost.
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


@dataclass(frozen=True)
class Effort:
    """When a solver stops: at an absolute or relative gap, after some nodes or seconds, or when `interrupted`."""

    gap: float = 0
    relative_gap: float = 0
    nodes: int | None = None
    seconds: float = math.inf
    interrupted: Callable[[], bool] = bool


@dataclass(frozen=True, eq=False)
class Answer:
    """The design columns of each solution found, best first, and the dual bound, which is -inf if there is none.

    `closed` says that the gap was reached, and `timed_out` that the clock or an interrupt came first.
    """

    solutions: list[Floats]
    bound: float
    closed: bool
    timed_out: bool
