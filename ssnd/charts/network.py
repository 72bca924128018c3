"""An instance: its map and its time windows."""

from typing import Any

import altair as alt
import pandas as pd

from ssnd.arrays import Floats
from ssnd.charts.layout import label_sides, positions
from ssnd.charts.style import ACCENT, INK, MOST_MARKS, Chart, finish, named_axis, names, showing, tips
from ssnd.instance.types import Instance

MOST_LABELS = 60
MOST_WINDOWS = 60


def terminal_map(instance: Instance) -> Chart:
    """The terminals and lanes."""
    points, source = positions(instance)
    places = place_table(instance, points)
    lanes = sorted(instance.lanes, key=lambda lane: lane.cost)[:MOST_MARKS]
    rows = [(a.origin, a.destination, a.cost, a.capacity, a.travel_periods) for a in lanes]
    links = link_table(pd.DataFrame(rows, columns=["origin", "destination", "cost", "capacity", "travel"]), places)
    travel = {"travel": "Periods#"} if instance.periods else {}
    lines = link_marks(links).mark_rule(color=INK, opacity=max(0.1, min(0.25, 20 / len(links))), strokeWidth=1.5)
    lines = lines.encode(tooltip=tips(origin="From", destination="To", cost="Cost#", capacity="Capacity#", **travel))
    subtitle = showing(len(lanes), len(instance.lanes), "lanes") or source
    return finish(on_map(lines, places), "Terminals and lanes", subtitle, 320)


def place_table(instance: Instance, points: Floats) -> pd.DataFrame:
    return pd.DataFrame(points, columns=["x", "y"]).assign(terminal=[t.name for t in instance.terminals])


def link_table(links: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """Links with the points of their `origin` and `destination`."""
    at = places.set_index("terminal")
    start, end = at.loc[links["origin"]].to_numpy().T, at.loc[links["destination"]].to_numpy().T
    return links.assign(x=start[0], y=start[1], x2=end[0], y2=end[1])


def link_marks(links: pd.DataFrame) -> alt.Chart:
    return alt.Chart(links).encode(longitude="x:Q", latitude="y:Q", longitude2="x2:Q", latitude2="y2:Q")


def on_map(links: Chart, places: pd.DataFrame, colour: str = ACCENT) -> Chart:
    """Terminals over some links. A projection, unlike two scales, keeps the map's proportions at any width."""
    base = alt.Chart(places).encode(longitude="x:Q", latitude="y:Q", tooltip=tips(terminal="Terminal"))
    few = len(places) <= MOST_LABELS
    low, high = places[["x", "y"]].min(), places[["x", "y"]].max()
    margin = (high - low).max() * pd.Series({"x": 0.12, "y": 0.05})  # room for the names at the edges
    corners = alt.Chart(pd.DataFrame([low - margin, high + margin])).mark_point(size=0, aria=False)
    layers = [
        corners.encode(longitude="x:Q", latitude="y:Q"),
        links,
        base.mark_circle(size=110 if few else 25, color=colour, opacity=1),
    ]
    if few:
        side: dict[str, Any] = {name: alt.ExprRef(f"datum.{name}") for name in ("align", "dx", "dy")}
        text = base.properties(data=places.join(label_sides(places[["x", "y"]].to_numpy())))
        layers.append(text.mark_text(color=INK, fontWeight="bold", limit=110, **side).encode(text="terminal:N"))
    return alt.layer(*layers).project(type="identity", reflectY=True)


def time_windows(instance: Instance) -> Chart:
    """When each commodity may move. A window that wraps round the horizon has two parts."""
    periods, shown = instance.periods or 1, instance.commodities[:MOST_WINDOWS]
    rows = []
    for row, c in enumerate(shown):
        start, end = c.release or 0, (c.release or 0) + (instance.window(c) or 1)
        about = c.name, c.origin, c.destination, instance.period_name(start), instance.period_name(end)
        parts = [(start, min(end, periods)), (0, end - periods)]
        rows += [(row, first, last, *about) for first, last in parts if last > first]
    columns = ["row", "start", "end", "commodity", "origin", "destination", "release", "deadline"]
    bars = alt.Chart(pd.DataFrame(rows, columns=columns)).mark_bar(color=ACCENT, cornerRadius=3, height={"band": 0.7})
    chart = bars.encode(
        x=period_axis("start", periods),
        x2="end:Q",
        y=alt.Y("row:O", title="Commodity", axis=named_axis("commodities", len(shown))),
        tooltip=tips(commodity="Commodity", origin="From", destination="To", release="Release", deadline="Deadline"),
    ).add_params(period_names(instance), names("commodities", [c.name for c in shown]))
    subtitle = showing(len(shown), len(instance.commodities), "commodities") or "From release to deadline"
    subtitle = subtitle if instance.periods else "A static network has no time"
    return finish(chart, "Time windows", subtitle, max(22 * len(shown), 120))


def period_axis(field: str, periods: int) -> alt.X:
    """One cycle, whose end is its start again. The chart needs `period_names`."""
    axis = named_axis("periods", periods + 1, labelOverlap=True, grid=periods <= 60)
    return alt.X(f"{field}:Q", title="Period", scale=alt.Scale(domain=[0, periods], nice=False), axis=axis)


def period_names(instance: Instance) -> alt.Parameter:
    return names("periods", [instance.period_name(t) for t in range((instance.periods or 1) + 1)])
