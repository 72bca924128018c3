import re
from contextlib import nullcontext
from dataclasses import replace

import pytest

from ssnd.runs.cache import run_all
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage import ledger
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.ui.workspace import Data
from tests.planning.examples import round_trip, week
from tests.studies.examples import one_road
from tests.ui.reading import click, errors, labelled, open_tab, words

WEEK = week(today=round_trip(3))
EXACT = Settings(method="exact")


def tab(page, title):
    return open_tab(page, "plan-views", title)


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
    assert "On the demand: Two part weeks were left out." in words(page)
    assert not page.warning


def test_a_what_if_gives_both_answers(app, solved, store):
    (result,) = solved(WEEK, EXACT)
    page = tab(app("Plan", run=result.id), "What if")
    labelled(page.number_input, "Demand, % change").set_value(100)
    page.session_state["plan-views"] = "What if"
    page = tab(click(page, "Work it out"), "What if")
    assert "Demand is 100% higher." in words(page)
    assert "Keeping the schedule costs £65 a week" in words(page)

    (waiting,) = [store.run(job.id) for job in store.jobs() if job.active]
    request = RunRequest.of(waiting.case, waiting.settings, waiting.start)
    store.write(ledger.cancel, waiting.job.id)
    (again,) = run_all(store, waiting.case, [request], lambda: nullcontext([Inline()]))
    page = tab(app("Plan", run=result.id, whatif=again.id), "What if")
    assert "Planning again costs £58 a week, £7 (11%) less than keeping it." in words(page)
    assert page.dataframe[0].value.loc["Trucks"].tolist() == ["1", "1", "2"]
