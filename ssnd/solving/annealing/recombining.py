"""Path MIPs round the best design. They change many vehicles at once, which single moves cannot."""

from dataclasses import dataclass
from importlib import import_module

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import Evaluation, best_flows, evaluate
from ssnd.evaluation.flows import Paths
from ssnd.evaluation.objective import Objective
from ssnd.evaluation.shortest import PathFinder
from ssnd.model.network import Design, Network
from ssnd.settings import Solver
from ssnd.solvers.program import Effort
from ssnd.solving.annealing.sizes import Spread
from ssnd.solving.state import RunState

MIPS = 4  # in one round
RIVALS = 6  # the cheapest other designs, whose services are worth trying
FREE = 36  # services that may change in one MIP; with many more it ends at its node limit with nothing new
DRAWS = 8  # sets of random tolls, each of which gives every commodity a path
NODES = 30
GAP = 1e-4
SOLVING = 0.5  # the solver's share of the time, since its design must still be priced


@dataclass(frozen=True, eq=False)
class Recombination:
    """One MIP, with each service's vehicles from `least` to `most`. `width` is that of the search's surrogate."""

    network: Network
    objective: Objective
    start: Design
    least: Design
    most: Design
    width: float
    solver: Solver
    seed: int


def recombine(state: RunState, width: float) -> None:
    """Solve a few MIPs side by side, each round one terminal, and pool what they find."""
    tasks = []
    for terminal in state.rng.permutation(len(state.network.terminals))[:MIPS]:
        least, most = _round_terminal(state, terminal)
        tasks.append(
            Recombination(
                network=state.network,
                objective=state.objective,
                start=state.best,
                least=least,
                most=most,
                width=width,
                solver=state.settings.solver,
                seed=int(state.rng.integers(2**32)),
            )
        )
    for evaluation in state.team.map(solve_recombination, tasks, state.clock):
        if evaluation:
            state.pool.add(evaluation)
    state.over()
    state.report()


def _round_terminal(state: RunState, terminal: int) -> tuple[Design, Design]:
    """Set free the services among a terminal's neighbours that the best design or its rivals use, and waits there."""
    network, best = state.network, state.best
    rivals = np.array([evaluation.design for evaluation in state.pool.ranked()[: RIVALS + 1]])
    distance = np.full(len(network.terminals), np.inf)
    leaves = network.origin == terminal
    np.minimum.at(distance, network.destination[leaves], network.cost[leaves] * state.rng.uniform(1, 1.5, leaves.sum()))
    distance[terminal] = 0
    rank = distance.argsort(kind="stable").argsort()
    remoteness = np.maximum(rank[network.origin], rank[network.destination]) + state.rng.random(len(network))
    moving = np.flatnonzero(rivals.any(axis=0) & ~network.waits)
    free = moving[np.argsort(remoteness[moving], kind="stable")[:FREE]]
    free = np.r_[free, np.flatnonzero(network.waits & (remoteness < remoteness[free].max(initial=0)))]
    least, most = best.copy(), best.copy()
    least[free], most[free] = network.least[free], np.minimum(rivals.max(axis=0) + 1, network.most)[free]
    return least, most


def solve_recombination(task: Recombination, clock: Clock) -> Evaluation | None:
    """The MIP's design, priced on all scenarios, if it differs from the start."""
    from ssnd.mip.paths import formulate_paths  # cvxpy takes a second to import

    network, spread = task.network, Spread.of(task.objective)
    paths = _paths(task, spread.mean)
    if not len(paths) or not spread.mean.any():
        return None
    deviation = task.width * spread.deviation(network.freight_unit)
    program = formulate_paths(network, paths, spread.mean, min(deviation, 0.5), task.least, task.most)
    effort = Effort(relative_gap=GAP, nodes=NODES, seconds=SOLVING * clock.left, interrupted=clock.cancelled)
    start = task.start[program.services].astype(float)
    for values in import_module(f"ssnd.solvers.{task.solver}").solve(program, start, effort).solutions[:1]:
        design = network.empty_design()
        design[program.services] = np.rint(values)
        if (design != task.start).any() and network.allows(design):
            return evaluate(network, design, task.objective.demand)
    return None


def _paths(task: Recombination, demand: Floats) -> Paths:
    """The paths that the start needs, and the cheapest ones under random tolls on all services that may run."""
    network, rng = task.network, np.random.default_rng(task.seed)
    present = best_flows(network, task.start, demand[None])
    services = np.flatnonzero((task.most > 0) & ~network.waits)
    finder, tolls, drawn = PathFinder(network, services), np.zeros(len(network.resources.size)), []
    for _ in range(DRAWS):
        tolls[services] = network.cost[services] / network.capacity[services] * rng.exponential(size=len(services))
        drawn.append(finder.cheaper_than(network.outsourcing_cost, tolls))
    paths = Paths.joined([present.paths, *drawn])
    return paths[np.unique(np.c_[paths.commodity, paths.services], axis=0, return_index=True)[1]]
