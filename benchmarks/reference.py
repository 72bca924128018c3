"""Benchmarks on the reference cases, against their best known costs."""

import runpy
from pathlib import Path
from typing import Any

from benchmarks.command import Measured, gap, header, row, ssnd

# Name, scenarios, and the best known cost.
LTL = (
    ("tiny", 12, 69.215112),
    ("paper-a", 150, 121),
    ("paper-b", 150, 129),
    ("paper-c", 150, 90),
    ("volatile", 96, 147.936833),
    ("fleet", 40, 137.530477),
    ("mixed", 12, 958.845833),
)
CANAD = (
    ("r04.7", "r04-0.2-16", 48369.298337),
    ("r04.7", "r04-0.2-1000", 44470.7),
    ("r04.9", "r04-0.8-64", 140035.622524),
    ("r05.8", "r05-0.2-32", 339285.882),
    ("r07.8", "r07-0.4-64", 81361.786452),
    ("r10.7", "r10-0.2-64", 341694.5),
)


def files(folder: Path, name: str, count: int) -> tuple[Path, Path]:
    return folder / f"data/ltl/{name}.json", folder / f"data/ltl/{name}.{count}.csv"


def solve(folder: Path, name: str, count: int, *options: object) -> Measured:
    """Solve a case, and have the reference checker confirm the result."""
    instance, scenarios = files(folder, name, count)
    measured = ssnd("solve", instance, "--scenarios", scenarios, *options)
    check(folder, instance, scenarios, measured.output)
    return measured


def check(folder: Path, instance: Path, scenarios: Path, result: Any) -> None:
    """Raise unless the reference checker, which shares no code with ssnd, confirms the design and its cost."""
    checker = runpy.run_path(str(folder / "check_result.py"))
    checker["check"](*checker["read_case"](instance, scenarios), result)


def against(result: Any, best: float | None) -> str:
    return "none known" if best is None else f"{round(result['objective'] / best - 1, 4) + 0:+.2%}"


def costs(folder: Path) -> None:
    """Cost on the LTL cases, with default settings."""
    header("Case", "Bundling", "Cost", "Against the best known", "Gap", "Iterations", "Seconds")
    for name, count, best in LTL:
        for bundling in ("fcm", "kmeans"):
            run = solve(folder, name, count, "--bundling", bundling)
            result = run.output
            figures = f"{result['objective']:.3f}", against(result, best), gap(result), result["iterations"]
            row(f"{name}, {count}", bundling, *figures, f"{run.seconds:.1f}")


def scaling(folder: Path) -> None:
    """Ten and a hundred times the scenarios, on paper-a."""
    header("Scenarios", "Cost", "Iterations", "Seconds", "Times that of 150", "Memory of all processes, GB")
    runs = {count: solve(folder, "paper-a", count) for count in (150, 1500)}
    runs[15_000] = ssnd("solve", files(folder, "paper-a", 150)[0], "--count", 15_000)
    for count, run in runs.items():
        times = f"{run.seconds:.1f}", f"{run.seconds / runs[150].seconds:.2f}"
        row(
            f"{count:,}", f"{run.output['objective']:.3f}", run.output["iterations"], *times, f"{run.all_processes:.2f}"
        )


def canad(folder: Path) -> None:
    """Canad's R networks, with an outsourcing cost of 1,000 and a limit of 120 s."""
    header("Network", "Scenarios", "Cost", "Against the best known", "Gap", "Status", "Seconds")
    for network, scenarios, best in CANAD:
        paths = folder / f"data/canad/{network}.dow", "--scenarios", folder / f"data/canad/{scenarios}"
        run = ssnd("solve", *paths, "--outsourcing-cost", 1000, "--time-limit", 120)
        result = run.output
        figures = f"{result['objective']:,.1f}", against(result, best), gap(result), result["status"]
        row(network, scenarios, *figures, f"{run.seconds:.0f}")
