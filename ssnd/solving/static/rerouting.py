"""One run of ruin and recreate, as a task for a worker."""

import math
from dataclasses import dataclass

from ssnd.arrays import Bools, Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.mip.task import key
from ssnd.model.network import Network
from ssnd.solving.course import Course

STEPS = 100  # temperatures of a run
LONGEST_STEP = 4e6  # work, about 0.1 s: compiled code cannot see the clock
STIFFNESS = (2, 8)  # of soft capacities, as the run begins and ends
MOST_TERMINALS = 300  # each step finds the cheapest ways between all of them


@dataclass(frozen=True)
class Manner:
    """The temperatures between which a run cools, and the share of it for which capacities are soft."""

    melting: float
    freezing: float
    soft: float


# Where each commodity fills much of an arc, it matters just how they fit, and a design freezes early.
FIRM = Manner(melting=0.5, freezing=0.03, soft=0)
# Where many share an arc, firm capacities end 2% dearer: a move is judged before the freight has settled round it.
SOFT = Manner(melting=0.2, freezing=0.015, soft=0.88)


@dataclass(frozen=True, eq=False)
class Rerouting:
    """Design for one `demand` vector on the `allowed` services, and evaluate on all `scenarios`.

    `work` and `seconds` are as in `Course`.
    """

    network: Network
    demand: Floats
    scenarios: Floats
    allowed: Bools
    manner: Manner
    work: float
    seed: int = 0
    seconds: float = math.inf


@dataclass(frozen=True, eq=False)
class Rerouted:
    """A run's feasible designs, and whether the clock changed its course."""

    evaluations: tuple[Evaluation, ...]
    hurried: bool


def can_reroute(network: Network) -> bool:
    """Whether the network has no time, and no rule that ties services together."""
    plain = network.periods is None and network.most_changes is None and not len(network.resources.shared)
    return plain and len(network.terminals) <= MOST_TERMINALS and bool(carriers(network).any())


def carriers(network: Network) -> Bools:
    """The services that may carry freight."""
    return (network.most > 0) & (network.capacity > 0)


def reroute(task: Rerouting, clock: Clock) -> Rerouted:
    from ssnd.solving.static.chain import FlowChain  # numba takes a while to load, and only workers need it

    manner, (first, last) = task.manner, STIFFNESS
    step = min(task.work / STEPS, LONGEST_STEP)
    course = Course(task.work, step, Clock(task.seconds, clock.over))
    chain = FlowChain(task.network, task.demand, task.allowed, task.seed)
    designs, soft = [], manner.soft > 0
    for progress, work in course:
        if progress < manner.soft:
            chain.soften(first * (last / first) ** progress, work / step)
        elif soft:  # the LP often routes this design better than firm moves can
            designs, soft = [chain.design], False
            chain.harden()
        chain.run(work, manner.melting * (manner.freezing / manner.melting) ** progress)
    if soft:
        chain.harden()
    chain.run(0, manner.freezing)
    feasible = {key(design): design for design in (chain.best, *designs) if task.network.allows(design)}
    evaluations = tuple(evaluate(task.network, design, task.scenarios) for design in feasible.values())
    return Rerouted(evaluations, course.hurried)
