import pytest

from ssnd.errors import InputError
from ssnd.instance.types import Pin
from ssnd.model.network import Network
from ssnd.planning.differences import difference_sentence, differences
from ssnd.planning.operations import Operations
from ssnd.planning.what_if import WhatIf, kept_design, kept_sentence, replanned_sentence
from tests.planning.examples import changed, round_trip, week
from tests.planning.test_load_plan import MIXED

CASE = week(today=round_trip(3))
PLAN = Operations.of(CASE, round_trip(1))


def kept(question):
    case = question.applied_to(CASE)
    network = Network.of(case.instance)
    return Operations.on(case, network, kept_design(network, PLAN))


@pytest.mark.parametrize(
    ("question", "difference", "cost"),
    [
        (WhatIf(demand=2), "Demand is 100% higher.", 23 + 6 * 14 / 2),
        (WhatIf(outsourcing=0.5), "The cost of outsourcing is 50% lower.", 26),
        (WhatIf(trucks=1.1), "The cost of trucks is 10% higher.", 25.3 + 6),
        (WhatIf(closed_terminals=["B"]), "B is closed.", 48),
        (WhatIf(closed_lanes=[("A", "B")]), "A → B is closed.", 48),
        (
            WhatIf(pins=[Pin(origin="A", destination="B", depart=0, min=2, max=2)]),
            "A → B on Mon has exactly 2 trucks.",
            46,
        ),
    ],
)
def test_keeping_the_schedule_by_hand(question, difference, cost):
    work = kept(question)
    assert work.cost == pytest.approx(cost)
    assert work.network.allows(work.design)
    assert difference_sentence(CASE, work.case) == difference


def test_both_answers_are_put_in_words():
    busier = kept(WhatIf(demand=2))
    assert kept_sentence(PLAN, busier) == "Keeping the schedule costs £65 a week, £36 (124%) more than planned."
    assert replanned_sentence(busier, Operations.of(busier.case, round_trip(2)), 69) == (
        "Planning again costs £58 a week, £7 (11%) less than keeping it. Today's schedule would cost £69."
    )
    assert replanned_sentence(busier, busier, None) == "Planning again found nothing cheaper."
    assert kept_sentence(PLAN, kept(WhatIf(closed_terminals=["B"]))).endswith("it drops 2 departures and adds 0.")


def test_a_closure_takes_pins_and_todays_departures_with_it():
    pinned = changed(CASE, pins=[Pin(origin="A", destination="B", depart=0, min=1)])
    closed = WhatIf(closed_lanes=[("A", "B")]).applied_to(pinned)
    assert not closed.instance.pins
    assert ("A", "B") not in {(each.origin, each.destination) for each in closed.instance.current_schedule}
    assert differences(pinned, closed) == ["A → B is closed", "1 pin is lifted"]
    with pytest.raises(InputError, match="no terminal 'C'"):
        WhatIf(closed_terminals=["C"]).applied_to(CASE)


def test_a_road_that_is_closed_to_every_kind_is_named_once():
    road = MIXED.instance.lanes[0].origin, MIXED.instance.lanes[0].destination
    assert differences(MIXED, WhatIf(closed_lanes=[road]).applied_to(MIXED)) == [f"{' → '.join(road)} is closed"]


def test_any_other_edit_is_named_too():
    there, back = CASE.instance.lanes
    assert differences(CASE, changed(CASE, name="Another name")) == []
    assert differences(CASE, changed(CASE, lanes=[there.replace(capacity="unlimited")], current_schedule=None)) == [
        "B → A is gone",
        "the capacity of A → B is unlimited in place of 10",
    ]
    assert differences(CASE, changed(CASE, lanes=[there.replace(cost=1), back.replace(cost=2)])) == [
        "the cost of a trip differs for A → B and B → A"
    ]
