import doctest
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssnd import errors
from ssnd.errors import InputError
from ssnd.instance import parts, types
from ssnd.instance.generator import Blueprint, generate
from ssnd.instance.presets import PRESETS, preset
from ssnd.instance.reach import arrival_warnings, fleet_warnings
from ssnd.instance.types import Instance


def changed(path, value):
    data = place = preset("paper").model_dump(mode="json")
    for step in path[:-1]:
        place = place[step]
    place[path[-1]] = value
    return Instance.parse(data)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("lanes", 3, "to"), "Oz", "lanes[3].to: unknown terminal 'Oz'"),
        (("commodities", 1, "name"), "K1", "commodities[1].name: duplicate name 'K1'"),
        (("lanes", 0, "cost"), -1, "lanes[0].cost: must be greater than or equal to 0, not -1"),
        (("lanes", 0, "capacity"), float("nan"), "lanes[0].capacity: must be a finite number"),
        (("lanes", 0, "cost"), True, "lanes[0].cost: must be a number, not true"),
        (("lanes", 0, "price"), 1, "lanes[0].price: is not a known field"),
        (("commodities", 0, "deadline"), 5, "commodities[0].deadline: must be a period from 0 to 4"),
        (("commodities", 0, "demand", "mode"), 20, "mode (20) must lie between min (5) and max (11)"),
        (("demand_correlation",), -0.5, "demand_correlation: -0.5 is impossible for 6 commodities"),
        (("periods",), None, "commodities[0].release: a static network has no time"),
    ],
)
def test_a_fault_is_named_by_field_and_cause(path, value, message):
    with pytest.raises(InputError, match=re.escape(message)):
        changed(path, value)


def test_correlations_that_are_impossible_together_are_refused():
    matrix = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]
    with pytest.raises(InputError, match="impossible together"):
        preset("paper").replace(commodities=preset("paper").commodities[:3], demand_correlation=matrix)


def test_a_commodity_that_cannot_arrive_in_time_gets_a_warning():
    paper = preset("paper")
    hasty = paper.commodities[0].replace(release=4, deadline=0)
    slow = paper.replace(lanes=[lane.replace(travel_periods=2) for lane in paper.lanes], commodities=[hasty])
    assert arrival_warnings(slow) == [
        "K1 cannot arrive in time: its fastest route takes 2 periods and its window is 1. All of it will be outsourced."
    ]


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_can_deliver_everything(name):
    assert arrival_warnings(preset(name)) == []


@given(seed=st.integers(0, 999), terminals=st.integers(2, 15), neighbours=st.integers(1, 4), trip=st.integers(1, 3))
def test_the_generator_repeats_and_every_window_can_be_met(seed, terminals, neighbours, trip):
    blueprint = Blueprint(seed=seed, terminals=terminals, neighbours=neighbours, longest_trip=trip)
    assert generate(blueprint) == generate(blueprint)
    assert arrival_warnings(generate(blueprint)) == []


LEG = {"from": "T1", "to": "T2", "depart": 0}


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("currency",), "EUR"),
        (("unit",), "pallets"),
        (("period_hours",), 12),
        (("vehicles",), [{"name": "van"}]),
        (("pins",), [LEG | {"max": 0}]),
        (("current_schedule",), []),
        (("terminals", 0, "handling_cost"), 2),
        (("lanes", 0, "capacity"), "Unlimited"),
        (("commodities", 0, "outsourcing_cost"), "never"),
    ],
)
def test_only_what_needs_the_second_format_is_written_in_it(path, value):
    instance = changed(path, value)
    assert instance.format == "ssnd-instance/2"
    assert Instance.model_validate_json(instance.model_dump_json()) == instance
    assert changed(("format",), "ssnd-instance/2").model_dump_json() == preset("paper").model_dump_json()


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("lanes", 0, "capacity"), "lots", "lanes[0].capacity: must be a number or 'unlimited', not 'lots'"),
        (("lanes", 0, "capacity"), 0, "lanes[0].capacity: must be greater than 0"),
        (("lanes", 0, "capacity"), 1e15, "for that, write 'unlimited'"),
        (("lanes", 0, "vehicle"), "van", "lanes[0].vehicle: unknown kind of vehicle 'van'"),
        (("vehicles",), [{"name": "van"}] * 2, "vehicles[1].name: duplicate name 'van'"),
        (("commodities", 0, "transit_periods"), 7, "give a deadline or a transit time, not both"),
        (("pins",), [LEG | {"to": "Oz"}], "pins[0].to: there is no lane from 'T1' to 'Oz'"),
        (("pins",), [LEG | {"depart": None}], "pins[0].depart: is missing"),
        (("pins",), [LEG | {"min": 2}], "but the lane allows 1"),
        (("pins",), [LEG | {"min": 1}, LEG | {"max": 0}], "but pins[1] allows 0"),
        (("current_schedule",), [LEG | {"depart": 9, "vehicles": 1}], "current_schedule[0].depart: must be a period"),
    ],
)
def test_a_fault_in_the_second_format_is_named(path, value, message):
    with pytest.raises(InputError, match=re.escape(message)):
        changed(path, value)


def test_windows_too_long_to_hold_are_refused_and_late_freight_is_counted():
    far = [{"name": f"T{index}"} for index in range(2000)]
    slow = {"origin": "T1", "destination": "T999", "release": 0, "transit_periods": 1000, "outsourcing_cost": 1}
    freight = [slow | {"name": f"K{index}"} for index in range(51)]
    with pytest.raises(InputError, match="come to 102,000,000 over all commodities"):
        preset("paper").replace(terminals=far, commodities=freight)
    warnings = arrival_warnings(preset("paper").replace(terminals=far, commodities=freight[:40]))
    assert warnings[10:] == ["In all, 40 of the 40 commodities cannot arrive in time."]


def test_a_fleet_that_limits_nothing_gets_a_warning():
    kinds = [{"name": "own", "fleet": 3}, {"name": "spot", "fleet": 2, "one_way": True}]
    (warning,) = fleet_warnings(changed(("vehicles",), kinds))
    assert warning.startswith("The fleet of spot limits nothing, because it is hired one way.")


@pytest.mark.parametrize("module", [errors, parts, types])
def test_the_examples_in_the_docstrings_hold(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed
