import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.api.plans import plan
from ssnd.errors import InputError
from ssnd.evaluation.arcs import ArcRecourse
from ssnd.evaluation.evaluate import MANY_COMMODITIES
from ssnd.instance.example import planning_example
from ssnd.model.network import Network
from ssnd.model.rotations import rotations
from ssnd.planning.operations import Operations
from ssnd.planning.plan import rotation_table, route_table, tables_of
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling
from tests.cases import small_case
from tests.studies.examples import case_of, one_road, service, trucks

CASE = small_case(longest_trip=3, max_vehicles=3, unit_cost=0.2, count=4)


def test_a_static_plan_by_hand():
    work = Operations.of(one_road(), trucks(1))
    tables = tables_of(work)
    assert list(tables) == ["Timetable", "Loads", "Outsourcing", "Costs"]
    assert tables["Loads"].iloc[0, 2:].tolist() == pytest.approx([1, 10, 7, 70, 100])
    assert tables["Outsourcing"].iloc[0, 1:].tolist() == pytest.approx([11.6, 50, 4.6, 460 / 11.6, 20, 27.6])
    assert tables["Costs"]["Cost"].tolist() == pytest.approx([10, 0, 0, 27.6, 37.6, 130, 130, 130])
    assert (work.fleet, work.outsourcing_chance) == (1, 0.5)
    assert route_table(work, 2).to_numpy().tolist() == [["K0", 10, "A → B"], ["K0", 20, "Outsourced"]]
    with pytest.raises(InputError, match="from 1 to 3"):
        route_table(work, 3)


def test_a_rotation_of_two_cycles_needs_two_vehicles():
    lanes = [{"from": "A", "to": "B", "travel_periods": 2}, {"from": "B", "to": "A", "travel_periods": 3}]
    case = case_of(lanes, [{"origin": "A", "destination": "B", "release": 1, "deadline": 0}], [[5]], periods=3)
    work = Operations.of(case, [service("A", "B", 1), service("B", "A", 0), service("A", "A", 0)])
    assert work.fleet == 2
    assert rotation_table(work).to_numpy().tolist() == [
        [1, "B", "A", "0", "0", "Drives", 1, 2],
        [2, "A", "A", "0", "1", "Waits", 1, 2],
        [2, "A", "B", "1", "0", "Drives", 1, 2],
    ]
    assert route_table(work, 0)["Route"].tolist() == ["A (1) → B"]


def test_ties_go_to_the_direct_road_and_to_the_first_commodity():
    lanes = [{"from": a, "to": b} for a, b in ("AC", "CB", "AB")]
    case = case_of(lanes, [{"origin": "A", "destination": "B"}] * 2, [[3, 3], [15, 15]])
    work = Operations.of(case, [service(*ends) for ends in ("AC", "CB", "AB")])
    assert route_table(work, 0)["Route"].tolist() == ["A → B"] * 2
    assert work.outsourced == pytest.approx(np.array([[0, 0], [0, 10]]))


def test_the_empty_design_has_a_plan():
    tables = plan(CASE, [])
    assert [len(tables[title]) for title in ("Timetable", "Rotations", "Loads")] == [0, 0, 0]
    assert tables["Outsourcing"]["Share of demand, %"].tolist() == pytest.approx([100] * 3)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_any_design_splits_into_rotations_and_routes_that_add_up(seed):
    network, rng = Network.of(CASE.instance), np.random.default_rng(seed)
    design = network.empty_design()
    for node in rng.choice(network.tail, 3):
        walk = []
        while node not in network.tail[walk]:
            walk.append(rng.choice(np.flatnonzero(network.tail == node)))
            node = network.head[walk[-1]]
        design[walk[network.tail[walk].tolist().index(node) :]] += 1
    work, tours = Operations.of(CASE, network.services(design)), rotations(network, design)
    assert (np.bincount([a for tour in tours for a in tour.services], minlength=len(network)) == design).all()
    assert all((network.head[[*t.services]] == np.roll(network.tail[[*t.services]], -1)).all() for t in tours)
    assert sum(tour.cycles for tour in tours) == work.fleet == rotation_table(work)["Vehicle"].max()

    costs = tables_of(work)["Costs"]["Cost"]
    assert costs[:4].sum() == pytest.approx(costs[4])
    load, carried = np.zeros(len(network)), work.outsourced[0].copy()
    cost = network.cost @ design + work.outsourced[0] @ network.outsourcing_cost
    for commodity, amount, services in work.routes(np.eye(len(CASE.scenarios))[0]):
        load[services] += amount
        carried[commodity] += amount
    assert carried == pytest.approx(CASE.scenarios.demand[0])
    assert (load <= network.capacity * design + 1e-6).all()
    assert cost + network.unit_cost @ load == pytest.approx(work.costs[0])


@pytest.mark.parametrize(
    "odd_lane",
    [{"capacity": 1e12}, {"capacity": "unlimited"}, {"cost": 1e12}, {"capacity": 1e-9}, {"unit_cost": 1e12}],
    ids=str,
)
def test_a_huge_or_tiny_amount_on_an_unused_lane_changes_no_table(odd_lane):
    lanes = [{"from": "A", "to": "B"}, {"from": "B", "to": "A"} | odd_lane]
    case = case_of(lanes, [{"origin": "A", "destination": "B"}], [[4], [12], [30]], [0.5, 0.3, 0.2])
    tables = plan(case, trucks(1))
    assert tables["Loads"].iloc[0, 2:].tolist() == pytest.approx([1, 10, 7, 70, 100])
    assert tables["Outsourcing"].iloc[0, 1:].tolist() == pytest.approx([11.6, 50, 4.6, 460 / 11.6, 20, 27.6])
    assert tables["Costs"]["Cost"][:5].tolist() == pytest.approx([10, 0, 0, 27.6, 37.6])


@pytest.mark.parametrize(("capacity", "shown"), [(1e9, 1e9), ("unlimited", np.nan)])
def test_a_lane_without_a_limit_does_not_drown_the_load_factor(capacity, shown):
    lanes = [{"from": "A", "to": "B"}, {"from": "B", "to": "C", "capacity": capacity}]
    case = case_of(lanes, [{"origin": "A", "destination": "C"}], [[4], [12]])
    work = Operations.of(case, [service("A", "B"), service("B", "C")])
    assert (work.load_factor, work.outsourced_share) == pytest.approx((0.7, 1 / 8))
    assert tables_of(work)["Loads"]["Capacity"].tolist() == pytest.approx([10, shown], nan_ok=True)


def test_tiny_freight_and_a_tiny_price_are_not_lost_beside_ordinary_ones():
    lanes = [{"from": "A", "to": "B"}, {"from": "A", "to": "C", "capacity": "unlimited"}, {"from": "B", "to": "A"}]
    freight = [
        {"origin": "A", "destination": "B"},
        {"origin": "B", "destination": "A", "outsourcing_cost": 1e6},
        {"origin": "A", "destination": "C", "outsourcing_cost": 1e-6},
    ]
    work = Operations.of(case_of(lanes, freight, [[12, 1e-6, 1e7]]), [service("A", "B"), service("A", "C")])
    assert work.outsourced[0] == pytest.approx([2, 1e-6, 0])
    assert tables_of(work)["Costs"]["Cost"][:5].tolist() == pytest.approx([20, 0, 0, 13, 33])


def test_many_commodities_are_routed_over_paths_at_the_cost_of_the_arc_model():
    instance = planning_example()
    case = Case(instance, sample(instance, Sampling(count=3, generator="montecarlo")))
    network = Network.of(instance, case.scenarios.demand)
    design = network.completed(instance.current_schedule).design
    assert len(network.commodities) >= MANY_COMMODITIES
    work = Operations.on(case, network, design)
    by_arcs, *_ = ArcRecourse(network, design, case.scenarios.demand).solve(case.scenarios.demand)
    assert work.costs == pytest.approx(work.fixed_cost + by_arcs, rel=1e-9)
    costs = tables_of(work)["Costs"]["Cost"]
    assert costs[:4].sum() == pytest.approx(costs[4])
    carried = sum(amount for _, amount, _ in work.routes(case.scenarios.probability))
    assert carried + work.mean_outsourced == pytest.approx(case.scenarios.mean().sum())
    assert (work.routing.peak_load <= work.room + 1e-6).all()
