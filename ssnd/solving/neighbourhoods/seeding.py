"""First designs, a first bound and the cut-sets, from relaxations over the whole network."""

from dataclasses import dataclass, replace

import numpy as np

from ssnd.model.groups import Groups
from ssnd.solving.state import Search


@dataclass(frozen=True)
class Seeds:
    """The quantiles of demand to dive for, beside all scenarios as one group, and how often to dive for each."""

    quantiles: tuple[float, ...]
    dives: int


# Dear outsourcing calls for a design that covers high demand, and cheap outsourcing for one near the middle. Three
# dives try the fleet's size free, rounded up and rounded down.
THOROUGH = Seeds(quantiles=(0.7, 0.97, 0.85, 0.55), dives=3)
# Where other designs join them anyway. This takes 40% of the time, and the MIP that follows ends within about 1%.
BRIEF = Seeds(quantiles=(0.85,), dives=2)


def seed(search: Search, seeds: Seeds = THOROUGH) -> None:
    """Dive for a few single demand vectors, and for all scenarios as one group, which gives the bound."""
    distinct = {vector.tobytes(): vector for vector in map(search.scenarios.quantile, seeds.quantiles)}
    problems = [search.whole(Groups.certain(vector)) for vector in distinct.values()]
    # It comes second: should time be short, a good design matters more. One group's cuts serve any grouping.
    problems.insert(1, replace(search.whole(search.everything.together(search.demand)), separate=True))
    dives = [replace(problem, dives=seeds.dives, seed=int(search.rng.integers(2**32))) for problem in problems]
    outcomes = search.run(dives)
    search.raise_bound(outcomes[1].bound)
    search.cuts = outcomes[1].cuts

    # A relaxation likes a service that it uses, and dislikes one by its reduced cost.
    appeal = [
        np.minimum(outcome.relaxed, 1) - np.maximum(outcome.reduced_costs, 0) / search.network.cost_unit
        for outcome in outcomes
        if outcome.relaxed is not None and outcome.reduced_costs is not None
    ]
    if appeal:
        search.appeal = (np.max(appeal, axis=0) + np.mean(appeal, axis=0)) / 2
