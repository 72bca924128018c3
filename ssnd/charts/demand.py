"""A scenario set: its total, its largest commodities, each one's distribution, and the correlations."""

from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ssnd.arrays import Floats
from ssnd.charts.style import ACCENT, INK, Chart, colour_by, finish, named_axis, names, showing, tips
from ssnd.instance.demand import Regime, Varying
from ssnd.instance.units import Units
from ssnd.scenarios.moments import sample_correlation
from ssnd.scenarios.types import Case, Scenarios
from ssnd.words import percent

MOST_CORRELATED = 20  # as many as the axes can name
MOST_WRITTEN = 8  # commodities up to which each cell has room for its figure
MOST_RANKED = 10
USUAL = 0.05, 0.95  # the quantiles between which a demand usually lies


def demand_histogram(case: Case, commodity: int) -> Chart:
    """One commodity's scenarios, weighted by probability, against the density that they should follow."""
    scenarios, target = case.scenarios, case.instance.commodities[commodity].demand
    law = target.law() if isinstance(target, Varying) else None
    title = Units.of(case.instance).freight_title("Demand")
    chart = _histogram(scenarios.demand[:, commodity], scenarios.probability, title, law, case.instance.demand_regimes)
    return finish(chart, scenarios.commodities[commodity], height=150)


def total_histogram(case: Case) -> Chart:
    """The sum of all commodities in each scenario: how much a busy cycle differs from a quiet one."""
    scenarios, title = case.scenarios, Units.of(case.instance).freight_title("Total demand")
    chart = _histogram(scenarios.demand.sum(axis=1), scenarios.probability, title, law=None)
    return finish(chart, "All commodities together", "The sum in each scenario", height=200)


def _histogram(demand: Floats, probability: Floats, title: str, law: Any, regimes: Sequence[Regime] = ()) -> Chart:
    bins = int(np.clip(np.sqrt(len(demand)), 5, 40))
    constant = np.ptp(demand) <= 1e-9 * demand.max()
    margin = max(demand.max() / 20, 0.5) if constant else 0
    span = demand.min() - margin, demand.max() + margin
    mass, edges = np.histogram(demand, 5 if constant else bins, span, weights=probability)
    bars = pd.DataFrame({"low": edges[:-1], "high": edges[1:], "density": mass / np.diff(edges), "mass": 100 * mass})
    colours = colour_by("kind", {"Scenarios": ACCENT} | ({"Target": INK} if law else {}))
    x = alt.X("low:Q", title=title, scale=alt.Scale(zero=False))
    y = alt.Y("density:Q", title="Density") if law else alt.Y("mass:Q", title="Chance, %")
    about = tips(low="From#", high="To#", mass="Chance, %#")
    marks = alt.Chart(bars.assign(kind="Scenarios")).mark_rect(opacity=0.75)
    chart = marks.encode(x, y, colours if law else colours.legend(None), x2="high:Q", y2=alt.datum(0), tooltip=about)
    if not law:
        return chart
    chance, factor = np.array([(regime.probability, regime.factor) for regime in regimes] or [(1, 1)]).T
    grid = np.linspace(min(factor.min() * law.ppf(1e-4), edges[0]), max(factor.max() * law.ppf(0.999), edges[-1]), 150)
    density = (chance / factor) @ law.pdf(grid / factor[:, None])
    line = alt.Chart(pd.DataFrame({"low": grid, "density": density, "kind": "Target"})).mark_line(strokeWidth=2.5)
    return chart + line.encode(x, y, colours, tooltip=tips(low="Demand#", density="Target density#"))


def largest_commodities(case: Case) -> Chart:
    """The commodities with the most freight: each one's mean, and the range of nine scenarios in ten."""
    scenarios = case.scenarios
    mean = scenarios.mean()
    columns = np.argsort(-mean, kind="stable")[:MOST_RANKED]
    demand = scenarios.demand[:, columns]
    low, high = np.quantile(demand, USUAL, axis=0, weights=scenarios.probability, method="inverted_cdf")
    shown = [scenarios.commodities[column] for column in columns]
    data = pd.DataFrame({"row": range(len(shown)), "name": shown, "mean": mean[columns], "low": low, "high": high})
    base = alt.Chart(data).encode(
        alt.Y("row:O", title=None, axis=named_axis("commodities", len(shown), labelLimit=200)),
        tooltip=tips(name="Commodity", mean="Mean#", low="5% below#", high="5% above#"),
    )
    title = Units.of(case.instance).freight_title("Demand")
    ranges = base.mark_rule(color=ACCENT, strokeWidth=3, opacity=0.5).encode(alt.X("low:Q", title=title), x2="high:Q")
    means = base.mark_circle(color=ACCENT, size=70, opacity=1).encode(x="mean:Q")
    share = mean[columns].sum() / (mean.sum() or 1)
    subtitle = f"{percent(share)} of all freight. Means, and the range of nine scenarios in ten"
    chart = (ranges + means).add_params(names("commodities", shown))
    return finish(chart, f"The {len(shown)} largest of {len(mean):,} commodities", subtitle, 200)


def correlation_map(scenarios: Scenarios, commodities: Sequence[int] | None = None) -> Chart:
    """The correlation that the scenarios achieve between each two of the first of these commodities, or of all."""
    columns = list(commodities or range(len(scenarios.commodities)))[:MOST_CORRELATED]
    shown = [scenarios.commodities[column] for column in columns]
    matrix = sample_correlation(scenarios.demand[:, columns], scenarios.probability)
    rows = [(i, j, shown[i], shown[j], round(value, 4) + 0.0) for (i, j), value in np.ndenumerate(matrix)]
    base = alt.Chart(pd.DataFrame(rows, columns=["row", "column", "first", "second", "correlation"])).encode(
        x=alt.X(
            "column:O", title="Commodity", axis=named_axis("commodities", len(shown), labelAngle=-45, labelLimit=170)
        ),
        y=alt.Y("row:O", title="Commodity", axis=named_axis("commodities", len(shown), labelLimit=170)),
        tooltip=tips(first="Commodity", second="With", correlation="Correlation#"),
    )
    scale = alt.Scale(domain=[-1, 0, 1], range=["#A6611A", "#F0F0F0", "#01665E"], interpolate="lab")
    key = alt.Legend(title="Correlation", orient="top", gradientLength=150, gradientThickness=10)
    chart: Chart = base.mark_rect().encode(alt.Color("correlation:Q", scale=scale, legend=key))
    if len(shown) <= MOST_WRITTEN:
        ink = alt.when("abs(datum.correlation) > 0.65").then(alt.value("white")).otherwise(alt.value("black"))
        chart += base.mark_text(fontSize=10).encode(text=alt.Text("correlation:Q", format=".2f"), color=ink)
    subtitle = showing(len(shown), len(scenarios.commodities), "commodities")
    return finish(chart.add_params(names("commodities", shown)), "Correlations", subtitle, max(220, 20 * len(shown)))
