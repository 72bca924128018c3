"""A scenario set: each commodity's distribution, and the correlations."""

import altair as alt
import numpy as np
import pandas as pd

from ssnd.charts.style import ACCENT, INK, Chart, colour_by, finish, named_axis, names, showing, tips
from ssnd.instance.demand import Fixed
from ssnd.scenarios.moments import sample_correlation
from ssnd.scenarios.types import Case, Scenarios

MOST_CORRELATED = 40
MOST_WRITTEN = 8  # commodities up to which each cell has room for its figure


def demand_histogram(case: Case, commodity: int) -> Chart:
    """One commodity's scenarios, weighted by probability, against the density that they should follow."""
    scenarios, target = case.scenarios, case.instance.commodities[commodity].demand
    bins = int(np.clip(np.sqrt(len(scenarios)), 5, 40))
    demand = scenarios.demand[:, commodity]
    margin = 0 if np.ptp(demand) > 1e-9 * demand.max() else max(demand.max() / 20, 0.5)
    span = demand.min() - margin, demand.max() + margin
    mass, edges = np.histogram(demand, 5 if margin else bins, span, weights=scenarios.probability)
    bars = pd.DataFrame({"low": edges[:-1], "high": edges[1:], "density": mass / np.diff(edges), "mass": 100 * mass})
    law = None if target is None or isinstance(target, Fixed) else target.law()
    colours = colour_by("kind", {"Scenarios": ACCENT} | ({"Target": INK} if law else {}))
    x, y = alt.X("low:Q", title="Demand", scale=alt.Scale(zero=False)), alt.Y("density:Q", title="Density")
    chart: Chart = (
        alt.Chart(bars.assign(kind="Scenarios"))
        .mark_rect(opacity=0.75)
        .encode(x, y, colours, x2="high:Q", y2=alt.datum(0), tooltip=tips(low="From#", high="To#", mass="Chance, %#"))
    )
    if law:
        grid = np.linspace(min(law.ppf(1e-4), edges[0]), max(law.ppf(0.999), edges[-1]), 150)
        curve = pd.DataFrame({"low": grid, "density": law.pdf(grid), "kind": "Target"})
        line = alt.Chart(curve).mark_line(strokeWidth=2.5)
        chart += line.encode(x, y, colours, tooltip=tips(low="Demand#", density="Target density#"))
    return finish(chart, scenarios.commodities[commodity], height=150)


def correlation_map(scenarios: Scenarios) -> Chart:
    """The correlation that the scenarios achieve between each two commodities."""
    shown = scenarios.commodities[:MOST_CORRELATED]
    matrix = sample_correlation(scenarios.demand[:, : len(shown)], scenarios.probability)
    rows = [(i, j, shown[i], shown[j], round(value, 4) + 0.0) for (i, j), value in np.ndenumerate(matrix)]
    base = alt.Chart(pd.DataFrame(rows, columns=["row", "column", "first", "second", "correlation"])).encode(
        x=alt.X("column:O", title="Commodity", axis=named_axis("commodities", len(shown), labelAngle=-45)),
        y=alt.Y("row:O", title="Commodity", axis=named_axis("commodities", len(shown))),
        tooltip=tips(first="Commodity", second="With", correlation="Correlation#"),
    )
    scale = alt.Scale(domain=[-1, 0, 1], range=["#A6611A", "#F0F0F0", "#01665E"], interpolate="lab")
    key = alt.Legend(title="Correlation", orient="top", gradientLength=150, gradientThickness=10)
    chart: Chart = base.mark_rect().encode(alt.Color("correlation:Q", scale=scale, legend=key))
    if len(shown) <= MOST_WRITTEN:
        ink = alt.when("abs(datum.correlation) > 0.65").then(alt.value("white")).otherwise(alt.value("black"))
        chart += base.mark_text(fontSize=10).encode(text=alt.Text("correlation:Q", format=".2f"), color=ink)
    subtitle = showing(len(shown), len(scenarios.commodities), "commodities")
    return finish(chart.add_params(names("commodities", shown)), "Correlations", subtitle, max(220, 13 * len(shown)))
