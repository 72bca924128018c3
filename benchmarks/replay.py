"""What booking without hindsight costs. The reference checker prices every list of bookings."""

import json
import runpy
import tempfile
from pathlib import Path

from benchmarks.command import header, row, save, ssnd

# The case, its scenarios, how many of the first are known, and the seconds of the search on those.
CASES = (
    ("carrier/daily-12", 52, 26, 15),
    ("night/night-12", 100, 75, 10),
)
TARGETS = {"plan": 0.10, "daily": 0.05}  # on daily-12: the most that each may cost above the best routing
TARGET_SECONDS = 15


def replay(folder: Path) -> None:
    """Each schedule is planned on the first scenarios of a history, and replayed on the rest."""
    header("Case", "Known, replayed", "With hindsight", "Booked", "Cost", "Above hindsight", "Seconds", "Target")
    checker = runpy.run_path(str(folder / "check_result.py"))
    for name, count, first, limit in CASES:
        instance = folder / f"data/{name}.json"
        titles, *rows = (folder / f"data/{name}.{count}.csv").read_text(encoding="utf-8").splitlines(keepends=True)
        with tempfile.TemporaryDirectory() as scratch:
            known = save(Path(scratch, "known.csv"), "".join([titles, *rows[:first]]))
            held = save(Path(scratch, "held.csv"), "".join([titles, *rows[first:]]))
            result = ssnd("solve", instance, "--scenarios", known, "--method", "search", "--time-limit", limit).output
            design, bookings = save(Path(scratch, "design.json"), json.dumps(result)), Path(scratch, "bookings.json")
            given, demand, probability = checker["read_case"](instance, held)
            for way, target in TARGETS.items():
                options = "--design", design, "--replay", way, "--known", known, "--bookings", bookings
                run = ssnd("evaluate", instance, "--scenarios", held, *options)
                best, cost = run.output["objective"], run.output["replay_objective"]
                priced = checker["check_bookings"](given, demand, result["services"], json.loads(bookings.read_bytes()))
                if abs(probability @ priced - cost) > 1e-6 * cost:
                    raise ValueError(f"{name}: the replay states {cost}, but its bookings cost {probability @ priced}")
                met = "met" if cost <= (1 + target) * best and run.seconds <= TARGET_SECONDS else "missed"
                aim = f"{target:.0%} in {TARGET_SECONDS} s: {met}" if instance.stem == "daily-12" else ""
                figures = f"{best:,.0f}", way, f"{cost:,.0f}", f"{cost / best - 1:+.1%}", f"{run.seconds:.1f}"
                row(instance.stem, f"{first}, {count - first}", *figures, aim)
