"""First designs and a first bound, from relaxations over the whole network."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssnd.model.groups import Groups
from ssnd.solving.search import Search
from ssnd.solving.subproblem import Outcome

# Dear outsourcing calls for a design that covers high demand, and cheap outsourcing for one near the middle.
QUANTILES = (0.7, 0.97, 0.85, 0.55)
DIVES = 3


def seed(search: Search) -> None:
    """Dive for a few single demand vectors, and bound the problem with all scenarios in one group."""
    vectors = {vector.tobytes(): vector for vector in map(search.scenarios.quantile, QUANTILES)}.values()
    first, *others = map(Groups.certain, vectors)
    groups = [first, search.everything.together(search.demand), *others]  # the most useful first, should time be short
    search.raise_bound(_dive(search, groups)[1].bound)


def _dive(search: Search, groups: Sequence[Groups]) -> list[Outcome]:
    """Dive in the whole network, and note which services the relaxations like."""
    network = search.network
    problems = [replace(search.whole(each), dives=DIVES, seed=int(search.rng.integers(2**32))) for each in groups]
    outcomes = search.run(problems)
    appeal = [
        np.minimum(outcome.relaxed, 1) - np.maximum(outcome.reduced_costs, 0) / network.cost_unit
        for outcome in outcomes
        if outcome.relaxed is not None and outcome.reduced_costs is not None
    ]
    if appeal:
        search.appeal = (np.max(appeal, axis=0) + np.mean(appeal, axis=0)) / 2
    return outcomes
