"""A study's results so far, and its figures by measure, arm and replicate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from ssnd.instance.units import BARE, Units
from ssnd.solving.result import PROOF, Result
from ssnd.statistics import Estimate, estimate
from ssnd.studies.comparing import measures
from ssnd.studies.comparing.comparison import ties
from ssnd.studies.comparing.measures import Measure, paper_cost
from ssnd.studies.study import Arm, Study, Trial
from ssnd.values import Value
from ssnd.words import number

POINTS = " points"  # the unit of a difference between two percentages
# A run alone has neither of the last two: they need its `Appraisal`.
MEASURES = measures.MEASURES | {
    "closed": Measure("Gap closed by the bound, %", "share of the gap closed", lambda _: None, POINTS),
    "fresh": Measure("Cost on fresh scenarios", "cost on fresh scenarios", lambda _: None, money=True),
}
SHAPE = "overlap", "distinct", "distinct_overlap", "total_size"  # measures of the bundles themselves


class Appraisal(Value):
    """What a study works out beside a run.

    Attributes
    ----------
    fresh
        The mean cost of the run's design on scenarios that it never saw.
    wait_and_see
        The expected cost if each scenario had its own best design. One run on each case carries it for all.
    """

    fresh: float | None = None
    wait_and_see: float | None = None


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A study and its results, in the order of its trials. One that is None, or past the end, is still to come."""

    study: Study
    results: Sequence[Result | None]
    units: Units = BARE
    appraisals: Mapping[int, Appraisal] = field(default_factory=dict)

    @cached_property
    def finished(self) -> list[tuple[Trial, Result]]:
        pairs = zip(self.study.trials(), self.results, strict=False)
        return [(trial, result) for trial, result in pairs if result and result.status != "cancelled"]

    @cached_property
    def figures(self) -> dict[int, dict[str, float | None]]:
        """Every measure of each finished run, by its position."""
        best: dict[object, float] = {}  # by case, as is the next
        wait_and_see: dict[object, float] = {}
        for trial, result in self.finished:
            best[trial.draw] = min(result.objective, best.get(trial.draw, result.objective))
            if (known := self._appraisal(trial).wait_and_see) is not None:
                wait_and_see[trial.draw] = known
        return {
            trial.position: {key: measure.of(result) for key, measure in MEASURES.items()}
            | {"closed": _closed(result, wait_and_see.get(trial.draw), best[trial.draw])}
            | {"fresh": self._appraisal(trial).fresh}
            for trial, result in self.finished
        }

    def _appraisal(self, trial: Trial) -> Appraisal:
        return self.appraisals.get(trial.position, Appraisal())

    @cached_property
    def _counted(self) -> dict[Arm, dict[int, tuple[Trial, Result]]]:
        """Each arm's run in each replicate. Of a search over ρ it is the best, once all are in."""
        tried: dict[Arm, dict[int, list[tuple[Trial, Result]]]] = {arm: {} for arm in self.study.every_arm()}
        for trial, result in self.finished:
            tried[trial.arm].setdefault(trial.replicate, []).append((trial, result))
        needed = len(self.study.tries)
        return {
            arm: {replicate: _best(found) for replicate, found in replicates.items() if len(found) == needed}
            for arm, replicates in tried.items()
        }

    @cached_property
    def runs(self) -> dict[Arm, dict[int, Result]]:
        """Each arm's result in each replicate."""
        return {arm: {r: result for r, (_, result) in found.items()} for arm, found in self._counted.items()}

    @cached_property
    def values(self) -> dict[str, dict[Arm, dict[int, float]]]:
        """The figures by measure, arm and replicate. A measure that no run has is left out."""
        every: dict[str, dict[Arm, dict[int, float]]] = {key: {arm: {} for arm in self._counted} for key in MEASURES}
        for arm, found in self._counted.items():
            for replicate, (trial, result) in found.items():
                # A run without an iteration says nothing of hedging, least of all that it was quick.
                hedged = result.iterations and result.settings.method == "pha"
                for key, value in self.figures[trial.position].items():
                    if value is not None and (hedged or not MEASURES[key].own):
                        every[key][arm][replicate] = value
        return {key: arms for key, arms in every.items() if any(arms.values())}

    def estimates(self, measure: str) -> dict[Arm, Estimate]:
        """A measure's mean over the replicates, for each arm that has any."""
        return {arm: estimate(list(found.values())) for arm, found in self.values.get(measure, {}).items() if found}

    def mean(self, measure: str, *arms: Arm) -> float | None:
        """A measure's mean over all the runs of some arms."""
        found = [value for arm in arms for value in self.values.get(measure, {}).get(arm, {}).values()]
        return sum(found) / len(found) if found else None

    def twins(self, *arms: Arm, brief: bool = False) -> str:
        """The mean number of distinct bundles and the overlap among those, in a few words; empty without bundles."""
        distinct, overlap = self.mean("distinct", *arms), self.mean("distinct_overlap", *arms)
        form = "{}; {:.0f}%" if brief else "{} distinct, {:.0f}% overlap"
        return form.format(number(distinct, 2), overlap or 0) if distinct else ""


def _closed(result: Result, wait_and_see: float | None, best: float) -> float | None:
    """How far a run's Lagrangian bound has come from the wait-and-see value to the best design's cost, in per cent."""
    bound = result.lagrangian_bound if result.risk_objective is None else None  # or it bounds no expected cost
    if bound is None or wait_and_see is None or best - wait_and_see <= PROOF * best:
        return None
    return 100 * (bound - wait_and_see) / (best - wait_and_see)


def _best(runs: list[tuple[Trial, Result]]) -> tuple[Trial, Result]:
    """The cheapest; among equals, one that converged; among those, the quickest."""
    least = min(paper_cost(result) for _, result in runs)
    cheapest = [run for run in runs if ties(paper_cost(run[1]), least)]
    return min(cheapest, key=lambda run: (run[1].consensus_objective is None, run[1].seconds))
