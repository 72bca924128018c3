"""Benchmarks on networks that run by the clock. The reference checker confirms each result that it can read."""

from pathlib import Path

from benchmarks.command import PROGRESS, SEARCH, header, progress, row, ssnd
from benchmarks.reference import check

NIGHTS = {"night-12": 30, "night-25": 60}  # the time limits
TRUNK_ANSWERS = ("--keep", "Status=Delivered", "--service", "Economy=2")


def nights(folder: Path) -> None:
    """Overnight networks with tours and limits on transfers."""
    header("Case", "Limit", *PROGRESS)
    for name, limit in NIGHTS.items():
        instance, scenarios = folder / f"data/night/{name}.json", folder / f"data/night/{name}.100.csv"
        run = ssnd("solve", instance, "--scenarios", scenarios, *SEARCH, limit)
        check(folder, instance, scenarios, run.output)
        row(name, f"{limit} s", *progress(run))


def parcel(folder: Path) -> None:
    """A parcel carrier's day of hourly periods and hired vehicles, in 60 s."""
    header("Case", *PROGRESS)
    instance, scenarios = folder / "data/parcel/parcel-day.json", folder / "data/parcel/parcel-day.125.csv"
    run = ssnd("solve", instance, "--scenarios", scenarios, *SEARCH, 60)
    check(folder, instance, scenarios, run.output)
    row("parcel-day", *progress(run))


def trunk(folder: Path) -> None:
    """A pallet network's own files, with at most six changes to today's timetable, in 30 s."""
    header("Today", "Saving", *PROGRESS)
    files = folder / "data/trunk/linehaul.xlsx", "--scenarios", folder / "data/trunk/consignments.csv"
    run = ssnd("solve", *files, *TRUNK_ANSWERS, "--most-changes", 6, *SEARCH, 30)
    today = run.output["baseline_objective"]
    row(f"{today:,.2f}", f"{1 - run.output['objective'] / today:.1%}", *progress(run))
