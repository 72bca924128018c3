import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.model.network import Network
from ssnd.planning.operations import Operations
from ssnd.planning.plan import cost_table, rotation_table
from ssnd.planning.timetables import truck_grid
from ssnd.scenarios.types import Case
from tests.cases import small_case
from tests.planning.examples import briefed, changed, night, night_plan, round_trip, week
from tests.studies.examples import case_of, service

TRIANGLE = [{"from": a, "to": b} for a, b in ("AB", "AC", "CB")]
ONE_EACH = [service(*ends) for ends in ("AB", "AC", "CB")]


def test_freight_takes_the_second_choice_when_the_first_is_full():
    case = case_of(TRIANGLE, [{"origin": "A", "destination": "B"}], [[8], [14], [26]])
    case = changed(case, terminals=[terminal.replace(handling_cost=1) for terminal in case.instance.terminals])
    briefing = briefed(case, ONE_EACH, "plan")
    assert briefing.load_plan.to_numpy().tolist() == [["A", "B", 1, "B", "C, B", pytest.approx(16)]]
    assert briefing.work.costs == pytest.approx([30, 30 + 4, 30 + 10 + 6 * 6])


def test_a_margin_keeps_room_for_dearer_freight_that_is_still_to_come():
    """Monday's overflow may take Tuesday's truck, on which 7 pallets that cost 9 to outsource always follow."""
    lanes = [{"from": "A", "to": "B"}, {"from": "B", "to": "A"}]
    freight = [
        {"origin": "A", "destination": "B", "release": 0, "transit_periods": 2, "outsourcing_cost": 2},
        {"origin": "A", "destination": "B", "release": 1, "transit_periods": 1, "outsourcing_cost": 9},
    ]
    case = case_of(lanes, freight, [[15, 7]], periods=2)
    briefing = briefed(case, [service(*ends, day) for ends in ("AB", "BA") for day in (0, 1)], "plan")
    assert briefing.load_plan.iloc[0].tolist() == ["A", "0", "B", 1, "B (0)", "B (1); leave 7", 15]
    assert briefing.work.costs == pytest.approx([40 + 2 * 2])


def test_a_dock_gets_a_row_for_each_destination_and_service_with_its_trunks():
    case = night()
    assert briefed(case, night_plan(case)).load_plan_at("B").iloc[0].tolist() == [
        *("19:00", "A", "Economy", 1),
        *("H on T3A (20:00), A on T1B (02:00)", "Outsource", 4),
    ]


def test_rules_that_strand_freight_have_no_cost():
    briefing = briefed(week(outsourcing_cost="never"), round_trip(1), "plan")
    assert briefing.headline == "This schedule sometimes has no room for K0, which may never be outsourced."
    assert briefing.tables()["Replay"]["Cost: plan"].isna().tolist() == [False, True]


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
def test_the_tables_of_any_mixed_design_add_up(seed):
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
