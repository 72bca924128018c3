"""Improve the best design for all scenarios at once, by solving MIPs in neighbourhoods of it."""

from itertools import combinations

import numpy as np

from ssnd.model.network import Design
from ssnd.solving.effort import affordable_groups, affordable_nodes
from ssnd.solving.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, around
from ssnd.solving.search import Search
from ssnd.solving.subproblem import Subproblem

GAP = 1e-3
SIZE = 70  # free services at first; a neighbourhood grows after a proof, and shrinks after the node limit
GROWTH = 1.25
COLUMNS = 2000
SERVICES_A_ROUND = 10  # a design waits one fruitless round for each this many services in use, and at least two


def polish(search: Search) -> None:
    sizes = dict.fromkeys(NEIGHBOURHOODS, float(SIZE))
    fruitless = 0
    while fruitless < max(np.count_nonzero(search.best) // SERVICES_A_ROUND, 2) and not search.proved:
        if search.over():
            return
        start, before = search.best, search.objective
        problems = [_subproblem(search, neighbourhood, round(size)) for neighbourhood, size in sizes.items()]
        outcomes = search.run(problems)
        for neighbourhood, problem, outcome in zip(NEIGHBOURHOODS, problems, outcomes, strict=True):
            size = sizes[neighbourhood] * (GROWTH if outcome.closed else 1 / GROWTH)
            sizes[neighbourhood] = min(max(size, 10), max(len(search.network), 10))
            if not problem.least.any() and (problem.most == search.network.most).all():
                search.raise_bound(outcome.bound)
        _merge(search, start, [design for outcome in outcomes for design in outcome.designs], before)
        fruitless = 0 if search.objective < before * (1 - GAP / 10) else fruitless + 1


def _subproblem(search: Search, neighbourhood: Neighbourhood, size: int) -> Subproblem:
    least, most = around(search, neighbourhood(search), size)
    groups = search.groups(search.everything, affordable_groups(search.network, most, COLUMNS), GAP)
    nodes = affordable_nodes(search.network, most, groups)
    return Subproblem(groups, least, most, search.best, gap=GAP * search.objective, nodes=nodes, keep=2)


def _merge(search: Search, start: Design, designs: list[Design], cost: float) -> None:
    """Try two improvements of one design together. Each keeps the vehicles balanced, so their sum does."""
    better = [design for design in designs if search.everything.cost(search.pool[design]) < cost * (1 - GAP / 10)]
    sums = [a + b - start for a, b in combinations(better, 2) if not ((a != start) & (b != start)).any()]
    search.price(sums)
