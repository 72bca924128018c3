from contextlib import nullcontext

from ssnd.runs.studies import StudyRequest, load_study, run_study
from ssnd.solving.workers.team import Inline
from ssnd.studies.ready import paper_study
from ssnd.studies.study import Study
from ssnd.ui.workspace import Data
from tests.cases import small_case
from tests.ui.reading import click, enter, errors, go, inputs, labelled, open_tab, words

SMALL = small_case()


def test_the_grid_becomes_a_study_that_can_be_cancelled_and_resumed(app, store):
    page = app("Study", Data(SMALL.instance))
    labelled(page.multiselect, "Scenarios").set_value(["48", "72"]).run()
    labelled(page.multiselect, "Fuzziness, m").set_value(["1.5", "auto"]).run()
    assert "6 combinations × 2 replicates = 12 runs" in words(enter(page, "Replicates", 2))
    job = click(page, "Run the study").query_params["study"]
    assert load_study(store, job).study == Study(counts=(48, 72), exponents=(1.5, "auto"), replicates=2)
    click(page, "Cancel")
    assert store.job(job).state == "cancelled"
    assert click(page, "Resume").query_params["study"] == job and store.job(job).active


def test_one_click_starts_the_papers_experiment(app, store):
    page = click(app("Study"), "Run the paper's experiment")
    assert load_study(store, page.query_params["study"]).study == paper_study()
    assert "50 runs" in words(page) and "out of date" not in words(page)


def test_a_link_shows_a_study_until_its_inputs_change(app, store):
    study = Study(counts=(8,), bundles=(2,), replicates=1, generator="lhs")
    request = StudyRequest.of(SMALL.instance, study)
    stored = run_study(store, request, None, lambda: nullcontext([Inline()]), report=lambda activity: None)
    page = open_tab(app("Study", study=stored.job.id), "study-views", "Charts")
    assert "No verdict" in words(page) and page.get("vega_lite_chart") and not errors(page)
    runs = open_tab(page, "study-views", "Tables").dataframe[-1].value
    assert list(runs["Expected cost"]) == [result.objective for result in stored.results]
    assert inputs(page).instance == SMALL.instance
    assert "out of date" in words(go(enter(go(page, "Solve"), "Time limit, s", 50), "Study"))
