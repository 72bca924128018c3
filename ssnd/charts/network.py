"""An instance: its map and its time windows."""

import altair as alt
import pandas as pd

from ssnd.charts.maps.base import BaseMap, link_marks
from ssnd.charts.style import ACCENT, INK, MOST_MARKS, Chart, finish, named_axis, names, showing, tips
from ssnd.instance.types import Instance, Lane
from ssnd.instance.units import Units
from ssnd.words import cell

MOST_LANES = 200
LANES_EACH = 4
MOST_WINDOWS = 14  # as tall as the map beside it


def terminal_map(instance: Instance) -> Chart:
    """The terminals and lanes."""
    base = BaseMap(instance)
    lanes = _cheapest_lanes(instance)
    rows = [(a.origin, a.destination, a.vehicle, a.cost, cell(a.capacity), a.travel_periods) for a in lanes]
    links = base.links(pd.DataFrame(rows, columns=["origin", "destination", "vehicle", "cost", "capacity", "travel"]))
    units = Units.of(instance)
    about = {"origin": "From", "destination": "To"} | ({"vehicle": "Vehicle"} if instance.vehicles else {})
    about |= {"cost": units.money_title("Cost") + "#", "capacity": units.freight_title("Capacity")}
    about |= {"travel": "Periods#"} if instance.periods else {}
    lines = link_marks(links).mark_rule(color=INK, opacity=0.3, strokeWidth=1.5).encode(tooltip=tips(**about))
    subtitle = showing(len(lanes), len(instance.lanes), "lanes: each terminal's cheapest") or base.source
    return finish(base.under(lines), "Terminals and lanes", subtitle, base.height)


def _cheapest_lanes(instance: Instance) -> list[Lane]:
    """All lanes; or, where they would merge into a blot, the cheapest few out of each terminal."""
    if len(instance.lanes) <= MOST_LANES:
        return list(instance.lanes)
    leaving: dict[str, list[Lane]] = {}
    for lane in sorted(instance.lanes, key=lambda lane: lane.cost):
        leaving.setdefault(lane.origin, []).append(lane)
    return [lane for lanes in leaving.values() for lane in lanes[:LANES_EACH]][:MOST_MARKS]


def time_windows(instance: Instance) -> Chart:
    """When each commodity may move. A window that wraps round the horizon has two parts."""
    periods, shown = instance.periods or 1, instance.commodities[:MOST_WINDOWS]
    rows = []
    for row, c in enumerate(shown):
        start, end = c.release or 0, (c.release or 0) + (instance.window(c) or 1)
        about = c.name, c.origin, c.destination, instance.period_name(start), instance.period_name(end)
        parts = [(start, min(end, periods)), (0, min(end - periods, start))]  # a long transit fills the cycle
        rows += [(row, first, last, *about) for first, last in parts if last > first]
    columns = ["row", "start", "end", "commodity", "origin", "destination", "release", "deadline"]
    bars = alt.Chart(pd.DataFrame(rows, columns=columns)).mark_bar(color=ACCENT, cornerRadius=3, height={"band": 0.7})
    chart = bars.encode(
        x=period_axis("start", periods),
        x2="end:Q",
        y=alt.Y("row:O", title="Commodity", axis=named_axis("commodities", len(shown), labelLimit=200, maxExtent=220)),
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
