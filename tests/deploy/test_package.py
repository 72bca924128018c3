"""What users install."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

TOP = Path(__file__).parents[2]


def pins(name):
    lines = [line for line in (TOP / name).read_text().splitlines() if not line.startswith("#")]
    return {pin.name: str(pin.specifier).removeprefix("==") for pin in map(Requirement, lines)}


def test_the_pins_meet_what_the_project_asks_for():
    project = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]
    running, testing, extras = pins("requirements.txt"), pins("requirements-dev.txt"), project["optional-dependencies"]
    assert running.items() <= testing.items()
    for asked, pinned in ((project["dependencies"], running), (extras["test"] + extras["cluster"], testing)):
        for need in map(Requirement, asked):
            assert pinned[canonicalize_name(need.name)] in need.specifier


def test_the_wheel_works_outside_the_checkout(tmp_path, server, visit, monkeypatch):
    from playwright.sync_api import expect

    def run(*arguments):
        return subprocess.run([sys.executable, *arguments], cwd=tmp_path, check=True, stdout=subprocess.PIPE).stdout

    run("-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, TOP)
    [wheel], site = tmp_path.glob("*.whl"), tmp_path / "site"
    run("-m", "pip", "install", "--no-index", "--no-deps", "--target", site, wheel)
    monkeypatch.setenv("PYTHONPATH", str(site))
    found = run("-c", "from ssnd.ui.server import SCRIPTS; print(SCRIPTS[0], SCRIPTS[0].exists())").decode().strip()
    assert found == f"{site / 'ssnd' / 'dashboard' / 'app.py'} True"
    assert (site / "ssnd" / "dashboard" / ".streamlit" / "config.toml").exists()
    tracked = {path.relative_to(TOP) for path in (TOP / "ssnd").rglob("*.*") if "__pycache__" not in path.parts}
    assert [path for path in tracked if not (site / path).exists()] == []

    command = site / ("Scripts" if os.name == "nt" else "bin") / "ssnd"
    compared = run(command, "compare", "regional", "--count=8", "--generator=lhs", "--time-limit=0.5", "--json")
    runs = json.loads(compared)["runs"]
    assert [each["settings"]["bundling"] for each in runs] == ["fcm", "kmeans"]
    page = visit(f"{server.start()}/Solve?run={runs[0]['id']}&run={runs[1]['id']}")
    expect(page.get_by_text("an expected cost of").first).to_be_visible()
