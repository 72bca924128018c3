"""Benchmarks on networks that run by the clock. The reference checker confirms each result that it can read."""

import json
import tempfile
from pathlib import Path

from benchmarks.command import PROGRESS, header, progress, row, save, ssnd
from benchmarks.reference import against, check

# The time limit, and the cost of one path MIP over the departures that cut-offs and deadlines suggest.
NIGHTS = {"night-12": (60, 33_492.795), "night-25": (120, 74_308.314)}
PARCEL_BEFORE = 1_631_022  # in 120 s, before moves took the times that matter
TRUNK_ANSWERS = ("--keep", "Status=Delivered", "--service", "Economy=2")
SEARCH = ("--method", "search", "--time-limit")


def nights(folder: Path) -> None:
    """Overnight networks with tours and limits on transfers, on half hours and on quarter hours."""
    header("Case", "Period", "Limit", "Against the path MIP", *PROGRESS)
    for name, (limit, baseline) in NIGHTS.items():
        given, scenarios = folder / f"data/night/{name}.json", folder / f"data/night/{name}.100.csv"
        with tempfile.TemporaryDirectory() as scratch:
            finer = save(Path(scratch, "finer.json"), json.dumps(_halved_periods(json.loads(given.read_bytes()))))
            for period, instance in (("30 min", given), ("15 min", finer)):
                run = ssnd("solve", instance, "--scenarios", scenarios, *SEARCH, limit)
                check(folder, instance, scenarios, run.output)
                row(name, period, f"{limit} s", against(run.output, baseline), *progress(run))


def _halved_periods(instance: dict) -> dict:
    """The same problem with periods half as long."""
    lengths = ("periods", "tour_periods", "driving_periods", "dock_periods", "travel_periods", "transit_periods")
    parts = [part for table in ("vehicles", "terminals", "lanes", "commodities") for part in instance[table]]
    for part in (instance, *parts):
        part |= {key: 2 * part[key] for key in (*lengths, "release", "deadline") if key in part}
        part |= {key: part[key] / 2 for key in ("period_hours", "holding_cost", "period_cost") if key in part}
    return instance


def parcel(folder: Path) -> None:
    """A parcel carrier's day of hourly periods and hired vehicles, in 120 s."""
    header("Case", "Against the best before", *PROGRESS)
    instance, scenarios = folder / "data/parcel/parcel-day.json", folder / "data/parcel/parcel-day.125.csv"
    run = ssnd("solve", instance, "--scenarios", scenarios, *SEARCH, 120)
    check(folder, instance, scenarios, run.output)
    row("parcel-day", against(run.output, PARCEL_BEFORE), *progress(run))


def trunk(folder: Path) -> None:
    """A pallet network's own files, with at most six changes to today's timetable, in 60 s."""
    header("Today", "Saving", *PROGRESS)
    files = folder / "data/trunk/linehaul.xlsx", "--scenarios", folder / "data/trunk/consignments.csv"
    run = ssnd("solve", *files, *TRUNK_ANSWERS, "--most-changes", 6, *SEARCH, 60)
    today = run.output["baseline_objective"]
    row(f"{today:,.2f}", f"{1 - run.output['objective'] / today:.1%}", *progress(run))
