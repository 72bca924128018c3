"""A study's measures, with confidence bands."""

from dataclasses import replace

import altair as alt
import pandas as pd

from ssnd.charts.style import COLOURS, MOST_MARKS, Chart, colour_by, finish, shape_by, showing, spread, tight, tips
from ssnd.settings import LABELS
from ssnd.studies.comparing.measures import MEASURES, paper_cost, paper_seconds
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.study import Arm

ABOUT = {"method": "Method", "mean": "Mean#", "low": "95% from#", "high": "95% to#", "count": "Replicates"}


def panels(outcomes: Outcomes) -> dict[str, list[Arm]]:
    """The arms that belong in one chart, by the levels that they share; the name is empty if there is one panel."""
    found: dict[str, list[Arm]] = {}
    for arm in outcomes.runs:
        for bundles in [arm.bundles] if arm.bundles else outcomes.study.bundle_counts(arm.count):
            found.setdefault(outcomes.setting(replace(arm, bundles=bundles)), []).append(arm)
    return found


def study_charts(outcomes: Outcomes, panel: str | None = None) -> dict[str, Chart]:
    """One panel's charts by a name fit for a file: each measure that has results, and time against cost.

    The default is the last panel, which in the paper's study is 150 scenarios.
    """
    every = panels(outcomes)
    panel = list(every)[-1] if panel is None else panel
    arms = [arm for arm in every[panel] if outcomes.runs[arm]]
    charts = {key: measure_chart(outcomes, key, arms, panel) for key in outcomes.values}
    return charts | {"time_against_cost": time_against_cost(outcomes, arms, panel)} if arms else {}


def measure_chart(outcomes: Outcomes, measure: str, arms: list[Arm], panel: str = "") -> Chart:
    """A measure against m, with other strategies as level references; or by method, if m has fewer than two levels."""
    estimates, title = outcomes.estimates(measure), MEASURES[measure].heading(outcomes.units)
    rows = [
        {"strategy": LABELS[arm.bundling], "method": outcomes.method(arm)}
        | {"m": None if arm.exponent == "auto" else arm.exponent}
        | dict(found)
        for arm in arms
        if (found := estimates.get(arm))
    ]
    data = pd.DataFrame(rows, columns=["strategy", "method", "m", "mean", "low", "high", "count"])
    data = data.astype(dict.fromkeys(["m", "mean", "low", "high"], float))
    data["low"] = data["low"].clip(lower=0)  # no measure can be negative
    colours = {LABELS[arm.bundling]: COLOURS[arm.bundling] for arm in arms}
    from_zero = measure in ("overlap", "iterations", "time", "cpu") and data["mean"].any()
    scale = alt.Scale(zero=True) if from_zero else tight(data[["mean", "low", "high"]])
    note = "Means with 95% intervals" if data["low"].notna().any() else "One replicate, so no intervals"
    subtitle, name = ". ".join(filter(None, (panel, note))), title.split(",")[0]
    if data["m"].nunique() > 1:
        return finish(_against_m(data, title, scale, colours), f"{name} against m", subtitle, 220)
    return finish(_by_method(data, title, scale, colours), f"{name} by method", subtitle, max(36 * len(data), 90))


def _against_m(data: pd.DataFrame, title: str, scale: alt.Scale, colours: dict[str, str]) -> Chart:
    level = data[data["m"].isna()]
    ends = pd.concat([level.assign(m=data["m"].min()), level.assign(m=data["m"].max())])
    x = alt.X("m:Q", title="Fuzziness, m", scale=alt.Scale(zero=False, nice=False, padding=10))
    mean, low = (alt.Y(f"{field}:Q", title=title, scale=scale) for field in ("mean", "low"))
    fuzzy, others = (
        alt.Chart(part).encode(x, colour_by("strategy", colours), tooltip=tips(**ABOUT))
        for part in (data[data["m"].notna()], ends)
    )
    reference = others.transform_filter(alt.datum.strategy == LABELS["kmeans"])
    return alt.layer(
        reference.mark_area(opacity=0.16).encode(low, y2="high:Q"),
        fuzzy.mark_area(opacity=0.2).encode(low, y2="high:Q"),
        fuzzy.mark_line().encode(mean),
        others.mark_line(strokeDash=[6, 5]).encode(mean, detail="method:N"),
        fuzzy.mark_circle(size=55, opacity=1).encode(mean),
    )


def _by_method(data: pd.DataFrame, title: str, scale: alt.Scale, colours: dict[str, str]) -> Chart:
    y = alt.Y("method:N", title="Method", scale=alt.Scale(domain=data["method"].tolist()))
    base = alt.Chart(data).encode(y, colour_by("strategy", colours).legend(None), tooltip=tips(**ABOUT))
    mean, low = (alt.X(f"{field}:Q", title=title, scale=scale) for field in ("mean", "low"))
    return base.mark_rule(strokeWidth=3).encode(low, x2="high:Q") + base.mark_circle(size=110, opacity=1).encode(mean)


def time_against_cost(outcomes: Outcomes, arms: list[Arm], panel: str = "") -> Chart:
    """A point for each run, before any polish if its bundles were isolated. The best lie low and to the left."""
    rows = [
        (LABELS[arm.bundling], outcomes.method(arm), replicate + 1, paper_seconds(result), paper_cost(result))
        for arm in arms
        for replicate, result in outcomes.runs[arm].items()
    ]
    data = pd.DataFrame(rows, columns=["strategy", "method", "replicate", "seconds", "cost"]).iloc[spread(len(rows))]
    colours = {LABELS[arm.bundling]: COLOURS[arm.bundling] for arm in arms}
    points = alt.Chart(data).mark_point(size=55, strokeWidth=1.5, opacity=0.85)
    chart = points.encode(
        alt.X("seconds:Q", title="Time, s"),
        alt.Y("cost:Q", title=outcomes.units.money_title("Expected cost"), scale=tight(data["cost"])),
        colour_by("strategy", colours),
        shape_by("strategy", colours),
        tooltip=tips(method="Method", replicate="Replicate", seconds="Time, s#", cost="Expected cost#"),
    )
    note = showing(MOST_MARKS, len(rows), "runs") or "A point for each run"
    return finish(chart, "Time against cost", ". ".join(filter(None, (panel, note))), 220)
