"""Lower bounds. Each is a solver's dual bound over the whole network, never the value of a design."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.mip.grouping import Part
from ssnd.mip.task import Subproblem
from ssnd.model.penalty import Penalty
from ssnd.solving.neighbourhoods.effort import affordable_groups, affordable_nodes, flow_columns
from ssnd.solving.state import Search

GAP = 1e-5  # well inside a proof
NODES = 400  # a proof that is within reach needs fewer
COLUMNS = 4000  # flow variables, at which the relaxation takes about a second
SMALL = 1000  # flow columns of a group × √groups, which tracks the cost of a node
LAGRANGIAN_GAP = 1e-3  # this bound lies some per cent below the optimum anyway


def relaxed_bound(search: Search) -> None:
    """The linear relaxation with all scenarios in one group."""
    problem = search.whole(search.everything.together(search.demand))
    search.raise_bound(search.run([replace(problem, dives=0, separate=True)])[0].bound)


def aggregated_bound(search: Search) -> None:
    """The relaxation over a few groups; where it is small, a short branch and bound, which often proves the design."""
    if search.proved:
        return
    problem = _brief(search, search.everything, None, GAP)
    small = len(problem.groups) ** 0.5 * flow_columns(search.network, problem.most) <= SMALL
    search.raise_bound(search.run([problem if small else replace(problem, dives=0)])[0].bound)


def lagrangian_bound(search: Search, parts: Sequence[Part], probability: Floats, weights: Floats) -> float | None:
    """Σ p_b min(cost_b + w_b·x), which is a bound because Σ p_b w_b = 0. None if the clock ran out first."""
    problems = [
        _brief(search, part, Penalty(row), LAGRANGIAN_GAP)
        for part, row in zip(parts, weights - probability @ weights, strict=True)
    ]
    if search.settings.subproblems == "literal":
        problems = [
            replace(problem, groups=part.apart(search.demand), nodes=None)
            for problem, part in zip(problems, parts, strict=True)
        ]
    bound = float(probability @ [outcome.bound for outcome in search.run(problems)])
    search.raise_bound(bound)
    return min(bound, search.objective) if np.isfinite(bound) else None


def _brief(search: Search, part: Part, penalty: Penalty | None, gap: float) -> Subproblem:
    network = search.network
    start = search.pool.cheapest(part, penalty)
    groups = search.groups(part, affordable_groups(network, network.most, COLUMNS), gap, penalty, also=[start])
    problem, nodes = search.whole(groups), affordable_nodes(network, network.most, groups, NODES)
    return replace(problem, start=start.design, penalty=penalty, gap=gap * search.objective, nodes=nodes)
