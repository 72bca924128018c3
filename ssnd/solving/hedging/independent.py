"""Independent subproblems: a bundle knows its own scenarios, its own earlier designs, w_b and x̄, and nothing else.

Each bundle is a case of its own, with a state of its own, and a worker is handed nothing more. So no design, cut or
dual price can pass from one bundle to another.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective, Penalty
from ssnd.model.network import Design
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.exact.proof import close_gap
from ssnd.solving.interfaces import Response
from ssnd.solving.neighbourhoods.restricted import improve
from ssnd.solving.neighbourhoods.scores import among_leaders
from ssnd.solving.neighbourhoods.seeding import BRIEF, seed
from ssnd.solving.state import Memory, RunState
from ssnd.solving.workers.team import Inline, Team

WIDE = 2  # iterations in which a bundle may drop a service that all agree on; later MIPs are far quicker without
PROVING = 0.5  # the share of the time left that one iteration's proofs may take, so that more iterations can follow


@dataclass(frozen=True, eq=False)
class BundleTask:
    """All that a worker is told of one bundle's subproblem. The first has no memory, penalty or average."""

    case: Case
    settings: Settings
    iteration: int
    memory: Memory | None
    penalty: Penalty | None
    average: Floats | None
    proof_seconds: float


@dataclass(frozen=True, eq=False)
class BundleReply:
    """A bundle's response, what it has learnt so far, and a bound on its own cost."""

    response: Response
    memory: Memory
    bound: float


class Independent:
    def __init__(self, state: RunState) -> None:
        self.state, self.probability = state, state.bundles.probability
        self.cases = [own_case(state.case, objective) for objective in state.bundles.objectives]
        self.memories: Sequence[Memory | None] = [None] * len(self.cases)

    def respond(self, penalties: Sequence[Penalty | None], average: Floats | None) -> list[Response] | None:
        state = self.state
        share_of_a_bundle = min(len(state.team.workers) / len(self.cases), 1)
        tasks = [
            BundleTask(
                case=case,
                settings=state.settings,
                iteration=state.iteration + 1,
                memory=memory,
                penalty=penalty,
                average=average,
                proof_seconds=PROVING * share_of_a_bundle * state.clock.left,
            )
            for case, memory, penalty in zip(self.cases, self.memories, penalties, strict=True)
        ]
        replies = [reply for reply in state.team.map(solve_bundle, tasks, state.clock) if reply]
        designs = [reply.response.design for reply in replies]
        if state.over() or len(replies) < len(tasks):
            for design in designs:  # the clock cut the iteration off, but these may still be the best known
                state.offer(design)
            return None
        # Each bundle may have a design of its own here, so their bounds add up to a bound.
        state.raise_bound(float(self.probability @ [reply.bound for reply in replies]))
        self.memories = [reply.memory for reply in replies]
        return [reply.response for reply in replies]


def solve_bundle(task: BundleTask, clock: Clock) -> BundleReply:
    """Solve one bundle's subproblem: by small MIPs and then, given a MIP gap, by a proof on the whole network."""
    began = time.thread_time()
    state = RunState(task.case, task.settings, Team([Inline()]), clock, memory=task.memory)
    if task.average is None:
        seed(state, BRIEF)
        improve(state, *among_leaders(state))
    else:
        improve(state, *_near(state, task.average, wide=task.iteration <= WIDE), task.penalty)

    proved = None
    if task.settings.mip_gap is not None:
        with state.stage("proving", task.proof_seconds / max(clock.left, task.proof_seconds)):
            proved = close_gap(state, task.penalty)

    answer = state.pool.cheapest(state.objective, task.penalty)
    response = Response(answer.design, time.thread_time() - began, state.objective.value(answer), proved)
    return BundleReply(response, state.memory, state.bound)


def _near(state: RunState, average: Floats, *, wide: bool) -> tuple[Design, Design]:
    """The least and most vehicles on each service: x̄ rounded down and up or, if `wide`, any number up to that."""
    average = average.round(9)
    least = state.network.least if wide else np.floor(average).astype(np.int64)
    return least, np.ceil(average).astype(np.int64)


def own_case(case: Case, objective: Objective) -> Case:
    """The instance with one bundle's scenarios alone."""
    return Case(case.instance, Scenarios(case.scenarios.commodities, objective.own_demand, objective.weight))
