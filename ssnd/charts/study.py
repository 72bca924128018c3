"""A study's charts: its paired differences as a forest plot, and each measure's means with their intervals."""

from itertools import groupby

import altair as alt
import pandas as pd

from ssnd.charts.style import (
    ACCENT,
    INK,
    MOST_MARKS,
    Chart,
    colour,
    colour_by,
    finish,
    named_axis,
    names,
    shape_by,
    showing,
    spread,
    tight,
    tips,
)
from ssnd.settings import LABELS
from ssnd.studies.comparing.measures import paper_cost, paper_seconds
from ssnd.studies.contrasts import Contrast, contrasts
from ssnd.studies.outcomes import MEASURES, SHAPE, Outcomes
from ssnd.studies.stability import costs
from ssnd.studies.study import Arm
from ssnd.studies.tables import TWINS, sides
from ssnd.studies.verdict import leading_measures
from ssnd.words import counted

LEAD = FOREST, STABILITY = "paired_differences", "stability"  # the charts that a study opens with
FEW_QUESTIONS = 8  # a forest plot with no more shows them all, whichever panel is asked for
GENERATOR_COLOURS = ACCENT, "#B4468C", INK  # none of which is a method's
ROW = 21  # pixels
TICKS = (1, 3, 10, 30, 100, 300, 1000)  # per cent, on each side of zero
ABOUT = {
    "method": "Method",
    "mean": "Mean#",
    "low": "95% from#",
    "high": "95% to#",
    "count": "Replicates",
    "twins": "Bundles",
}


def panels(outcomes: Outcomes) -> dict[str, list[Arm]]:
    """The arms that belong in one chart, by the levels that they share; the name is empty if there is one panel.

    An arm that ignores a level is in the panel of each.
    """
    if outcomes.study.stability:
        return {"": list(outcomes.runs)}
    parts = {arm: set(arm.setting.split(", ")) - {""} for arm in outcomes.runs}
    fullest = {arm.setting: own for arm, own in parts.items() if not any(own < other for other in parts.values())}
    return {name: [arm for arm, own in parts.items() if own <= shared] for name, shared in fullest.items()}


def study_charts(outcomes: Outcomes, panel: str | None = None) -> dict[str, Chart]:
    """One panel's charts by a name fit for a file: the forest plot, each measure, and time against cost.

    The default is the last panel, which in the paper's study is 150 scenarios.
    """
    every = panels(outcomes)
    panel = list(every)[-1] if panel is None else panel
    if not (arms := [arm for arm in every[panel] if outcomes.runs[arm]]):
        return {}
    if outcomes.study.stability:
        return {STABILITY: _stability(outcomes)}
    charts = {FOREST: forest(outcomes, arms)}
    charts |= {key: _measure(outcomes, key, arms, panel) for key in outcomes.values}
    charts["time_against_cost"] = _time_against_cost(outcomes, arms, panel)
    return {name: chart for name, chart in charts.items() if chart is not None}


def forest(outcomes: Outcomes, arms: list[Arm] | None = None, measures: list[str] | None = None) -> Chart | None:
    """Paired differences with their intervals, in a block for each measure; None if there is none.

    Of many comparisons, those of these arms are shown. The measures are by default the leading ones.
    """
    keys = measures or leading_measures(outcomes)
    found = [contrast for contrast in contrasts(outcomes) if contrast.measure in keys and contrast.change]
    if arms and len({contrast.question.title for contrast in found}) > FEW_QUESTIONS:
        found = [contrast for contrast in found if set(contrast.question.sides[0]) <= set(arms)]
    if not found:
        return None
    found.sort(key=lambda contrast: keys.index(contrast.measure))
    data = pd.DataFrame(_forest_rows(outcomes, found)).rename_axis("row").reset_index()
    # Costs differ by tenths of a per cent where times differ by tens, so the scale is logarithmic away from zero.
    reach = 1.5 * max(data[["mean", "low", "high"]].abs().max().max(), 1)
    ticks = [0, *(side * tick for tick in TICKS if tick < reach for side in (-1, 1))]
    axis = alt.Axis(
        values=sorted(ticks),
        tickCount=len(ticks),
        format="+,d",
        labelExpr="datum.value ? datum.label : '0'",
        labelOverlap="greedy",
    )
    scale = alt.Scale(type="symlog", constant=1, domain=[-reach, reach], nice=False)
    mean, low = (
        alt.X(f"{end}:Q", title="Difference, % (log scale)", scale=scale, axis=axis) for end in ("mean", "low")
    )

    def y(parameter: str, side: str) -> alt.Y:
        limit = alt.ExprRef("containerSize()[0] < 600 ? 0.3 * containerSize()[0] : 340")  # a phone needs a plot too
        bold = alt.ExprRef("figures[datum.value] ? 'normal' : 'bold'")
        look = {"labelLimit": limit, "labelFontWeight": bold, "grid": False, "ticks": False, "domain": False}
        rows = alt.Scale(domain=[len(data) - 0.5, -0.5], nice=False)
        return alt.Y("row:Q", title=None, scale=rows, axis=named_axis(parameter, len(data), orient=side, **look))

    detected = alt.datum.detected == 1
    ink = alt.when(detected).then(alt.value(ACCENT)).otherwise(alt.value(INK))
    marks = alt.Chart(data.dropna(subset="mean")).encode(
        color=ink, tooltip=tips(label="Comparison", text="Difference", finding="Finding")
    )
    fill = alt.when(detected).then(alt.value(ACCENT)).otherwise(alt.value("transparent"))
    chart = alt.layer(
        alt.Chart(pd.DataFrame({"mean": [0.0]})).mark_rule(color=INK).encode(mean),
        marks.mark_rule(strokeWidth=2).encode(low, y("figures", "right"), x2="high:Q"),
        marks.mark_point(size=60, opacity=1).encode(mean, y("labels", "left"), fill=fill),
    ).resolve_scale(y="independent")
    replicates = counted(max(contrast.difference.count for contrast in found), "replicate")
    subtitle = [f"Means and 95% intervals over {replicates}.", "A filled mark is detected after Holm's correction."]
    chart = chart.add_params(names("labels", data["label"].tolist()), names("figures", data["text"].tolist()))
    return finish(chart, "Paired differences", subtitle, ROW * len(data)).properties(usermeta={"width": 820})


def _forest_rows(outcomes: Outcomes, found: list[Contrast]) -> list[dict]:
    """A heading and its comparisons for each measure, and last what the bundles on the two sides were like."""
    rows: list[dict] = []
    for key, block in groupby(found, lambda contrast: contrast.measure):
        rows.append({"label": MEASURES[key].title.removesuffix(", s").removesuffix(", %"), "text": ""})
        rows += [
            {"label": c.question.title, "text": c.text, "finding": c.finding, "detected": int(c.detected)}
            | {name: float("nan") if end is None else end for name, end in c.change or ()}
            for c in block
        ]
    pairs = {contrast.question.title: contrast.question for contrast in found if contrast.question.base}
    twins = {title: [sides(outcomes, question, key) for key in TWINS] for title, question in pairs.items()}
    about = [{"label": title, "text": f"{count}; {share}%"} for title, (count, share) in twins.items() if count]
    return [*rows, {"label": "Distinct bundles; their overlap", "text": ""}, *about] if about else rows


def _stability(outcomes: Outcomes) -> Chart:
    """The range of the replicates' costs at each count: as the runs reported them, and on fresh scenarios."""
    kinds = {"inside": "Reported", "outside": "On fresh scenarios"}
    runs = costs(outcomes).rename(columns=kinds).melt(["generator", "count"], var_name="kind")
    data = runs.groupby(["generator", "count", "kind"], sort=False)["value"].agg(["min", "mean", "max"]).reset_index()
    colours = dict(zip(data["generator"].unique(), GENERATOR_COLOURS, strict=False))
    slots = [f"{generator} {kind}" for generator in colours for kind in kinds.values()]
    data["slot"] = data["generator"] + " " + data["kind"]
    title, scale = outcomes.units.money_title("Expected cost"), tight(data[["min", "max"]])
    base = alt.Chart(data).encode(
        alt.X(
            "count:O",
            title="Scenarios",
            axis=alt.Axis(labelAngle=0, grid=True, tickBand="extent"),
            scale=alt.Scale(paddingInner=0.35),
        ),
        alt.XOffset("slot:N", scale=alt.Scale(domain=slots)),
        colour_by("generator", colours),
        tooltip=tips(generator="Generator", kind="Cost", min="Least#", mean="Mean#", max="Most#"),
    )
    fresh = alt.datum.kind == kinds["outside"]
    low, mean = (alt.Y(f"{field}:Q", title=title, scale=scale) for field in ("min", "mean"))
    chart = alt.layer(
        base.transform_filter(~fresh).mark_rule(strokeDash=[3, 2]).encode(low, y2="max:Q"),
        base.transform_filter(~fresh).mark_point(size=45, opacity=1).encode(mean),
        base.transform_filter(fresh).mark_rule(strokeWidth=3).encode(low, y2="max:Q"),
        base.transform_filter(fresh).mark_circle(size=80, opacity=1).encode(mean),
    )
    subtitle = "Mean and range over the draws. Hollow: as the run reported it. Filled: on fresh scenarios."
    return finish(chart, "Cost against the number of scenarios", subtitle, 320)


def _colours(outcomes: Outcomes, arms: list[Arm]) -> dict[Arm, tuple[str, str]]:
    """The name and the colour of each arm's strategy."""
    settings = {arm: next(iter(outcomes.runs[arm].values())).settings for arm in arms}
    return {arm: (each.label, colour(each)) for arm, each in settings.items()}


def _measure(outcomes: Outcomes, measure: str, arms: list[Arm], panel: str) -> Chart | None:
    """A measure against m, with other strategies as level references; or by method, if m has fewer than two levels."""
    estimates, title = outcomes.estimates(measure), MEASURES[measure].heading(outcomes.units)
    looks = _colours(outcomes, arms)
    rows = [
        {"strategy": looks[arm][0], "method": arm.method, "named": arm.named, "twins": outcomes.twins(arm)}
        | {"m": m if isinstance(m := arm.point.get("exponent"), float) else None}
        | {"brief": outcomes.twins(arm, brief=True)}
        | dict(found)
        for arm in arms
        if (found := estimates.get(arm))
    ]
    if not rows:
        return None
    data = pd.DataFrame(rows).astype(dict.fromkeys(["m", "mean", "low", "high"], float))
    if (data["mean"] >= 0).all():
        data["low"] = data["low"].clip(lower=0)
    from_zero = measure in (*SHAPE, "iterations", "time", "cpu") and data["mean"].any()
    scale = alt.Scale(zero=True) if from_zero or (data["mean"] < 0).any() else tight(data[["mean", "low", "high"]])
    note = "Means with 95% intervals" if data["low"].notna().any() else "One replicate, so no intervals"
    subtitle, name, colours = ". ".join(filter(None, (panel, note))), title.split(",")[0], dict(looks.values())
    if data["m"].nunique() > 1:
        lines = [subtitle, "Above each point: distinct bundles; the overlap among them"]
        return finish(_against_m(data, title, scale, colours), f"{name} against m", lines, 220)
    return finish(_by_method(data, title, scale, colours), f"{name} by method", subtitle, max(40 * len(data), 90))


def _against_m(data: pd.DataFrame, title: str, scale: alt.Scale, colours: dict[str, str]) -> Chart:
    level = data[data["m"].isna()]
    ends = pd.concat([level.assign(m=data["m"].min()), level.assign(m=data["m"].max())])
    x = alt.X("m:Q", title="Fuzziness, m", scale=alt.Scale(zero=False, nice=False, padding=22))
    mean, low = (alt.Y(f"{field}:Q", title=title, scale=scale) for field in ("mean", "low"))
    fuzzy, others = (
        alt.Chart(part).encode(x, colour_by("strategy", colours), tooltip=tips(**ABOUT), detail=f"{line}:N")
        for part, line in ((data[data["m"].notna()], "named"), (ends, "method"))
    )
    reference = others.transform_filter(alt.datum.strategy == LABELS["kmeans"])
    return alt.layer(
        reference.mark_area(opacity=0.16).encode(low, y2="high:Q"),
        fuzzy.mark_area(opacity=0.2).encode(low, y2="high:Q"),
        fuzzy.mark_line().encode(mean),
        others.mark_line(strokeDash=[6, 5]).encode(mean),
        fuzzy.mark_circle(size=55, opacity=1).encode(mean),
        fuzzy.mark_text(dy=-11, fontSize=9).encode(mean, text="brief:N"),
    )


def _by_method(data: pd.DataFrame, title: str, scale: alt.Scale, colours: dict[str, str]) -> Chart:
    data = data.assign(label=(data["method"] + "\n" + data["twins"]).str.strip())
    axis = alt.Axis(labelExpr=r"split(datum.value, '\n')", labelLimit=220, labelBaseline="bottom")
    y = alt.Y("label:N", title=None, scale=alt.Scale(domain=data["label"].tolist()), axis=axis)
    base = alt.Chart(data).encode(y, colour_by("strategy", colours).legend(None), tooltip=tips(**ABOUT))
    mean, low = (alt.X(f"{field}:Q", title=title, scale=scale) for field in ("mean", "low"))
    return base.mark_rule(strokeWidth=3).encode(low, x2="high:Q") + base.mark_circle(size=110, opacity=1).encode(mean)


def _time_against_cost(outcomes: Outcomes, arms: list[Arm], panel: str) -> Chart:
    """A point for each run, before any polish if its bundles were isolated. The best lie low and to the left."""
    looks = _colours(outcomes, arms)
    kinds = {arm: arm.named or looks[arm][0] for arm in arms}  # a range of m would have more arms than shapes
    twins = {kind: outcomes.twins(*(arm for arm in arms if kinds[arm] == kind)) for kind in kinds.values()}
    labels = {arm: f"{kind} ({twins[kind]})" if twins[kind] else kind for arm, kind in kinds.items()}
    rows = [
        (labels[arm], arm.method, replicate + 1, paper_seconds(result), paper_cost(result))
        for arm in arms
        for replicate, result in outcomes.runs[arm].items()
    ]
    data = pd.DataFrame(rows, columns=["kind", "method", "replicate", "seconds", "cost"]).iloc[spread(len(rows))]
    colours = {labels[arm]: looks[arm][1] for arm in arms}
    points = alt.Chart(data).mark_point(size=55, strokeWidth=1.5, opacity=0.85)
    chart = points.encode(
        alt.X("seconds:Q", title="Time, s"),
        alt.Y("cost:Q", title=outcomes.units.money_title("Expected cost"), scale=tight(data["cost"])),
        colour_by("kind", colours),
        shape_by("kind", colours),
        tooltip=tips(method="Method", replicate="Replicate", seconds="Time, s#", cost="Expected cost#"),
    )
    note = showing(MOST_MARKS, len(rows), "runs") or "A point for each run"
    return finish(chart, "Time against cost", ". ".join(filter(None, (panel, note))), 220)
