"""Run a command as a user would, and measure it from outside."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

SEARCH = ("--method", "search", "--time-limit")
PROGRESS = ("Cost", "Gap", "Within 10% at", "Within 1% at", "Seconds", "Memory, GB")


@dataclass(frozen=True)
class Measured:
    """A command's JSON, its wall time, and its peak memory in GB."""

    output: Any
    seconds: float
    largest_process: float
    all_processes: float


def python(*arguments: object) -> Measured:
    """Run Python with an empty store."""
    with (
        tempfile.TemporaryDirectory() as home,
        tempfile.TemporaryFile("w+") as out,
        tempfile.TemporaryFile("w+") as err,
    ):
        began, largest, total = time.perf_counter(), 0, 0
        environment = os.environ | {"SSND_HOME": home, "SSND_SCHEDULER": ""}
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=out, stderr=err, env=environment)
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                sizes = [each.memory_info().rss for each in (watched, *watched.children(recursive=True))]
                largest, total = max(largest, *sizes), max(total, sum(sizes))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
        seconds = time.perf_counter() - began
        if process.returncode:
            err.seek(0)
            raise subprocess.SubprocessError(f"{arguments} failed:\n{err.read()}")
        out.seek(0)
        output = json.load(out)
    return Measured(output, seconds, largest / 1e9, total / 1e9)


def ssnd(*arguments: object) -> Measured:
    return python("-m", "ssnd", *arguments, "--json")


def save(path: Path, text: str) -> Path:
    path.write_text(text, encoding="utf-8")
    return path


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*titles: str) -> None:
    row(*titles)
    print("|---" * len(titles) + "|")


def gap(result: Any) -> str:
    return f"{1 - result['lower_bound'] / result['objective']:.1%}"


def seconds_to(result: Any, cost: float) -> float | None:
    """When a run first had a design that costs no more than this."""
    return next((step["seconds"] for step in result["trace"] if step["objective"] <= cost), None)


def progress(run: Measured) -> tuple[str, ...]:
    """The cells under `PROGRESS`: a solve's final cost, how soon it came near that, and the memory of all processes."""
    result = run.output
    near = (f"{seconds_to(result, (1 + share) * result['objective']):.0f} s" for share in (0.1, 0.01))
    return f"{result['objective']:,.2f}", gap(result), *near, f"{run.seconds:.0f}", f"{run.all_processes:.2f}"
