"""One MIP, as a task for a worker: formulate it, solve it or dive in it, and evaluate the designs that it gives."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from importlib import import_module

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.errors import InputError
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.evaluation.objective import NEUTRAL, Penalty, RiskMeasure
from ssnd.mip.cutsets import Cut
from ssnd.mip.diving import Diver
from ssnd.mip.separation import separate
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.settings import Solver
from ssnd.solvers.probing import probe
from ssnd.solvers.program import Effort, Program
from ssnd.solvers.relaxation import is_large, relax

CORE = 0.01  # of a vehicle: an interior point uses every service a little, and less than this counts as none
SOLVING = 0.98  # the solver's share of the time; the rest is for evaluating what it finds at the limit


@dataclass(frozen=True, eq=False)
class Mip:
    """A MIP over `groups` with each service's vehicles from `least` to `most`, which `start` satisfies.

    The solver stops at the absolute `gap`, at the `relative_gap`, or after `nodes`; its best `solutions` count.
    With `dives`, which may be 0, no MIP solver runs: the relaxation is solved, and rounded that often from `seed`.
    `cuts` tighten it beyond the cut-sets that every MIP has. With `separate`, a dive over the whole network
    looks for such cuts first, unless its LP is large. With a `ceiling`, which is at least the start's value, LPs first
    rule out some of what lies above it. That pays only on the way to a bound, and with 0 nodes it is all that is done.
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
    ceiling: float | None = None
    measure: RiskMeasure = NEUTRAL


@dataclass(frozen=True, eq=False)
class MipTask:
    """A MIP with all that a worker needs. Designs are evaluated on `demand`, unless their keys are `known`."""

    mip: Mip
    network: Network
    solver: Solver
    demand: Floats
    known: frozenset[bytes] = frozenset()


@dataclass(frozen=True, eq=False)
class MipResult:
    """What a MIP gave. The defaults describe one that the clock left no time for.

    Attributes
    ----------
    designs, evaluations
        The designs found, best first, and the evaluations of those that were new.
    bound
        A bound on this MIP.
    closed, timed_out
        Whether the solver reached its gap, and whether the clock stopped it.
    relaxed, reduced_costs
        From a relaxation, by service.
    cuts
        Those that were separated.
    """

    designs: tuple[Design, ...] = ()
    evaluations: tuple[Evaluation, ...] = ()
    bound: float = -math.inf
    closed: bool = False
    timed_out: bool = True
    relaxed: Floats | None = None
    reduced_costs: Floats | None = None
    cuts: tuple[Cut, ...] = ()
    cpu_seconds: float = 0


def check_whole_network(network: Network, asked: str, instead: str, *, scenarios: int = 1) -> None:
    """Refuse what was `asked` for, if it needs MIPs on the whole network that would never get under way.

    `scenarios` is how many one MIP must hold apart.
    """
    arcs, commodities = network.flow_arcs, len(network.commodities)
    hopeless = arcs > limits.FEW_ARCS and arcs * commodities > limits.ARCS_BY_COMMODITIES
    if hopeless or arcs * scenarios > limits.MIP_COLUMNS:
        raise InputError(
            f"{asked} needs MIPs over the whole network, and this case is too large for them: {commodities:,} "
            f"commodities and about {arcs * scenarios:,} flow variables. Use {instead}."
        )


def key(design: Design) -> bytes:
    """A short name for a design."""
    used = np.flatnonzero(design)
    return np.r_[used, design[used]].astype(np.int32).tobytes()


def solve_mip(task: MipTask, clock: Clock) -> MipResult:
    network, mip, began = task.network, task.mip, time.thread_time()
    if mip.most.any():
        program = _formulate(network, mip)
        result = _solve(task, program, clock) if mip.dives is None else _dive(task, program, clock)
    else:
        outsourcing, tail = mip.groups.demand @ network.outsourcing_cost, mip.penalty.tail if mip.penalty else 1
        cost = mip.measure.of(outsourcing, mip.groups.probability, tail)
        result = MipResult((mip.most,), bound=cost, closed=True, timed_out=False)
    result = replace(result, cpu_seconds=time.thread_time() - began)
    new = [design for design in result.designs if key(design) not in task.known]
    evaluations: list[Evaluation] = []
    while new and not (evaluations and clock.over()):
        evaluations.append(evaluate(network, new.pop(0), task.demand))
    kept = tuple(design for design in result.designs if not any(design is left for left in new))
    return replace(result, designs=kept, evaluations=tuple(evaluations), timed_out=result.timed_out or bool(new))


def _solve(task: MipTask, program: Program, clock: Clock) -> MipResult:
    mip = task.mip
    start = None if mip.start is None else mip.start[program.services].astype(float)
    program, bound = (program, -math.inf) if mip.ceiling is None else probe(program, mip.ceiling, clock)
    if mip.nodes == 0:
        return MipResult(bound=bound, timed_out=clock.over())
    effort = Effort(mip.gap, mip.relative_gap, mip.nodes, SOLVING * clock.left, clock.cancelled)
    answer = import_module(f"ssnd.solvers.{task.solver}").solve(program, start, effort)
    designs = _designs(task.network, program, answer.solutions)[: mip.solutions]
    return MipResult(designs, bound=max(bound, answer.bound), closed=answer.closed, timed_out=answer.timed_out)


def _dive(task: MipTask, program: Program, clock: Clock) -> MipResult:
    network, mip, solving = task.network, task.mip, clock.share(SOLVING)
    if mip.separate and not is_large(program):
        mip = replace(mip, cuts=tuple(separate(network, mip.groups, program, solving.over)))
        program = _formulate(network, mip)
    diver = Diver(program, solving.left, solving.over) if mip.dives and not is_large(program) else None
    if (root := diver.root if diver else relax(program, solving.left)) is None:
        return MipResult(timed_out=solving.over())
    relaxed, reduced = np.zeros((2, len(network)))
    relaxed[program.services], reduced[program.services] = (
        root.values[program.design],
        root.reduced_costs[program.design],
    )
    core = np.where((relaxed > CORE) | network.waits, mip.most, mip.least)
    if not diver and mip.dives and core.any():  # each step would be slow, so keep to what the relaxation uses
        program = _formulate(network, replace(mip, most=core))
        diver = Diver(program, solving.left, solving.over)
    count = 1 if is_large(program) else mip.dives or 0
    found = diver.dives(count, np.random.default_rng(mip.seed)) if diver else ()
    designs = _designs(network, program, found)
    learnt = MipResult(bound=root.bound, relaxed=relaxed, reduced_costs=reduced, cuts=mip.cuts)
    return replace(learnt, designs=designs, timed_out=solving.over())


def _formulate(network: Network, mip: Mip) -> Program:
    from ssnd.mip.formulation import formulate  # cvxpy takes a second to import, and only workers need it

    return formulate(network, mip.groups, mip.least, mip.most, mip.penalty, mip.cuts, mip.measure)


def _designs(network: Network, program: Program, solutions: Iterable[Floats]) -> tuple[Design, ...]:
    """The distinct feasible designs among some values of the design columns."""
    designs = {}
    for values in solutions:
        design = network.empty_design()
        design[program.services] = np.rint(values)
        if network.allows(design):
            designs[key(design)] = design
    return tuple(designs.values())
