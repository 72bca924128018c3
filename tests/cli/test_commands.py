import csv
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import highspy
import numpy as np
import pytest

from ssnd.cli.options import flag
from ssnd.cli.program import COMMANDS
from ssnd.settings import Sampling, Settings

# One truck of 10 from A to B costs 20, and a unit left behind costs 5.
ROAD = {
    "terminals": [{"name": "A"}, {"name": "B"}],
    "lanes": [{"from": "A", "to": "B", "cost": 20, "capacity": 10}],
    "commodities": [{"name": "K", "origin": "A", "destination": "B", "outsourcing_cost": 5}],
}


@pytest.fixture
def road(tmp_path):
    (tmp_path / "road.json").write_text(json.dumps({"format": "ssnd-instance/1"} | ROAD))
    (tmp_path / "road.csv").write_text("K\n2\n14\n")
    (tmp_path / "truck.json").write_text('{"services": [{"from": "A", "to": "B", "vehicles": 1}]}')
    (tmp_path / "none.json").write_text('{"services": []}')
    return "road.json", "--scenarios", "road.csv"


# Only Python can make the first sort, and ssnd itself fills in the last.
OFFERED = [name for name in Settings.model_fields if not name.startswith("own_") and name != "adjustable"]


def test_every_command_has_help_and_every_setting_an_option(ssnd):
    assert all(name in ssnd("--help").out and ssnd(name, "-h").code == 0 for name in COMMANDS)
    shown = ssnd("solve", "--help").out
    assert [name for name in (*OFFERED, *Sampling.model_fields) if flag(name) not in shown] == []


def test_the_manual_names_every_setting():
    manual = (Path(__file__).parents[2] / "docs" / "commands.md").read_text("utf-8")
    assert [name for name in OFFERED if f"`{flag(name)}" not in manual] == []


def test_solve_passes_the_independent_checker(ssnd, reference):
    instance, scenarios = reference / "data/ltl/tiny.json", reference / "data/ltl/tiny.12.csv"
    ended = ssnd("solve", instance, "--scenarios", scenarios, "--method", "extensive", "--json")
    assert (ended.json["status"], ended.json["objective"]) == ("optimal", pytest.approx(69.215112))
    Path("result.json").write_text(ended.out)
    check = [sys.executable, reference / "check_result.py", instance, scenarios, "result.json"]
    assert subprocess.run(check, capture_output=True).returncode == 0


def test_solve_bundle_and_compare_agree_and_share_the_cache(ssnd, small):
    options = *small, "--bundles", 2, "--exponent", "auto", "--features", "standardised"
    solved = ssnd("solve", *options, "--json")
    assert "done, cost" in solved.err
    assert ssnd("bundle", *options, "--json").json["bundles"] == solved.json["bundles"]
    fcm, kmeans = ssnd("compare", *options, "--subproblems", "fast", "--json").json["runs"]
    assert (fcm, kmeans["settings"]["bundling"]) == (solved.json | {"cached": True}, "kmeans")
    again = "--subproblems", "fast", "--bundling", "fcm", "--no-cache"
    [fresh] = ssnd("compare", *options, *again, "--json").json["runs"]
    assert (fresh["cached"], fresh["services"]) == (False, fcm["services"])
    for command in ("solve", "bundle", "compare"):
        assert ssnd(command, *options).out.startswith("[/bold] :truck:: 4 terminals")
    proof = ssnd("solve", fcm["id"], "--method", "exact", "--start", fcm["id"], "--json").json
    assert proof["status"] == "optimal"
    assert proof["objective"] <= fcm["objective"] + 1e-9


def test_scenarios_are_seeded_and_can_follow_a_history(ssnd, small):
    def drawn(*options):
        header, *rows = csv.reader(ssnd("scenarios", small[0], *options).out.splitlines())
        assert header == ["K1", "K2"]
        return np.array(rows, dtype=float)

    history = drawn("--count", 60, "--generator", "lhs", "--seed", 1)
    assert history.shape == (60, 2)
    assert (history != drawn("--count", 60, "--generator", "lhs")).any()
    ssnd("scenarios", small[0], "--count", 60, "--generator", "lhs", "--seed", 1, "-o", "history.csv")
    assert (drawn("--scenarios", "history.csv") == history).all()
    matched = drawn("--history", "history.csv", "--count", 40)
    assert len(matched) == 40
    assert matched.std(axis=0) == pytest.approx(history.std(axis=0), rel=1e-3)


def test_the_decimal_mark_can_be_stated(ssnd, road):
    Path("doubt.csv").write_text("day;K\nMon;1,250\n", "cp1250")
    for mark, value in ((",", 1.25), (".", 1250)):
        printed = ssnd("scenarios", road[0], "--scenarios", "doubt.csv", "--decimal", mark, "--encoding", "cp1250").out
        assert float(printed.split()[1]) == value


def test_evaluate_gives_the_figures_worked_by_hand(ssnd, road):
    options = *road, "--design", "truck.json", "--design", "none.json", "--assess", "--plan", "--routes", 2
    found = ssnd("evaluate", *options, "--json").json
    assert [design["objective"] for design in found["designs"]] == pytest.approx([20 + 20 / 2, (10 + 70) / 2])
    assert (found["objective"], found["risk"]["value_at_risk"]) == pytest.approx((30, 40))
    assert found["assessment"]["information"]["wait_and_see"]["high"] == pytest.approx((10 + 40) / 2)
    assert found["tables"]["Outsourcing"][0]["Chance of outsourcing, %"] == 50
    assert sorted(route["Quantity"] for route in found["tables"]["Routes"]) == pytest.approx([4, 10])
    assert "The value of perfect information" in ssnd("evaluate", *options).out
    cheap = ssnd("evaluate", *road, "--design", "none.json", "--outsourcing-cost", 1, "--json").json
    assert (cheap["objective"], cheap["assessment"]) == (pytest.approx(8), None)


def test_a_stored_run_is_evaluated_on_its_own_case_and_on_fresh_scenarios(ssnd, small):
    run = ssnd("solve", *small, "--method", "extensive", "--json").json
    found = ssnd("evaluate", run["id"], "--fresh", 30, "--json").json
    assert found["objective"] == pytest.approx(run["objective"])
    assert found["assessment"]["fresh"]["costs"][0]["count"] == 30
    assert found["assessment"]["information"]["optimum"]["low"] == pytest.approx(run["objective"])


def test_the_true_gap_needs_distributions_and_no_other_assessing(ssnd, small, road):
    run = ssnd("solve", *small, "--method", "extensive", "--json").json
    found = ssnd("evaluate", run["id"], "--true-gap", 2, "--sample-size", 3, "--json").json
    assert 0 <= found["true_gap"]["estimate"] <= found["true_gap"]["upper"] < found["objective"]
    assert found["assessment"]["information"] is None
    refused = ssnd("evaluate", *road, "--design", "truck.json", "--true-gap", 2)
    assert refused.code == 2 and "no demand distribution for K" in refused.err


def test_an_instance_is_written_in_every_format(ssnd, road):
    for name in ("copy.xlsx", "copy.zip"):
        assert ssnd("instance", *road, "-o", name).code == 0
        assert ssnd("evaluate", name, "--design", "truck.json", "--json").json["objective"] == pytest.approx(30)
    ssnd("instance", *road, "-o", "model.smps.zip")
    with zipfile.ZipFile("model.smps.zip") as files:
        assert b"demand_K  14.0" in b"".join(map(files.read, files.namelist()))
    ssnd("instance", *road, "-o", "model.mps")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel("model.mps")
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(30)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve nowhere.json", "nowhere.json: is not a file"),
        ("solve paper --exponent 1", "--exponent: m must be above 1"),
        ("solve paper --rho-growth nan", "--rho-growth: must be a finite number"),
        ("solve paper --solver cplex", "cplex"),
        ("solve paper --colour", "--colour"),
        ("solve road.json --scenarios road.csv --bundles 3", "3 is more than the 2 scenarios"),
        ("solve road.json --scenarios road.csv --count 3", "--scenarios: its rows"),
        ("solve road.json", "no distribution"),
        ("solve 0123456789ab", "no run or study with the id"),
        ("compare road.json --scenarios road.csv --bundling [/x]", "bundling: must be 'fcm'"),
        ("evaluate paper", "--design"),
        ("evaluate paper --count 5 --generator lhs --design truck.json", "truck.json: services[0]"),
        ("study paper --exponent 0.5", "m must be above 1"),
        ("study paper --rho-search", "goes with --paper"),
        ("instance paper -o paper.pdf", "must end in"),
        ("instance paper -o missing/paper.json", "cannot be written"),
        ("runs show nope", "no run or study with the id 'nope'"),
        ("runs import road.csv", "is not a run's archive"),
        ("app --base-path a?b", "--base-path"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(ssnd, road, arguments, message):
    ended = ssnd(*arguments.split())
    assert ended.code == 2
    assert message in ended.err
