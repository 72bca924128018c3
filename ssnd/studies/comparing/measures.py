"""What is measured in each run. Bundlings are judged by hedging's own figures; the polished schedule stands apart."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from ssnd.bundling.types import distinct, overlap
from ssnd.instance.units import Units
from ssnd.solving.result import Result


@dataclass(frozen=True)
class Measure:
    """A figure of a run, which is None where the run has none.

    Attributes
    ----------
    noun, unit
        Its name in a sentence, and what follows a value of it.
    own
        Whether hedging itself gave it, before any polish.
    money
        Whether it is an amount in the instance's currency.
    less, more
        The words that go before its noun for a smaller and a larger value.
    """

    title: str
    noun: str
    of: Callable[[Result], float | None]
    unit: str = ""
    own: bool = False
    money: bool = False
    less: str = "lower"
    more: str = "higher"

    def heading(self, units: Units) -> str:
        """The title for a column or an axis, with the currency of an amount."""
        return units.money_title(self.title) if self.money else self.title


def isolated(result: Result) -> bool:
    """Whether each bundle knew only its own scenarios. Only then can a run show what its bundling is worth."""
    return result.settings.method == "pha" and result.settings.subproblems in ("independent", "literal")


def hedging_cost(result: Result) -> float | None:
    """The true cost of the best design when hedging ended. With isolated bundles, it is one of their own."""
    return result.hedging.best_objective if result.hedging and isolated(result) else result.hedging_objective


def paper_cost(result: Result) -> float:
    """The objective as the paper reports it: that of the consensus, or failing that of the bundles' best design."""
    own = (result.consensus_objective, hedging_cost(result)) if result.hedging and isolated(result) else ()
    return next((cost for cost in own if cost is not None), result.objective)


def paper_seconds(result: Result) -> float:
    """The time as the paper reports it: that of hedging, with no polish or bound, had every copy been solved."""
    own = result.hedging
    if not own or not isolated(result):
        return result.seconds
    return own.seconds * (1 + _spared_seconds(result) / own.cpu_seconds) if own.cpu_seconds else own.seconds


def hedging_cpu_seconds(result: Result) -> float | None:
    """Hedging's processor time, had every copy of a bundle been solved. Or a collapse would pass for speed."""
    return result.hedging.cpu_seconds + _spared_seconds(result) if result.hedging else None


def bundle_seconds(result: Result) -> list[float]:
    """The processor time of each bundle's subproblems. Copies are solved once, and each holds a part of that time."""
    copies = Counter(bundle.scenarios for bundle in result.bundles)
    parts = result.hedging.bundle_cpu_seconds if result.hedging else ()
    return [part * copies[bundle.scenarios] for bundle, part in zip(result.bundles, parts, strict=False)]


def _spared_seconds(result: Result) -> float:
    return sum(bundle_seconds(result)) - sum(result.hedging.bundle_cpu_seconds if result.hedging else ())


def _first_value(result: Result) -> float | None:
    return result.hedging.first_value if result.hedging and isolated(result) else None


def _overlap(result: Result) -> float | None:
    return 100 * overlap(result.bundles) if result.bundles else None


def _distinct(result: Result) -> float | None:
    return len(distinct(result.bundles)) or None


def _distinct_overlap(result: Result) -> float | None:
    return 100 * overlap(distinct(result.bundles)) if result.bundles else None


def _total_size(result: Result) -> float | None:
    return sum(len(bundle.scenarios) for bundle in result.bundles) or None


MEASURES = {
    "hedging_cost": Measure("Cost before polish", "best cost", hedging_cost, own=True, money=True),
    "consensus": Measure("Consensus cost", "consensus cost", lambda r: r.consensus_objective, own=True, money=True),
    "iterations": Measure("Iterations", "iterations", lambda r: r.iterations, own=True, less="fewer", more="more"),
    "cpu": Measure("Hedging's CPU time, s", "CPU time", hedging_cpu_seconds, " s", own=True, less="less", more="more"),
    "first_value": Measure("First iteration's value", "first iteration's value", _first_value, own=True, money=True),
    "cost": Measure("Expected cost", "cost after polish", lambda r: r.objective, money=True),
    "time": Measure("Time, s", "whole run's time", lambda r: r.seconds, " s"),
    "bound": Measure("Lower bound", "lower bound", lambda r: r.lower_bound, money=True),
    "lagrangian": Measure("Lagrangian bound", "Lagrangian bound", lambda r: r.lagrangian_bound, money=True),
    "overlap": Measure("Overlap, %", "overlap", _overlap, " points"),
    "distinct": Measure("Distinct bundles", "distinct bundles", _distinct, less="fewer", more="more"),
    "distinct_overlap": Measure("Distinct overlap, %", "overlap among distinct bundles", _distinct_overlap, " points"),
    "total_size": Measure("Sum of bundle sizes", "sum of bundle sizes", _total_size),
}
