from contextlib import nullcontext

from ssnd.runs.studies import StudyRequest, load_study, run_study
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.studies.experiments import EXPERIMENTS
from ssnd.studies.ready import paper_study
from ssnd.studies.study import Study
from ssnd.ui.workspace import Data
from tests.cases import small_case
from tests.ui.reading import click, enter, errors, go, inputs, open_tab, words

SMALL = small_case()
QUICK = Settings(max_iterations=1, hedging_only=True)


def typed(page, label, text, place=0):
    return [box for box in page.text_input if box.label == label][place].set_value(text).run()


def finished(store, study, **options):
    request = StudyRequest.of(SMALL.instance, study)
    return run_study(store, request, None, lambda: nullcontext([Inline()]), report=lambda activity: None, **options)


def test_the_form_builds_arms_into_a_study_that_can_be_cancelled_and_resumed(app, store):
    page = typed(click(app("Study", Data(SMALL.instance)), "Add an arm"), "Scenarios", "50, 72")
    page.multiselect[2].set_value(["threshold", "exponent", "against"]).run()
    typed(enter(enter(page, "Compared with", "FCM"), "Replicates", 2), "Fuzziness, m", "auto")
    [*_, own, _] = [box for box in page.number_input if box.label == "Score threshold, γ"]
    own.set_value(0.9).run()
    typed(typed(page, "Arm", "plain"), "Arm", "plain", 1)  # the second name is refused
    assert "6 arms × 2 replicates = 12 runs" in words(page)
    job = click(page, "Run the study").query_params["study"]
    third = {"bundling": "fcm", "threshold": 0.9, "exponent": "auto", "against": "plain"}
    arms = {"k-means": {"bundling": "kmeans"}, "plain": {"bundling": "fcm"}, "Arm 3": third}
    assert load_study(store, job).study == Study(arms=arms, counts=(50, 72), replicates=2)
    click(page, "Cancel")
    assert store.job(job).state == "cancelled"
    assert click(page, "Resume").query_params["study"] == job and store.job(job).active


def test_one_click_starts_the_papers_experiment(app, store):
    page = click(app("Study"), "Run the paper's experiment")
    assert load_study(store, page.query_params["study"]).study == paper_study()
    assert "50 runs" in words(page) and "out of date" not in words(page)


def test_removing_an_arm_leaves_the_others_as_they_were(app):
    page = click(app("Study"), "Add an arm")
    page.multiselect[2].set_value(["against", "rho"]).run()
    next(button for button in page.button if button.help == "Remove this arm").click().run()
    assert inputs(page).grid.entries["arms"] == {"FCM": {"bundling": "fcm"}, "Arm 3": {"bundling": "fcm", "rho": None}}
    assert page.multiselect[1].value == ["rho"] and not errors(page)


def test_an_arm_is_not_left_with_the_name_of_another_bundling(app):
    page = app("Study")
    [box for box in page.selectbox if box.label == "Bundling"][1].set_value("kmeans").run()
    assert [box.value for box in page.text_input[:2]] == ["k-means", "k-means 2"]


def test_a_study_is_out_of_date_once_its_inputs_change(app):
    page = click(app("Study", Data(SMALL.instance)), "Run the study")
    assert "out of date" not in words(page)
    assert "out of date" in words(go(enter(go(page, "Solve"), "Time limit, s", 50), "Study"))


def test_the_home_page_starts_an_experiment_and_leaves_the_inputs_alone(app, store):
    page = app(data=Data(SMALL.instance))
    page.button("ready-twins").click().run()
    (job,) = store.jobs("study")
    assert load_study(store, job.id).study == EXPERIMENTS["twins"].study
    assert EXPERIMENTS["twins"].question in words(page) and inputs(page).instance == SMALL.instance


def test_a_link_shows_a_study_with_the_runs_that_it_has_now_and_a_copy_can_be_edited(app, store):
    study = Study(counts=(6,), bundles=(2,), replicates=2, generator="lhs", fresh=20, settings=QUICK)
    for done in (1, 3):  # cancelled twice
        job = finished(store, study, cancelled=lambda done=done: len(store.jobs()) >= done).job.id
        assert f"{done} of 4 runs have finished" in words(open_tab(app("Study", study=job), "study-views", "Charts"))
    stored = finished(store, study)
    page = open_tab(app("Study", study=job), "study-views", "Tables")
    assert list(page.dataframe[-1].value["Expected cost"]) == [result.objective for result in stored.results]
    assert page.get("vega_lite_chart") and "Provisional" not in words(page) and not errors(page)
    assert inputs(page).instance != SMALL.instance
    copy = load_study(store, click(click(page, "Edit a copy"), "Run the study").query_params["study"])
    assert copy.instance == SMALL.instance
    assert {(t.sampling, t.settings) for t in copy.study.trials()} == {(t.sampling, t.settings) for t in study.trials()}
