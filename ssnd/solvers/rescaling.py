"""Solve a program whose costs span more digits than a solver has.

A cost of 1e12 beside one of 10 leaves rounding errors in the objective that can lift a bound above the optimum. So
costs are capped at a multiple of the cost unit. No column is negative, so that is a relaxation and its bounds hold. If
the solution pays a capped cost, or costs next to nothing, the unit was wrong for it: it is changed, and we solve again.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ssnd.arrays import Floats
from ssnd.solvers.program import Answer, Effort, Program

T = TypeVar("T")

CAP = 1e8  # cost units: with 16 digits, this leaves 8 for an objective of about one unit
STEP = 1e3  # by which the unit grows; an objective below the unit by this much shrinks it
HIDDEN = 1e-7  # the share of a solution's cost that the cap may hide
ROUNDS = 8  # enough to cross the range of amounts that an instance may hold


def capped(program: Program) -> Program:
    """The program with no cost above the cap."""
    most = CAP * program.cost_unit
    return replace(program, cost=np.minimum(program.cost, most)) if program.cost.max() > most else program


def in_scale(program: Program, attempt: Callable[[Program], tuple[T, Floats | None]]) -> T:
    """The outcome of the last of some attempts at the capped program, each with a cost unit that suits the one before.

    `attempt` returns its outcome, and its solution's columns if it ran to its end.
    """
    for _ in range(ROUNDS):
        outcome, values = attempt(capped(program))
        if values is None or (unit := _better_unit(program, values)) is None:
            break
        program = replace(program, cost_unit=unit)
    return outcome


def solve_in_scale(
    solve: Callable[[Program, Floats | None, Effort], Answer], program: Program, start: Floats | None, effort: Effort
) -> Answer:
    """Run a MIP solver by `in_scale`, within one allowance of time, and keep the solutions of every attempt."""
    ends = time.monotonic() + effort.seconds
    solutions: list[Floats] = []

    def attempt(scaled: Program) -> tuple[Answer, Floats | None]:
        left = max(ends - time.monotonic(), 0)
        answer = solve(scaled, start, replace(effort, seconds=left))
        solutions[:0] = answer.solutions
        if scaled.steep and answer.values is not None:
            # A trace on a dear column inflates the solver's best cost, and with it the bound that meets that cost.
            answer = replace(answer, bound=min(answer.bound, float(scaled.cost @ _cleaned(scaled, answer.values))))
        return answer, None if answer.timed_out else answer.values

    answer = in_scale(program, attempt)
    return replace(answer, solutions=solutions, bound=answer.bound if program.provable else -np.inf)


def _cleaned(program: Program, values: Floats) -> Floats:
    """The values, less those that the solver cannot tell from zero."""
    return np.where(values > program.tolerance, values, 0)


def _better_unit(program: Program, values: Floats) -> float | None:
    values = _cleaned(program, values)
    paid = float(np.abs(program.cost) @ values)
    hidden = float((program.cost - capped(program).cost) @ values)
    if hidden > HIDDEN * paid:
        return program.cost_unit * STEP
    return paid if 0 < paid < program.cost_unit / STEP else None
