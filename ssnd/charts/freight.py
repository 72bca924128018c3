"""Designs at work: outsourcing, the spread of cost, and how full the vehicles run."""

from collections.abc import Mapping

import altair as alt
import numpy as np
import pandas as pd

from ssnd.charts.style import (
    INK,
    MOST_MARKS,
    Chart,
    Palette,
    colour_by,
    finish,
    legend,
    shape_by,
    showing,
    spread,
    tight,
    tips,
)
from ssnd.instance.units import Units
from ssnd.planning.operations import Operations
from ssnd.planning.plan import load_table
from ssnd.studies.comparing.comparison import ties
from ssnd.words import percent

MOST_TRIPS = 60


def outsourcing_by_scenario(works: Mapping[str, Operations], colours: Palette) -> Chart:
    """The freight outsourced in each scenario, against that scenario's total demand."""
    case = next(iter(works.values())).case
    scenarios, units = case.scenarios, Units.of(case.instance)
    total = scenarios.demand.sum(axis=1)
    rows = np.argsort(total, kind="stable")[spread(len(total), MOST_MARKS // max(len(works), 3))]
    data = pd.concat(
        pd.DataFrame({"run": name, "scenario": rows + 1, "demand": total[rows], "amount": work.outsourced[rows].sum(1)})
        for name, work in works.items()
    )
    some = any(work.outsourced.any() for work in works.values())
    points = alt.Chart(data).mark_point(size=45, strokeWidth=1.5, opacity=0.8)
    chart = points.encode(
        alt.X("demand:Q", title=units.freight_title("Total demand of the scenario"), scale=tight(total)),
        alt.Y("amount:Q", title=units.freight_title("Freight outsourced"), scale=alt.Undefined if some else tight([])),
        colour_by("run", colours),
        shape_by("run", colours),
        tooltip=tips(run="Run", scenario="Scenario", demand="Total demand#", amount="Outsourced#"),
    )
    subtitle = showing(len(rows), len(total), "scenarios") if some else "Nothing is outsourced in any scenario"
    return finish(chart, "Outsourcing by scenario", subtitle, 240)


def cost_distribution(works: Mapping[str, Operations], colours: Palette) -> Chart:
    """The chance that cost stays at or below each level, with the 95% value at risk and the tail mean."""
    steps, marks = [], []
    for name, work in works.items():
        costs, position = np.unique(work.costs, return_inverse=True)
        chance = np.cumsum(np.bincount(position, work.case.scenarios.probability))
        kept = spread(len(costs), min(500, MOST_MARKS // len(works) - 1))
        steps.append(
            pd.DataFrame({"run": name, "cost": np.r_[costs[0], costs[kept]], "chance": np.r_[0, chance[kept]]})
        )
        marks += [(name, "95% value at risk", work.risk.value_at_risk), (name, "Tail mean", work.risk.tail_mean)]
    low, high = min(work.costs.min() for work in works.values()), max(work.costs.max() for work in works.values())
    units = Units.of(next(iter(works.values())).case.instance)
    x = alt.X("cost:Q", title=units.money_title("Total cost"), scale=tight([low, high]))
    runs = colour_by("run", colours)
    base = alt.Chart(pd.concat(steps)).encode(
        x,
        alt.Y(
            "chance:Q", title="Chance of this cost or less", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1])
        ),
        runs,
        tooltip=[*tips(run="Run", cost="Cost#"), alt.Tooltip("chance:Q", title="Chance of no more", format=".1%")],
    )
    curves = base.mark_line(interpolate="step-after", opacity=0.85).encode(order="chance:Q")
    figures = alt.Chart(pd.DataFrame(marks, columns=["run", "kind", "cost"]))
    dashes = alt.Scale(domain=["95% value at risk", "Tail mean"], range=[[6, 4], [1.5, 3]])
    rules = figures.mark_rule(strokeWidth=1.5).encode(
        x,
        runs,
        alt.StrokeDash("kind:N", scale=dashes, legend=legend(orient="bottom", symbolStrokeColor=INK)),
        tooltip=tips(run="Run", kind="Figure", cost="Cost#"),
    )
    ends = alt.Chart(pd.concat(step.tail(1) for step in steps)).mark_point(filled=True, size=60, opacity=1)
    ends = ends.encode(x, runs, shape_by("run", colours), y="chance:Q", tooltip=tips(run="Run", cost="Worst cost#"))
    subtitle = "The cost is the same in every scenario" if ties(low, high) else "The tail is the worst 5% of outcomes"
    return finish(curves + rules + ends, "Cost distribution", subtitle, 240)


def load_factors(work: Operations, name: str, colour: str) -> Chart:
    """Each trip's expected load as a share of its capacity, fullest first, with a tick at its peak."""
    table = load_table(work).dropna().sort_values("Load factor, %", ascending=False, kind="stable")
    shown = table.iloc[spread(len(table), MOST_TRIPS)]
    trips = shown["From"] + " → " + shown["To"]
    for detail in shown.filter(["Departs", "Kind"]):
        trips += ", " + shown[detail]
    data = pd.DataFrame({"trip": trips, "mean": shown["Load factor, %"], "peak": shown["Peak load factor, %"]})
    base = alt.Chart(data).encode(
        alt.Y("trip:N", title="Trip", sort=None, axis=alt.Axis(labelLimit=170, maxExtent=260, labelOverlap=False)),
        tooltip=tips(trip="Trip", mean="Expected, %#", peak="Peak, %#"),
    )
    scale = alt.Scale(domain=[0, 100])
    bars = base.mark_bar(color=colour).encode(alt.X("mean:Q", title="Load factor, %", scale=scale))
    peaks = base.mark_tick(color=INK, thickness=2).encode(alt.X("peak:Q", title="Load factor, %", scale=scale))
    overall = work.load_factor
    subtitle = "No trips with a limit" if overall is None else f"{percent(overall)} overall; ticks mark the peak"
    left_out = showing(len(shown), len(table), "trips")
    return finish(bars + peaks, f"Load factors: {name}", left_out or subtitle, max(17 * len(shown), 60))
