"""A design as a space-time diagram, or as a map if the network is static."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from ssnd.charts.maps.base import BaseMap, arrow_marks, link_marks
from ssnd.charts.network import period_axis, period_names
from ssnd.charts.style import INK, MOST_MARKS, Chart, colour, colour_by, finish, named_axis, names, showing, tips
from ssnd.instance.types import Instance
from ssnd.model.network import Service
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import labels
from ssnd.words import counted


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
    rows = [
        (s.origin, s.destination, s.depart, s.vehicles, s.vehicle or "", same if s in shared else differs)
        for s in services[:MOST_MARKS]
    ]
    table = pd.DataFrame(rows, columns=["origin", "destination", "depart", "vehicles", "vehicle", "kind"])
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
    used = {end for design in (services, *others) for s in design for end in (s.origin, s.destination)}
    terminals = [t.name for t in instance.terminals if t.name in used or not used]
    return finish(
        _space_time(instance, terminals, table, style), title, subtitle, np.clip(28 * len(terminals), 180, 700)
    )


def _space_time(instance: Instance, terminals: list[str], table: pd.DataFrame, style: list) -> Chart:
    """A trip that passes the end of the cycle is cut there, and goes on from the left edge."""
    periods, row = instance.periods or 1, {name: place for place, name in enumerate(terminals)}
    first_kind = instance.vehicles[0].name if instance.vehicles else ""
    travel = {(a.origin, a.destination, a.vehicle or first_kind): a.travel_periods for a in instance.lanes}
    pieces = []
    for s in table.itertuples(index=False):
        arrive = s.depart + travel.get((s.origin, s.destination, s.vehicle or first_kind), 1)
        about = (
            s.origin,
            s.destination,
            s.vehicles,
            s.vehicle,
            s.kind,
            instance.period_name(s.depart),
            instance.period_name(arrive),
        )
        for cycle in range(0, arrive, periods):
            times = max(s.depart, cycle), min(arrive, cycle + periods)
            heights = np.interp(times, (s.depart, arrive), (row[s.origin], row[s.destination]))
            pieces.append((times[0] - cycle, times[1] - cycle, *heights, *about, not cycle))
    columns = ["x", "x2", "y", "y2", *table.columns.drop("depart"), "departs", "arrives", "first"]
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
        tooltip=tips(**_about(instance), departs="Departs", arrives="Arrives"),
    )
    lines = base.mark_rule(strokeCap="round").encode(style[1], x2="x2:Q", y2="y2:Q")
    departures = base.transform_filter("datum.first").mark_circle(size=55, opacity=1)
    return (lines + departures).add_params(period_names(instance), names("terminals", terminals))


def _map(instance: Instance, table: pd.DataFrame, style: list) -> Chart:
    base = BaseMap(instance)
    links = base.one_way_links(table.drop(columns="depart"))
    about = tips(**_about(instance))
    lines = link_marks(links).mark_rule().encode(*style, tooltip=about)
    return base.under(lines + arrow_marks(links).encode(style[0], tooltip=about), INK)


def _about(instance: Instance) -> dict[str, str]:
    """The tooltip of a service."""
    kind_of_vehicle = {"vehicle": "Vehicle"} if instance.vehicles else {}
    return {"origin": "From", "destination": "To", "vehicles": "Vehicles", **kind_of_vehicle, "kind": "Service"}
