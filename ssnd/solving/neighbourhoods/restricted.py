"""Heuristic MIPs: few services may change, scenarios come in a few padded groups, and the nodes are counted.

Their effort is counted in columns and nodes, never seconds, so that runs repeat.
"""

import numpy as np

from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.evaluation.objective import Objective, Penalty
from ssnd.mip.task import Mip, MipResult
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.solving.neighbourhoods.listing import balanced_between
from ssnd.solving.state import RunState

GAP = 0.01  # of the best cost; the penalties move by more than this from one iteration to the next
COLUMNS = 2000  # flow variables, at which such a MIP takes about a tenth of a second
FEW_NEW = 16  # designs whose evaluation takes about as long as such a MIP; later iterations need them too
ROUNDS = 2  # solves, if the groups misled the solver; a third seldom finds more
WORK = 200_000  # nodes × flow columns, which is about a second of branching
NODES = (60, 150)  # fewer seldom reach a design; after more, a fresh neighbourhood gains more
FREE_ARCS = 180  # flow arcs on the services that are free to change, at which those nodes often finish the search
SERVICES = (24, 56)  # free to change: enough for a few whole rotations, and few enough to branch on
MULTIPLES = np.linspace(0, 1.2, 7)  # to try; more padding than this makes the solver shun every tight design
NEGLIGIBLE = 2e-3  # groups that hide less than this share of the cost are left as they are


def restricted(
    state: RunState, objective: Objective, least: Design, most: Design, penalty: Penalty | None, gap: float = GAP
) -> Mip:
    """The MIP for some scenarios between `least` and `most`, widened to hold the best design known for them."""
    network, start = state.network, state.pool.cheapest(objective, penalty)
    least, most = np.minimum(least, start.design), np.maximum(most, start.design)
    groups = state.groups(objective, affordable_groups(network, most, COLUMNS), gap, penalty, also=[start])
    groups = padded(network, groups, start, objective)
    return Mip(
        groups,
        least,
        most,
        start=start.design,
        penalty=penalty,
        gap=gap * state.best_value,
        nodes=affordable_nodes(network, most, groups),
    )


def misled(state: RunState, objective: Objective, problem: Mip, result: MipResult) -> bool:
    """Whether the solver liked a new design that is no good. That exposes a flaw, which the next groups will mend."""
    if not result.evaluations:
        return False
    found = objective.value(state.pool[result.designs[0]], problem.penalty)
    return found > objective.value(state.pool.cheapest(objective, problem.penalty), problem.penalty) + problem.gap


def improve(state: RunState, least: Design, most: Design, penalty: Penalty | None = None) -> None:
    """Look between `least` and `most` for a better design for all the run's scenarios."""
    if _try_all(state, least, most, penalty):
        return
    for _ in range(ROUNDS):
        if state.over():
            return
        problem = restricted(state, state.objective, least, most, penalty)
        (result,) = state.run([problem])
        if not misled(state, state.objective, problem, result):
            return


def _try_all(state: RunState, least: Design, most: Design, penalty: Penalty | None) -> bool:
    """Evaluate every design between `least` and `most`, widened as for a MIP, if few of them are new."""
    start = state.pool.cheapest(state.objective, penalty).design
    listed = balanced_between(state.network, np.minimum(least, start), np.maximum(most, start))
    new = [] if listed is None else [design for design in listed if state.pool.value_of(design) is None]
    if listed is None or len(new) > FEW_NEW:
        return False
    state.evaluate_all(filter(state.network.allows, new))
    return True


def padded(network: Network, groups: Groups, best: Evaluation, objective: Objective) -> Groups:
    """One padded scenario a group. The groups are of the objective's scenarios.

    A few groups hide much of the recourse cost, and the solver would keep proposing designs with too little slack. So
    each group's mean is raised by the multiple of its standard deviation at which `best` costs what it truly costs.
    """
    mean = groups.mean(groups.demand)
    deviation = np.sqrt(groups.mean((groups.demand - mean[groups.label]) ** 2))
    trials = np.concatenate([mean + multiple * deviation for multiple in MULTIPLES])
    recourse = evaluate(network, best.design, trials).recourse.reshape(len(MULTIPLES), -1)
    costs = [best.fixed + objective.measure.of(each, groups.weight) for each in recourse]
    cost = objective.value(best)
    multiple = np.interp(cost, costs, MULTIPLES) if cost > costs[0] * (1 + NEGLIGIBLE) else 0
    return Groups.apart(mean + multiple * deviation, groups.weight) if multiple else groups


def flow_columns(network: Network, most: Design) -> int:
    """The flow variables of one group."""
    return len(network.graph.on(most > 0)) + len(network.outsourcing_cost)


def affordable_services(network: Network) -> int:
    """How many services may be free: fewer where many commodities can use each."""
    fewest, most = SERVICES
    return min(max(FREE_ARCS * len(network) // max(len(network.graph.moving), 1), fewest), most)


def affordable_groups(network: Network, most: Design, columns: int) -> int:
    return max(columns // flow_columns(network, most), 2)


def affordable_nodes(network: Network, most: Design, groups: Groups, cap: int = NODES[1]) -> int:
    return min(max(WORK // (flow_columns(network, most) * len(groups)), NODES[0]), cap)
