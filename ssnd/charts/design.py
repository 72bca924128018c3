"""A design as a space-time diagram, or as a map if the network is static."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from ssnd.analysis.comparison import labels
from ssnd.analysis.words import counted
from ssnd.charts.layout import positions
from ssnd.charts.network import link_marks, link_table, on_map, period_axis, period_names, place_table
from ssnd.charts.style import INK, MOST_MARKS, Chart, colour, colour_by, finish, named_axis, names, showing, tips
from ssnd.instance.types import Instance
from ssnd.model.network import Service
from ssnd.solving.result import Result

ABOUT = {"origin": "From", "destination": "To", "vehicles": "Vehicles", "kind": "Service"}


def design_diagrams(instance: Instance, results: Sequence[Result]) -> list[Chart]:
    """A diagram for each run, all on the same axes, with the services that not all of them share in colour."""
    return [
        design_diagram(instance, result.services, name, colour(result.settings), [other.services for other in results])
        for name, result in zip(labels(results), results, strict=True)
    ]


def design_diagram(
    instance: Instance, services: Sequence[Service], title: str, own: str, others: Sequence[Sequence[Service]] = ()
) -> Chart:
    """One design, in the colour `own`. Where `others` differ from it, what they all share turns grey."""
    shared = set(services).intersection(*others)
    alike = all(set(other) == set(services) for other in others)
    same, differs = "Service" if alike else "In both" if len(others) <= 2 else "In all", "Differs"
    rows = [(s.origin, s.destination, s.depart, s.vehicles, same if s in shared else differs) for s in services]
    table = pd.DataFrame(rows[:MOST_MARKS], columns=["origin", "destination", "depart", "vehicles", "kind"])
    most = max((s.vehicles for design in (services, *others) for s in design), default=1)
    style = [
        colour_by("kind", {same: own}).legend(None) if alike else colour_by("kind", {differs: own, same: INK}),
        alt.StrokeWidth(
            "vehicles:Q", scale=alt.Scale(domain=[0, most], range=[0.5, min(2 * most + 0.5, 8)]), legend=None
        ),
    ]
    if not services:
        subtitle = "No services: all freight is outsourced"
    elif alike:
        subtitle = counted(len(services), "service") + ", the same in each design" * (len(others) > 1)
    else:
        subtitle = f"{counted(len(services), 'service')}, {len(shared)} of them {same.lower()} designs"
    subtitle = showing(len(table), len(services), "services") or subtitle
    if not instance.periods:
        return finish(_map(instance, table, style), title, subtitle, 320)
    used = {s.origin for design in (services, *others) for s in design}
    terminals = [t.name for t in instance.terminals if t.name in used or not used]
    return finish(
        _space_time(instance, terminals, table, style), title, subtitle, np.clip(28 * len(terminals), 180, 700)
    )


def _space_time(instance: Instance, terminals: list[str], table: pd.DataFrame, style: list) -> Chart:
    """A trip that passes the end of the cycle is cut there, and goes on from the left edge."""
    periods, row = instance.periods or 1, {name: place for place, name in enumerate(terminals)}
    travel = {(lane.origin, lane.destination): lane.travel_periods for lane in instance.lanes}
    pieces = []
    for s in table.itertuples(index=False):
        arrive = s.depart + travel.get((s.origin, s.destination), 1)
        about = (
            s.origin,
            s.destination,
            s.vehicles,
            s.kind,
            instance.period_name(s.depart),
            instance.period_name(arrive),
        )
        for cycle in range(0, arrive, periods):
            times = max(s.depart, cycle), min(arrive, cycle + periods)
            heights = np.interp(times, (s.depart, arrive), (row[s.origin], row[s.destination]))
            pieces.append((times[0] - cycle, times[1] - cycle, *heights, *about, not cycle))
    columns = ["x", "x2", "y", "y2", "origin", "destination", "vehicles", "kind", "departs", "arrives", "first"]
    data = pd.DataFrame(pieces[:MOST_MARKS], columns=columns).sort_values("kind", ascending=False)
    scale = alt.Scale(domain=[-0.5, len(terminals) - 0.5], reverse=True, nice=False, zero=False)
    base = alt.Chart(data).encode(
        period_axis("x", periods),
        alt.Y(
            "y:Q",
            title="Terminal",
            scale=scale,
            axis=named_axis("terminals", len(terminals), labelOverlap=len(terminals) > 50),
        ),
        style[0],
        tooltip=tips(**ABOUT, departs="Departs", arrives="Arrives"),
    )
    lines = base.mark_rule(strokeCap="round").encode(style[1], x2="x2:Q", y2="y2:Q")
    departures = base.transform_filter("datum.first").mark_circle(size=55, opacity=1)
    return (lines + departures).add_params(period_names(instance), names("terminals", terminals))


def _map(instance: Instance, table: pd.DataFrame, style: list) -> Chart:
    places = place_table(instance, positions(instance)[0])
    links = link_table(table.drop(columns="depart"), places)
    across, up = links["x2"] - links["x"], links["y2"] - links["y"]
    # Each service keeps to its right, so that the two directions of a road do not hide each other.
    aside = np.ptp(places[["x", "y"]].to_numpy(), axis=0).max() / 130 / np.hypot(across, up).replace(0, 1)
    for x, y in (("x", "y"), ("x2", "y2")):
        links[x], links[y] = links[x] + aside * up, links[y] - aside * across
    heads = links.assign(
        x=links["x"] + 0.72 * across, y=links["y"] + 0.72 * up, angle=np.degrees(np.arctan2(across, up))
    )
    lines = link_marks(links).mark_rule().encode(*style, tooltip=tips(**ABOUT))
    arrows = alt.Chart(heads).mark_point(shape="wedge", filled=True, size=900, opacity=1)
    arrows = arrows.encode(
        style[0], alt.Angle("angle:Q", scale=None), longitude="x:Q", latitude="y:Q", tooltip=tips(**ABOUT)
    )
    return on_map(lines + arrows, places, INK)
