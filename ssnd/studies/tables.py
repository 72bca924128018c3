"""A study's results as tables: whole for a spreadsheet, and with chosen measures for a printed page."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ssnd.errors import InputError
from ssnd.statistics import Estimate
from ssnd.studies import published
from ssnd.studies.comparing.comparison import STATUSES, spelt
from ssnd.studies.contrasts import Contrast, PairedQuestion, contrasts
from ssnd.studies.levels import FIELDS, is_function
from ssnd.studies.outcomes import MEASURES, Outcomes
from ssnd.studies.paper_tables import paper_tables
from ssnd.studies.stability import stability_table
from ssnd.studies.study import AXES, Trial
from ssnd.studies.verdict import leading_measures
from ssnd.words import cell, listed, number

TWINS = "distinct", "distinct_overlap"
ACROSS = 3  # measures that fit across a page, with their intervals and the arms' names
TABLE_V_ACROSS = 6  # three figures for each of two counts
NOTES = {
    "Table ": f"{published.CREDIT} The paper gives neither its costs nor its commodities, and used other hardware, so "
    "compare patterns, not values.",
    "Paired differences": "Each is a mean with its 95% interval. A star marks one that is detected after Holm's "
    "correction.",
    "Means of ": "± gives half the width of the 95% interval.",
}


def study_tables(outcomes: Outcomes) -> dict[str, pd.DataFrame]:
    """Every table that has rows, by title: the paper's, if the study has its grid, and then the general ones."""
    if outcomes.study.stability:
        tables = {"Stability": stability_table(outcomes)}
    else:
        tables = paper_tables(outcomes) | {"Means": _means(outcomes), "Contrasts": _contrasts(outcomes)}
    tables["Runs"] = _runs(outcomes)
    return {title: table for title, table in tables.items() if len(table)}


def printed_tables(outcomes: Outcomes, measures: Sequence[str] = ()) -> dict[str, pd.DataFrame]:
    """Tables that fit a page: the bundles, and the means and differences of some measures, by default the leading."""
    if outcomes.study.stability:
        return {"Stability": table} if len(table := stability_table(outcomes)) else {}
    if unknown := [key for key in measures if key not in outcomes.values]:
        raise InputError(f"measure: this study has no {unknown[0]!r:.60}; choose from {', '.join(outcomes.values)}")
    chosen = list(dict.fromkeys(measures or leading_measures(outcomes)))
    found = contrasts(outcomes)
    bundles = [key for key in ("overlap", *TWINS) if key in outcomes.values]
    tables = dict(_in_parts(paper_tables(outcomes))) | {"Means of the bundles": _printed_means(outcomes, bundles)}
    for first in range(0, len(chosen), ACROSS):
        keys = chosen[first : first + ACROSS]
        nouns = listed([MEASURES[key].noun for key in keys])
        tables[f"Means of {nouns}"] = _printed_means(outcomes, keys)
        tables[f"Paired differences in {nouns}"] = _printed_differences(
            [c for key in keys for c in found if c.measure == key]
        )
    return {title: table for title, table in tables.items() if len(table)}


def note(title: str) -> str:
    """What to print under a table: the credit if it quotes the paper, or how to read its cells."""
    return next((text for start, text in NOTES.items() if title.startswith(start)), "")


def sides(outcomes: Outcomes, question: PairedQuestion, measure: str) -> str | None:
    """A measure's mean on each side of a question, such as "5.3 against 7"."""
    means = [outcomes.mean(measure, *arms) for arms in question.sides]
    if all(mean is None for mean in means):
        return None
    return " against ".join("none" if mean is None else number(round(mean, 1)) for mean in means)


def _runs(outcomes: Outcomes) -> pd.DataFrame:
    """A row for each finished run."""
    rows = [
        {"Replicate": trial.replicate + 1, "Seed": trial.settings.seed}
        | _levels(outcomes, trial)
        | {"m used": None if isinstance(trial.settings.exponent, float) else result.exponent}
        | {MEASURES[key].heading(outcomes.units): value for key, value in outcomes.figures[trial.position].items()}
        | {"CPU time, s": result.cpu_seconds, "Status": STATUSES[result.status], "Run": result.id}
        for trial, result in outcomes.finished
    ]
    return _frame(rows)


def _means(outcomes: Outcomes) -> pd.DataFrame:
    """A row for each arm: its means, and half the width of their 95% intervals."""
    levels = {trial.arm: _levels(outcomes, trial) for trial, _ in outcomes.finished}
    searched = {"ρ": None} if outcomes.study.best_rho else {}
    rows = {arm: levels[arm] | searched | {"Replicates": len(runs)} for arm, runs in outcomes.runs.items() if runs}
    for key in outcomes.values:
        title = MEASURES[key].heading(outcomes.units)
        for arm, found in outcomes.estimates(key).items():
            rows[arm] |= {title: found.mean, f"{title} ±": None if found.high is None else found.high - found.mean}
    return _frame(list(rows.values()))


def _contrasts(outcomes: Outcomes) -> pd.DataFrame:
    """A row for each paired comparison."""
    rows = [
        {
            "Measure": MEASURES[contrast.measure].heading(outcomes.units),
            "Comparison": contrast.question.name,
            "Setting": contrast.question.setting or None,
            "Finding": contrast.finding,
            "Difference": contrast.difference.mean,
            "95% from": contrast.difference.low,
            "95% to": contrast.difference.high,
            "Relative, %": None if contrast.relative is None else 100 * contrast.relative,
            "p": contrast.p,
            "Corrected p": contrast.adjusted_p,
            "Replicates": contrast.difference.count,
        }
        | {MEASURES[key].title: sides(outcomes, contrast.question, key) for key in TWINS if contrast.question.base}
        for contrast in contrasts(outcomes)
    ]
    return _frame(rows)


def _levels(outcomes: Outcomes, trial: Trial) -> dict[str, object]:
    """A run's arm, the paper's settings, and any others that some arm sets."""
    study, arm, settings = outcomes.study, trial.arm, trial.settings
    hedges, own = settings.method == "pha", is_function(arm.levels.get("bundling"))
    usual = {
        "Arm": arm.named or None,
        "Scenarios": arm.levels["count"],
        "Bundling": settings.label if hedges else None,
        "m": settings.exponent and spelt(settings.exponent),
        "g": arm.levels.get("bundles") if own else settings.bundles,
        "ρ": settings.rho,
    }
    names = dict.fromkeys(name for levels in (study.grid, *study.arms.values()) for name in levels)
    given: dict[str, Any] = settings.as_given | (trial.sampling.as_given if trial.sampling else {"generator": None})
    others: dict[str, Any] = {
        str(FIELDS[name].title): arm.levels.get(name, given[name])
        for name in names
        if name in FIELDS and name not in (*AXES, "seed") and study.uses(arm.levels, name)
    }
    shown = {title: level["function"] if is_function(level) else level for title, level in others.items()}
    return usual | {title: spelt(level) if isinstance(level, str) else level for title, level in shown.items()}


def _in_parts(tables: dict[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    """The paper's tables, with Table V cut into parts that fit across a page."""
    for title, table in tables.items():
        if not title.startswith("Table V"):
            yield title, table
            continue
        for part, first in enumerate(range(1, len(table.columns), TABLE_V_ACROSS), 1):
            yield f"{title}, part {part}", table[["m", *table.columns[first : first + TABLE_V_ACROSS]]]


def _printed_means(outcomes: Outcomes, keys: Sequence[str]) -> pd.DataFrame:
    rows: dict[str, dict[str, str]] = {}
    for key in keys:
        for arm, found in outcomes.estimates(key).items():
            rows.setdefault(arm.name, {})[MEASURES[key].heading(outcomes.units)] = _plus_or_minus(found)
    return _frame([{"Arm": arm.name} | rows[arm.name] for arm in outcomes.runs if arm.name in rows])


def _plus_or_minus(found: Estimate) -> str:
    """A mean with no more places than the two digits of its interval's half width."""
    if found.high is None or found.high == found.low:
        return cell(found.mean)
    half = found.high - found.mean
    return f"{number(round(found.mean, max(1 - math.floor(math.log10(half)), 0)), 12)} ± {number(half, 2)}"


def _printed_differences(found: Sequence[Contrast]) -> pd.DataFrame:
    rows: dict[str, dict[str, str]] = {}
    for contrast in found:
        title = MEASURES[contrast.measure].title.split(",")[0]
        rows.setdefault(contrast.question.title, {})[title] = contrast.text + "*" * contrast.detected
    return _frame([{"Comparison": question} | cells for question, cells in rows.items()])


def _frame(rows: list[dict]) -> pd.DataFrame:
    table = pd.DataFrame(rows).dropna(axis="columns", how="all")
    return table.astype({"g": "Int64"}) if "g" in table else table
