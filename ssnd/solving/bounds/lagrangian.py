"""A lower bound from each iteration of hedging, after Gade, Hackebeil, Ryan, Watson, Wets and Woodruff.

Σ p_b min(cost_b + w_b·x) is a bound whenever Σ p_b w_b = 0, however the bundles overlap. The bounds are found after
hedging has ended, from the weights that it recorded. Each bundle is a case of its own again, and its designs stay with
it. So the bounds say something about the bundling alone, and change no other figure of the run but its bound and time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ssnd.clock import Clock
from ssnd.evaluation.objective import Penalty
from ssnd.model.network import Design
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.bounds.relaxations import brief
from ssnd.solving.exact.proof import Proof
from ssnd.solving.hedging.independent import own_case
from ssnd.solving.state import Memory, RunState
from ssnd.solving.workers.team import Inline, Team
from ssnd.words import counted

GAP = 1e-3  # of a short search, where no MIP gap is given: these bounds lie some per cent below the optimum anyway


@dataclass(frozen=True, eq=False)
class _Minimum:
    """One bundle's min(cost_b + w_b·x), to be bounded in some `seconds`. Its `design` in hedging is the start."""

    case: Case
    settings: Settings
    weights: Penalty | None
    design: Design
    memory: Memory | None
    seconds: float


@dataclass(frozen=True, eq=False)
class _Bounded:
    """A bound on a minimum, whether that fell `short` of a MIP gap that was given, and what the bundle has learnt."""

    bound: float
    short: bool
    memory: Memory


def lagrangian_bounds(state: RunState) -> None:
    """Bound the iterations in turn, each in an equal share of the time that is left."""
    assert state.hedged is not None
    iterates, cases = state.hedged.iterates, [own_case(state.case, each) for each in state.bundles.objectives]
    memories: Sequence[Memory | None] = [None] * len(cases)
    short = 0
    for done, iterate in enumerate(iterates):
        seconds = state.clock.left / (len(iterates) - done) / math.ceil(len(cases) / len(state.team.workers))
        tasks = [
            _Minimum(case, state.settings, *iterate.of(bundle), memory, seconds)
            for bundle, (case, memory) in enumerate(zip(cases, memories, strict=True))
        ]
        found = [each for each in state.team.map(_bound, tasks, state.clock) if each and math.isfinite(each.bound)]
        if len(found) < len(tasks):
            cause = "The time ran out" if state.over() else "A solver's numbers failed"
            state.warnings.append(f"{cause} after {done} of the {len(iterates)} iterations had a Lagrangian bound.")
            break
        memories, short = [each.memory for each in found], short + sum(each.short for each in found)
        state.lagrangian_bounds.append(float(state.bundles.probability @ [each.bound for each in found]))
        state.raise_bound(state.lagrangian_bounds[-1])
    if short:
        state.warnings.append(
            f"A limit stopped the proof of {counted(short, 'subproblem')} of the Lagrangian bounds. The bounds hold, "
            "but may be weaker than the MIP gap allows."
        )


def _bound(task: _Minimum, clock: Clock) -> _Bounded:
    """A proof to the MIP gap or, without one, a short branch and bound. If time is short, the relaxation's bound."""
    state = RunState(task.case, task.settings, Team([Inline()]), clock, memory=task.memory)
    state.evaluate(task.design)
    relaxation = replace(state.whole(state.objective.together()), penalty=task.weights, dives=0)
    (relaxed,) = state.run([replace(relaxation, separate=task.memory is None)])
    state.cuts = relaxed.cuts

    proof = Proof(state, task.weights)
    proof.offer(relaxed.bound)
    with state.stage("proving", task.seconds / max(clock.left, task.seconds, 1e-9)):
        if task.settings.mip_gap is not None:
            proof.close()
        elif not proof.closed:
            proof.offer(state.run([brief(state, task.weights, GAP)])[0].bound)
    bound = -math.inf if proof.contradicted else min(proof.bound, proof.value)
    return _Bounded(bound, task.settings.mip_gap is not None and not proof.closed, state.memory)
