"""Canad's C and C+ networks, the field's standard set. The reference checker confirms every result."""

import csv
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.command import SEARCH, gap, header, row, save, ssnd
from benchmarks.reference import against, check
from ssnd import read_case
from ssnd.evaluation.evaluate import best_flows
from ssnd.files.demand import scenarios_csv
from ssnd.files.instances import instance_json
from ssnd.model.network import Network, Service

LIMIT = 20
OUTSOURCING = 100_000  # in effect, all freight must be carried


def classic(folder: Path) -> None:
    """Each network with its own demand, in 20 s."""
    header("Network", "Best known", "Cost", "Against the best", "Gap", "Outsourced", "Seconds")
    with (folder / "data/canad-c/best.csv").open(encoding="utf-8") as table:
        bests = {line["case"]: float(line["best"]) for line in csv.DictReader(table)}
    above = []
    for name, best in bests.items():
        path = folder / f"data/canad-c/{name}.dow"
        run = ssnd("solve", path, "--outsourcing-cost", OUTSOURCING, *SEARCH, LIMIT)
        result = run.output
        figures = (
            f"{result['objective']:,.1f}",
            against(result, best),
            gap(result),
            f"{_outsourced(folder, path, result):g}",
        )
        row(name, f"{best:,.0f}", *figures, f"{run.seconds:.0f}")
        above.append(result["objective"] / best - 1)
    print(f"\nOn average {np.mean(above):+.2%}, and at worst {max(above):+.2%}.")


def _outsourced(folder: Path, path: Path, result: Any) -> float:
    """The freight that a result leaves behind, once the checker has confirmed it."""
    case = read_case(path, outsourcing_cost=OUTSOURCING)
    with tempfile.TemporaryDirectory() as scratch:
        instance = save(Path(scratch, "instance.json"), instance_json(case.instance))
        check(folder, instance, save(Path(scratch, "demand.csv"), scenarios_csv(case.scenarios)), result)
    network = Network.of(case.instance, case.scenarios.demand)
    design = network.design(map(Service.parse, result["services"]))
    return float(best_flows(network, design, case.scenarios.demand).outsourced.sum())
