"""Heuristic MIPs: few services may change, scenarios come in a few padded groups, and the nodes are counted."""

import numpy as np

from ssnd.mip.grouping import Part
from ssnd.mip.task import Outcome, Subproblem
from ssnd.model.network import Design
from ssnd.model.penalty import Penalty
from ssnd.solving.neighbourhoods.effort import affordable_groups, affordable_nodes
from ssnd.solving.neighbourhoods.padding import padded
from ssnd.solving.state import Search

GAP = 0.01  # of the best cost; the penalties move by more than this from one iteration to the next
COLUMNS = 2000  # flow variables, at which such a MIP takes about a tenth of a second
ROUNDS = 2  # solves, if the groups misled the solver; a third seldom finds more


def restricted(
    search: Search, part: Part, least: Design, most: Design, penalty: Penalty | None, gap: float = GAP
) -> Subproblem:
    """The MIP for some scenarios between `least` and `most`, widened to hold the best design known for them."""
    network, start = search.network, search.pool.cheapest(part, penalty)
    least, most = np.minimum(least, start.design), np.maximum(most, start.design)
    groups = search.groups(part, affordable_groups(network, most, COLUMNS), gap, penalty, also=[start])
    groups = padded(network, groups, start, part.cost(start))
    return Subproblem(
        groups,
        least,
        most,
        start=start.design,
        penalty=penalty,
        gap=gap * search.objective,
        nodes=affordable_nodes(network, most, groups),
    )


def misled(search: Search, part: Part, problem: Subproblem, outcome: Outcome) -> bool:
    """Whether the solver liked a new design that is no good. That exposes a flaw, which the next groups will mend."""
    if not outcome.priced:
        return False
    found = part.cost(search.pool[outcome.designs[0]], problem.penalty)
    return found > part.cost(search.pool.cheapest(part, problem.penalty), problem.penalty) + problem.gap


def improve(search: Search, least: Design, most: Design, penalty: Penalty | None = None) -> None:
    """Look between `least` and `most` for a better design for all the search's scenarios."""
    for _ in range(ROUNDS):
        if search.over():
            return
        problem = restricted(search, search.everything, least, most, penalty)
        (outcome,) = search.run([problem])
        if not misled(search, search.everything, problem, outcome):
            return
