"""The bounds that need no MIP: never above an independent optimum, and as high as hand-worked cases say."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective
from ssnd.instance.types import Instance
from ssnd.model.network import Network
from ssnd.scenarios.types import Case, Scenarios
from ssnd.solving.bounds import arcs, dual, work
from ssnd.solving.bounds.dual import DualTask, dual_bound
from ssnd.solving.bounds.floor import floor_prices
from ssnd.solving.bounds.groups import split_scenarios
from ssnd.solving.bounds.waves import Waves
from tests.extremes import exact_optimum, extreme_cases
from tests.strategies import cases, docked_case, has_a_design, mixed_case, seeds, textbook_cost


def order_for(instance, demand, probability=None, seconds=0.1):
    demand = np.array(demand, dtype=float)
    probability = np.full(len(demand), 1 / len(demand)) if probability is None else np.array(probability)
    return DualTask(Network.of(instance, demand), Objective.of(demand, probability), work.work_for(seconds))


def bound_of(case):
    order = order_for(case.instance, case.scenarios.demand, case.scenarios.probability, seconds=0.02)
    return dual_bound(replace(order, branches=True), Clock())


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


def fine_case(seed):
    """A random case on a clock three times as fine, with every time moved by up to two of the short periods."""
    case, rng = (docked_case if seed % 2 else mixed_case)(seed), np.random.default_rng([seed, 4])
    instance = case.instance
    if instance.periods is None:
        return fine_case(seed + 2)

    def finer(time):
        return 3 * time + int(rng.integers(3))

    instance = instance.replace(
        periods=3 * instance.periods,
        period_hours=instance.period_hours and instance.period_hours / 3,
        lanes=[lane.replace(travel_periods=finer(lane.travel_periods - 1) + 1) for lane in instance.lanes],
        commodities=[
            each.replace(release=finer(each.release), deadline=None, transit_periods=finer(instance.window(each)))
            for each in instance.commodities
        ],
        pins=[pin.replace(depart=finer(pin.depart)) for pin in instance.pins],
    )
    first = case.scenarios.demand[:1]
    scenarios = Scenarios(instance.commodity_names, np.r_[first, first[:, ::-1]], np.array([0.7, 0.3]))
    return Case(instance if has_a_design(instance) else instance.replace(pins=[]), scenarios)


def bound_with_phases(order, starts):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dual, "affordable_waves", lambda network, *_: Waves(network, np.array(sorted(starts))))
        return dual_bound(order, Clock())


@settings(max_examples=25)
@given(seeds.map(fine_case), st.data())
def test_the_bound_holds_on_a_fine_clock_wherever_the_phases_begin(case, data):
    order = order_for(case.instance, case.scenarios.demand, case.scenarios.probability, seconds=0.03)
    starts = data.draw(st.sets(st.integers(0, case.instance.periods - 1), min_size=1, max_size=5))
    assert bound_with_phases(order, starts) <= textbook_cost(case) * (1 + 1e-7) + 1e-7


def hourly(*freight, hub=None, **changes):
    """Hired trucks hold 10. They take 4 hours and cost 6 from A to B and from B to C, and 30 from A to C."""
    lanes = [("A", "B", 6), ("B", "C", 6), ("A", "C", 30)]
    instance = {
        "periods": 24,
        "period_hours": 1,
        "vehicles": [{"name": "hire", "one_way": True}],
        "terminals": [{"name": "A"}, {"name": "B", "transfer_limit": hub}, {"name": "C"}],
        "lanes": [{"from": a, "to": b, "cost": cost, "capacity": 10, "travel_periods": 4} for a, b, cost in lanes],
        "commodities": [
            {"name": f"K{k}", "origin": "A", "destination": to, "release": release, "transit_periods": hours}
            | {"outsourcing_cost": 5}
            for k, (to, release, hours) in enumerate(freight)
        ],
    }
    return Instance(**instance | changes)


@pytest.mark.parametrize(
    ("instance", "demand", "optimum"),
    [
        pytest.param(hourly(("B", 9, 8), ("B", 17, 8)), [4, 4], 12, id="morning and evening freight cannot share"),
        pytest.param(hourly(("B", 9, 12), ("B", 17, 8)), [4, 4], 6, id="they share in the last possible hour"),
        pytest.param(hourly(("B", 9, 72)), [4], 6, id="three days to wait still need a whole truck"),
        pytest.param(hourly(("C", 9, 8)), [10], 12, id="a transfer just in time"),
        pytest.param(hourly(("C", 9, 7)), [10], 30, id="an hour too late for the transfer"),
        pytest.param(hourly(("C", 9, 8), hub=0), [10], 30, id="no hub"),
        pytest.param(hourly(("C", 9, 8), hub=10), [20], 42, id="the hub takes one truck's load"),
    ],
)
def test_the_bound_reaches_a_hand_worked_optimum_on_an_hourly_clock(instance, demand, optimum):
    assert 0.98 * optimum <= dual_bound(order_for(instance, [demand]), Clock()) <= optimum


def test_vehicles_keep_the_true_clock_and_pay_for_standing():
    lanes = [{"from": a, "to": b, "cost": 6, "capacity": 10, "travel_periods": 4} for a, b in ("AB", "BA")]
    terminals = [{"name": name, "holding_cost": 0, "parking": 1} for name in "ABC"]
    instance = hourly(("B", 9, 4), lanes=lanes, terminals=terminals, vehicles=[{"name": "own", "period_cost": 1}])
    order = order_for(instance, [[10]], seconds=0.3)
    assert 0.97 * 36 <= dual_bound(order, Clock()) <= 36
    # In one phase the freight may leave at any hour, so a third of a truck can make the trip three times.
    assert 0.97 * 20 <= bound_with_phases(order, [9]) <= 20


def test_phases_begin_when_freight_is_ready_and_are_fewer_for_less_work():
    network = Network.of(hourly(("C", 9, 20), ("C", 17, 20)))
    assert Waves.of(network, np.ones(2), 2).starts.tolist() == [9, 17]
    assert [arcs.affordable_waves(network, np.ones(2), most).phases for most in (1000, 1)] == [12, 2]  # a window is 20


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
    bound = dual_bound(order_for(shuttle(**changes), demand, probability), Clock())
    assert 0.99 * optimum <= bound <= optimum


def test_a_capacity_far_above_the_freight_does_not_hold_the_bound_down():
    lanes = [lane.replace(capacity="unlimited") for lane in shuttle().lanes]
    demand = np.array([[3.0], [4.0]])
    order = DualTask(Network.of(shuttle(lanes=lanes)), Objective.of(demand, np.full(2, 0.5)), work.work_for(0.1))
    assert 0.99 * 10 <= dual_bound(order, Clock()) <= 10


def test_branching_on_the_fleet_makes_its_vehicles_whole():
    """Two and a half trucks would cost 25. Three cost 30, and two cost 20, with 25 for outsourcing."""
    either_period = shuttle().commodities[0].replace(deadline=None, transit_periods=2)
    instance = shuttle(terminals=[{"name": name, "parking": 0} for name in "AB"], commodities=[either_period])
    order = order_for(instance, [[25]], seconds=0.3)
    assert 0.99 * 25 <= dual_bound(order, Clock()) <= 25
    assert 0.98 * 30 <= dual_bound(replace(order, branches=True), Clock()) <= 30


def test_work_that_outlasts_the_clock_is_hurried_to_its_end():
    class Ticking(Clock):
        """Each look at it takes a second."""

        looks = 0

        @property
        def elapsed(self):
            self.looks += 1
            return self.looks

    order = order_for(shuttle(), [[10], [30]], seconds=100)
    assert 0.97 * 30 <= dual_bound(order, Ticking(seconds=900)) <= 30


def test_many_scenarios_are_grouped_and_the_bound_repeats():
    demand = np.random.default_rng(0).uniform(0, 40, (3000, 1))
    optimum = min(10 * trucks + 5 * np.maximum(demand - 10 * trucks, 0).mean() for trucks in range(6))
    first, second = (dual_bound(order_for(shuttle(), demand), Clock()) for _ in range(2))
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
        bounds.append(dual_bound(order, Clock(cancelled=lambda answers=answers: next(answers, True))))
    assert bounds[0] == bounds[1] == pytest.approx(20 * 0.6)
    assert 20 < bounds[2] <= 30


def test_a_network_too_large_to_hold_gets_the_floor(monkeypatch):
    monkeypatch.setattr(arcs, "MOST_ARCS", 0)
    assert dual_bound(order_for(shuttle(), [[4]]), Clock()) == pytest.approx(4 * 0.6)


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
