"""The adapter for HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.errors import RunError
from ssnd.solvers.program import Answer, Effort, Program
from ssnd.solvers.rescaling import solve_in_scale

# By default HiGHS takes a cost from 1e20 as infinite, refuses a coefficient from 1e15, and drops one below 1e-9.
PLAIN: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "infinite_cost": math.inf,
    "large_matrix_value": math.inf,
    "small_matrix_value": 1e-12,
}
# On these small models with weak relaxations, plain branching beats HiGHS's heuristics, restarts and strong branching.
LEAN: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pool_soft_limit": 1,  # a full pool keeps the root separating for a second, even on tiny models
    "mip_pool_age_limit": 0,
    "mip_lp_age_limit": 0,
}
DUAL, PRIMAL = 1, 4  # HiGHS's simplex strategies
# Tried in turn on an LP that failed: a cold start, the primal simplex method, and no scaling.
FALLBACKS: tuple[dict[str, Any], ...] = ({}, {"simplex_strategy": PRIMAL}, {"simplex_scale_strategy": 0})
ANY_THREADS = 0  # HiGHS then takes the pool as it finds it
STATUS = highspy.HighsModelStatus
TIMED_OUT = (STATUS.kTimeLimit, STATUS.kInterrupt)


def set_options(highs: highspy.Highs, **options: Any) -> None:
    """HiGHS answers an option that it does not know, or a value out of range, only with a status."""
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise RunError(
                f"HiGHS {highs.version()} refused {name} = {value!r}. Install the version in requirements.txt."
            )


def load(program: Program, *, relaxed: bool = False, **options: Any) -> highspy.Highs:
    """A silent HiGHS on one thread that holds the program, with costs in its cost unit."""
    highs = highspy.Highs()
    if program.steep:
        options = (
            dict.fromkeys(("primal_feasibility_tolerance", "mip_feasibility_tolerance"), program.tolerance) | options
        )
    set_options(highs, **(PLAIN | options))
    matrix = program.matrix
    row_lower = np.where(np.arange(len(program.rhs)) < program.equalities, program.rhs, -np.inf)
    rows, columns = matrix.shape
    highs.passModel(
        columns,
        rows,
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,  # the objective's constant
        program.cost / program.cost_unit,
        program.lower,
        program.upper,
        row_lower,
        program.rhs,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        (program.integer & (not relaxed)).astype(np.int32),
    )
    return highs


def run(highs: highspy.Highs) -> None:
    """Solve what a solver holds.

    HiGHS keeps one pool of threads, sized by its first solve, and refuses any solve that asks for another size. If the
    calling program made that pool, we use it as it is: resetting it would break the caller's next solve, or a live one.
    """
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == STATUS.kNotset:
        set_options(highs, threads=ANY_THREADS)
        highs.run()


def whole_optimum(program: Program) -> Ints | None:
    """The optimum of a small program whose values are all whole numbers, or None if it is infeasible."""
    solver = load(program, mip_rel_gap=0)
    run(solver)
    if solver.getModelStatus() == STATUS.kInfeasible:
        return None
    if solver.getModelStatus() != STATUS.kOptimal:
        raise RunError(f"The vehicles could not be balanced: {solver.modelStatusToString(solver.getModelStatus())}.")
    return np.rint(solver.getSolution().col_value).astype(np.int64)


def run_to_optimum(highs: highspy.Highs) -> bool:
    """Solve an LP that has an optimum, from the last basis. If rounding defeats that, start afresh in other ways."""
    run(highs)
    for options in FALLBACKS:
        if highs.getModelStatus() == STATUS.kOptimal:
            break
        highs.clearSolver()
        set_options(highs, **options)
        run(highs)
    return highs.getModelStatus() == STATUS.kOptimal


def solve(program: Program, start: Floats | None, effort: Effort) -> Answer:
    """Solve a MIP, perhaps from a start for its design columns."""
    return solve_in_scale(_solve, program, start, effort)


def _solve(program: Program, start: Floats | None, effort: Effort) -> Answer:
    highs = load(
        program,
        **LEAN,
        mip_abs_gap=effort.gap / program.cost_unit,
        mip_rel_gap=effort.relative_gap,
        mip_max_nodes=effort.nodes or highspy.kHighsIInf,
        mip_improving_solution_save=True,
        time_limit=effort.seconds,
    )
    if start is not None:
        highs.setSolution(len(start), program.design.astype(np.int32), start)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(effort.interrupted()))
    run(highs)
    status, info = highs.getModelStatus(), highs.getInfo()
    found = [solution.col_value for solution in highs.getSavedMipSolutions()]
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        found.append(highs.getSolution().col_value)
    trusted = status in (STATUS.kOptimal, STATUS.kSolutionLimit, *TIMED_OUT) and info.mip_node_count >= 0
    bound = info.mip_dual_bound * program.cost_unit if trusted else -math.inf
    return Answer(
        solutions=[np.asarray(values)[program.design] for values in reversed(found)],
        bound=bound,
        closed=status == STATUS.kOptimal,
        timed_out=status in TIMED_OUT,
        values=np.asarray(found[-1]) if found else None,
    )
