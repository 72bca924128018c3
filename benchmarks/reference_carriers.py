"""Benchmarks on the reference carriers and the public timed set. The reference checker confirms every result."""

import json
import runpy
import tempfile
from pathlib import Path

from benchmarks.command import PROGRESS, SEARCH, header, progress, row, save, ssnd
from benchmarks.reference import against, check

# The best known costs, and the limits.
DAILY = {"daily-12": 140_924, "daily-20": 251_837}
DAILY_RUNS = (("daily-12", 20), ("daily-12", 60), ("daily-20", 40))
TIMED = (
    ("SND14C16N", "14C20S", 497.70),
    ("SND14C30N", "14C1000S", 550.85),
    ("SND40C16N", "40C90S", 1414.34),
    ("SND40C30N", "40C90S", 841.49),
    ("SND80C16N", "80C90S", 1898.15),
    ("SND80C30N", "80C90S", 2509.19),
)


def _files(folder: Path, name: str) -> tuple[Path, Path]:
    return folder / f"data/carrier/{name}.json", folder / f"data/carrier/{name}.52.csv"


def daily(folder: Path) -> None:
    """Cost against time on carriers from another generator, with a year of weeks."""
    header("Case", "Limit", "Against the best known", *PROGRESS)
    for name, limit in DAILY_RUNS:
        instance, scenarios = _files(folder, name)
        run = ssnd("solve", instance, "--scenarios", scenarios, *SEARCH, limit)
        check(folder, instance, scenarios, run.output)
        row(name, f"{limit} s", against(run.output, DAILY[name]), *progress(run))


def timed(folder: Path) -> None:
    """The public timed set, read as published, with a limit of 120 s."""
    header("Network", "Scenarios", "Against the best known", *PROGRESS)
    convert = runpy.run_path(str(folder / "baselines/timed_to_json.py"))["convert"]
    for name, table, best in TIMED:
        network, scenarios = folder / f"data/timed/{name}.dat", folder / f"data/timed/scenario{table}.dat"
        run = ssnd("solve", network, "--scenarios", scenarios, *SEARCH, 120)
        with tempfile.TemporaryDirectory() as scratch:
            convert(network, scenarios, clean := Path(scratch) / name)
            check(folder, _without_stayers(clean.with_suffix(".json")), clean.with_suffix(".csv"), run.output)
        row(name, table, against(run.output, best), *progress(run))


def _without_stayers(path: Path) -> Path:
    """The instance without commodities that start where they end, which ssnd leaves out and the checker cannot take."""
    instance = json.loads(path.read_text(encoding="utf-8"))
    instance["commodities"] = [each for each in instance["commodities"] if each["origin"] != each["destination"]]
    return save(path, json.dumps(instance))
