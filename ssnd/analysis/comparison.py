"""Runs on one case, side by side."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ssnd.analysis.words import listed, number, percent
from ssnd.settings import LABELS, Settings
from ssnd.solving.result import PROOF, Result, relative_gap

if TYPE_CHECKING:
    import pandas as pd

TIE = 1e-7  # relative differences below this are the solver's rounding
STATUSES = {
    "converged": "Converged",
    "optimal": "Proved optimal",
    "time_limit": "Time limit",
    "iteration_limit": "Iteration limit",
    "cancelled": "Cancelled",
}


def labels(results: Sequence[Result]) -> list[str]:
    """A distinct name for each run: its method, with the settings that set it apart from others of that method."""
    names = []
    for result in results:
        own = result.settings
        kin = [other.settings for other in results if other.settings.label == own.label]
        apart = [describe(name, value) for name, value in own if any(getattr(k, name) != value for k in kin)]
        names.append(f"{own.label} ({', '.join(apart)})" if apart else own.label)
    seen: Counter[str] = Counter()
    for position, name in enumerate(tuple(names)):
        seen[name] += 1
        if seen[name] > 1 or name in names[position + 1 :]:
            names[position] = f"{name} #{seen[name]}"
    return names


def describe(setting: str, value: Any) -> str:
    """One setting in a few words, by the paper's symbol where it has one."""
    title = Settings.model_fields[setting].title or setting
    if isinstance(value, bool):
        return title if value else f"no {title}"
    shown = "default" if value is None else f"{value:.12g}" if isinstance(value, float) else LABELS.get(value, value)
    words, _, symbol = title.partition(", ")
    if setting == "time_limit":
        return f"{words.lower()} {shown} {symbol}"
    return f"{symbol or (words if words[1].isupper() else words.lower())} = {shown}"


def ties(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=TIE)


def relative_difference(objective: float, reference: float) -> float:
    """The paper's equation 20, in per cent: (Obj − Obj_reference) / Obj_reference × 100."""
    if ties(objective, reference):
        return 0.0
    return 100 * (objective - reference) / reference if reference else math.inf


def reference(results: Sequence[Result]) -> int:
    """The position of the run that the others are measured against: k-means as in the paper, or else the first."""
    return next((place for place, result in enumerate(results) if result.settings.label == LABELS["kmeans"]), 0)


def best_bound(results: Sequence[Result]) -> float | None:
    """The best bound of any run, which holds for them all because they share a case."""
    return max((result.lower_bound for result in results if result.lower_bound is not None), default=None)


def verdict(results: Sequence[Result]) -> str:
    """One sentence on which run found the cheapest design, and on how much that shows."""
    names, least = labels(results), min(result.objective for result in results)
    best = [name for name, result in zip(names, results, strict=True) if ties(result.objective, least)]
    dearer = sorted((r.objective, name) for name, r in zip(names, results, strict=True) if name not in best)
    cost = f"an expected cost of {number(least, 6)}"
    stopped = [name for name, r in zip(names, results, strict=True) if r.status in ("cancelled", "time_limit")]
    caveat = f"; {listed(stopped)} stopped early" if stopped else ""
    quality = _quality(least, best_bound(results))
    if len(results) == 1:
        return f"{names[0]} found a design with {cost}{quality}{'; it stopped early' * bool(stopped)}."
    if not dearer:
        return f"{listed(best)} tie at {cost}{quality}{caveat}."
    margin = f"{percent(1 - least / dearer[0][0])} below {dearer[0][1]}"
    lead = f"{listed(best)} tie for the cheapest design" if best[1:] else f"{best[0]} found the cheapest design"
    lead = lead.replace("the cheapest design", "the cheaper design") if len(results) == 2 else lead
    return f"{lead}, with {cost}, {margin}{caveat or '; one run each cannot show that a method is better'}."


def _quality(cost: float, bound: float | None) -> str:
    if bound is None:
        return ""
    gap = relative_gap(cost, bound)
    return ", which is proved optimal" if gap <= PROOF else f", which no design can beat by more than {percent(gap)}"


def comparison_table(results: Sequence[Result]) -> "pd.DataFrame":
    """A row for each run. Columns that no run has a figure for are left out."""
    import pandas as pd  # a plain solve prints the verdict, and should not wait for pandas

    names, base = labels(results), reference(results)
    rows = [
        {
            "Method": name,
            "Expected cost": result.objective,
            f"Against {names[base]}, %": relative_difference(result.objective, results[base].objective),
            "Lower bound": result.lower_bound,
            "Gap, %": None if result.gap is None else 100 * result.gap,
            "Iterations": result.iterations,
            "Time, s": result.seconds,
            "CPU time, s": result.cpu_seconds,
            "Status": STATUSES[result.status],
            "Cost before polish": result.hedging_objective,
            "Consensus cost": result.consensus_objective,
            "Lagrangian bound": result.lagrangian_bound,
        }
        for name, result in zip(names, results, strict=True)
    ]
    table = pd.DataFrame(rows).dropna(axis="columns", how="all")
    return table if len(results) > 1 else table.drop(columns=table.columns[2])
