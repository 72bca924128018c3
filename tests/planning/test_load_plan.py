import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.model.network import Network
from ssnd.planning.load_plan import LoadPlan
from ssnd.planning.operations import Operations
from ssnd.planning.plan import cost_table, rotation_table
from ssnd.planning.timetables import truck_grid
from ssnd.scenarios.types import Case
from tests.cases import small_case
from tests.planning.examples import changed, round_trip, week
from tests.studies.examples import case_of, service

TRIANGLE = [{"from": a, "to": b} for a, b in ("AB", "AC", "CB")]
ONE_EACH = [service(*ends) for ends in ("AB", "AC", "CB")]


def test_freight_takes_the_second_choice_when_the_first_is_full():
    case = case_of(TRIANGLE, [{"origin": "A", "destination": "B"}], [[8], [14], [26]])
    case = changed(case, terminals=[terminal.replace(handling_cost=1) for terminal in case.instance.terminals])
    plan = LoadPlan.of(Operations.of(case, ONE_EACH))
    assert plan.table.iloc[:, :4].to_numpy().tolist() == [["A", "B", "B", "C"], ["C", "B", "B", "Outsource"]]
    assert plan.costs == pytest.approx([30, 30 + 4, 30 + 10 + 6 * 6])
    assert "the same as the best routing" in plan.sentence()


def test_fixed_rules_cost_more_than_hindsight():
    """Monday's overflow waits for Tuesday's truck, and takes the room of freight that is dearer to outsource."""
    lanes = [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]
    freight = [
        {"origin": "A", "destination": "B", "release": 0, "transit_periods": 2, "outsourcing_cost": 2},
        {"origin": "A", "destination": "B", "release": 1, "transit_periods": 1, "outsourcing_cost": 9},
    ]
    case = case_of(lanes, freight, [[15, 0], [15, 10]], periods=2)
    work = Operations.of(case, [service(*ends, day) for ends in ("AB", "BA") for day in (0, 1)])
    plan = LoadPlan.of(work)
    assert (work.costs, plan.costs) == (pytest.approx([40, 40 + 5 * 2]), pytest.approx([40, 40 + 5 * 9]))
    assert plan.table.iloc[0, :5].tolist() == ["A", "0", "B", "B", "Hold"]
    assert "costs 62.5 a cycle. That is 17.5 (39%) more than the 45" in plan.sentence()


def test_rules_that_strand_freight_have_no_cost():
    plan = LoadPlan.of(Operations.of(week(outsourcing_cost="never"), round_trip(1)))
    assert plan.cost is None
    assert "no room for K0" in plan.sentence()


def mixed_case():
    """Three kinds of vehicle, handling, and transit times longer than the cycle."""
    case = small_case(longest_trip=2, max_vehicles=2, unit_cost=0.2, count=4)
    instance = case.instance
    kinds = {"truck": 1, "van": 0.4, "hired": 1.5}
    instance = instance.replace(
        vehicles=[{"name": name, "one_way": name == "hired"} for name in kinds],
        terminals=[terminal.replace(handling_cost=0.3) for terminal in instance.terminals],
        lanes=[
            lane.replace(vehicle=name, cost=size * lane.cost, capacity=size * lane.capacity)
            for lane in instance.lanes
            for name, size in kinds.items()
        ],
        commodities=[
            each.replace(deadline=None, transit_periods=3 + 3 * k) for k, each in enumerate(instance.commodities)
        ],
    )
    return Case(instance, case.scenarios)


MIXED = mixed_case()


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_the_tables_of_any_mixed_design_add_up_and_its_rules_never_beat_the_best_routing(seed):
    network = Network.of(MIXED.instance)
    design = network.nearest((np.random.default_rng(seed).random(len(network)) < 0.1).astype(int))
    work = Operations.on(MIXED, network, design)
    costs = cost_table(work).set_index("Item")["Cost"]
    assert costs[:5].sum() == pytest.approx(costs["Total, expected"])

    legs = rotation_table(work)
    assert len(legs) == design[network.circulates].sum()
    assert (legs.groupby("Vehicle")["Kind"].nunique() == 1).all()
    grid = truck_grid(work)
    assert grid["Truck"].tolist() == sorted(grid.iloc[:, -1]) == list(range(1, work.fleet + 1))
    for vehicle, origin, departs in legs[["Vehicle", "From", "Departs"]].to_numpy():
        assert grid.loc[vehicle - 1, departs].removeprefix("Waits at ").startswith(origin)

    plan = LoadPlan.of(work)
    all_outsourced = work.fixed_cost + MIXED.scenarios.demand @ network.outsourcing_cost
    assert (work.costs - 1e-6 <= plan.costs).all() and (plan.costs <= all_outsourced + 1e-6).all()
