import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ssnd
from ssnd.model.network import Network
from ssnd.planning import steps
from ssnd.planning.tours import trunks_of
from tests.planning.examples import TRUNKS, briefed, changed, night, night_plan, trunks
from tests.planning.test_load_plan import MIXED

NIGHT = night()


def test_the_changes_come_in_order_each_with_its_saving():
    briefing = briefed(NIGHT, night_plan(NIGHT))
    assert briefing.headline == "These 2 changes save £398 a night (44%), with 2 fewer trucks."
    assert briefing.step_table().to_numpy().tolist() == [
        [1, "Drop", "T10", "B 21:00 → 23:00 H 03:00 → 05:00 B", "Artic", pytest.approx(224), pytest.approx(224)],
        [2, "Drop", "T2", "A 21:00 → 23:00 H 03:00 → 05:00 A", "Artic", pytest.approx(174), pytest.approx(398)],
    ]
    first = briefing.after(1)
    assert first.headline == "This one change saves £224 a night (25%), with 1 fewer truck."
    assert first.sentences()[-1] == "1 more change would save a further £174."
    assert [tour.name for tour in first.tours] == ["T1", "T2", "T3"]
    assert briefing.after(0).headline == "With no change your schedule costs £896 a night."


def test_a_change_that_saves_nothing_is_not_proposed():
    briefing = briefed(NIGHT, night_plan(NIGHT, {"T1": TRUNKS["T1"], "T3": ("B", 19, 2)}))
    last = briefing.step_table().iloc[-1]
    assert last[["Action", "Tour", "Was", "Advice"]].tolist() == ["Alter", "T3", "B 20:00", "Not worth making"]
    assert briefing.trunks.iloc[2, :4].tolist() == ["T3A", "B", "H", "19:00"]
    proposed = briefing.after(briefing.proposed)
    assert proposed.headline.startswith("These 2 changes save £398")
    assert proposed.trunks.iloc[2, :4].tolist() == ["T3A", "B", "H", "20:00"]

    only_later = briefed(NIGHT, night_plan(NIGHT, TRUNKS | {"T2": ("A", 22, 3)}))
    assert only_later.after(only_later.proposed).headline.startswith("No change is worth making")


def test_changes_that_pay_only_together_make_one_step():
    """Without today's trucks, 9 pallets from B to A cost 450. It takes two tours to carry them, for 448 less 200."""
    case = ssnd.make_case(NIGHT.instance.replace(current_schedule=[]), [[4, 9]])
    table = briefed(case, night_plan(case)).step_table()
    assert table[["Step", "Tour"]].to_numpy().tolist() == [[1, "New 1"], [1, "New 2"]]
    assert table["Saves"].tolist() == pytest.approx([np.nan, 650 - 448], nan_ok=True)


def test_the_planners_numbers_say_which_trunks_make_a_tour():
    crossed = changed(NIGHT, current_schedule=trunks({"7": ("A", 20, 3), "8": ("A", 21, 2)}))
    tours = ssnd.plan(crossed, "current")["Tours"]
    assert tours[["Tour", "Runs", "Driving", "Away"]].to_numpy().tolist() == [
        ["7", "A 20:00 → 22:00 H 03:00 → 05:00 A", "4 h", "9 h"],
        ["8", "A 21:00 → 23:00 H 02:00 → 04:00 A", "4 h", "7 h"],
    ]


def test_numbers_that_make_no_tour_stay_with_their_trunks():
    rows = [row | {"name": name} for row, name in zip(trunks({"": TRUNKS["T1"]}), ("101", "202"), strict=True)]
    tables = ssnd.plan(changed(NIGHT, current_schedule=rows), "current")
    assert (tables["Trunks"]["Trunk"].tolist(), tables["Tours"]["Tour"].tolist()) == (["101", "202"], ["101 + 202"])


def test_a_tour_of_todays_that_breaks_a_limit_stays_with_a_note():
    case = changed(night(tour_periods=8), current_schedule=trunks({"T1": ("A", 19, 2), "T3": ("B", 20, 2)}))
    briefing = briefed(case, night_plan(case, {"T1": ("A", 19, 2), "T3": ("B", 21, 2)}))
    assert briefing.cautions() == ["T1 is away for 9 h, over the limit of 8 h. It stays because it runs today."]
    assert briefing.tables()["Tours"]["Note"].tolist() == ["Is away for 9 h, over the limit of 8 h", "Altered"]


def test_todays_tours_give_way_where_they_would_leave_another_too_long():
    """T1's trunks both stay, but together they would leave the new ones a tour of 9 hours."""
    case = changed(night(tour_periods=8), current_schedule=trunks({"T1": ("A", 21, 2)}))
    briefing = briefed(case, night_plan(case, {"x": ("A", 20, 2), "y": ("A", 21, 3)}))
    assert briefing.tables()["Tours"]["Away"].tolist() == ["8 h", "8 h"]


def test_standing_costs_stand_apart():
    costs = ssnd.plan(NIGHT, "current")["Costs"].set_index("Item")["Cost"]
    assert costs[["Trips", "Waiting vehicles", "Standing costs"]].tolist() == pytest.approx([800, 0, 96])


def test_freight_that_is_given_away_is_named():
    briefing = briefed(NIGHT, night_plan(NIGHT, {"T1": TRUNKS["T1"]}))
    assert briefing.cautions() == ["Now mostly outsourced: Economy from B to A (4 of 4 pallets a night)."]
    assert briefing.tables()["Mostly outsourced"].to_numpy().tolist() == [["B", "A", "Economy", 4, 4, 100, 0]]


def test_a_hub_at_its_limit_is_named():
    case = ssnd.make_case(night(hub={"transfer_limit": 5}).instance, [[8, 2], [8, 4], [8, 4], [8, 7]])
    briefing = briefed(case, night_plan(case))
    assert briefing.cautions() == ["At the limit on transfers: H in 25% of nights."]
    assert briefing.tables()["Transfers"].to_numpy().tolist() == [["H", 5, pytest.approx(15 / 4), 25]]


def test_with_little_effort_to_spend_the_steps_are_fewer_but_still_true(monkeypatch):
    monkeypatch.setattr(steps, "ORDERING_EFFORT", 0)
    (step,) = briefed(NIGHT, night_plan(NIGHT)).steps
    assert (len(step.changes), step.saving) == (2, pytest.approx(398))


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_every_step_between_any_two_designs_is_feasible_at_its_true_cost(seed):
    network, rng = Network.of(MIXED.instance), np.random.default_rng(seed)
    today, plan = (network.nearest((rng.random(len(network)) < share).astype(int)) for share in (0.06, 0.02))
    case = changed(MIXED, current_schedule=network.services(today))
    briefing = briefed(case, network.services(plan))
    assert briefing.today.work.cost - sum(step.saving for step in briefing.steps) == pytest.approx(briefing.work.cost)
    assert all(step.saving > 0 for step in briefing.steps[:-1])
    for made, step in enumerate(briefing.steps, 1):
        assert ssnd.evaluate(case, network.services(step.design)).objective == pytest.approx(step.cost)
        tours = briefing.after(made).tours
        trips = np.bincount([trip for trip, _ in trunks_of(tours)], minlength=len(network))
        assert (trips == step.design * ~network.waits).all()
        assert len({tour.name for tour in tours}) == len(tours)
