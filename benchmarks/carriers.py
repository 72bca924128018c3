"""Benchmarks on the preset carriers, which need no outside files."""

import json
from pathlib import Path

from benchmarks.command import PROGRESS, header, progress, row, save, ssnd
from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective
from ssnd.files.demand import scenarios_csv
from ssnd.instance.presets import preset
from ssnd.model.network import Network
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Scenarios
from ssnd.settings import Sampling
from ssnd.solving.annealing.cooling import Cooling, cool
from ssnd.solving.annealing.precompile import Kernels, compile_kernels

YEAR = 52  # weeks, each a scenario
LIMITS = {"carrier": 60, "carrier-20": 120, "carrier-50": 600}
WORK = 5e6  # of one timed annealing run


def carriers(scratch: Path) -> None:
    """Cost against time on the preset carriers, with a year of weeks."""
    header("Preset", "Commodities", "Limit", *PROGRESS)
    for name, limit in LIMITS.items():
        run = ssnd("solve", name, "--count", YEAR, "--time-limit", limit)
        row(name, f"{len(preset(name).commodities):,}", f"{limit} s", *progress(run))


def methods(scratch: Path) -> None:
    """The preset `carrier` on 52 weeks, in 30 s, by hedging and by the search alone."""
    header("Seed", "Hedging", "Search", "Search against hedging")
    for seed in range(3):
        options = ("--count", YEAR, "--seed", seed, "--time-limit", 30, "--method")
        hedged, searched = (ssnd("solve", "carrier", *options, name).output["objective"] for name in ("pha", "search"))
        row(seed, f"{hedged:,.0f}", f"{searched:,.0f}", f"{searched / hedged - 1:+.2%}")


def uncertainty(scratch: Path) -> None:
    """What scenarios save on the preset carrier. Each design gets 30 s, and is priced on 520 new weeks."""
    header("Designed for", "Cost on new weeks", "Against all scenarios", "Trucks")
    instance = preset("carrier")
    year = sample(instance, Sampling(count=YEAR))
    new_weeks = sample(instance, Sampling(count=10 * YEAR, generator="montecarlo", seed=1))
    unseen = save(scratch / "unseen.csv", scenarios_csv(new_weeks))
    vectors = {"Mean demand": year.mean(), "The 75% quantile": year.quantile(0.75)}
    sets = {name: Scenarios.equally_likely(year.commodities, vector[None]) for name, vector in vectors.items()}
    costs = []
    for name, scenarios in ({"All scenarios": year} | sets).items():
        table = save(scratch / "demand.csv", scenarios_csv(scenarios))
        run = ssnd("solve", "carrier", "--scenarios", table, "--time-limit", 30)
        design = save(scratch / "design.json", json.dumps(run.output))
        priced = ssnd("evaluate", "carrier", "--scenarios", unseen, "--design", design).output
        costs.append(priced["objective"])
        row(name, f"{costs[-1]:,.0f}", f"{costs[-1] / costs[0] - 1:+.1%}", priced["fleet"])


def moves(scratch: Path) -> None:
    """The pace of one annealing run from no design, on one core, and the time to price its design on a year."""
    header("Preset", "Moves a second", "Seconds to price")
    compile_kernels(Kernels(tours=False, bound=False), Clock())
    for name in LIMITS:
        year = sample(preset(name), Sampling(count=YEAR))
        network = Network.of(preset(name), year.demand)
        objective = Objective.of(year.demand, year.probability)
        run = cool(Cooling(network, objective, (network.base_design(),), WORK, seed=0), Clock())
        row(name, f"{run.moves / run.cooling_seconds:,.0f}", f"{run.evaluation_seconds:.1f}")
