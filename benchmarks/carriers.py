"""Benchmarks on the preset carriers, which need no outside files."""

import json
from pathlib import Path

from benchmarks.command import PROGRESS, SEARCH, header, progress, row, save, seconds_to, ssnd
from benchmarks.curves import draw
from ssnd.files.demand import scenarios_csv
from ssnd.instance.presets import preset
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Scenarios
from ssnd.settings import Sampling

YEAR = 52  # weeks, each a scenario
LIMITS = {"carrier": 20, "carrier-20": 40, "carrier-50": 180}


def carriers(scratch: Path) -> None:
    """Cost against time on the preset carriers, with a year of weeks. It also draws performance.png."""
    header("Preset", "Commodities", "Limit", *PROGRESS, "First schedule at", "Seconds to price")
    results = {}
    for name, limit in LIMITS.items():
        case, commodities = (name, "--count", YEAR), len(preset(name).commodities)
        run = ssnd("solve", *case, *SEARCH, limit)
        results[f"{name}: {commodities:,} commodities"] = result = run.output
        first = seconds_to(result, 0.999 * result["trace"][0]["objective"])
        priced = ssnd("evaluate", *case, "--design", save(scratch / f"{name}.json", json.dumps(result)))
        row(name, f"{commodities:,}", f"{limit} s", *progress(run), f"{first:.0f} s", f"{priced.seconds:.1f}")
    Path("performance.png").write_bytes(draw(results))


def uncertainty(scratch: Path) -> None:
    """What scenarios save on the preset carrier. Each design gets 15 s, and is priced on 260 new weeks."""
    header("Designed for", "Cost on new weeks", "Against all scenarios", "Trucks")
    instance = preset("carrier")
    year = sample(instance, Sampling(count=YEAR))
    new_weeks = sample(instance, Sampling(count=5 * YEAR, generator="montecarlo", seed=1))
    unseen = save(scratch / "unseen.csv", scenarios_csv(new_weeks))
    vectors = {"Mean demand": year.mean(), "The 75% quantile": year.quantile(0.75)}
    sets = {name: Scenarios.equally_likely(year.commodities, vector[None]) for name, vector in vectors.items()}
    costs = []
    for name, scenarios in ({"All scenarios": year} | sets).items():
        table = save(scratch / "demand.csv", scenarios_csv(scenarios))
        run = ssnd("solve", "carrier", "--scenarios", table, *SEARCH, 15)
        design = save(scratch / "design.json", json.dumps(run.output))
        priced = ssnd("evaluate", "carrier", "--scenarios", unseen, "--design", design).output
        costs.append(priced["objective"])
        row(name, f"{costs[-1]:,.0f}", f"{costs[-1] / costs[0] - 1:+.1%}", priced["fleet"])
