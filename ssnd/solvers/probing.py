"""Before a proof, rule out by LPs whatever cannot beat a known design."""

import math
from dataclasses import replace

import highspy
import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.clock import Clock
from ssnd.solvers import highs
from ssnd.solvers.program import Program
from ssnd.solvers.relaxation import Relaxation, is_large, solve_relaxed

PROBES = 3  # sizes of a fleet to try on each side of the relaxation's; a wider range is no help to the solver
DEAR = 1e-6  # of a typical cost: a smaller reduced cost is rounding


def probe(program: Program, ceiling: float, clock: Clock) -> tuple[Program, float]:
    """The program less some solutions that cost more than `ceiling`, and a bound on the whole program.

    Much of the relaxation's gap comes of a fraction of a vehicle in the fleet. HiGHS's presolve removes that column,
    and so never branches on it. Where one size is left, a proof takes about an eighth of the time.
    """
    lp, scaled, root = solve_relaxed(program, clock.left, **({"solver": "ipx"} if is_large(program) else {}))
    if root is None:
        return program, -math.inf
    highs.set_options(lp, solver="simplex")
    bound, narrowed = root.bound, scaled
    for fleet in program.fleets:
        size = math.floor(root.values[fleet] + program.tolerance)
        narrowed, with_fewer = _without_dear_sizes(lp, narrowed, fleet, size, -1, ceiling)
        narrowed, with_more = _without_dear_sizes(lp, narrowed, fleet, size + 1, 1, ceiling)
        bound = max(bound, min(with_fewer, with_more, ceiling))
    if narrowed is not scaled and (tighter := _relax_again(lp, narrowed)):
        program, root = replace(program, lower=narrowed.lower, upper=narrowed.upper), tighter
    return _without_dear_vehicles(program, root, ceiling), bound


def _without_dear_sizes(
    lp: highspy.Highs, program: Program, fleet: int, first: int, step: int, ceiling: float
) -> tuple[Program, float]:
    """Step a fleet's size away from `first` until all further sizes are too dear. Also bounds that whole side."""
    least, most, bounds = program.lower[fleet], program.upper[fleet], []
    for size in range(first, first + PROBES * step, step):
        if not least <= size <= most:
            break
        beyond, before = ((size, most), (least, size - 1)) if step > 0 else ((least, size), (size + 1, most))
        relaxation = _relax_again(lp, _between(program, fleet, *beyond))
        bounds.append(relaxation.bound if relaxation else -math.inf)
        if bounds[-1] > ceiling and before[0] <= before[1]:
            return _between(program, fleet, *before), bounds[0]
    return program, bounds[0] if bounds else math.inf


def _relax_again(lp: highspy.Highs, program: Program) -> Relaxation | None:
    """Solve from the last basis, with the program's limits on the fleets."""
    fleets = program.fleets.astype(np.int32)
    lp.changeColsBounds(len(fleets), fleets, program.lower[fleets], program.upper[fleets])
    highs.run(lp)
    return Relaxation.held_by(lp, program)


def _without_dear_vehicles(program: Program, relaxation: Relaxation, ceiling: float) -> Program:
    """Fixing by reduced costs."""
    dear = program.design[relaxation.reduced_costs[program.design] > DEAR * program.cost_unit]
    affordable = program.lower[dear] + max(ceiling - relaxation.bound, 0) // relaxation.reduced_costs[dear]
    return _between(program, dear, program.lower[dear], np.minimum(program.upper[dear], affordable))


def _between(program: Program, columns: Ints | int, least: Floats | float, most: Floats | float) -> Program:
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[columns], upper[columns] = least, most
    return replace(program, lower=lower, upper=upper)
