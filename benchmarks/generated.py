"""Benchmarks on the presets and the generator's instances, which need no outside files."""

import json
from pathlib import Path

from benchmarks.command import gap, header, row, ssnd
from ssnd.files.demand import scenarios_csv
from ssnd.instance.generator import Blueprint, generate
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Scenarios
from ssnd.settings import Sampling

SPARSE = {"neighbours": 3, "longest_trip": 2, "max_vehicles": 3, "unit_cost": 0.1, "volatility": 1.2}
# No constant of the solver was chosen with these seeds in view.
FAMILIES = {
    "Paper-like": Blueprint(),
    "Volatile": Blueprint(terminals=8, volatility=1.5, outsourcing_cost=12),
    "Sparse, with fleets": Blueprint(terminals=7, periods=6, outsourcing_cost=10, **SPARSE),
}
UNSEEN = (101, 102, 103)
CARRIER = Blueprint(
    terminals=30, periods=7, commodities=60, outsourcing_cost=15, seed=101, **SPARSE | {"neighbours": 5}
)


def save(path: Path, text: str) -> Path:
    path.write_text(text, encoding="utf-8")
    return path


def comparison(scratch: Path) -> None:
    """The default comparison from an empty cache, start-up included."""
    header("Preset", "FCM", "k-means", "Gap", "Seconds", "Largest process, GB")
    for name in ("paper", "regional"):
        run = ssnd("compare", name)
        costs = [f"{result['objective']:,.2f}" for result in run.output["runs"]]
        row(name, *costs, gap(run.output["runs"][0]), f"{run.seconds:.1f}", f"{run.largest_process:.2f}")


def unseen(scratch: Path) -> None:
    """Hedging on instances that it was not tuned on, against an exact search of 20 s from its design."""
    header("Family", "Seed", "Cost", "Gap", "Seconds", "Exact search: cost", "gap")
    for family, blueprint in FAMILIES.items():
        for seed in UNSEEN:
            case = save(scratch / "case.json", generate(blueprint.replace(seed=seed)).model_dump_json()), "--count", 100
            run = ssnd("solve", *case)
            start = save(scratch / "start.json", json.dumps(run.output))
            proof = ssnd("solve", *case, "--method", "exact", "--start", start, "--time-limit", 20).output
            ours = f"{run.output['objective']:.2f}", gap(run.output), f"{run.seconds:.1f}"
            row(family, seed, *ours, f"{proof['objective']:.2f}", gap(proof))


def carrier(scratch: Path) -> None:
    """30 terminals, 7 periods, 60 commodities and 200 scenarios. Each design gets the same solver and 300 s."""
    header("Designed for", "True cost", "Gap", "Status", "Seconds", "Memory of all processes, GB")
    instance = generate(CARRIER)
    every = sample(instance, Sampling(count=200, generator="lhs"))
    network, truth = save(scratch / "carrier.json", instance.model_dump_json()), scratch / "all.csv"
    save(truth, scenarios_csv(every))
    vectors = {"Mean demand": every.mean(), "The 97% quantile": every.quantile(0.97)}
    sets = {name: Scenarios.equally_likely(every.commodities, vector[None]) for name, vector in vectors.items()}
    for name, scenarios in ({"All scenarios": every} | sets).items():
        table = save(scratch / "demand.csv", scenarios_csv(scenarios))
        run = ssnd("solve", network, "--scenarios", table, "--time-limit", 300)
        design = save(scratch / "design.json", json.dumps(run.output))
        cost = ssnd("evaluate", network, "--scenarios", truth, "--design", design).output["objective"]
        figures = f"{cost:,.1f}", gap(run.output) if scenarios is every else "", run.output["status"]
        row(name, *figures, f"{run.seconds:.0f}", f"{run.all_processes:.2f}")


def limits(scratch: Path) -> None:
    """How well a time limit of 6 s holds, timed from outside, on runs that would take far longer."""
    header("Run", "Status", "Seconds")
    large = save(scratch / "carrier.json", generate(CARRIER).model_dump_json())
    runs = {
        "Extensive form, HiGHS": ("paper", "--method", "extensive"),
        "Extensive form, SCIP": ("paper", "--method", "extensive", "--solver", "scip"),
        "Literal subproblems": ("paper", "--subproblems", "literal"),
        "A carrier's size": (large, "--count", 200, "--generator", "lhs"),
    }
    for name, arguments in runs.items():
        run = ssnd("solve", *arguments, "--time-limit", 6)
        row(name, run.output["status"], f"{run.seconds:.1f}")
