"""Pins, fleets and schedules, on networks small enough to work by hand."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.errors import InputError
from ssnd.evaluation.evaluate import evaluate
from ssnd.instance.types import Commodity, Instance, Lane, Pin, Service, Terminal, Vehicle
from ssnd.model.network import Network
from tests.strategies import Textbook, departures, has_a_design, mixed_cases


def triangle(**changes):
    """Three towns over three days. Trucks go round A, B, C for 10 a leg, or back for 25; hires go from A to B."""
    lanes = [Lane(origin=a, destination=b, cost=10, capacity=5, max_vehicles=2) for a, b in ("AB", "BC", "CA")]
    lanes += [Lane(origin=b, destination=a, cost=25, capacity=5, max_vehicles=2) for a, b in ("AB", "BC", "CA")]
    lanes.append(Lane(origin="A", destination="B", vehicle="hire", cost=40, capacity=8))
    freight = Commodity(name="Tea", origin="A", destination="C", release=0, transit_periods=5, outsourcing_cost=20)
    return Instance(
        periods=3,
        period_names=["Mon", "Tue", "Wed"],
        vehicles=[Vehicle(name="truck", fleet=2), Vehicle(name="hire", one_way=True)],
        terminals=[Terminal(name=name, holding_cost=1, handling_cost=3) for name in "ABC"],
        lanes=lanes,
        commodities=[freight],
    ).replace(**changes)


def runs(*legs):
    """Services from words such as "AB0", or "AB0 hire"."""
    return [
        Service(origin=leg[0], destination=leg[1], depart=int(leg[2]), vehicles=1, vehicle=leg[4:] or "truck")
        for leg in legs
    ]


def pin(leg, **limits):
    return Pin(origin=leg[0], destination=leg[1], depart=int(leg[2]), **limits)


def test_freight_may_take_a_service_in_either_cycle_but_shares_its_capacity():
    network = Network.of(triangle())
    design = network.design(runs("AB0", "BC1", "CA2", "AB0 hire"))
    # Tea meets the truck from B to C twice, yet only 5 units fit. Each is handled at B, but not at C.
    priced = evaluate(network, design, np.array([[4.0], [9.0]]))
    assert priced.fixed == 70
    assert priced.recourse == pytest.approx([4 * 3, 5 * 3 + 4 * 20])


def test_the_base_design_is_the_cheapest_that_keeps_the_pins():
    network = Network.of(triangle(pins=[pin("AB0", min=1)]))
    assert set(network.services(network.base_design())) == set(runs("AB0", "BC1", "CA2"))
    network = Network.of(triangle(pins=[pin("AB0", min=1), pin("BC1", max=0)]))
    assert network.cost @ network.base_design() == 3 * 10 + 3 * 1  # two trucks, which take six days to go round


@pytest.mark.parametrize(
    ("pins", "named", "cause"),
    [
        ([pin("AB0", min=2), pin("CA1", max=1), pin("BC0", min=1)], [0, 2], "than the fleet of 2"),
        (
            [pin("BC1", max=0), pin("CA2", max=1), pin("AB0", min=2), pin("BA1", max=0)],
            [0, 2, 3],
            "no way to get there and back",
        ),
    ],
)
def test_pins_that_cannot_all_hold_are_named_and_no_others(pins, named, cause):
    with pytest.raises(InputError, match=cause) as error:
        Network.of(triangle(pins=pins)).base_design()
    assert re.findall(r"pins\[(\d)\]", str(error.value)) == [str(row) for row in named]
    assert "at least 2 on the departure from 'A' to 'B' by 'truck' in period Mon" in str(error.value)
    assert f"Pins, row {named[0] + 1}: " in error.value.in_words()


@settings(max_examples=20)
@given(case=mixed_cases, seed=st.integers(0, 99))
def test_random_pins_hold_or_fail_as_in_the_textbook_model(case, seed):
    rng, instance = np.random.default_rng(seed), case.instance
    offered = [x for x in departures(instance) if x.most]
    chosen = [offered[index] for index in rng.permutation(len(offered))[:3]]
    pins = [Pin(origin=x.origin, destination=x.destination, depart=x.depart, vehicle=x.vehicle, min=1) for x in chosen]
    instance = instance.replace(pins=pins)
    network = Network.of(instance)
    if has_a_design(instance):
        assert network.cost @ network.base_design() == pytest.approx(Textbook(instance).solve().fun)
        model = Textbook(instance)
        model.fix(network.services(network.nearest(rng.integers(3, size=len(network)))))
        assert model.solve().success
    else:
        with pytest.raises(InputError, match=r"pins\[\d\]"):
            network.base_design()


@pytest.mark.parametrize(
    ("legs", "added", "note"),
    [
        (["AB0", "BC1", "CA2", "AB1 hire"], [], None),
        (["AB0", "BA1"], ["AA2"], None),
        (["AB0", "BA1", "CC0", "CC1"], ["AA2", "CC2"], "differ at 'C' in period Wed. It is priced with the 2 waits"),
        (["AB0"], ["BC1", "CA2"], r"at 'A' \(0 in, 1 out\).* at 'B' \(1 in, 0 out\).* with the 2 empty runs"),
    ],
)
def test_a_schedule_is_completed_with_what_it_needs(legs, added, note):
    network = Network.of(triangle())
    completed = network.completed(runs(*legs))
    assert set(network.services(completed.added)) == set(runs(*added))
    assert network.allows(completed.design)
    assert [bool(re.search(note, sentence)) for sentence in completed.notes] == [True] * bool(note)


def test_a_schedule_that_breaks_the_rules_is_priced_as_it_is_and_can_be_mended():
    network = Network.of(triangle(pins=[pin("BC1", max=0)]))
    completed = network.completed(runs("AB0", "BC1", "CA2"))
    assert network.cost @ completed.design == 30
    assert "than the 0 allowed by a pin" in completed.notes[0]
    mended = network.nearest(completed.design)
    assert network.allows(mended)
    assert set(runs("AB0", "CA2")) <= set(network.services(mended))


def test_a_schedule_with_no_way_back_is_refused():
    network = Network.of(triangle(lanes=triangle().lanes[:1]))
    with pytest.raises(InputError, match="no lanes lead the vehicles back"):
        network.completed(runs("AB0"))


def test_a_design_must_keep_to_the_fleet():
    rounds = runs("AB0", "BC1", "CA2", "AB1", "BC2", "CA0", "AB2", "BC0", "CA1")
    with pytest.raises(InputError, match="3 vehicles of the kind 'truck' are in use, but the fleet is 2"):
        Network.of(triangle()).design(rounds)
