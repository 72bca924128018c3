"""Plans on weeks that they never saw. A round trip costs 23 and carries 10 pallets, and outsourcing one costs 6."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import ssnd
from ssnd.export.plan import plan_workbook
from ssnd.planning.backtest import Backtest, hold_back, whole_history
from ssnd.scenarios.types import Case
from tests.cases import small_case
from tests.planning.examples import briefed, round_trip, week
from tests.studies.examples import case_of, one_road, service


def history(known=(8,) * 8, held=(8, 12, 8, 16), today=3):
    case = ssnd.make_case(week(today=round_trip(today)).instance, [[amount] for amount in (*known, *held)])
    mondays = np.datetime64("2026-01-05") + 7 * np.arange(len(case.scenarios))
    return hold_back(Case(case.instance, replace(case.scenarios, labels=tuple(map(str, mondays)))))


def test_only_a_history_that_is_long_enough_has_weeks_held_back():
    held = history(known=(8,) * 39, held=(9,) * 13)
    assert np.flatnonzero(held.scenarios.probability == 0).tolist() == list(range(39, 52))
    assert whole_history(held).digest == ssnd.make_case(held.instance, held.scenarios.demand).digest
    for case in (week(), one_road(), small_case(count=20), held):
        assert hold_back(case) is case


def test_the_headline_is_the_saving_on_the_held_weeks_and_hindsight_stands_below_it_once():
    """The savings are 46, 34, 46 and 10, whose mean has a standard error of 8.49. Student's t is 3.182."""
    briefing = briefed(history(), round_trip(1), "plan")
    assert (
        briefing.headline
        == "This schedule saves £34 a week (49%) against yours, give or take £27, with 2 fewer trucks."
    )
    assert briefing.sentences()[0] == (
        "Both schedules were replayed on your last 4 weeks, which the search never saw, with freight booked by fixed "
        "rules. The 95% interval of the saving is £7 to £61."
    )
    assert briefing.spread()[-1] == "The worst for the plan is the week of 2026-03-23, when it costs £59 against £69."
    assert briefing.tables()["Replay"]["Saves"].tolist() == pytest.approx([46, 34, 46, 10])

    book = openpyxl.load_workbook(io.BytesIO(plan_workbook(briefing)))
    summary = [cell.value for cell in book.active["A"] if cell.value]
    assert summary[2] == briefing.headline
    assert [text[:50] for text in summary if "hindsight" in text] == [
        "With hindsight it would save £46 a week (67%). Tha"
    ]
    costs = dict(book["Costs"].values)
    assert (costs["Total, expected"], costs["With hindsight, on the demand planned for"]) == pytest.approx((35, 23))


def test_the_steps_add_up_to_the_headline_and_are_chosen_without_the_held_weeks():
    briefing = briefed(history(held=(19, 19, 19, 19)), round_trip(1), "plan")
    assert [(step.saving, step.proposed) for step in briefing.steps] == [(23, True), (pytest.approx(23 - 54), True)]
    assert briefing.headline.startswith("This schedule costs £8 a week (12%) more than yours")
    assert briefing.after(1).headline.startswith("This one change saves £23 a week")
    assert (
        briefing.after(1).sentences()[-1].endswith("would have paid on the demand that was planned for, but not here.")
    )


def test_with_too_few_weeks_the_saving_is_said_to_be_overstated():
    briefing = briefed(hold_back(week(today=round_trip(3))), round_trip(1), "plan")
    assert "give or take" not in briefing.headline
    assert briefing.sentences()[0].endswith("too few to hold any back, so the saving is probably overstated.")


def test_drawn_scenarios_are_replayed_on_fresh_ones():
    case = small_case()
    test = Backtest.of(case, "plan", case.scenarios.sampling)
    assert test.known is case and not np.isin(test.held.scenarios.demand, case.scenarios.demand).any()


@pytest.mark.parametrize("trucks", [1, 2])
def test_a_plan_that_does_not_beat_todays_says_so(trucks):
    briefing = briefed(history(today=1), round_trip(trucks), "plan")
    assert (
        briefing.after(briefing.proposed).sentences()[0] == "None of the schedules that the search found beats yours."
    )


def test_planning_for_the_mean_is_said_to_lose_or_not_to():
    def verdict(held):
        briefing = briefed(history(held=held), round_trip(2), "plan")
        return replace(briefing, for_mean=briefing.test.network.design(round_trip(1))).against_the_mean()

    assert "pays here: on these 4 weeks, the whole plan costs £37 a week (45%) less" in verdict((20,) * 4)
    assert "could be chance" in verdict((20, 20, 8, 8))
    assert "does not pay here: on these 4 weeks, the whole plan costs £23 a week (100%) more" in verdict((8,) * 4)


def test_the_schedule_that_is_cheapest_with_hindsight_need_not_be_so_when_replayed():
    """Tuesday's 10 dear pallets come every other week. Only hindsight can give their room to Monday's overflow."""
    lanes = [{"from": "A", "to": "B", "cost": 7}, {"from": "B", "to": "A", "cost": 7}]
    freight = [
        {"origin": "A", "destination": "B", "release": 0, "transit_periods": 2, "outsourcing_cost": 2},
        {"origin": "A", "destination": "B", "release": 1, "transit_periods": 1, "outsourcing_cost": 9},
    ]
    test = Backtest.of(case_of(lanes, freight, [[20, 0], [20, 10]], periods=2), "daily")
    lean = [service(*ends, day) for ends in ("AB", "BA") for day in (0, 1)]
    designs = [test.network.counted(each) for each in (lean, [*lean, service("A", "B", 0), service("B", "A", 1)])]
    assert [test.with_hindsight(design) for design in designs] == pytest.approx([28 + 10, 42])
    assert [test.on_known(design).cost for design in designs] == pytest.approx([28 + 20, 42])
    assert test.cheapest(designs) is designs[1]
