"""Improve the best design for all scenarios at once, by solving MIPs in neighbourhoods of it."""

from itertools import combinations

import numpy as np

from ssnd.mip.task import Subproblem
from ssnd.model.network import Design
from ssnd.solving.neighbourhoods.effort import affordable_groups, affordable_nodes, affordable_services
from ssnd.solving.neighbourhoods.padding import padded
from ssnd.solving.neighbourhoods.scores import NEIGHBOURHOODS, Neighbourhood, around
from ssnd.solving.state import Search

GAP = 1e-3  # of the best cost, at which a MIP stops
GAIN = GAP / 10  # a round that saves a smaller share is fruitless
GROWTH = 1.2  # of a neighbourhood that was searched to the end; one that was not shrinks by the square of this
COLUMNS = (2000, 12_000)  # what the groups may cost: at first, and after they have often misled the solver
MORE_COLUMNS = 1.1  # each time that they mislead it
SMALLEST = 8  # free services; fewer seldom hold a cycle for a vehicle to move along
SERVICES_A_ROUND = 6  # in use, that one round can be said to have looked at


def polish(search: Search, *, until_over: bool = False) -> None:
    """Search all the neighbourhoods, round after round, until a few rounds in a row find nothing or `until_over`."""
    sizes = dict.fromkeys(NEIGHBOURHOODS, float(affordable_services(search.network)))
    columns, fruitless = float(COLUMNS[0]), 0
    while (until_over or fruitless < _patience(search.best)) and not search.proved:
        start, before = search.best, search.objective
        problems = [_subproblem(search, *each, columns) for each in sizes.items() if not search.over()]
        if len(problems) < len(sizes):
            return
        outcomes = search.run(problems)
        for neighbourhood, outcome in zip(NEIGHBOURHOODS, outcomes, strict=True):
            size = sizes[neighbourhood] * (GROWTH if outcome.closed else GROWTH**-2)
            sizes[neighbourhood] = min(max(size, SMALLEST), len(search.network))
            if outcome.designs and search.cost(outcome.designs[0]) > before * (1 + GAP):
                columns = min(columns * MORE_COLUMNS, COLUMNS[1])
        _merge(search, start, [design for outcome in outcomes for design in outcome.designs], before)
        fruitless = 0 if search.objective < before * (1 - GAIN) else fruitless + 1


def _patience(design: Design) -> int:
    """How many fruitless rounds end the search: more for a larger design, which has more places to improve."""
    return max(len(np.flatnonzero(design)) // SERVICES_A_ROUND, 2)


def _subproblem(search: Search, neighbourhood: Neighbourhood, size: float, columns: float) -> Subproblem:
    least, most = around(search, neighbourhood(search), round(size))
    count = affordable_groups(search.network, most, round(columns))
    groups = search.groups(search.everything, count, GAP)
    groups = padded(search.network, groups, search.pool.best, search.objective)
    nodes = affordable_nodes(search.network, most, groups)
    return Subproblem(groups, least, most, search.best, gap=GAP * search.objective, nodes=nodes, solutions=2)


def _merge(search: Search, start: Design, designs: list[Design], cost: float) -> None:
    """Try two improvements of one design together. Their sum is balanced too, but may exceed a fleet."""
    better = [design for design in designs if search.cost(design) < cost * (1 - GAIN)]
    sums = [a + b - start for a, b in combinations(better, 2) if not ((a != start) & (b != start)).any()]
    for design in sums:
        if search.network.allows(design) and not search.over():
            search.price(design)
