"""What designs cost on scenarios that they were not made for."""

from collections.abc import Sequence

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import evaluate
from ssnd.instance.types import Instance
from ssnd.model.network import Design, Network
from ssnd.scenarios.sampling import monte_carlo
from ssnd.scenarios.types import check_size
from ssnd.statistics import Estimate, estimate
from ssnd.studies.comparing.comparison import TIE
from ssnd.values import Value

BATCH = 250  # scenarios priced between looks at the clock
BATCH_CELLS = 20_000  # fewer where scenarios × commodities would exceed this, as each then takes long
LEAST_BATCH = 4  # enough for an interval


class Fresh(Value):
    """Each design's mean cost on the same new scenarios, and each later design's paired difference from the first."""

    costs: tuple[Estimate, ...]
    differences: tuple[Estimate, ...]


def fresh_demand(instance: Instance, count: int, seed: int) -> Floats:
    """Independent draws, from a stream that no seed of `Sampling` can give."""
    check_size(count, len(instance.commodities))
    return monte_carlo(instance, count, np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1,))))


def fresh_costs(network: Network, designs: Sequence[Design], demand: Floats, clock: Clock) -> Fresh:
    """Price the designs on as many rows of `demand` as time allows, and at least on one batch."""
    batches: list[list[Floats]] = []
    size = min(BATCH, max(BATCH_CELLS // demand.shape[1], LEAST_BATCH))
    for start in range(0, len(demand), size):
        if batches and clock.over():
            break
        priced = (evaluate(network, design, demand[start : start + size]) for design in designs)
        batches.append([each.fixed + each.recourse for each in priced])
    costs = np.hstack(batches)
    differences = np.where(np.isclose(costs[1:], costs[0], rtol=TIE, atol=0), 0, costs[1:] - costs[0])
    return Fresh(costs=tuple(map(estimate, costs)), differences=tuple(map(estimate, differences)))
