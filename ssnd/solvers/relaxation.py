"""The linear relaxation of a program. It is always HiGHS that solves it."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np

from ssnd.arrays import Floats
from ssnd.solvers import highs
from ssnd.solvers.program import Program
from ssnd.solvers.rescaling import in_scale

LARGE = 4000  # rows from which the interior point method beats the simplex method, by 20 times at 13,000


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A bound on the program, with each column's value and reduced cost."""

    bound: float
    values: Floats
    reduced_costs: Floats

    @classmethod
    def held_by(cls, lp: highspy.Highs, program: Program) -> "Relaxation | None":
        """The solution in a solver, if it has one. The bound follows from the duals, however inexact they are."""
        solution = lp.getSolution()
        if lp.getModelStatus() not in (highs.STATUS.kOptimal, highs.STATUS.kUnknown) or not solution.dual_valid:
            return None
        duals = np.array(solution.row_dual) * program.cost_unit
        duals[program.equalities :] = np.minimum(duals[program.equalities :], 0)
        reduced = program.cost - program.matrix.T @ duals
        bound = duals @ program.rhs + reduced @ np.where(reduced < 0, program.upper, program.lower)
        return cls(float(bound), np.array(solution.col_value), reduced)


class HeldRelaxation(NamedTuple):
    """A solver, the program that it holds with its costs rescaled, and that program's relaxation."""

    lp: highspy.Highs
    program: Program
    relaxation: Relaxation | None


def is_large(program: Program) -> bool:
    return len(program.rhs) > LARGE


def relax(program: Program, seconds: float) -> Relaxation | None:
    """Solve the relaxation, or return None if time runs out."""
    options = {"solver": "ipx", "run_crossover": "off"} if is_large(program) else {}
    return solve_relaxed(program, seconds, **options).relaxation


def solve_relaxed(program: Program, seconds: float, **options: str) -> HeldRelaxation:
    """Solve the relaxation, with its costs in a unit that suits its solution. The seconds cover later solves too."""
    ends = time.monotonic() + seconds

    def attempt(scaled: Program) -> tuple[HeldRelaxation, Floats | None]:
        lp = highs.load(scaled, relaxed=True, time_limit=max(ends - time.monotonic(), 0), **options)
        highs.run(lp)
        solution = Relaxation.held_by(lp, scaled)
        return HeldRelaxation(lp, scaled, solution), solution.values if solution else None

    return in_scale(program, attempt)


def complete(program: Program, design: Floats, seconds: float) -> Floats | None:
    """The best values of all columns, given those of the design; None if time runs out."""
    lp = highs.load(program, relaxed=True, time_limit=seconds)
    lp.changeColsBounds(len(design), program.design.astype(np.int32), design, design)
    highs.run(lp)
    return np.array(lp.getSolution().col_value) if lp.getModelStatus() == highs.STATUS.kOptimal else None
