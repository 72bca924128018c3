import pytest

from ssnd.errors import InputError, RunError
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.storage import ledger
from ssnd.runs.studies import load_study
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.studies.comparing.verdict import judge
from ssnd.studies.study import Study
from ssnd.ui.widgets.fields import Form
from ssnd.ui.workspace import Data
from tests.cases import small_case
from tests.ui.reading import click, enter, errors, go, inputs, labelled, open_tab, words

SMALL = small_case()
STATIC = Case(
    SMALL.instance.replace(
        periods=None,
        commodities=[each.replace(release=None, deadline=None, demand=None) for each in SMALL.instance.commodities],
    ),
    type(SMALL.scenarios)(SMALL.scenarios.commodities, SMALL.scenarios.demand, SMALL.scenarios.probability),
)


def verdict(results):
    return judge(results).headline


def ids(results):
    return [result.id for result in results]


@pytest.mark.parametrize("case", [SMALL, STATIC], ids=["timed", "static without distributions"])
def test_a_link_shows_its_runs_in_every_view_and_loads_their_inputs(app, solved, case):
    results = solved(case)
    page = app("Solve", run=ids(results))
    assert verdict(results) in words(page)
    for title in ("Designs", "Hedging", "Outsourcing", "Risk and value", "Details", "Plan"):
        assert not errors(open_tab(page, "result-views", title))
    assert page.dataframe[0].value["Cost"].sum() == pytest.approx(min(results, key=lambda r: r.objective).design_cost)
    for view in page.segmented_control[0].options:
        page.segmented_control[0].set_value(view)
        assert open_tab(page, "result-views", "Plan").dataframe and not errors(page)
    for name in ("Instance", "Scenarios", "Bundling", "Study", "Solve"):
        assert not errors(go(page, name))
    assert inputs(page).fingerprint() == (case.digest, tuple(result.settings for result in results))


def test_a_change_upstream_hides_the_results_until_it_is_taken_back(app, solved):
    results = solved(SMALL)
    page = go(enter(go(app("Solve", run=ids(results)), "Scenarios"), "Seed", 5), "Solve")
    assert "out of date" in words(page) and verdict(results) not in words(page)
    assert verdict(results) in words(enter(page, "Show the earlier runs", True)) and not errors(page)
    assert verdict(results) in words(click(page, "Go back to their inputs"))


def test_opening_the_same_runs_from_a_list_shows_them_despite_later_changes(app, solved):
    results = solved(SMALL)
    page = go(enter(go(app("Solve", run=ids(results)), "Scenarios"), "Seed", 5), "Runs")
    page.switch_page("pages/Solve.py").query_params["run"] = ids(results)
    assert verdict(results) in words(page.run())


def test_a_link_leaves_visitors_their_own_inputs_until_they_ask_and_undo_brings_all_back(app, solved):
    own, results = small_case(seed=3).instance, solved(SMALL)
    page = enter(go(enter(app("Scenarios", Data(own)), "Scenarios", 12), "Solve"), "Time limit, s", 45)
    before = inputs(page).fingerprint()
    page.query_params["run"] = ids(results)
    assert verdict(results) in words(page.run()) and inputs(page).fingerprint() == before
    assert verdict(results) in words(click(page, "Use these inputs"))
    assert inputs(page).fingerprint()[0] == SMALL.digest
    assert inputs(click(go(page, "Instance"), "Undo")).fingerprint() == before
    assert labelled(go(page, "Scenarios").number_input, "Scenarios").value == 12


def test_solve_queues_each_method_and_cancel_takes_them_out(app, store):
    page = click(app("Solve", Data(SMALL.instance, SMALL.scenarios)), "Solve")
    assert [store.job(job).label for job in page.query_params["run"]] == ["FCM", "k-means"]
    assert "Next in the queue" in words(page) and "Number 2 in the queue" in words(page)
    assert "k-means was cancelled before it began" in words(click(page, "Cancel"))
    assert not store.jobs(active=True)
    assert set(click(page, "Start again").query_params["run"]) == {job.id for job in store.jobs(active=True)}


def test_a_failed_run_says_why(app, store):
    page = click(app("Solve", Data(SMALL.instance, SMALL.scenarios)), "Solve")
    for job in page.query_params["run"]:
        store.write(ledger.end, job, ledger.Outcome.of_error(RunError("A worker died.")))
    assert errors(page.run()) == ["FCM failed. A worker died.", "k-means failed. A worker died."]


def test_prove_it_starts_from_the_best_design(app, solved, store):
    (result,) = solved(small_case(volatility=2.5), Settings(bundles=3, time_limit=30))
    unproved = result.model_copy(update={"status": "converged", "lower_bound": result.objective / 2})
    store.write(lambda db: db.execute("UPDATE jobs SET output = ?", (unproved.model_dump_json(),)))
    first, second = click(app("Solve", run=result.id), "Prove it").query_params["run"]
    proof = store.run(second)
    assert (first, proof.settings.method, proof.start) == (result.id, "exact", result.services)
    assert (proof.settings.time_limit, proof.bound) == (None, unproved.lower_bound)

    short = unproved.replace(status="time_limit", lower_bound=0.7 * result.objective, settings=proof.settings)
    store.write(ledger.end, second, ledger.Outcome.of(short))
    for button in ("Prove it", "Continue"):
        kept, further = click(app("Solve", run=[first, second]), button).query_params["run"]
        assert (kept, store.job(further).state, store.run(further).bound) == (first, "queued", short.lower_bound)


def test_an_unknown_id_is_explained(app):
    assert "with the id '*gone*' in this store" in errors(app("Solve", run="*gone*"))[0]
    assert "with the id 'gone' in this store" in errors(app("Study", study="gone"))[0]


def test_runs_on_different_cases_are_compared_with_their_differences_named(app, solved):
    dearer = Case(SMALL.instance.with_outsourcing_cost(500), SMALL.scenarios)
    page = app("Solve", run=[solved(case, Settings(method="extensive"))[0].id for case in (SMALL, dearer)])
    assert "These runs are on different cases" in words(page) and not errors(page)
    assert "The cost of outsourcing is" in words(page)


def test_a_comparison_shows_why_and_can_be_repeated_over_seeds(app, solved, store):
    fair = [Settings(bundling=name, bundles=3).for_comparison() for name in ("fcm", "random")]
    results = solved(small_case(volatility=2.5), *fair)
    page = app("Solve", run=ids(results))
    assert "In this one run" in words(page) and "3 distinct" in words(page) and "Repeating it will take" in words(page)
    assert [metric.value for metric in page.metric if metric.label == "Iterations"] == [
        str(r.iterations) for r in results
    ]
    assert len(page.get("vega_lite_chart")) >= 3 and not errors(page)
    click(page, "Repeat over 10 seeds")
    (job,) = store.jobs("study")
    assert {trial.settings.seed for trial in load_study(store, job.id).study.trials()} == set(range(1, 11))
    assert labelled(app("Solve", run=ids(results)).button, "Cancel")  # a reload finds it


def test_a_run_that_was_cut_short_continues_from_its_design(app, solved, store):
    (result,) = solved(SMALL, Settings(method="extensive"))
    stopped = result.model_copy(update={"status": "time_limit"})
    store.write(lambda db: db.execute("UPDATE jobs SET output = ?", (stopped.model_dump_json(),)))
    page = click(app("Solve", run=result.id), "Continue")
    assert store.run(inputs(page).runs[0]).start == result.services


def test_continue_also_starts_the_run_that_had_not_begun(app, solved, store):
    (fcm,) = solved(SMALL, Settings(bundles=3))
    store.write(ledger.end, fcm.id, ledger.Outcome.of(fcm.replace(status="cancelled")))
    [kmeans] = server_queue().submit_runs(SMALL, [Settings(bundles=3, bundling="kmeans")])
    server_queue().cancel(kmeans)
    runs = map(store.run, click(app("Solve", run=[fcm.id, kmeans]), "Continue").query_params["run"])
    assert [(run.job.state, run.start) for run in runs] == [("queued", fcm.services), ("queued", ())]


@pytest.mark.parametrize(
    ("start", "entries", "message"),
    [
        (Study(), {"exponents": ["1.5", "high"]}, "Fuzziness, m: must be a number or 'auto', not 'high'"),
        (Study(), {"bundles": ["2.5"]}, "Bundles, g: must be a whole number or 'paper', not '2.5'"),
        (Study(), {"settings": {"seed": -1}}, "Seed: must be greater than or equal to 0, not -1"),
    ],
)
def test_a_form_names_what_it_refuses_by_its_label(start, entries, message):
    with pytest.raises(InputError) as refusal:
        Form(start).value(**entries)
    assert str(refusal.value) == message
