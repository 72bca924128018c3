"""Ruin and recreate, against the textbook model on networks without time."""

from itertools import count

import numpy as np
import pytest
from hypothesis import given

from ssnd.clock import Clock
from ssnd.evaluation.evaluate import evaluate
from ssnd.instance.types import Instance
from ssnd.model.network import Network
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.static.chain import FlowChain
from ssnd.solving.static.rerouting import FIRM, SOFT, Rerouting, can_reroute, carriers, reroute
from ssnd.solving.workers.team import Inline
from tests.solving.small import run
from tests.strategies import docked_case, mixed_case, seeds, textbook_cost


def classic_case(seed):
    """A random case with kinds of vehicle, pins and handling, but no time and one demand."""
    for other in count(seed):
        case = (docked_case if other % 3 else mixed_case)(other)
        if case.instance.periods is None and can_reroute(Network.of(case.instance, case.scenarios.demand)):
            return Case(case.instance, Scenarios.equally_likely(case.scenarios.commodities, case.scenarios.demand[:1]))
    raise AssertionError


def ring(seed, terminals=14, commodities=4, scenarios=1):
    """A wide but dear one-way ring, and chords that no commodity fits on. Paths are long, and freight must split."""
    rng = np.random.default_rng(seed)
    lanes = {(i, (i + 1) % terminals): {"cost": 100, "capacity": 200, "unit_cost": 4} for i in range(terminals)}
    while len(lanes) < 2.5 * terminals:
        chord = {"cost": int(rng.integers(10, 90)), "capacity": int(rng.integers(3, 14)), "unit_cost": 1}
        lanes.setdefault(tuple(rng.choice(terminals, 2, replace=False).tolist()), chord)
    ends = [rng.choice(terminals, 2, replace=False) for _ in range(commodities)]
    instance = Instance(
        periods=None,
        terminals=[{"name": f"T{i}"} for i in range(terminals)],
        lanes=[{"from": f"T{a}", "to": f"T{b}", "max_vehicles": 1} | lane for (a, b), lane in lanes.items()],
        commodities=[
            {"name": f"K{k}", "origin": f"T{a}", "destination": f"T{b}", "outsourcing_cost": 1e5}
            for k, (a, b) in enumerate(ends)
        ],
    )
    demand = rng.integers(15, 25, (scenarios, commodities)).astype(float)
    return Case(instance, Scenarios.equally_likely(instance.commodity_names, demand))


@pytest.fixture
def rerouted(monkeypatch):
    """Any classic case goes to ruin and recreate, with little work."""
    monkeypatch.setattr("ssnd.solving.strategy.MOST_CLASSIC_ARCS", 0)
    monkeypatch.setattr("ssnd.solving.static.generations.LEAST_WORK", 3e5)
    monkeypatch.setattr("ssnd.solving.static.generations.WORK_A_COMMODITY", 0)
    monkeypatch.setattr("ssnd.solving.static.generations.BOUND_SECONDS", 0.05)


@given(seeds.map(classic_case), seeds)
def test_the_running_cost_is_that_of_flows_that_fit(case, seed):
    """The best flows on its design cost no more, and the best design costs no more than that."""
    demand = case.scenarios.demand
    network = Network.of(case.instance, demand)
    chain = FlowChain(network, demand[0], carriers(network), seed)
    chain.soften(2)
    chain.run(3000, 0.5)
    chain.harden()
    chain.run(3000, 0.5)
    assert network.allows(chain.design)
    assert textbook_cost(case, network.services(chain.design)) <= chain.cost + 1e-6


@pytest.mark.parametrize("manner", [FIRM, SOFT])
def test_a_run_nearly_always_finds_the_optimum(manner):
    def is_optimal(case):
        demand = case.scenarios.demand
        network = Network.of(case.instance, demand)
        found = reroute(Rerouting(network, demand[0], demand, carriers(network), manner, work=1e5), Clock())
        return min(each.fixed + each.recourse[0] for each in found.evaluations) == pytest.approx(textbook_cost(case))

    assert sum(is_optimal(classic_case(100 * seed)) for seed in range(20)) >= 18


@pytest.mark.parametrize(("seed", "method"), [(0, "search"), (1, "search"), (2, "pha"), (3, "exact")])
def test_tight_capacities_and_long_paths_end_at_the_optimum(rerouted, seed, method):
    case = ring(seed)
    result, optimum = run(case, method=method), textbook_cost(case)
    assert result.objective == pytest.approx(optimum)
    assert 0 < result.lower_bound <= optimum + 1e-6
    assert bool(result.bundles) == (method == "pha")


def test_with_scenarios_all_freight_is_carried_however_long_its_paths(rerouted, searched):
    case = ring(0, terminals=30, scenarios=3)
    result = run(case, method="search")
    network = Network.of(case.instance, case.scenarios.demand)
    flows = evaluate(network, network.design(result.services), case.scenarios.demand, flows=True).flows
    assert not flows.outsourced.any()


def test_a_seed_repeats_on_any_number_of_workers(rerouted):
    case = ring(4, terminals=25, commodities=8)
    one, three = (solve(case, Settings(method="search"), workers=[Inline()] * workers) for workers in (1, 3))
    assert one.services == three.services
