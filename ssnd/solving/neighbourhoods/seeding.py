"""First designs, a first bound and the cut-sets, from relaxations over the whole network."""

from dataclasses import dataclass, replace

import numpy as np

from ssnd.model.groups import Groups
from ssnd.solving.state import RunState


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


def seed(state: RunState, seeds: Seeds = THOROUGH) -> None:
    """Dive for a few single demand vectors, and for all scenarios as one group, which gives the bound."""
    distinct = {vector.tobytes(): vector for vector in map(state.scenarios.quantile, seeds.quantiles)}
    problems = [state.whole(Groups.certain(vector)) for vector in distinct.values()]
    # It comes second: should time be short, a good design matters more. One group's cuts serve any grouping.
    problems.insert(1, replace(state.whole(state.objective.together()), separate=True))
    dives = [replace(problem, dives=seeds.dives, seed=int(state.rng.integers(2**32))) for problem in problems]
    results = state.run(dives)
    state.raise_bound(results[1].bound)
    state.cuts = results[1].cuts

    # A relaxation likes a service that it uses, and dislikes one by its reduced cost.
    lp_score = [
        np.minimum(result.relaxed, 1) - np.maximum(result.reduced_costs, 0) / state.network.cost_unit
        for result in results
        if result.relaxed is not None and result.reduced_costs is not None
    ]
    if lp_score:
        state.lp_score = (np.max(lp_score, axis=0) + np.mean(lp_score, axis=0)) / 2
