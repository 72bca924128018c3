"""Evaluate one design on all the workers."""

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.model.network import Design, Network
from ssnd.solving.annealing.sizes import WORK_PER_SECOND, evaluation_work
from ssnd.solving.workers.team import Team

DEAR = 10 * WORK_PER_SECOND  # the work of an evaluation from which sharing it pays, even if the workers must start
FEWEST = 4  # scenarios for a worker, which must find its paths afresh


def is_dear(demand: Floats) -> bool:
    return evaluation_work(demand) > DEAR


def evaluate_shared(network: Network, design: Design, demand: Floats, team: Team, clock: Clock) -> Evaluation | None:
    """As `evaluate`, or None if the clock runs out. Busy scenarios take longest, so they are dealt out in turn."""
    parts = max(min(len(team.workers), len(demand) // FEWEST), 1) if is_dear(demand) else 1
    order = np.argsort(demand.sum(axis=1), kind="stable")
    shares = [np.sort(order[first::parts]) for first in range(parts)]
    found = team.map(evaluation_task, [(network, design, demand[rows]) for rows in shares], clock)
    done = [part for part in found if part]
    if len(done) < parts:
        return None
    place = np.argsort(np.concatenate(shares))
    recourse, slope = np.concatenate([part.recourse for part in done]), np.vstack([part.slope for part in done])
    return Evaluation(design, done[0].fixed, recourse[place], slope[place])


def evaluation_task(task: tuple[Network, Design, Floats], clock: Clock) -> Evaluation:
    return evaluate(*task)
