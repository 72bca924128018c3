"""Price a given design, for a command or a program."""

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.model.network import Design, Network
from ssnd.runs.workers import WorkerSource, open_workers
from ssnd.solving.sharing import evaluate_shared, is_dear
from ssnd.solving.workers.team import Team


def evaluate_anywhere(
    network: Network, design: Design, demand: Floats, source: WorkerSource = open_workers
) -> Evaluation:
    """As `evaluate`, on workers of its own if it would take long."""
    if not is_dear(demand):
        return evaluate(network, design, demand)
    with source() as workers:
        evaluation = evaluate_shared(network, design, demand, Team(workers), Clock())
    assert evaluation is not None  # the clock never runs out
    return evaluation
