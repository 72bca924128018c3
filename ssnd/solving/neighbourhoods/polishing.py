"""Improve the best design for all scenarios at once, by solving MIPs in neighbourhoods of it."""

from itertools import combinations

import numpy as np

from ssnd.mip.task import Mip
from ssnd.model.network import Design
from ssnd.solving.interfaces import Neighbourhood
from ssnd.solving.neighbourhoods.restricted import affordable_groups, affordable_nodes, affordable_services, padded
from ssnd.solving.neighbourhoods.scores import NEIGHBOURHOODS, around
from ssnd.solving.state import RunState

GAP = 1e-3  # of the best cost, at which a MIP stops
GAIN = GAP / 10  # a round that saves a smaller share is fruitless
GROWTH = 1.2  # of a neighbourhood that was searched to the end; one that was not shrinks by the square of this
COLUMNS = (2000, 12_000)  # what the groups may cost: at first, and after they have often misled the solver
MORE_COLUMNS = 1.1  # each time that they mislead it
SMALLEST = 8  # free services; fewer seldom hold a cycle for a vehicle to move along
SERVICES_A_ROUND = 6  # in use, that one round can be said to have looked at


def polish(state: RunState, *, until_over: bool = False) -> None:
    """Search all the neighbourhoods, round after round, until a few rounds in a row find nothing or `until_over`."""
    sizes = dict.fromkeys(NEIGHBOURHOODS, float(affordable_services(state.network)))
    columns, fruitless = float(COLUMNS[0]), 0
    while (until_over or fruitless < _patience(state.best)) and not state.proved:
        start, before = state.best, state.best_value
        problems = [_mip(state, *each, columns) for each in sizes.items() if not state.over()]
        if len(problems) < len(sizes):
            return
        results = state.run(problems)
        for neighbourhood, result in zip(NEIGHBOURHOODS, results, strict=True):
            size = sizes[neighbourhood] * (GROWTH if result.closed else GROWTH**-2)
            sizes[neighbourhood] = min(max(size, SMALLEST), len(state.network))
            if result.designs and state.value_of(result.designs[0]) > before * (1 + GAP):
                columns = min(columns * MORE_COLUMNS, COLUMNS[1])
        _merge(state, start, [design for result in results for design in result.designs], before)
        fruitless = 0 if state.best_value < before * (1 - GAIN) else fruitless + 1


def _patience(design: Design) -> int:
    """How many fruitless rounds end the search: more for a larger design, which has more places to improve."""
    return max(len(np.flatnonzero(design)) // SERVICES_A_ROUND, 2)


def _mip(state: RunState, neighbourhood: Neighbourhood, size: float, columns: float) -> Mip:
    least, most = around(state, neighbourhood(state), round(size))
    count = affordable_groups(state.network, most, round(columns))
    groups = state.groups(state.objective, count, GAP)
    groups = padded(state.network, groups, state.pool.best, state.objective)
    nodes = affordable_nodes(state.network, most, groups)
    return Mip(groups, least, most, state.best, gap=GAP * state.best_value, nodes=nodes, solutions=2)


def _merge(state: RunState, start: Design, designs: list[Design], cost: float) -> None:
    """Try two improvements of one design together. Their sum is balanced too, but may exceed a fleet."""
    better = [design for design in designs if state.value_of(design) < cost * (1 - GAIN)]
    sums = [a + b - start for a, b in combinations(better, 2) if not ((a != start) & (b != start)).any()]
    for design in sums:
        if state.network.allows(design) and not state.over():
            state.evaluate(design)
