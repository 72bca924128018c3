import re
from contextlib import nullcontext
from dataclasses import replace

import pytest

import ssnd
from ssnd.files.raw.source import Source
from ssnd.runs.archives.run import export_run, import_run
from ssnd.runs.cache import run_all
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage import ledger
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.ui.workspace import Data
from tests.planning.examples import night, round_trip, week
from tests.studies.examples import one_road
from tests.ui.reading import click, errors, labelled, open_tab, words

WEEK = week(today=round_trip(3))
EXACT = Settings(method="exact")


def tab(page, title):
    return open_tab(page, f"plan-views-{shown(page)}", title)


def shown(page):
    run = page.query_params["run"]
    return run if isinstance(run, str) else run[0]


def worked_out(store):
    """Solve the one job that waits, under a new id."""
    (waiting,) = [store.run(job.id) for job in store.jobs() if job.active]
    store.write(ledger.cancel, waiting.job.id)
    return run_all(store, waiting.case, [RunRequest.repeating(waiting)], lambda: nullcontext([Inline()]))[0]


def press(page, label):
    """Click a button of the tab "What if", which AppTest does not keep open by itself."""
    page.session_state[f"plan-views-{shown(page)}"] = "What if"
    return click(page, label)


def test_a_planners_data_leads_to_a_run_in_one_click(app, store):
    page = app("Plan", Data(WEEK.instance, WEEK.scenarios))
    assert "2 terminals · 2 lanes · 8 pallets a week · 2 weeks of demand" in words(page)
    assert not errors(click(page, "Plan my network"))
    (job,) = store.jobs()
    assert job.case == WEEK.digest
    assert page.query_params["run"] in (job.id, [job.id])


def test_a_visitor_without_files_can_plan_the_example(app, store):
    assert not errors(click(app("Plan"), "Plan the example"))
    (job,) = store.jobs()
    assert store.case(job.id).instance.current_schedule


@pytest.mark.parametrize("case", [WEEK, one_road()], ids=["a week", "static, with no current schedule"])
def test_every_tab_opens_and_none_speaks_of_the_method(app, solved, case):
    (result,) = solved(case, EXACT)
    page = tab(app("Plan", run=result.id), "Map")
    assert ("saves £40 a week (58%) against yours, with 2 fewer trucks" in words(page)) == (case is WEEK)
    for title in [each.label for each in page.tabs]:
        assert not errors(tab(page, title))
        assert not re.search(r"bundl|hedging|FCM|[ργ]", words(page))


def test_a_note_on_the_demand_is_shown_but_is_no_warning(app, solved):
    noted = replace(WEEK, scenarios=replace(WEEK.scenarios, notes=("Two part weeks were left out.",)))
    (result,) = solved(noted, EXACT)
    page = tab(app("Plan", run=result.id), "Map")
    assert "Two part weeks were left out." in words(page)
    assert not page.warning


def test_a_what_if_gives_both_answers(app, solved, store):
    (result,) = solved(WEEK, EXACT)
    page = tab(app("Plan", run=result.id), "What if")
    labelled(page.number_input, "Demand, % change").set_value(100)
    page = tab(press(page, "Work it out"), "What if")
    assert "Demand is 100% higher." in words(page)
    assert "Keeping the schedule costs £65 a week" in words(page)

    again = worked_out(store)
    page = tab(app("Plan", run=result.id, whatif=again.id), "What if")
    assert "Planning again costs £58 a week, £7 (11%) less than keeping it." in words(page)
    assert page.dataframe[0].value.loc["Trucks"].tolist() == ["1", "1", "2"]


def test_a_what_ifs_plan_says_what_it_is_and_stands_beside_its_original(app, solved, store):
    (result,) = solved(WEEK, EXACT)
    page = tab(app("Plan", run=result.id), "What if")
    labelled(page.multiselect, "Close terminals").set_value(["B"])
    tab(press(page, "Work it out"), "What if")
    closed = worked_out(store)
    page = press(tab(app("Plan", run=result.id, whatif=closed.id), "What if"), "Open the new plan")
    assert shown(page) == closed.id
    text = words(tab(page, "Changes"))
    assert page.title[0].value == "What if B is closed · Week" == store.job(closed.id).instance
    assert "This what-if costs £48 a week, £19 (66%) more than the plan that it came from" in text
    assert "yours" not in text
    assert shown(click(page, "Back to the original plan")) == result.id

    (longer,) = server_queue().continue_runs([closed.id])
    assert store.run(longer).what_if_of.run == result.id
    archive = Source("what-if.ssnd.zip", export_run(store, closed.id))
    store.delete([result.id, closed.id])
    text = words(tab(app("Plan", run=import_run(store, archive)), "Map"))
    assert "The plan that it came from is not on this server" in text
    assert "yours" not in text


def test_removing_a_what_if_cancels_its_search(app, solved, store):
    (result,) = solved(WEEK, EXACT)
    page = tab(press(tab(app("Plan", run=result.id), "What if"), "15% more demand"), "What if")
    (job,) = store.jobs(active=True)
    assert "Demand is 15% higher." not in words(tab(press(page, "Remove"), "What if"))
    assert store.job(job.id).state == "cancelled"


def test_the_planner_picks_how_many_changes_to_make(app, solved, store):
    (result,) = solved(night(), EXACT)
    page = tab(app("Plan", run=result.id), "Changes")
    assert "changes save £" in words(page)
    page = tab(labelled(page.select_slider, "Changes to make").set_value(1).run(), "Tours")
    assert page.query_params["changes"] in ("1", ["1"])
    assert "This one change saves £224 a night (25%), with 1 fewer truck." in words(page)
    assert len(page.dataframe[0].value) == 3
    for title in [each.label for each in page.tabs]:
        assert not errors(tab(page, title))
    assert not errors(click(page, "Search again, changing at most 2 departures"))
    assert store.case(shown(page)).instance.most_changes == 2
    for asked, shown_as in (("0", "With no change"), ("999", "changes save"), ("²", "changes save")):
        assert shown_as in words(tab(app("Plan", run=result.id, changes=asked), "Changes"))


def test_guarding_against_bad_weeks_trades_the_average_for_the_worst(app, solved, store):
    """One truck costs 23, and 71 in the one week in ten that has 18 pallets. Two trucks always cost 46."""
    (result,) = solved(ssnd.make_case(WEEK.instance, [[4]] * 9 + [[18]]), EXACT)
    tab(press(tab(app("Plan", run=result.id), "What if"), "Guard against bad weeks"), "What if")
    guarded = worked_out(store)
    assert guarded.risk_objective == pytest.approx(46)
    page = tab(app("Plan", run=result.id, whatif=guarded.id), "What if")
    trade = (
        "The dearest 10% of weeks cost £46 each, £25 (35%) less than before. "
        "The average week costs £18.20 (65%) more than before."
    )
    assert trade in words(page)
    assert page.dataframe[0].value.iloc[-1].tolist() == ["£71", "£46"]
    page = tab(press(page, "Open the new plan"), "Map")
    assert page.title[0].value == "What if we guard against bad weeks · Week"
    assert trade in words(page)
