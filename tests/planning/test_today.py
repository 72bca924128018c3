import pytest

from ssnd.instance.units import Units
from ssnd.planning.today import change_sentence
from tests.planning.examples import DAYS, briefed, changed, round_trip, week
from tests.studies.examples import service


def test_the_saving_and_the_changes_by_hand():
    briefing = briefed(week(today=round_trip(3)[:2]), round_trip(1))  # today's waits are not listed
    assert briefing.headline == "This schedule saves £40 a week (58%) against yours, with 2 fewer trucks."
    assert briefing.sentences() == [
        "It is cheaper in all 2 weeks, by £34 to £46.",
        "It outsources 12% of the freight: on average 1 of 8 pallets a week, with some in 50% of weeks.",
        "The first change alone saves £23, or 57% of the whole saving.",
    ]
    assert not briefing.notes
    assert briefing.other_booking() == "Booked by fixed rules, this schedule would cost the same."
    tables = briefing.tables()
    assert tables["Summary"]["Today"].tolist() == pytest.approx([69, 3, 6, 800 / 60, 0])
    assert tables["Summary"]["Plan"].tolist() == pytest.approx([29, 1, 2, 35, 12.5])
    assert tables["Changes"].to_numpy().tolist() == [
        ["A", "B", "Mon", "Tue", "Fewer trucks", 3, 1, -2],
        ["B", "A", "Tue", "Wed", "Fewer trucks", 3, 1, -2],
    ]
    assert change_sentence(briefing.work, briefing.today.work) == "Of 6 departures, it keeps 2 and drops 4. It adds 0."


@pytest.mark.parametrize(
    ("today", "trucks", "headline"),
    [
        (None, 1, "This schedule costs £29 a week, with 1 truck."),
        (round_trip(1), 1, "This schedule costs the same as yours, £29 a week, with as many trucks."),
        (round_trip(1), 2, "This schedule costs £17 a week (59%) more than yours, with 1 more truck."),
        ([], 1, "This schedule saves £19 a week (40%) against yours, with 1 more truck."),
        (None, 0, "This schedule costs £48 a week: no truck runs, and all freight is outsourced."),
    ],
)
def test_the_headline_does_not_flatter(today, trucks, headline):
    assert briefed(week(today), round_trip(trucks)).headline == headline


def test_a_saving_that_is_a_loss_in_some_weeks_says_so():
    spread = briefed(week(today=[]), round_trip(2)).sentences()[0]
    assert spread == "It is cheaper in 1 of the 2 weeks. At best it saves £26. At worst it costs £22 more."


def test_trucks_that_never_come_back_are_priced_with_their_empty_runs():
    briefing = briefed(week(today=[service("A", "B", 0, 2)]), round_trip(1))
    assert briefing.today.work.cost == pytest.approx(46)
    assert "'A' (0 in, 2 out)" in briefing.notes[0]
    runs = briefing.tables()["Today's empty runs"]
    assert (set(runs["From"]), set(runs["To"]), runs["Trucks"].sum()) == ({"B"}, {"A"}, 2)


def test_a_schedule_that_no_lane_can_balance_leaves_the_plan_without_a_saving():
    case = week(today=[service("A", "B", 0)])
    briefing = briefed(changed(case, lanes=case.instance.lanes[:1]), [])
    assert briefing.today is None
    assert "no lanes lead the vehicles back" in briefing.notes[0]


def test_no_saving_is_claimed_against_a_schedule_that_strands_freight():
    briefing = briefed(week(today=round_trip(1), outsourcing_cost="never"), round_trip(2))
    assert briefing.headline == (
        "This schedule costs £46 a week, with 2 trucks. "
        "Yours sometimes has no room for K0, which may never be outsourced."
    )
    assert briefing.tables()["Summary"]["Today"].isna().tolist() == [True, False, False, False, False]


@pytest.mark.parametrize(
    ("currency", "text"), [(None, "−1,234.5"), ("eur", "−€1,234.50"), ("$", "−$1,234.50"), ("CHF", "−1,234.50 CHF")]
)
def test_money_is_written_in_its_currency(currency, text):
    assert Units.of(week().instance.replace(currency=currency)).money(-1234.5, 6) == text


@pytest.mark.parametrize(
    ("names", "nouns"),
    [
        (DAYS, ("week", "day")),
        (("Mon am", "Mon pm", "Tue am", "Tue pm", "Wed am"), ("week", "period")),
        (("Mon 1", "Wed 1", "Fri 1", "Mon 2", "Wed 2"), ("cycle", "day")),
        (None, ("cycle", "period")),
    ],
)
def test_only_a_week_is_called_a_week(names, nouns):
    units = Units.of(week().instance.replace(period_names=names))
    assert (units.cycle, units.period) == nouns
