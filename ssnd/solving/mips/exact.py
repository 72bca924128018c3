"""Close the gap: solve over groups of scenarios on the whole network, and split the groups that flatter a design."""

import math
from dataclasses import replace

import numpy as np

from ssnd import limits
from ssnd.model.groups import Groups
from ssnd.solving.mips.grouping import fit_groups
from ssnd.solving.mips.subproblem import Subproblem
from ssnd.solving.result import PROOF, relative_gap
from ssnd.solving.search import Search

GROWTH = 1.5  # of the number of groups, from one round to the next
STRIDE = 0.5  # the share of the open gap that a round may leave


def close_gap(search: Search) -> None:
    """While the groups still grow, each round closes part of the gap. Once they suffice, one round closes the rest."""
    target = 0.99 * (PROOF if search.settings.mip_gap is None else max(search.settings.mip_gap, PROOF / 100))
    count, settled = 0, 0
    while relative_gap(search.objective, search.bound) > target and settled < 3 and not search.over():
        designs, tolerance = search.pool.telling(recent=1000), target * search.objective / 2
        most = max(math.ceil(count * GROWTH), count + 2)
        groups = fit_groups(search.everything, search.demand, designs, most, tolerance / 2)
        settled, count = (settled + 1 if len(groups) <= count else 0), max(count, len(groups))
        if settled == 3:  # rounding hides what is wrong with the groups, so do without them
            groups = search.everything.apart(search.demand)
        if len(groups) * len(search.network.graph) > limits.MIP_COLUMNS:
            return
        gap = tolerance if settled else max(STRIDE * (search.objective - search.bound), tolerance)
        (outcome,) = search.run([replace(_reduced(search, groups), start=search.best, gap=gap, keep=5)])
        search.iteration += 1
        search.raise_bound(outcome.bound)
        settled = min(settled, 1) if outcome.priced and settled < 3 else settled


def _reduced(search: Search, groups: Groups) -> Subproblem:
    """The whole network, less the vehicles whose reduced cost alone rules out a design better than the best."""
    problem = search.whole(groups)
    (relaxation,) = search.run([replace(problem, dives=0)])
    search.raise_bound(relaxation.bound)
    if relaxation.reduced_costs is None:
        return problem
    room = search.objective * (1 + PROOF) - relaxation.bound
    dear = relaxation.reduced_costs > 1e-6 * search.network.cost_unit
    most = problem.most.copy()
    most[dear] = np.minimum(most[dear], room // relaxation.reduced_costs[dear])
    return replace(problem, most=np.maximum(most, search.best))
