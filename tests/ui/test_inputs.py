"""Instance, Scenarios and Bundling."""

from dataclasses import replace

import numpy as np
import pytest

from ssnd.files.demand import scenarios_csv
from ssnd.files.instances import instance_json, instance_workbook
from ssnd.instance.presets import preset
from ssnd.settings import LABELS, USES_COSTS
from ssnd.ui import frame
from ssnd.ui.pages.scenarios import USES
from ssnd.ui.widgets.inputs import STRATEGIES
from ssnd.ui.workspace import Data
from tests.cases import small_case
from tests.ui.reading import click, enter, errors, go, inputs, labelled, open_tab, words

SMALL = small_case()
BARE = SMALL.instance.replace(commodities=[each.replace(demand=None) for each in SMALL.instance.commodities])


def edit(page, title, **changes):
    (editor,) = [each for each in page.data_editor if each.key.startswith(title)]
    page.session_state[editor.key] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []} | changes
    return page.run()


def upload(page, button, name, content):
    click(page, button).file_uploader[0].upload(name, content)
    return page.run()


@pytest.mark.parametrize("data", [None, Data(BARE)], ids=["paper", "without demand"])
def test_every_page_works_when_opened_first(app, data):
    for name in (None, *frame.PAGES):
        page = app(name, data)
        assert page.title and not errors(page)
        assert name != "Instance" or not inputs(page).earlier  # looking is not editing


def test_choices_survive_a_page_switch_and_reach_no_other_visitor(app):
    page = enter(go(enter(app("Scenarios"), "Scenarios", 40), "Bundling"), "Fuzziness, m", 1.4)
    assert labelled(go(page, "Solve").number_input, "Fuzziness, m").value == 1.4
    assert labelled(go(page, "Scenarios").number_input, "Scenarios").value == 40
    assert labelled(app("Scenarios").number_input, "Scenarios").value == 150


@pytest.mark.parametrize(
    ("name", "label", "value", "message"),
    [
        ("Solve", "Fuzziness, m", 1.0, "m must be above 1"),
        ("Solve", "Bundles, g", 151, "151 is more than the 150 scenarios"),
        ("Bundling", "Bundles, g", 0, "Bundles, g: must be greater than or equal to 1"),
        ("Scenarios", "Scenarios", -3, "Scenarios: must be greater than or equal to 1"),
    ],
)
def test_a_bad_setting_is_named_and_can_be_put_right(app, name, label, value, message):
    page = enter(app(name), label, value)
    assert message in errors(page)[0]
    assert "Solve" not in [button.label for button in page.button]
    assert not errors(enter(page, label, 10))


def test_a_valid_edit_applies_at_once_and_can_be_undone(app):
    page = edit(app("Instance", Data(SMALL.instance)), "lanes", edited_rows={1: {"cost": 77}})
    assert inputs(page).instance.lanes[1].cost == 77
    assert inputs(click(page, "Undo")).instance == SMALL.instance


def test_a_refused_edit_names_its_row_and_is_kept_across_pages(app):
    page = app("Instance", Data(SMALL.instance))
    page = edit(page, "lanes", edited_rows={2: {"to": "Nowhere"}, 4: {"cost": 77}}, deleted_rows=[0])
    assert "Lanes, row 3, to: unknown terminal 'Nowhere'" in errors(page)[0]
    assert inputs(page).instance == SMALL.instance
    assert "have errors" in words(go(page, "Solve"))
    assert "Lanes, row 2, to" in errors(go(page, "Instance"))[0]  # the rows are numbered afresh

    page = edit(page, "lanes", edited_rows={1: {"to": SMALL.instance.lanes[2].destination}})
    first, second, third, fourth, *rest = SMALL.instance.lanes[1:]
    assert not errors(page)
    assert inputs(page).instance.lanes == (first, second, third, fourth.replace(cost=77), *rest)


def test_given_scenarios_follow_commodities_that_are_renamed_or_removed(app):
    page = edit(app("Instance", Data(BARE, SMALL.scenarios)), "commodities", edited_rows={2: {"name": "Tea"}})
    scenarios = inputs(edit(page, "commodities", edited_rows={2: {"name": "Tea"}}, deleted_rows=[0])).case().scenarios
    assert scenarios.commodities == ("K2", "Tea")
    np.testing.assert_array_equal(scenarios.demand, SMALL.scenarios.demand[:, 1:])


def test_periods_can_be_renamed(app):
    page = app("Instance", Data(preset("regional")))
    labelled(page.multiselect, "Names of the periods").set_value(["Tue", "Wed", "Thu", "Fri", "Mon"])
    renamed = inputs(click(page, "Apply")).instance
    assert (renamed.period_name(0), renamed.commodities) == ("Tue", preset("regional").commodities)


def test_a_commodity_that_cannot_arrive_in_time_is_warned_of(app):
    slow = SMALL.instance.replace(lanes=[lane.replace(travel_periods=4) for lane in SMALL.instance.lanes])
    assert "K1 cannot arrive in time" in words(app("Instance", Data(slow)))


def test_an_upload_is_shown_before_it_is_used(app):
    page = upload(app("Instance"), "Upload", "mine.xlsx", instance_workbook(SMALL.instance, SMALL.scenarios))
    assert "What was understood" in words(page)
    assert inputs(page).instance == preset("paper")
    assert inputs(click(page, "Use this instance")).case().digest == SMALL.digest


def test_a_refused_upload_loses_nothing(app):
    broken = instance_json(preset("paper")).replace('"to": "T2"', '"to": "T99"', 1)
    page = upload(app("Instance", Data(SMALL.instance)), "Upload", "broken.json", broken.encode())
    assert "unknown terminal 'T99'" in errors(page)[0]
    assert inputs(page).instance == SMALL.instance


def test_history_is_used_as_it_is_or_matched(app):
    history = small_case(count=40).scenarios
    for use, count in zip(USES, (40, 150), strict=True):
        page = upload(app("Scenarios", Data(BARE)), "Upload demand", "history.csv", scenarios_csv(history).encode())
        assert "Each row is a scenario: 40 in all" in words(page)
        scenarios = inputs(click(page.radio[0].set_value(use).run(), "Use this demand")).case().scenarios
        assert len(scenarios) == count
        np.testing.assert_allclose(scenarios.mean(), history.mean(), rtol=1e-3)


def test_given_scenarios_show_in_every_view(app):
    page = app("Scenarios", Data(BARE, replace(SMALL.scenarios, sampling=None)))
    for title in ("Distributions", "Correlations", "Moments", "Rows"):
        assert not errors(open_tab(page, "scenario-views", title))
    np.testing.assert_array_equal(page.dataframe[0].value[list(BARE.commodity_names)], SMALL.scenarios.demand)


def test_every_strategy_shows_in_every_view(app):
    page = enter(app("Bundling", Data(SMALL.instance, SMALL.scenarios)), "Aim m at an overlap", True)
    page = enter(page.pills[0].set_value(list(STRATEGIES)).run(), "Bundles, g", 3)
    for title in ("Membership", "Repeated scenarios", "Overlap against m", "Sizes and probabilities"):
        assert not errors(open_tab(page, "bundling-views", title))
    shown = [name for name in STRATEGIES if name not in USES_COSTS]  # those wait for their table of costs
    assert all(LABELS[name] in words(page) for name in shown)
    assert [round(table.value["Probability"].sum(), 9) for table in page.dataframe] == [1] * len(shown)
    assert "Next in the queue" in words(click(page, "Solve each scenario, to bundle by what the designs cost"))


def test_bundling_by_solution_goes_to_the_queue(app, store):
    page = enter(app("Bundling", Data(SMALL.instance, SMALL.scenarios)), "Bundle by", "solution")
    assert not store.jobs(None)
    assert "Next in the queue" in words(click(page, "Solve each scenario, to bundle by its solution"))
    assert [job.kind for job in store.jobs(None)] == ["features"]
