"""The compiled search against a recomputation that shares none of its code."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective, Penalty
from ssnd.model.network import Network
from ssnd.scenarios.types import Case, Scenarios
from ssnd.solving.annealing.chain import Chain
from ssnd.solving.annealing.cooling import Cooling, cool
from ssnd.solving.annealing.sizes import Spread
from tests.solving.small import shuttle
from tests.strategies import cases, mixed_case, random_case, seeds, textbook_cost


def expected_excess(mean, variance, room):
    """Of a triangular load over its room, by quadrature."""
    if variance < 1e-18:
        return max(mean - room, 0)
    half = np.sqrt(6 * variance)
    loads = stats.triang(0.5, mean - half, 2 * half).ppf((np.arange(20_000) + 0.5) / 20_000)
    return np.maximum(loads - room, 0).mean()


def recomputed(network, chain, penalty):
    """The surrogate cost from the design and the chunks' paths alone. It also checks that each path can be ridden."""
    freight, design, periods = chain.freight, chain.design, network.periods or 1
    cost, aboard = network.cost @ design + penalty.of(design), {}
    for number, (chunk, path) in enumerate(zip(freight.chunks, freight.path, strict=True)):
        here, elapsed = chunk["origin"], 0
        for a in path[: chunk["legs"]]:
            assert design[a] > 0
            assert network.origin[a] == here
            elapsed += (network.depart[a] - chunk["release"] - elapsed) % periods + network.travel[a]
            here = network.destination[a]
            aboard.setdefault(a, []).append((chunk["family"] if chunk["family"] >= 0 else -1 - number, chunk))
            if here != chunk["destination"]:
                assert network.transfer_limit[here] > 0
                if network.transfer_limit[here] < np.inf:
                    day = network.day[(network.depart[a] + network.travel[a]) % periods]
                    aboard.setdefault((here, day), []).append(aboard[a][-1])
            cost += chunk["amount"] * freight.services["unit_cost"][a]
        if chunk["legs"]:
            assert here == chunk["destination"]
            assert elapsed <= chunk["window"]
        else:
            cost += chunk["worth"]
    for a, riding in aboard.items():
        load, worth = (sum(chunk[field] for _, chunk in riding) for field in ("amount", "worth"))
        siblings = Counter(family for family, _ in riding)
        variance = sum(siblings[family] * chunk["variance"] for family, chunk in riding)
        variance += freight.tally["common"][0] * load**2
        room = network.transfer_limit[a[0]] if isinstance(a, tuple) else network.capacity[a] * design[a]
        cost += worth / load * expected_excess(load, variance, room)
    return cost


@settings(max_examples=120)
@given(cases, seeds)
def test_the_running_cost_is_right_and_every_design_is_feasible(case, seed):
    demand, rng = case.scenarios.demand, np.random.default_rng(seed)
    network, spread = Network.of(case.instance, demand), Spread.of(Objective.of(demand, case.scenarios.probability))
    penalty = Penalty(rng.normal(0, 1, len(network)), float(rng.choice([0, 0.7])))
    chain = Chain(network, spread, network.base_design(), width=0.8, seed=seed, clock=Clock(), penalty=penalty)
    for temperature in (3, 0.3, 0.03):
        chain.run(1500, temperature)
        assert list(network.broken_rules(chain.design)) == []
        assert chain.cost == pytest.approx(recomputed(network, chain, penalty), rel=1e-4, abs=1e-3)


def test_with_certain_demand_the_search_mostly_finds_the_optimum():
    """It is a heuristic, and on a toy one wrong rotation is much of the cost. So each case only needs a true cost."""
    optimal = []
    for case in [make(seed) for make in (random_case, mixed_case) for seed in range(15)]:
        demand = case.scenarios.demand[:1]
        certain = Case(case.instance, Scenarios.equally_likely(case.scenarios.commodities, demand))
        network = Network.of(case.instance, demand)
        run = cool(
            Cooling(network, Objective.of(demand, np.ones(1)), (network.base_design(),), work=60_000, seed=0), Clock()
        )
        cost = run.evaluation.fixed + run.evaluation.recourse[0]
        assert cost == pytest.approx(textbook_cost(certain, network.services(run.design)), abs=1e-6)
        optimal.append(cost == pytest.approx(textbook_cost(certain)))
    assert np.mean(optimal) >= 2 / 3


def test_a_penalty_moves_the_design():
    case = shuttle()
    demand, network = np.array([[16.0]]), Network.of(case.instance)

    def trucks(extra):
        penalty = Penalty(np.full(len(network), float(extra)))
        order = Cooling(
            network, Objective.of(demand, np.ones(1)), (network.base_design(),), work=20_000, seed=0, penalty=penalty
        )
        return network.crossings @ cool(order, Clock()).design

    # The first truck saves 30 and the second 18, against 10 and twice the extra cost.
    assert [trucks(extra) for extra in (0, 6, 12)] == [2, 1, 0]
