"""Independent subproblems: a bundle knows its own scenarios, its own earlier designs, w_b and x̄, and nothing else.

Each bundle is a case of its own, with a search of its own, and a worker is handed nothing more. So no design, cut or
dual price can pass from one bundle to another.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.mip.grouping import Part
from ssnd.model.network import Design
from ssnd.model.penalty import Penalty
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.exact.proof import close_gap
from ssnd.solving.hedging.bundles import Bundles
from ssnd.solving.hedging.responses import Response
from ssnd.solving.neighbourhoods.restricted import improve
from ssnd.solving.neighbourhoods.scores import among_leaders
from ssnd.solving.neighbourhoods.seeding import BRIEF, seed
from ssnd.solving.state import Memory, Search
from ssnd.solving.workers.team import Inline, Team

WIDE = 2  # iterations in which a bundle may drop a service that all agree on; later MIPs are far quicker without
PROVING = 0.5  # the share of the time left that one iteration's proofs may take, so that more iterations can follow


@dataclass(frozen=True, eq=False)
class Turn:
    """All that a worker is told of one bundle's subproblem. The first turn has no memory, penalty or average."""

    case: Case
    settings: Settings
    iteration: int
    memory: Memory | None
    penalty: Penalty | None
    average: Floats | None
    proof_seconds: float


@dataclass(frozen=True, eq=False)
class Reply:
    """A bundle's response, what it has learnt so far, and a bound on its own cost."""

    response: Response
    memory: Memory
    bound: float


class Independent:
    """`unfinished` holds the designs of an iteration that the clock cut off. They may still be the best known."""

    def __init__(self, search: Search, case: Case, bundles: Bundles) -> None:
        self.search, self.probability = search, bundles.probability
        self.cases = [_own_case(case, part) for part in bundles.parts]
        self.memories: Sequence[Memory | None] = [None] * len(bundles)
        self.average: Floats | None = None
        self.unfinished: list[Design] = []

    def respond(self, penalties: Sequence[Penalty | None]) -> list[Response] | None:
        search = self.search
        share_of_a_bundle = min(len(search.team.workers) / len(self.cases), 1)
        turns = [
            Turn(
                case=case,
                settings=search.settings,
                iteration=search.iteration + 1,
                memory=memory,
                penalty=penalty,
                average=self.average,
                proof_seconds=PROVING * share_of_a_bundle * search.clock.left,
            )
            for case, memory, penalty in zip(self.cases, self.memories, penalties, strict=True)
        ]
        replies = [reply for reply in search.team.map(take_turn, turns, search.clock) if reply]
        designs = [reply.response.design for reply in replies]
        if search.over() or len(replies) < len(turns):
            self.unfinished = designs
            return None
        # Each bundle may have a design of its own here, so their bounds add up to a bound.
        search.raise_bound(float(self.probability @ [reply.bound for reply in replies]))
        self.memories = [reply.memory for reply in replies]
        self.average = self.probability @ np.array(designs)
        return [reply.response for reply in replies]


def take_turn(turn: Turn, clock: Clock) -> Reply:
    """Solve one bundle's subproblem: by small MIPs and then, given a MIP gap, by a proof on the whole network."""
    began = time.thread_time()
    search = Search(turn.case, turn.settings, Team([Inline()]), clock, memory=turn.memory)
    if turn.average is None:
        seed(search, BRIEF)
        improve(search, *among_leaders(search))
    else:
        improve(search, *_near(search, turn.average, wide=turn.iteration <= WIDE), turn.penalty)

    proved = None
    if turn.settings.mip_gap is not None:
        with search.stage("proving", turn.proof_seconds / max(clock.left, turn.proof_seconds)):
            proved = close_gap(search, turn.penalty)

    answer = search.pool.cheapest(search.everything, turn.penalty)
    response = Response(answer.design, time.thread_time() - began, search.everything.cost(answer), proved)
    return Reply(response, search.memory, search.bound)


def _near(search: Search, average: Floats, *, wide: bool) -> tuple[Design, Design]:
    """The least and most vehicles on each service: x̄ rounded down and up or, if `wide`, any number up to that."""
    average = average.round(9)
    least = search.network.least if wide else np.floor(average).astype(np.int64)
    return least, np.ceil(average).astype(np.int64)


def _own_case(case: Case, part: Part) -> Case:
    """The instance with one bundle's scenarios alone."""
    scenarios = case.scenarios
    return Case(case.instance, Scenarios(scenarios.commodities, scenarios.demand[part.rows], part.weight))
