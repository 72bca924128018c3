"""First designs, a first bound and the cut-sets, from relaxations over the whole network."""

from dataclasses import replace

import numpy as np

from ssnd.model.groups import Groups
from ssnd.solving.search import Search

# Dear outsourcing calls for a design that covers high demand, and cheap outsourcing for one near the middle.
QUANTILES = (0.7, 0.97, 0.85, 0.55)
DIVES = 3


def seed(search: Search) -> None:
    """Dive for a few single demand vectors, and for all scenarios as one group, which gives the bound."""
    vectors = {vector.tobytes(): vector for vector in map(search.scenarios.quantile, QUANTILES)}.values()
    problems = [search.whole(Groups.certain(vector)) for vector in vectors]
    # It comes second: should time be short, a good design matters more. One group's cuts serve any grouping.
    problems.insert(1, replace(search.whole(search.everything.together(search.demand)), separate=True))
    outcomes = search.run([replace(each, dives=DIVES, seed=int(search.rng.integers(2**32))) for each in problems])
    search.raise_bound(outcomes[1].bound)
    search.cuts = outcomes[1].cuts
    appeal = [
        np.minimum(outcome.relaxed, 1) - np.maximum(outcome.reduced_costs, 0) / search.network.cost_unit
        for outcome in outcomes
        if outcome.relaxed is not None and outcome.reduced_costs is not None
    ]
    if appeal:
        search.appeal = (np.max(appeal, axis=0) + np.mean(appeal, axis=0)) / 2
