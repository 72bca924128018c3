"""What a study measures in each run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.bundling.types import Bundle
from ssnd.solving.result import Result


@dataclass(frozen=True)
class Measure:
    """A figure of a run, which is None where the run has none. `noun` names it in a sentence, `unit` follows it."""

    title: str
    noun: str
    of: Callable[[Result], float | None]
    unit: str = ""


def occurrences(bundles: Sequence[Bundle]) -> np.ndarray:
    """How many bundles hold each scenario."""
    return np.bincount([s for bundle in bundles for s in bundle.scenarios])


def _overlap(result: Result) -> float | None:
    return 100 * float(np.mean(occurrences(result.bundles) > 1)) if result.bundles else None


MEASURES = {
    "cost": Measure("Expected cost", "cost", lambda result: result.objective),
    "hedging_cost": Measure("Cost before polish", "cost before polish", lambda result: result.hedging_objective),
    "iterations": Measure("Iterations", "iterations", lambda result: result.iterations),
    "time": Measure("Time, s", "time", lambda result: result.seconds, " s"),
    "bound": Measure("Lower bound", "lower bound", lambda result: result.lower_bound),
    "lagrangian": Measure("Lagrangian bound", "Lagrangian bound", lambda result: result.lagrangian_bound),
    "overlap": Measure("Overlap, %", "overlap", _overlap, " points"),
}
