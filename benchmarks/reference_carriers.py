"""Benchmarks on the reference carriers and the public timed set. The reference checker confirms every result."""

import json
import runpy
import tempfile
from pathlib import Path

from benchmarks.command import PROGRESS, header, progress, python, row, save, seconds_to, ssnd
from benchmarks.reference import against, check

# The best costs known before ssnd's local search.
DAILY = {"daily-6": 61_606, "daily-12": 144_048.277, "daily-20": 256_390.690, "daily-50": 664_862.490}
DAILY_RUNS = (("daily-6", 30), ("daily-12", 60), ("daily-12", None), ("daily-20", 120), ("daily-50", 600))
TIMED = (
    ("SND14C16N", "14C20S", 497.70),
    ("SND14C30N", "14C1000S", 557.67),
    ("SND40C16N", "40C90S", 1415.18),
    ("SND40C30N", "40C90S", 1266.37),
    ("SND80C16N", "80C90S", None),
    ("SND80C30N", "80C90S", 3166.79),
)


def _files(folder: Path, name: str) -> tuple[Path, Path]:
    return folder / f"data/carrier/{name}.json", folder / f"data/carrier/{name}.52.csv"


def daily(folder: Path) -> None:
    """Cost against time on carriers from another generator, with a year of weeks."""
    header("Case", "Limit", "Against the best before", *PROGRESS)
    for name, limit in DAILY_RUNS:
        instance, scenarios = _files(folder, name)
        run = ssnd("solve", instance, "--scenarios", scenarios, *(("--time-limit", limit) if limit else ()))
        check(folder, instance, scenarios, run.output)
        row(name, f"{limit} s" if limit else "None", against(run.output, DAILY[name]), *progress(run))


def paths(folder: Path) -> None:
    """How soon ssnd matches what a path MIP with sub-MIPs finds in 120 s. One core each."""
    header("Case", "Path MIP: cost", "seconds", "ssnd: seconds to match", "Times ours")
    instance, scenarios = _files(folder, "daily-12")
    other = python(folder / "baselines/paths.py", instance, scenarios, 120, one_core=True)
    ours = ssnd("solve", instance, "--scenarios", scenarios, "--time-limit", 30, one_core=True)
    seconds = seconds_to(ours.output, other.output["objective"])
    matched = (f"{seconds:.1f}", f"{other.seconds / seconds:.0f}") if seconds else ("over 30", "")
    row("daily-12", f"{other.output['objective']:,.0f}", f"{other.seconds:.0f}", *matched)


def bundled(folder: Path) -> None:
    """A comparison on daily-12, with independent subproblems and 180 s a method."""
    header("Bundling", "Iterations", "Consensus", "Schedule", "Against the best before", "Seconds")
    instance, scenarios = _files(folder, "daily-12")
    for result in ssnd("compare", instance, "--scenarios", scenarios, "--time-limit", 180).output["runs"]:
        check(folder, instance, scenarios, result)
        consensus = "None" if result["consensus_objective"] is None else f"{result['consensus_objective']:,.0f}"
        schedule = f"{result['objective']:,.0f}", against(result, DAILY["daily-12"]), f"{result['seconds']:.0f}"
        row(result["settings"]["bundling"], result["iterations"], consensus, *schedule)


def timed(folder: Path) -> None:
    """The public timed set, read as published, with a limit of 120 s."""
    header("Network", "Scenarios", "Against the best before", *PROGRESS)
    convert = runpy.run_path(str(folder / "baselines/timed_to_json.py"))["convert"]
    for name, table, best in TIMED:
        network, scenarios = folder / f"data/timed/{name}.dat", folder / f"data/timed/scenario{table}.dat"
        run = ssnd("solve", network, "--scenarios", scenarios, "--time-limit", 120)
        with tempfile.TemporaryDirectory() as scratch:
            convert(network, scenarios, clean := Path(scratch) / name)
            check(folder, _without_stayers(clean.with_suffix(".json")), clean.with_suffix(".csv"), run.output)
        row(name, table, against(run.output, best), *progress(run))


def _without_stayers(path: Path) -> Path:
    """The instance without commodities that start where they end, which ssnd leaves out and the checker cannot take."""
    instance = json.loads(path.read_text(encoding="utf-8"))
    instance["commodities"] = [each for each in instance["commodities"] if each["origin"] != each["destination"]]
    return save(path, json.dumps(instance))
