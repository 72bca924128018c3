import doctest
import inspect
import runpy
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ssnd
from ssnd.api import solving
from ssnd.files.instances import instance_json
from ssnd.runs.storage.store import Store
from ssnd.solving.workers.team import Inline
from tests.cases import small_case

# These are kept for good: a parameter may be added at the end, and none may be renamed, moved or removed.
PROMISED = {
    "read_case": "instance scenarios outsourcing_cost decimal encoding "
    "date_order columns skip_unknown transit_days period_hours "
    "keep skip_bad services answers",
    "make_scenarios": "source count generator seed",
    "bundle": "case settings",
    "solve": "case settings start cache",
    "compare": "case settings bundlings cache",
    "make_case": "instance demand probability",
    "evaluate": "case design",
    "plan": "case design",
    "assess": "case design settings true_gap sample_size sample_seconds fresh seconds seed",
    "study": "source settings arms replicates bundlings counts exponents bundles rhos generator fresh cache",
}
TYPES = {"Settings", "InputError", "RunError", "Instance", "Terminal", "Lane", "Commodity", "Case", "Result"}
EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Starting solver processes would take most of these tests' time."""
    monkeypatch.setattr(solving, "open_workers", lambda *_: nullcontext([Inline()]))


@pytest.fixture
def shuttle():
    """A round trip costs 10 and carries 10 units each way. Outsourcing costs 3 a unit."""
    there = ssnd.Lane(origin="<A>", destination="B", cost=5, capacity=10)
    out = ssnd.Commodity(name="out", origin="<A>", destination="B", release=0, deadline=1, outsourcing_cost=3)
    return ssnd.Instance(
        periods=2,
        terminals=[ssnd.Terminal(name="<A>"), ssnd.Terminal(name="B")],
        lanes=[there, there.replace(origin="B", destination="<A>")],
        commodities=[out, out.replace(name="back", origin="B", destination="<A>", release=1, deadline=0)],
    )


def test_the_public_names_are_those_promised():
    assert set(ssnd.__all__) == {*PROMISED, *TYPES}
    assert all(getattr(ssnd, name).__doc__ for name in ssnd.__all__)
    assert {name: " ".join(inspect.signature(getattr(ssnd, name)).parameters) for name in PROMISED} == PROMISED
    assert subprocess.run([sys.executable, "-c", "import ssnd, sys; sys.exit('numpy' in sys.modules)"]).returncode == 0


def test_from_files_to_a_comparison(tmp_path):
    (tmp_path / "small.json").write_text(instance_json(small_case(periods=3, commodities=2).instance))
    with pytest.warns(UserWarning, match="(?i)percent|scaled|left out"):
        (tmp_path / "noted.csv").write_text("K1,K2,probability\n3,9,25\n12,7,75\n")
        ssnd.read_case(tmp_path / "small.json", tmp_path / "noted.csv")
    case = ssnd.make_scenarios(tmp_path / "small.json", 6, generator="lhs")
    settings = ssnd.Settings(bundles=2, workers=1, max_iterations=1, hedging_only=True)
    fcm, kmeans = ssnd.compare(case, settings)
    assert (fcm.bundles, kmeans.settings.bundling) == (ssnd.bundle(case, settings).bundles, "kmeans")
    assert ssnd.solve(case, settings.replace(subproblems="independent")) == fcm.model_copy(update={"cached": True})
    assert [job.id for job in Store().jobs()] == [kmeans.id, fcm.id]
    with pytest.raises(ssnd.InputError, match="bundling: must be"):
        ssnd.compare(case, bundlings=["best"])


@pytest.mark.parametrize("name", PROMISED)
def test_a_function_documents_its_parameters_and_has_an_example_that_holds(name):
    function = getattr(ssnd, name)
    text = inspect.getdoc(function)
    parameters = text[text.index("Parameters\n") : text.index("Returns\n")].splitlines()
    named = {word for line in parameters[2:] if not line.startswith(" ") for word in line.split(", ") if word}
    assert named == set(inspect.signature(function).parameters)
    example = doctest.DocTestParser().get_doctest(text, {"ssnd": ssnd}, name, None, 0)
    assert example.examples and not doctest.DocTestRunner().run(example).failed


def test_a_network_built_in_code_is_solved_priced_and_planned(shuttle):
    case = ssnd.make_case(shuttle, pd.DataFrame({"back": [1, 2], "probability": [0.75, 0.25], "out": [8, 14]}))
    assert case.digest == ssnd.make_case(shuttle, [[8, 1], [14, 2]], [0.75, 0.25]).digest
    result = ssnd.solve(case)
    assert result.objective == pytest.approx(10 + 0.25 * 4 * 3)
    assert ssnd.evaluate(case, result).costs == pytest.approx([10, 22])
    assert ssnd.evaluate(case, []).objective == pytest.approx(3 * (0.75 * 9 + 0.25 * 16))
    assert len(ssnd.plan(case, result)["Timetable"]) == 2
    shown = result._repr_html_()
    assert "<td>13</td>" in shown and "&lt;A&gt;" in shown and "<A>" not in shown


def test_the_current_schedule_is_priced_with_the_empty_run_that_it_needs(shuttle):
    one_way = [{"from": "<A>", "to": "B", "depart": 0, "vehicles": 1}]
    case = ssnd.make_case(shuttle.replace(current_schedule=one_way), [[12, 0]])
    assert ssnd.evaluate(case, "current").objective == pytest.approx(10 + 2 * 3)
    assert len(ssnd.plan(case, "current")["Timetable"]) == 2
    assert ssnd.solve(case, start="current").objective == pytest.approx(16)
    with pytest.raises(ssnd.InputError):
        ssnd.evaluate(case, one_way)


def test_a_design_without_room_for_freight_that_must_travel_has_no_price(shuttle):
    with pytest.raises(ssnd.InputError, match="out"):
        ssnd.evaluate(ssnd.make_case(shuttle.with_outsourcing_cost("never"), [[1, 0]]), [])


@pytest.mark.parametrize(
    ("demand", "probability", "cause"),
    [
        ([1, 2], None, "has the shape"),
        ([[1, "many"]], None, "only numbers"),
        ([[1, np.nan]], None, "scenario 1, back"),
        (pd.DataFrame({"out": [1]}), None, "no column for the commodities 'back'"),
        (pd.DataFrame({"out": [1], "back": [1], "week": [1]}), None, "no commodities: 'week'"),
        ([[1, 2], [3, 4]], [0.5, 0.6], "sum to 1, not to 1.1"),
        ([[1, 2], [3, 4]], [1], "needs 2 values"),
    ],
)
def test_scenarios_that_do_not_fit_are_refused(shuttle, demand, probability, cause):
    with pytest.raises(ssnd.InputError, match=cause):
        ssnd.make_case(shuttle, demand, probability)


def test_an_own_strategy_is_cached_by_its_bundles_and_not_by_its_name(shuttle):
    case, labels = ssnd.make_case(shuttle, [[1, 2], [3, 4], [12, 9]]), [0, 0, 1]

    def mine(demand, count, rng):
        return labels

    [first], [again] = ssnd.compare(case, bundlings=[mine]), ssnd.compare(case, bundlings=[mine])
    labels[1] = 1
    [changed] = ssnd.compare(case, bundlings=[mine])
    assert (again.id, again.cached, changed.cached) == (first.id, True, False)
    assert [bundle.scenarios for bundle in changed.bundles] == [(0,), (1, 2)]
    assert (Store().job(first.id).label, Store().job(first.id).bundles) == ("mine", 2)


def test_a_studys_arms_may_be_functions():
    def by_total(demand, count, rng, probability, instance):
        assert len(probability) == 6 and len(instance.terminals) == 3
        return demand.sum(axis=1) > np.median(demand.sum(axis=1))

    arms = {
        "own": {"bundling": by_total},
        "total": {"bundling": "kmeans", "features": lambda demand: demand.sum(axis=1)},
        "rho": {"rho": lambda cost: cost / 4},
    }
    quick = ssnd.Settings(bundles=2, max_iterations=2, hedging_only=True)
    networks = "random:terminals=3,periods=3,commodities=2"
    found = ssnd.study(networks, quick, arms=arms, counts=[6], generator="lhs", replicates=2, fresh=0)
    for own, total, rho in (found.runs[:3], found.runs[3:]):
        case = Store().case(own.id)
        order = case.scenarios.demand.sum(axis=1).argsort().tolist()
        assert [set(bundle.scenarios) for bundle in own.bundles] == [set(order[:3]), set(order[3:])]
        assert any(set(each.scenarios) == set(order[: len(each.scenarios)]) for each in total.bundles)
        assert (case.instance.lanes[0].cost, case.instance.lanes[0].cost / 4) in rho.settings.own_rho
    assert found.tables["Runs"]["Arm"].tolist() == [*arms] * 2


def test_a_study_of_given_scenarios_varies_only_the_seed(shuttle):
    found = ssnd.study(ssnd.make_case(shuttle, [[8, 1], [14, 2]]), bundlings=["random"], replicates=2)
    assert [run.settings.seed for run in found.runs] == [0, 1]
    assert [run.objective for run in found.runs] == pytest.approx([16, 16])


@pytest.mark.parametrize(
    ("script", "printed"),
    [
        ("plan_a_network", "On 500 other weeks"),
        ("assess_a_design", "4 samples of 20 scenarios"),
        ("compare_bundlings", "Random"),
        ("own_strategy", "by_peak: bundles of"),
    ],
)
def test_an_example_runs(script, printed, capsys):
    runpy.run_path(str(EXAMPLES / f"{script}.py"), run_name="__main__")
    assert printed in capsys.readouterr().out
