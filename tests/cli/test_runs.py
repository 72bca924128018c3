import io
import json
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

from ssnd.errors import RunError
from ssnd.studies.ready import paper_study

QUICK = "--max-iterations", 1, "--hedging-only"


@pytest.fixture
def pair(ssnd, small):
    return ssnd("compare", *small, "--bundles", 2, *QUICK, "--json").json["runs"]


def listed(ssnd, *words):
    return [run["id"] for run in ssnd("runs", "list", *words, "--json").json["runs"]]


def test_runs_are_listed_named_shown_repeated_and_deleted(ssnd, pair, monkeypatch):
    first, second = (run["id"] for run in pair)
    ssnd("runs", "name", first, "[red]week 12")
    assert "[red]week 12" in ssnd("runs").out
    assert (listed(ssnd), listed(ssnd, "WEEK"), listed(ssnd, "--limit", 1)) == ([second, first], [first], [second])
    assert ssnd("runs", "show", first, "--json").json == pair[0]
    assert ssnd("runs", "compare", first, second, "--json").json["runs"] == pair
    more = ssnd("solve", first, "--demand-factor", 2, *QUICK, "--json").json["id"]
    across = ssnd("runs", "compare", first, more, "--json").json
    assert across["differences"][0] == [] and "100% higher" in across["differences"][1][0]
    onward = ssnd("runs", "continue", first, "--time-limit", 0.01, "--json").json
    assert onward["objective"] <= pair[0]["objective"] + 1e-9 and onward["settings"]["time_limit"] == 0.01
    ssnd("runs", "delete", more, onward["id"], "--yes")
    again = ssnd("runs", "rerun", first, "--json").json
    assert (again["cached"], again["services"]) == (False, pair[0]["services"])
    monkeypatch.setattr("sys.stdin", io.StringIO("n\n"))
    assert ssnd("runs", "delete", first).code == 1
    ssnd("runs", "delete", again["id"], second, "--yes")
    assert listed(ssnd) == [first]


def test_an_archive_moves_a_run_to_another_store_but_not_into_its_cache(ssnd, small, pair, monkeypatch):
    run = pair[0]["id"]
    ssnd("runs", "name", run, "sent")
    ssnd("runs", "export", run, "-o", "run.ssnd.zip")
    monkeypatch.setenv("SSND_HOME", "elsewhere")
    assert ssnd("runs", "import", "run.ssnd.zip", "run.ssnd.zip").out.split() == [run, run]
    assert listed(ssnd, "sent") == [run]
    assert ssnd("runs", "show", run, "--json").json == pair[0]
    solved = ssnd("solve", *small, "--bundles", 2, "--subproblems", "independent", *QUICK, "--json").json
    assert (solved["cached"], solved["services"]) == (False, pair[0]["services"])


def test_runs_export_as_the_name_ends(ssnd, pair):
    first, second = (run["id"] for run in pair)
    for name in ("plan.xlsx", "plan.csv.zip", "result.json", "model.mps"):
        assert ssnd("runs", "export", first, "-o", name).code == 0
    assert "Timetable" in openpyxl.load_workbook("plan.xlsx").sheetnames
    assert "timetable.csv" in map(str.lower, ZipFile("plan.csv.zip").namelist())
    assert json.loads(Path("result.json").read_text()) == pair[0]
    assert "ENDATA" in Path("model.mps").read_text()
    report = ssnd("runs", "export", first, second, "--format", "html").out
    assert all(part in report for part in ("FCM", "k-means", "<svg"))
    assert ssnd("runs", "export", second).json == pair[1]
    assert "only html holds several" in ssnd("runs", "export", first, second, "-o", "plan.xlsx").err
    assert "not as latex" in ssnd("runs", "export", first, "-o", "plan.tex").err


def test_a_study_spans_its_grid_resumes_and_exports(ssnd, small):
    grid = small[0], "--count", 6, "--generator", "lhs", "--bundles", 2, "--exponent", 1.5, "--exponent", 2, *QUICK
    study = ssnd("study", *grid, "--replicates", 2, "--json").json
    levels = [(trial["bundling"], trial["exponent"]) for trial in study["trials"]]
    assert levels == [("fcm", 1.5), ("fcm", 2), ("kmeans", None)] * 2
    assert [run["settings"]["seed"] for run in study["runs"]] == [0, 0, 0, 1, 1, 1]
    assert all(run["cached"] for run in ssnd("study", *grid, "--replicates", 1, "--json").json["runs"])
    assert study["verdict"]["headline"] in ssnd("runs", "show", study["id"]).out
    assert "has no one case" in ssnd("solve", study["id"]).err
    assert r"\toprule" in ssnd("runs", "export", study["id"], "--format", "latex").out
    ssnd("runs", "export", study["id"], "-o", "tables.csv.zip")
    assert ZipFile("tables.csv.zip").read("runs.csv").count(b"\n") == 7
    ssnd("runs", "export", study["id"], "-o", "charts.svg.zip")
    assert b"<svg" in ZipFile("charts.svg.zip").read("cost.svg")


def test_a_study_of_named_arms_on_generated_networks(ssnd):
    arms = "--arm", "hard:bundling=kmeans", "--arm", "soft:exponent=1.3,threshold=1,interval=0.2"
    spans = "--features", "demand", "--features", "standardised", "--count", 6, "--bundles", 2, "--generator", "lhs"
    networks = "random:terminals=3,periods=3,commodities=2"
    study = ssnd("study", networks, *arms, *spans, "--replicates", 2, "--fresh", 20, *QUICK, "--json").json
    settings = [(run["settings"]["bundling"], run["settings"]["features"]) for run in study["runs"]]
    assert settings == [(b, f) for b in ("kmeans", "fcm") for f in ("demand", "standardised")] * 2
    assert len({run["case"] for run in ssnd("runs", "--json").json["runs"]}) == 2
    assert all(row["Cost on fresh scenarios"] > 0 for row in study["tables"]["Runs"])
    assert ssnd("runs", "show", study["id"], "--json").json["tables"] == study["tables"]
    latex = ssnd("runs", "export", study["id"], "--format", "latex", "--measure", "fresh").out
    assert "Paired differences in cost on fresh scenarios" in latex and "Iterations" not in latex
    assert "two are called 'a'" in ssnd("study", "paper", "--arm", "a", "--arm", "a:rho=1").err


def test_a_repeated_option_that_spans_nothing_is_mentioned(ssnd, small):
    twice = "--features", "standardised", "--features=demand"
    assert "--features is given more than once, and only the last counts" in ssnd("bundle", *small, *twice).err


def test_the_command_says_how_many_scenarios_are_needed(ssnd, small):
    levels = "--count", 2, "--count", 4, "--generator", "lhs", "--method", "extensive", "--fresh", 20
    study = ssnd("study", small[0], "--stability", *levels, "--replicates", 2, "--workers", 1, "--json").json
    assert [row["Scenarios"] for row in study["tables"]["Stability"]] == [2, 4]
    assert "scenarios" in study["verdict"]["headline"] and "No answer" not in study["verdict"]["headline"]
    assert "does not go with options that draw" in ssnd("study", *small, "--stability").err


def test_a_study_on_a_scenario_file_varies_only_the_seed(ssnd, small):
    study = ssnd("study", *small, "--bundling", "random", "--bundles", 2, "--replicates", 2, *QUICK, "--json").json
    assert (study["study"]["given_scenarios"], len(study["runs"])) == (True, 2)
    assert len({run["case"] for run in ssnd("runs", "--json").json["runs"]}) == 1


def test_paper_asks_for_the_papers_grid(ssnd, monkeypatch):
    asked = []

    def refuse(store, request, *_, **__):
        asked.append(request.study)
        raise RunError("not now")

    monkeypatch.setattr("ssnd.cli.study.run_study", refuse)
    assert ssnd("study", "paper", "--paper").code == 1
    ssnd("study", "paper", "--paper", "--rho-search", "--replicates", 3)
    assert asked == [paper_study(), paper_study(rho_search=True, replicates=3)]
