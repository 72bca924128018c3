"""A study's results so far, arranged by arm and replicate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ssnd.instance.units import BARE, Units
from ssnd.settings import LABELS
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import describe, ties
from ssnd.studies.comparing.measures import MEASURES, Measure, paper_cost
from ssnd.studies.statistics import Estimate, estimate
from ssnd.studies.study import Arm, Study, Trial


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A study and its results, in the order of its trials. One that is None, or past the end, is still to come."""

    study: Study
    results: Sequence[Result | None]
    units: Units = BARE

    @cached_property
    def finished(self) -> list[tuple[Trial, Result]]:
        pairs = zip(self.study.trials(), self.results, strict=False)
        return [(trial, result) for trial, result in pairs if result and result.status != "cancelled"]

    @property
    def total(self) -> int:
        return len(self.study.arms()) * self.study.replicates

    @cached_property
    def runs(self) -> dict[Arm, dict[int, Result]]:
        """Each arm's result in each replicate. A search over ρ counts as one arm, once all of its runs are in."""
        search = self.study.best_rho
        merged = {arm: replace(arm, rho=None) if search else arm for arm in self.study.arms()}
        tried: dict[Arm, dict[int, list[Result]]] = {arm: {} for arm in merged.values()}
        for trial, result in self.finished:
            tried[merged[trial.arm]].setdefault(trial.replicate, []).append(result)
        needed = len(self.study.rhos) if search else 1
        return {
            arm: {replicate: _best(found) for replicate, found in replicates.items() if len(found) == needed}
            for arm, replicates in tried.items()
        }

    @cached_property
    def values(self) -> dict[str, dict[Arm, dict[int, float]]]:
        """The figures by measure, arm and replicate. A measure that no run has is left out."""
        every = {
            key: {arm: _figures(measure, results) for arm, results in self.runs.items()}
            for key, measure in MEASURES.items()
        }
        return {key: arms for key, arms in every.items() if any(arms.values())}

    def estimates(self, measure: str) -> dict[Arm, Estimate]:
        """A measure's mean over the replicates, for each arm that has any."""
        return {arm: estimate(list(found.values())) for arm, found in self.values.get(measure, {}).items() if found}

    def method(self, arm: Arm) -> str:
        """An arm's strategy, with its m."""
        name = LABELS[arm.bundling]
        return name if arm.exponent is None else f"{name} at {describe('exponent', arm.exponent)}"

    def setting(self, arm: Arm, *, without: str = "") -> str:
        """An arm's other levels, on the axes that have several; empty if there are none."""
        study = self.study
        parts = {
            "count": len(study.counts) > 1 and f"{arm.count} scenarios",
            "bundles": len(study.bundles) > 1 and arm.bundles and describe("bundles", arm.bundles),
            "rho": len(study.rhos) > 1 and not study.best_rho and describe("rho", arm.rho),
        }
        return ", ".join(text for axis, text in parts.items() if text and axis != without)


def _figures(measure: Measure, results: dict[int, Result]) -> dict[int, float]:
    """A measure by replicate. A run without an iteration says nothing of hedging, least of all that it was quick."""
    counted = {replicate: result for replicate, result in results.items() if result.iterations or not measure.own}
    return {replicate: value for replicate, result in counted.items() if (value := measure.of(result)) is not None}


def _best(results: list[Result]) -> Result:
    """The cheapest; among equals, one that converged; among those, the quickest."""
    least = min(map(paper_cost, results))
    return min(results, key=lambda r: (not ties(paper_cost(r), least), r.consensus_objective is None, r.seconds))
