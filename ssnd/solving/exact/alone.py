"""Each demand vector as a deterministic problem of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import evaluate
from ssnd.mip.task import Mip, MipTask, solve_mip
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.settings import Settings
from ssnd.solving.bounds.best import exceeds
from ssnd.solving.bounds.floor import floor_prices
from ssnd.solving.result import PROOF
from ssnd.solving.workers.team import Team


@dataclass(frozen=True, eq=False)
class Alone:
    """The best design found for one demand vector, its true cost for that vector, and a valid bound.

    `contradicted` says that the solver's bound lay above that cost, and was dropped.
    """

    design: Design
    cost: float
    bound: float
    contradicted: bool = False


def solve_alone(
    network: Network,
    demand: Floats,
    known: Sequence[Design],
    settings: Settings,
    team: Team,
    clock: Clock,
    *,
    nodes: int,
) -> list[Alone]:
    """An answer for each row of `demand`, from `known` designs at worst.

    Every row gets a dive first. With `nodes` above 0, those not yet proved then get that much branch and bound.
    """
    evaluation = [evaluate(network, design, demand) for design in (network.base_design(), *known)]
    costs = np.array([each.fixed + each.recourse for each in evaluation])
    floors = demand @ floor_prices(network)
    answers = [
        Alone(evaluation[j].design, float(costs[j, s]), float(floors[s])) for s, j in enumerate(costs.argmin(axis=0))
    ]
    for dives in (1, None) if nodes else (1,):
        rows = [s for s, answer in enumerate(answers) if answer.bound < answer.cost * (1 - PROOF / 10)]
        whole = partial(Mip, least=network.least, most=network.most, relative_gap=PROOF / 10)
        problems = [whole(Groups.certain(demand[s]), start=answers[s].design, dives=dives, nodes=nodes) for s in rows]
        tasks = [MipTask(problem, network, settings.solver, problem.groups.demand) for problem in problems]
        for s, result in zip(rows, team.map(solve_mip, tasks, clock), strict=True):
            if result is not None:
                found = [Alone(each.design, each.fixed + float(each.recourse[0]), 0) for each in result.evaluations]
                best = min([answers[s], *found], key=lambda answer: answer.cost)
                answers[s] = replace(best, bound=max(answers[s].bound, result.bound))
    return [_held_to_its_cost(answer, floor, network) for answer, floor in zip(answers, floors, strict=True)]


def _held_to_its_cost(answer: Alone, floor: float, network: Network) -> Alone:
    """A bound above the cost is a numerical failure: fall back on the one that needs no solver."""
    if exceeds(answer.bound, answer.cost, network.cost_unit):
        return replace(answer, bound=float(floor) if floor <= answer.cost else 0.0, contradicted=True)
    return replace(answer, bound=min(answer.bound, answer.cost))
