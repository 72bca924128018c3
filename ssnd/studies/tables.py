"""A study's results as tables."""

import pandas as pd

from ssnd.settings import LABELS
from ssnd.studies import published
from ssnd.studies.comparing.comparison import STATUSES
from ssnd.studies.comparing.measures import MEASURES
from ssnd.studies.contrasts import contrasts
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.paper_tables import paper_tables
from ssnd.studies.study import Arm


def study_tables(outcomes: Outcomes) -> dict[str, pd.DataFrame]:
    """Every table that has rows, by title: the paper's, if the study has its grid, and then the general ones."""
    tables = paper_tables(outcomes) | {
        "Means": mean_table(outcomes),
        "Contrasts": contrast_table(outcomes),
        "Runs": run_table(outcomes),
    }
    return {title: table for title, table in tables.items() if len(table)}


def note(title: str) -> str:
    """What to print under a table: the credit, if it quotes the paper."""
    if not title.startswith("Table "):
        return ""
    return (
        f"{published.CREDIT} The paper gives neither its costs nor its commodities, and used other hardware, so "
        "compare patterns, not values."
    )


def run_table(outcomes: Outcomes) -> pd.DataFrame:
    """A row for each finished run."""
    rows = [
        {"Replicate": trial.replicate + 1, "Seed": trial.settings.seed}
        | _levels(trial.arm)
        | {"m used": result.exponent if trial.arm.exponent in (None, "auto") else None}
        | {measure.heading(outcomes.units): measure.of(result) for measure in MEASURES.values()}
        | {"CPU time, s": result.cpu_seconds, "Status": STATUSES[result.status], "Run": result.id}
        for trial, result in outcomes.finished
    ]
    return _frame(rows)


def mean_table(outcomes: Outcomes) -> pd.DataFrame:
    """A row for each arm: its means, and half the width of their 95% intervals."""
    rows = {arm: _levels(arm) | {"Replicates": len(runs)} for arm, runs in outcomes.runs.items() if runs}
    for key in outcomes.values:
        title = MEASURES[key].heading(outcomes.units)
        for arm, found in outcomes.estimates(key).items():
            rows[arm] |= {title: found.mean, f"{title} ±": None if found.high is None else found.high - found.mean}
    return _frame(list(rows.values()))


def contrast_table(outcomes: Outcomes) -> pd.DataFrame:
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
        for contrast in contrasts(outcomes)
    ]
    return _frame(rows)


def _levels(arm: Arm) -> dict[str, object]:
    exponent = f"{arm.exponent:g}" if isinstance(arm.exponent, float) else arm.exponent
    return {"Scenarios": arm.count, "Bundling": LABELS[arm.bundling], "m": exponent, "g": arm.bundles, "ρ": arm.rho}


def _frame(rows: list[dict]) -> pd.DataFrame:
    table = pd.DataFrame(rows).dropna(axis="columns", how="all")
    return table.astype({"g": "Int64"}) if "g" in table else table
