import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssnd.errors import InputError
from ssnd.instance.generator import Blueprint, generate
from ssnd.instance.presets import PRESETS, preset
from ssnd.instance.reach import arrival_warnings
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
