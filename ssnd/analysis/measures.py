"""What a study measures in each run."""

from collections.abc import Callable
from dataclasses import dataclass

from ssnd.bundling.types import overlap
from ssnd.solving.result import Result


@dataclass(frozen=True)
class Measure:
    """A figure of a run, which is None where the run has none. `noun` names it in a sentence, `unit` follows it."""

    title: str
    noun: str
    of: Callable[[Result], float | None]
    unit: str = ""


def _overlap(result: Result) -> float | None:
    return 100 * overlap(result.bundles) if result.bundles else None


MEASURES = {
    "cost": Measure("Expected cost", "cost", lambda result: result.objective),
    "hedging_cost": Measure("Cost before polish", "cost before polish", lambda result: result.hedging_objective),
    "iterations": Measure("Iterations", "iterations", lambda result: result.iterations),
    "time": Measure("Time, s", "time", lambda result: result.seconds, " s"),
    "bound": Measure("Lower bound", "lower bound", lambda result: result.lower_bound),
    "lagrangian": Measure("Lagrangian bound", "Lagrangian bound", lambda result: result.lagrangian_bound),
    "overlap": Measure("Overlap, %", "overlap", _overlap, " points"),
}
