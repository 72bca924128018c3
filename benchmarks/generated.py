"""Benchmarks on the presets and the generator's instances, which need no outside files."""

import json
from itertools import cycle
from pathlib import Path

from benchmarks.command import gap, header, row, save, ssnd
from ssnd.instance.generator import Blueprint, generate

LIMIT = 15
PERIODS, COMMODITIES = 1000, 2000


def comparison(scratch: Path) -> None:
    """The default comparison from an empty cache, start-up included."""
    header("Preset", "FCM", "k-means", "Gap", "Seconds", "Largest process, GB")
    for name in ("paper", "regional"):
        run = ssnd("compare", name)
        costs = [f"{result['objective']:,.2f}" for result in run.output["runs"]]
        row(name, *costs, gap(run.output["runs"][0]), f"{run.seconds:.1f}", f"{run.largest_process:.2f}")


def proof(scratch: Path) -> None:
    """What "Prove it" does on the paper's case: the exact search, from hedging's design."""
    header("Status", "Cost", "Seconds")
    start = save(scratch / "start.json", json.dumps(ssnd("solve", "paper").output))
    run = ssnd("solve", "paper", "--method", "exact", "--start", start)
    row(run.output["status"], f"{run.output['objective']:.2f}", f"{run.seconds:.1f}")


def limits(scratch: Path) -> None:
    """How well a time limit of 15 s holds, timed from outside, on runs that would take far longer."""
    header("Run", "Status", "Seconds")
    runs = {
        "Extensive form, HiGHS": ("paper", "--method", "extensive"),
        "Extensive form, SCIP": ("paper", "--method", "extensive", "--solver", "scip"),
        "Literal subproblems": ("paper", "--subproblems", "literal"),
        "12,250 commodities": ("carrier-50", "--count", 52),
        "1,000 periods, windows of 999": (save(scratch / "long.json", _with_long_windows()), "--count", 52),
    }
    for name, arguments in runs.items():
        run = ssnd("solve", *arguments, "--time-limit", LIMIT)
        row(name, run.output["status"], f"{run.seconds:.1f}")


def _with_long_windows() -> str:
    """A small network on which every commodity may take all but one period of a very long cycle."""
    instance = generate(Blueprint(terminals=6))
    commodities = tuple(
        each.replace(name=f"K{number}", release=number % PERIODS, deadline=(number - 1) % PERIODS)
        for number, each in zip(range(COMMODITIES), cycle(instance.commodities))
    )
    return instance.replace(periods=PERIODS, commodities=commodities).model_dump_json()
