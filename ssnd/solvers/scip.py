"""The adapter for SCIP."""

import math
from collections.abc import Callable

import numpy as np
import pyscipopt
from pyscipopt.scip import Expr, Term

from ssnd.arrays import Floats
from ssnd.solvers.program import TOLERANCE, Answer, Effort, Program
from ssnd.solvers.relaxation import complete
from ssnd.solvers.rescaling import solve_in_scale

KEPT = 5  # of the solutions found
CLOSED = ("optimal", "gaplimit")
TIMED_OUT = ("timelimit", "userinterrupt")
# As with HiGHS, plain branching beats restarts, long rounds of cuts and strong branching on these models.
LEAN = {
    "presolving/maxrestarts": 0,
    "separating/maxroundsroot": 5,
    "separating/maxrounds": 0,
    "separating/aggregation/freq": -1,
    "branching/pscost/priority": 100_000,
    "misc/usesymmetry": 0,
    "misc/catchctrlc": False,
}


class _Watch(pyscipopt.Eventhdlr):
    def __init__(self, interrupted: Callable[[], bool]) -> None:
        self.interrupted = interrupted

    def eventinit(self) -> None:
        self.model.catchEvent(pyscipopt.SCIP_EVENTTYPE.LPEVENT | pyscipopt.SCIP_EVENTTYPE.NODESOLVED, self)

    def eventexec(self, event: object) -> None:
        if self.interrupted():
            self.model.interruptSolve()


def load(program: Program) -> tuple[pyscipopt.Model, list[pyscipopt.Variable]]:
    """A silent SCIP that holds the program, with costs in its cost unit."""
    model = pyscipopt.Model()
    model.hideOutput()
    columns = zip(program.integer, program.lower, program.upper, program.cost / program.cost_unit, strict=True)
    variables = [model.addVar(vtype="I" if whole else "C", lb=lb, ub=ub, obj=cost) for whole, lb, ub, cost in columns]
    terms, rows = [Term(variable) for variable in variables], program.matrix.tocsr()
    for row, rhs in enumerate(program.rhs.tolist()):
        span = slice(*rows.indptr[row : row + 2])
        total = Expr({terms[j]: a for j, a in zip(rows.indices[span].tolist(), rows.data[span].tolist(), strict=True)})
        model.addCons(total == rhs if row < program.equalities else total <= rhs)
    return model, variables


def solve(program: Program, start: Floats | None, effort: Effort) -> Answer:
    """Solve a MIP, perhaps from a start for its design columns."""
    return solve_in_scale(_solve, program, start, effort)


def _solve(program: Program, start: Floats | None, effort: Effort) -> Answer:
    """SCIP may give up on a strict tolerance. The usual one only loosens the program, so its bound holds too."""
    for tolerance in sorted({program.tolerance, TOLERANCE}):
        if answer := _attempt(program, start, effort, tolerance):
            return answer
    return Answer(solutions=[], bound=-math.inf, closed=False, timed_out=False)


def _attempt(program: Program, start: Floats | None, effort: Effort, tolerance: float) -> Answer | None:
    model, variables = load(program)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
    limits = {
        "limits/absgap": effort.gap / program.cost_unit,
        "limits/gap": effort.relative_gap,
        "limits/totalnodes": effort.nodes or -1,
        "limits/time": min(effort.seconds, model.infinity()),
    }
    model.setParams(LEAN | limits | {"numerics/feastol": tolerance})
    if start is not None and (values := complete(program, start, effort.seconds)) is not None:
        solution = model.createSol()
        for variable, value in zip(variables, values.tolist(), strict=True):
            model.setSolVal(solution, variable, value)
        model.addSol(solution)
    model.includeEventhdlr(_Watch(effort.interrupted), "watch", "stops when the run is interrupted")
    try:
        model.optimizeNogil()
    except Exception as error:  # PySCIPOpt has no classes of its own for errors
        if "error in LP solver" not in str(error):
            raise
        model.free()
        return None
    status, bound = model.getStatus(), model.getDualbound()
    trusted = status in (*CLOSED, *TIMED_OUT, "totalnodelimit") and not model.isInfinity(abs(bound))
    best_first = model.getSols()[:KEPT]
    solutions = [np.array([found[variables[j]] for j in program.design]) for found in best_first]
    best = np.array([best_first[0][variable] for variable in variables]) if best_first else None
    model.free()  # the handler and the model refer to each other, which would keep SCIP's memory alive
    return Answer(
        solutions=solutions,
        bound=bound * program.cost_unit if trusted else -math.inf,
        closed=status in CLOSED,
        timed_out=status in TIMED_OUT,
        values=best,
    )
