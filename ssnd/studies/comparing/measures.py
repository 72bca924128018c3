"""What is measured in each run. Bundlings are judged by hedging's own figures; the polished schedule stands apart."""

from collections.abc import Callable
from dataclasses import dataclass

from ssnd.bundling.types import overlap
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
    """The time as the paper reports it: that of hedging, with no polish or bound."""
    return result.hedging.seconds if result.hedging and isolated(result) else result.seconds


def _first_value(result: Result) -> float | None:
    return result.hedging.first_value if result.hedging and isolated(result) else None


def _cpu_seconds(result: Result) -> float | None:
    return result.hedging.cpu_seconds if result.hedging else None


def _overlap(result: Result) -> float | None:
    return 100 * overlap(result.bundles) if result.bundles else None


MEASURES = {
    "hedging_cost": Measure("Cost before polish", "best cost", hedging_cost, own=True, money=True),
    "consensus": Measure("Consensus cost", "consensus cost", lambda r: r.consensus_objective, own=True, money=True),
    "iterations": Measure("Iterations", "iterations", lambda r: r.iterations, own=True, less="fewer", more="more"),
    "cpu": Measure("Hedging's CPU time, s", "CPU time", _cpu_seconds, " s", own=True, less="less", more="more"),
    "first_value": Measure("First iteration's value", "first iteration's value", _first_value, own=True, money=True),
    "cost": Measure("Expected cost", "cost after polish", lambda r: r.objective, money=True),
    "time": Measure("Time, s", "whole run's time", lambda r: r.seconds, " s"),
    "bound": Measure("Lower bound", "lower bound", lambda r: r.lower_bound, money=True),
    "lagrangian": Measure("Lagrangian bound", "Lagrangian bound", lambda r: r.lagrangian_bound, money=True),
    "overlap": Measure("Overlap, %", "overlap", _overlap, " points"),
}
