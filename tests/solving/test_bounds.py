"""The bounds that need no MIP: never above an independent optimum, and as high as hand-worked cases say."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings

from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective
from ssnd.instance.types import Instance
from ssnd.model.network import Network
from ssnd.solving.bounds import arcs, work
from ssnd.solving.bounds.dual import DualTask, dual_bound
from ssnd.solving.bounds.floor import floor_prices
from ssnd.solving.bounds.groups import split_scenarios
from tests.extremes import exact_optimum, extreme_cases
from tests.strategies import cases, textbook_cost


def order_for(instance, demand, probability=None, seconds=0.1):
    demand = np.array(demand, dtype=float)
    probability = np.full(len(demand), 1 / len(demand)) if probability is None else np.array(probability)
    return DualTask(Network.of(instance, demand), Objective.of(demand, probability), work.work_for(seconds))


def bound_of(case):
    order = order_for(case.instance, case.scenarios.demand, case.scenarios.probability, seconds=0.03)
    return dual_bound(order, Clock()).bound


def shuttle(**changes):
    """Freight from A to B in period 0 of 2. A truck holds 10, and costs 6 there and 4 back."""
    lane = {"capacity": 10, "max_vehicles": 5}
    instance = {
        "periods": 2,
        "terminals": [{"name": "A"}, {"name": "B"}],
        "lanes": [lane | {"from": "A", "to": "B", "cost": 6}, lane | {"from": "B", "to": "A", "cost": 4}],
        "commodities": [
            {"name": "K", "origin": "A", "destination": "B", "release": 0, "deadline": 1, "outsourcing_cost": 5}
        ],
    }
    return Instance(**instance | changes)


@given(cases)
def test_no_design_is_cheaper_than_the_bound(case):
    assert bound_of(case) <= textbook_cost(case) * (1 + 1e-7) + 1e-7


@settings(max_examples=15)
@given(extreme_cases)
def test_the_bound_holds_with_huge_and_tiny_amounts(case):
    assert 0 <= bound_of(case) <= float(exact_optimum(case)) * (1 + 1e-10)


@pytest.mark.parametrize(
    ("changes", "demand", "probability", "optimum"),
    [
        pytest.param({}, [[4]], None, 10, id="a part load pays for the whole truck and its return"),
        pytest.param({}, [[10], [30]], None, 30, id="trucks cover the peak, which the mean hides"),
        pytest.param({}, [[10], [30]], [0.9, 0.1], 10 + 0.1 * 20 * 5, id="a rare peak is outsourced"),
        pytest.param({"vehicles": [{"name": "own", "fleet": 2}]}, [[30]], None, 20 + 10 * 5, id="the fleet is short"),
        pytest.param({"vehicles": [{"name": "hire", "one_way": True}]}, [[30]], None, 18, id="no return"),
        pytest.param({"pins": [{"from": "A", "to": "B", "depart": 1, "min": 1}]}, [[10]], None, 20, id="a pinned trip"),
        pytest.param({"pins": [{"from": "A", "to": "B", "depart": 0, "max": 0}]}, [[10]], None, 50, id="a ban"),
    ],
)
def test_the_bound_reaches_a_hand_worked_optimum(changes, demand, probability, optimum):
    bound = dual_bound(order_for(shuttle(**changes), demand, probability), Clock()).bound
    assert 0.99 * optimum <= bound <= optimum


def test_a_capacity_far_above_the_freight_does_not_hold_the_bound_down():
    lanes = [lane.replace(capacity="unlimited") for lane in shuttle().lanes]
    demand = np.array([[3.0], [4.0]])
    order = DualTask(Network.of(shuttle(lanes=lanes)), Objective.of(demand, np.full(2, 0.5)), work.work_for(0.1))
    assert 0.99 * 10 <= dual_bound(order, Clock()).bound <= 10


def test_the_fractional_design_is_the_relaxations():
    order = order_for(shuttle(terminals=[{"name": name, "parking": 0} for name in "AB"]), [[25]], seconds=0.3)
    assert dual_bound(order, Clock()).design[:4] == pytest.approx([2.5, 0, 0, 2.5], abs=0.1)


def test_work_that_outlasts_the_clock_is_hurried_to_its_end():
    class Ticking(Clock):
        """Each look at it takes a second."""

        looks = 0

        @property
        def elapsed(self):
            self.looks += 1
            return self.looks

    order = order_for(shuttle(), [[10], [30]], seconds=100)
    assert 0.97 * 30 <= dual_bound(order, Ticking(seconds=900)).bound <= 30


def test_many_scenarios_are_grouped_and_the_bound_repeats():
    demand = np.random.default_rng(0).uniform(0, 40, (3000, 1))
    optimum = min(10 * trucks + 5 * np.maximum(demand - 10 * trucks, 0).mean() for trucks in range(6))
    first, second = (dual_bound(order_for(shuttle(), demand), Clock()).bound for _ in range(2))
    assert 0.95 * optimum <= first == second <= optimum


def test_groups_are_finest_where_demand_is_high():
    demand = np.arange(100.0)[:, None]
    label = split_scenarios(demand, np.full(100, 0.01), np.ones(1), 8, Clock())
    size = np.bincount(label)
    assert len(size) == 8
    assert size[label[-1]] < size[label[0]] / 4


def test_a_clock_that_runs_out_leaves_the_best_bound_so_far():
    order, bounds = order_for(shuttle(), [[10], [30]]), []
    for looks in (0, 50, 800):
        answers = iter([False] * looks)
        bounds.append(dual_bound(order, Clock(cancelled=lambda answers=answers: next(answers, True))).bound)
    assert bounds[0] == bounds[1] == pytest.approx(20 * 0.6)
    assert 20 < bounds[2] <= 30


def test_a_network_too_large_to_hold_gets_the_floor(monkeypatch):
    monkeypatch.setattr(arcs, "MOST_ARCS", 0)
    found = dual_bound(order_for(shuttle(), [[4]]), Clock())
    assert (found.bound, found.design) == (pytest.approx(4 * 0.6), None)


def test_floor_prices_heed_deadlines_handling_and_outsourcing():
    def lane(origin, destination, cost, **more):
        return {"from": origin, "to": destination, "cost": cost, "capacity": 10} | more

    def freight(name, periods, outsourcing_cost=100):
        ends = {"name": name, "origin": "A", "destination": "C", "release": 0}
        return ends | {"transit_periods": periods, "outsourcing_cost": outsourcing_cost}

    instance = Instance(
        periods=2,
        terminals=[{"name": "A"}, {"name": "B", "handling_cost": 0.5}, {"name": "C", "handling_cost": 7}],
        lanes=[lane("A", "C", 90), lane("A", "B", 10, travel_periods=2), lane("B", "C", 20, unit_cost=0.25)],
        commodities=[freight("urgent", 2), freight("patient", 3), freight("cheap", 3, outsourcing_cost=2)],
    )
    network = Network.of(instance)
    assert floor_prices(network) == pytest.approx([9, 1 + 0.5 + 2 + 0.25, 2])
    assert "graph" not in vars(network)


def test_importing_the_bound_does_not_load_numba():
    program = "import sys, ssnd.solving.bounds.dual; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
