"""Runs on one case, side by side."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ssnd.bundling.types import described, why_chosen
from ssnd.instance.units import BARE, Units
from ssnd.settings import LABELS, Settings
from ssnd.solving.result import Result, minimised
from ssnd.studies.comparing.measures import MEASURES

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
        own, label = _levels(result), result.settings.label
        kin = [_levels(other) for other in results if other.settings.label == label]
        apart = [describe(name, value) for name, value in own.items() if any(other[name] != value for other in kin)]
        names.append(f"{label} ({', '.join(apart)})" if apart else label)
    return [
        f"{name} #{names[: place + 1].count(name)}" if names.count(name) > 1 else name
        for place, name in enumerate(names)
    ]


def _levels(result: Result) -> dict[str, Any]:
    """A run's settings, with the m that was chosen for it if it was given none."""
    levels = {name: value for name, value in result.settings.as_given.items() if name not in ("own_bundles", "own_rho")}
    return levels | {"exponent": result.settings.exponent or result.exponent}


def shape(result: Result) -> str:
    """A run's bundles, such as "m = 1.6, 7 distinct bundles with 12% overlap"; empty if it has none."""
    exponent = [f"m = {result.exponent:g}"] if result.exponent else []
    # An earlier release kept no note of FCM's centres, so its bundles may have more twins than show.
    doubt = ["counting only exact copies as twins"] if result.exponent and result.distinct_bundles is None else []
    return ", ".join([*exponent, described(result.bundles), *doubt]) if result.bundles else ""


def exponent_notes(result: Result) -> list[str]:
    """What to say of an m, γ or η that was chosen for a run, if it is not the usual one."""
    names = "exponent", "threshold", "interval"
    return list(why_chosen(*(getattr(result, n) if result.settings.as_given[n] is None else None for n in names)))


def warnings(named: Mapping[str, Result], told: Collection[str] = ()) -> list[str]:
    """The runs' warnings but for those already `told`. Each names its run, unless all of them have it."""
    shared = set.intersection(*(set(result.warnings) for result in named.values()))
    return [
        warning if warning in shared or warning.startswith(name) else f"{name}: {warning}"
        for name, result in named.items()
        for warning in result.warnings
        if warning not in told
    ]


def describe(setting: str, value: Any) -> str:
    """One setting in a few words, by the paper's symbol where it has one."""
    title = Settings.model_fields[setting].title or setting
    if isinstance(value, bool):
        return title if value else f"no {title}"
    shown = "default" if value is None else spelt(value)
    words, _, symbol = title.partition(", ")
    if setting == "time_limit":
        return f"no {words.lower()}" if value is None else f"{words.lower()} {shown} {symbol}"
    acronym = words[1].isupper()
    return f"{symbol or (words if acronym else words.lower())} = {shown}"


def spelt(value: object) -> str:
    """A setting's value as users know it."""
    return f"{value:.12g}" if isinstance(value, float) else LABELS.get(str(value), str(value))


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


def leading(results: Sequence[Result]) -> tuple[Result, float, float | None]:
    """Of the runs that weigh risk as the first does: the best, the value that it minimised, and their best bound."""
    alike = [(result, *minimised(result)) for result in results if result.settings.risk == results[0].settings.risk]
    best, value, _ = min(alike, key=lambda each: each[1])
    return best, value, max((bound for *_, bound in alike if bound is not None), default=None)


def comparison_table(results: Sequence[Result], units: Units = BARE) -> "pd.DataFrame":
    """A row for each run: the whole run's figures, then hedging's own. Columns that no run has are left out."""
    import pandas as pd  # a plain solve prints the verdict, and should not wait for pandas

    names, base = labels(results), reference(results)
    own = {m.heading(units): m for m in MEASURES.values() if m.own and m.title != "Iterations"}
    rows = [
        {
            "Method": name,
            units.money_title("Expected cost"): result.objective,
            f"Against {names[base]}, %": relative_difference(result.objective, results[base].objective),
            units.money_title("Lower bound"): result.lower_bound,
            units.money_title("Risk-averse cost"): result.risk_objective,
            units.money_title("Bound on the risk-averse cost"): result.risk_bound,
            "Gap, %": None if result.gap is None else 100 * result.gap,
            "Iterations": result.iterations,
            "Time, s": result.seconds,
            "CPU time, s": result.cpu_seconds,
            "Status": STATUSES[result.status],
            "m": result.exponent,
            "g": len(result.bundles) or None,
            **{MEASURES[name].title: MEASURES[name].of(result) for name in ("overlap", "distinct", "distinct_overlap")},
            **{heading: measure.of(result) for heading, measure in own.items()},
            units.money_title("Lagrangian bound"): result.lagrangian_bound,
        }
        for name, result in zip(names, results, strict=True)
    ]
    table = pd.DataFrame(rows).dropna(axis="columns", how="all")
    return table if len(results) > 1 else table.drop(columns=table.columns[2])
