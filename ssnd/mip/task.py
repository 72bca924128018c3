"""One MIP, as a task for a worker: formulate it, solve it or dive in it, and price the designs that it gives."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.mip.cutsets import Cut
from ssnd.mip.diving import Diver
from ssnd.mip.separation import separate
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.model.penalty import Penalty
from ssnd.settings import Solver
from ssnd.solvers.program import Effort, Program
from ssnd.solvers.relaxation import is_large, relax

CORE = 0.01  # of a vehicle: an interior point uses every service a little, and less than this counts as none
SOLVING = 0.98  # the solver's share of the time; the rest is for pricing what it finds at the limit


@dataclass(frozen=True, eq=False)
class Subproblem:
    """A MIP over `groups` with each service's vehicles from `least` to `most`, which `start` satisfies.

    The solver stops at the absolute `gap`, at the `relative_gap`, or after `nodes`; its best `solutions` count.
    With `dives`, which may be 0, no MIP solver runs: the relaxation is solved, and rounded that often from `seed`.
    `cuts` tighten it beyond the cut-sets that every MIP has. With `separate`, a dive over the whole network
    looks for such cuts first, unless its LP is large.
    """

    groups: Groups
    least: Design
    most: Design
    start: Design | None = None
    penalty: Penalty | None = None
    gap: float = 0
    relative_gap: float = 0
    nodes: int | None = None
    solutions: int = 1
    dives: int | None = None
    seed: int = 0
    cuts: tuple[Cut, ...] = ()
    separate: bool = False


@dataclass(frozen=True, eq=False)
class Order:
    """A subproblem with all that a worker needs. Designs are priced on `demand`, unless their keys are `known`."""

    subproblem: Subproblem
    network: Network
    solver: Solver
    demand: Floats
    known: frozenset[bytes] = frozenset()


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a subproblem gave. The defaults describe one that the clock left no time for.

    Attributes
    ----------
    designs, priced
        The designs found, best first, and those of them that were new.
    bound
        A bound on this subproblem.
    closed, timed_out
        Whether the solver reached its gap, and whether the clock stopped it.
    relaxed, reduced_costs
        From a relaxation, by service.
    cuts
        Those that were separated.
    """

    designs: tuple[Design, ...] = ()
    priced: tuple[Evaluation, ...] = ()
    bound: float = -math.inf
    closed: bool = False
    timed_out: bool = True
    relaxed: Floats | None = None
    reduced_costs: Floats | None = None
    cuts: tuple[Cut, ...] = ()
    cpu_seconds: float = 0


def key(design: Design) -> bytes:
    """A short stand-in for a design."""
    used = np.flatnonzero(design)
    return np.r_[used, design[used]].astype(np.int32).tobytes()


def fulfil(order: Order, clock: Clock) -> Outcome:
    network, problem, began = order.network, order.subproblem, time.thread_time()
    if problem.most.any():
        program = _formulate(network, problem)
        outcome = _solve(order, program, clock) if problem.dives is None else _dive(order, program, clock)
    else:
        cost = problem.groups.probability @ problem.groups.demand @ network.outsourcing_cost
        outcome = Outcome((problem.most,), bound=float(cost), closed=True, timed_out=False)
    outcome = replace(outcome, cpu_seconds=time.thread_time() - began)
    new = [design for design in outcome.designs if key(design) not in order.known]
    priced: list[Evaluation] = []
    while new and not (priced and clock.over()):
        priced.append(evaluate(network, new.pop(0), order.demand))
    kept = tuple(design for design in outcome.designs if not any(design is left for left in new))
    return replace(outcome, designs=kept, priced=tuple(priced), timed_out=outcome.timed_out or bool(new))


def _solve(order: Order, program: Program, clock: Clock) -> Outcome:
    problem = order.subproblem
    start = None if problem.start is None else problem.start[program.services].astype(float)
    effort = Effort(problem.gap, problem.relative_gap, problem.nodes, SOLVING * clock.left, clock.cancelled)
    answer = import_module(f"ssnd.solvers.{order.solver}").solve(program, start, effort)
    designs = _designs(order.network, program, answer.solutions)[: problem.solutions]
    return Outcome(designs, bound=answer.bound, closed=answer.closed, timed_out=answer.timed_out)


def _dive(order: Order, program: Program, clock: Clock) -> Outcome:
    network, problem, solving = order.network, order.subproblem, clock.share(SOLVING)
    if problem.separate and not is_large(program):
        problem = replace(problem, cuts=tuple(separate(network, problem.groups, program, solving.over)))
        program = _formulate(network, problem)
    diver = Diver(program, solving.left, solving.over) if problem.dives and not is_large(program) else None
    if (root := diver.root if diver else relax(program, solving.left)) is None:
        return Outcome(timed_out=solving.over())
    relaxed, reduced = np.zeros((2, len(network)))
    relaxed[program.services], reduced[program.services] = (
        root.values[program.design],
        root.reduced_costs[program.design],
    )
    core = np.where((relaxed > CORE) | network.waits, problem.most, problem.least)
    if not diver and problem.dives and core.any():  # each step would be slow, so keep to what the relaxation uses
        program = _formulate(network, replace(problem, most=core))
        diver = Diver(program, solving.left, solving.over)
    count = 1 if is_large(program) else problem.dives or 0
    found = diver.dives(count, np.random.default_rng(problem.seed)) if diver else ()
    designs = _designs(network, program, found)
    learnt = Outcome(bound=root.bound, relaxed=relaxed, reduced_costs=reduced, cuts=problem.cuts)
    return replace(learnt, designs=designs, timed_out=solving.over())


def _formulate(network: Network, problem: Subproblem) -> Program:
    from ssnd.mip.formulation import formulate  # cvxpy takes a second to import, and only workers need it

    return formulate(network, problem.groups, problem.least, problem.most, problem.penalty, problem.cuts)


def _designs(network: Network, program: Program, solutions: Iterable[Floats]) -> tuple[Design, ...]:
    """The distinct feasible designs among some values of the design columns."""
    designs = {}
    for values in solutions:
        design = network.empty_design()
        design[program.services] = np.rint(values)
        if network.allows(design):
            designs[key(design)] = design
    return tuple(designs.values())
