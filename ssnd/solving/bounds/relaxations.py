"""Lower bounds. Each is a solver's dual bound over the whole network, never the value of a design."""

from dataclasses import replace

from ssnd.evaluation.objective import Penalty
from ssnd.mip.task import Mip
from ssnd.solving.neighbourhoods.restricted import affordable_groups, affordable_nodes, flow_columns
from ssnd.solving.result import PROOF
from ssnd.solving.state import RunState

GAP = 1e-5  # well inside a proof
NODES = 400  # a proof that is within reach needs fewer
COLUMNS = 4000  # flow variables, at which the relaxation takes about a second
SMALL = 1000  # flow columns of a group × √groups, which tracks the cost of a node


def relaxed_bound(state: RunState) -> None:
    """The linear relaxation with all scenarios in one group."""
    problem = state.whole(state.objective.together())
    state.raise_bound(state.run([replace(problem, dives=0, separate=True)])[0].bound)


def aggregated_bound(state: RunState) -> None:
    """Where the MIP over a few groups is small, a short branch and bound, which often proves the design.

    Otherwise two LPs side by side. One has those groups. The other has one group, but whole vehicles in its fleets.
    """
    if state.proved:
        return
    problem, ceiling = brief(state, None, GAP), state.best_value * (1 + PROOF)
    if len(problem.groups) ** 0.5 * flow_columns(state.network, problem.most) <= SMALL:
        problems = [replace(problem, ceiling=ceiling)]
    else:
        problems = [
            replace(state.whole(state.objective.together()), ceiling=ceiling, nodes=0),
            replace(problem, dives=0),
        ]
    state.raise_bound(max(result.bound for result in state.run(problems)))


def brief(state: RunState, penalty: Penalty | None, gap: float) -> Mip:
    """A short branch and bound on the whole network, over a few groups."""
    network, objective = state.network, state.objective
    start = state.pool.cheapest(objective, penalty)
    groups = state.groups(objective, affordable_groups(network, network.most, COLUMNS), gap, penalty, also=[start])
    problem, nodes = state.whole(groups), affordable_nodes(network, network.most, groups, NODES)
    return replace(problem, start=start.design, penalty=penalty, gap=gap * state.best_value, nodes=nodes)
