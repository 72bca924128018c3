"""Whole runs on the local search. The cases are small, so the runs are made short."""

import json
import runpy

import numpy as np
import pytest

from ssnd.clock import Clock
from ssnd.evaluation.evaluate import evaluate
from ssnd.files.demand import scenarios_csv
from ssnd.instance.presets import preset
from ssnd.model.network import Network
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.annealing import precompile, rounds
from ssnd.solving.sharing import evaluate_shared
from ssnd.solving.solve import solve
from ssnd.solving.strategy import needs_annealing
from ssnd.solving.workers.team import Inline, Team
from tests.solving.small import carrier, run, shuttle
from tests.strategies import mixed_case, random_case, textbook_cost


def test_the_size_chooses_the_means():
    assert not needs_annealing(Network.of(preset("paper")))
    assert needs_annealing(Network.of(preset("carrier")))


@pytest.mark.parametrize("case", [*map(random_case, range(4)), *map(mixed_case, range(4, 10))])
def test_a_result_has_its_true_cost_and_a_valid_bound(searched, case):
    result = run(case, max_iterations=4)
    assert result.objective == pytest.approx(textbook_cost(case, result.services), abs=1e-6)
    assert result.lower_bound <= textbook_cost(case) + 1e-6


def test_the_reference_checker_accepts_a_carrier(searched, reference, tmp_path):
    case = carrier()
    result = run(case, bundles=2)
    (tmp_path / "case.json").write_text(case.instance.model_dump_json(exclude_none=True))
    (tmp_path / "demand.csv").write_text(scenarios_csv(case.scenarios))
    checker = runpy.run_path(str(reference / "check_result.py"))
    files = checker["read_case"](tmp_path / "case.json", tmp_path / "demand.csv")
    assert checker["check"](*files, json.loads(result.model_dump_json())) == pytest.approx(result.objective)
    assert result.status == "converged"
    assert result.objective < 0.8 * result.trace[0].objective


def test_a_seed_repeats_on_any_number_of_workers(searched):
    one, three = (solve(carrier(3), Settings(bundles=2), workers=[Inline()] * count) for count in (1, 3))
    assert (one.services, one.iterations, one.lower_bound) == (three.services, three.iterations, three.lower_bound)


def test_time_spent_on_compiling_is_named_only_under_a_limit(searched, monkeypatch):
    monkeypatch.setattr(precompile, "NOTICEABLE", 0)
    limited, free = (run(shuttle(), hedging_only=True, time_limit=limit) for limit in (500, None))
    assert any("went on compiling" in warning for warning in limited.warnings)
    assert not any("compiling" in warning for warning in free.warnings)


def test_a_bundle_without_demand_runs_nothing(searched):
    case = shuttle()
    idle = Case(case.instance, Scenarios.equally_likely(("K",), np.array([[0.0], [16.0]])))
    result = run(idle, bundling="none", subproblems="independent", max_iterations=1)
    assert [first.objective for first in result.first_designs] == pytest.approx([0, 20])


def test_a_run_says_when_pricing_left_no_time_to_improve(searched, monkeypatch):
    monkeypatch.setattr(rounds, "LAST_ROUND", 1e12)
    monkeypatch.setattr(rounds, "MARGIN", 1e12)
    result = run(carrier(), max_iterations=1, time_limit=3000)
    assert result.status != "time_limit"
    assert any("left no room to improve" in warning for warning in result.warnings)


def test_a_dear_evaluation_is_shared_and_changes_no_cost(searched, monkeypatch):
    monkeypatch.setattr("ssnd.solving.sharing.DEAR", 0)
    case = carrier(count=13)
    result = solve(case, Settings(method="search"), workers=[Inline()] * 3)
    network = Network.of(case.instance, case.scenarios.demand)
    design = network.design(result.services)
    shared = evaluate_shared(network, design, case.scenarios.demand, Team([Inline()] * 3), Clock())
    alone = evaluate(network, design, case.scenarios.demand)
    assert design.any()
    assert shared.recourse == pytest.approx(alone.recourse)
    assert result.objective == pytest.approx(alone.fixed + alone.recourse.mean())
