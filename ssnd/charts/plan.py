"""A plan for those who must run it: its saving against the number of changes, and its tours along the clock."""

from collections.abc import Sequence
from itertools import accumulate

import altair as alt
import numpy as np
import pandas as pd

from ssnd.charts.style import (
    ACCENT,
    INK,
    Chart,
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
from ssnd.instance.units import Units
from ssnd.model.tours import durations
from ssnd.planning.briefing import Briefing
from ssnd.planning.evidence import scenario_table, worst_row
from ssnd.planning.operations import Operations
from ssnd.planning.today import scenario_noun
from ssnd.planning.tours import NamedTour, first_period

PICK = "pick"  # the selection that a click on a point makes
MOST_SCENARIOS = 160  # three years of weeks
MOST_TOURS = 80
MOST_TICKS = 16
STATES = {"Unchanged": "#5B7A99", "Altered": "#B9770E", "New": ACCENT, "Dropped": "#D9480F"}


def saving_by_changes(briefing: Briefing) -> Chart:
    """A point for today's schedule and for each step. Those up to the briefing's own are filled."""
    assert briefing.today
    today, steps, units = briefing.today.work, briefing.steps, briefing.units
    data = pd.DataFrame(
        {
            "changes": [0, *accumulate(len(step.changes) for step in steps)],
            "departures": [0, *(today.network.changes(step.design) for step in steps)],
            "saved": [0, *(round(today.cost - step.cost, 2) for step in steps)],
            "made": np.arange(len(steps) + 1) <= briefing.made,
        }
    )
    most, saving = int(data["changes"].max()), units.money_title(f"Saving a {units.cycle}")
    base = alt.Chart(data).encode(
        alt.X(
            "changes:Q",
            title="Changes",
            axis=alt.Axis(format="d", tickCount=min(most, 10), tickMinStep=1),
            scale=alt.Scale(padding=12, nice=False),
        ),
        alt.Y("saved:Q", title=saving, scale=alt.Scale(padding=12, nice=False)),
    )
    points = base.mark_circle(size=170, opacity=1, cursor="pointer").encode(
        color=alt.condition("datum.made", alt.value(ACCENT), alt.value(INK)),
        tooltip=tips(changes="Changes#", departures="Departures changed#", saved=f"{saving}#"),
    )
    lines = base.mark_line(color=INK, strokeDash=[4, 4]) + base.transform_filter("datum.made").mark_line(color=ACCENT)
    chart = lines + points.add_params(alt.selection_point(PICK, fields=["changes"], toggle=False))
    return finish(chart, "The saving against the number of changes", "Click a point to plan with that many", 260)


def cost_by_scenario(briefing: Briefing) -> Chart:
    """Each schedule's cost, scenario by scenario: in order of time for a history, and else of the plan's cost."""
    work, units, noun = briefing.work, briefing.units, scenario_noun(briefing.work.case)
    table, worst = scenario_table(briefing.works), worst_row(work, briefing.before)
    order = np.arange(len(table)) if noun != "scenario" else np.argsort(work.costs, kind="stable")
    rows = order[np.union1d(spread(len(order), MOST_SCENARIOS), np.flatnonzero(order == worst))]
    labels = table.iloc[rows, 0].tolist()
    shown = pd.DataFrame({"place": np.arange(len(rows)), "label": labels, "worst": rows == worst})
    costs = {name: table[f"Cost: {name.lower()}"].to_numpy()[rows] for name in briefing.works}
    data = pd.concat(shown.assign(schedule=name, cost=cost) for name, cost in costs.items()).dropna()

    title = noun.capitalize() if noun != "scenario" else "Scenarios, from the plan's cheapest to its dearest"
    axis = named_axis("labels", len(rows), labelAngle=0, labelOverlap=True, labels=noun != "scenario")
    base = alt.Chart(data).encode(alt.X("place:O", title=title, axis=axis))
    y = alt.Y("cost:Q", title=units.money_title("Cost"), scale=tight(data["cost"]))
    colours = dict(zip(costs, [INK, ACCENT][-len(costs) :], strict=True))
    gaps = base.mark_line(color=INK, opacity=0.5).encode(y, detail="place:O")
    points = base.mark_point(filled=True, size=70, opacity=1).encode(
        y,
        colour_by("schedule", colours),
        shape_by("schedule", colours),
        tooltip=tips(label=noun.capitalize(), schedule="Schedule", cost=units.money_title("Cost") + "#"),
    )
    mark = base.transform_filter("datum.worst").transform_aggregate(cost="max(cost)", groupby=["place"])
    label = mark.mark_text(text="Worst", dy=-13, color=STATES["Dropped"], fontWeight="bold").encode(y)
    chart = (gaps + points + label).add_params(names("labels", labels))
    return finish(chart, f"The cost, {noun} by {noun}", showing(len(rows), len(table), f"{noun}s"), 260)


def tour_time_line(briefing: Briefing, terminal: str | None) -> Chart:
    """A row for each tour, or for each that calls at a terminal. A bar is a trunk on the road, named by its end."""
    work = briefing.work
    network, instance = work.network, work.case.instance
    states = {change.new: "Altered" if change.old else "New" for change in briefing.changes}
    usual = "Unchanged" if briefing.tours_before else "New"
    tours = [(tour, states.get(tour, usual)) for tour in briefing.tours]
    tours += [(change.old, "Dropped") for change in briefing.changes if change.old and not change.new]
    if terminal is not None:
        tours = [(tour, state) for tour, state in tours if network.terminals.index(terminal) in _stops(work, tour)]
    shown = tours[:MOST_TOURS]
    data = _trunks(work, shown)
    start, end = (int(data["start"].min()), int(data["end"].max())) if shown else (0, 1)
    every = round(1 / instance.period_hours) or 1 if instance.has_clock and instance.period_hours else 1
    every *= next((hours for hours in (1, 2, 3, 6, 12) if end - start <= MOST_TICKS * hours * every), 24)
    ticks = list(range(start - start % every, end + every, every))
    axis = alt.Axis(
        values=ticks,
        labelExpr=f"times[(datum.value - {ticks[0]}) / {every}]",
        orient="top",
        grid=True,
        tickCount=len(ticks),
    )
    scale = alt.Scale(domain=[ticks[0], ticks[-1]], nice=False, zero=False)
    time = Units.of(instance).period.capitalize()
    base = alt.Chart(data).encode(
        alt.X("start:Q", title=time, axis=axis, scale=scale),
        alt.Y(
            "row:O",
            title="Tour and home",
            axis=named_axis("tours", len(shown), labelLimit=180, maxExtent=220, labelFlush=False),
        ),
        tooltip=tips(trunk="Trunk", origin="From", departs="Departs", to="To", arrives="Arrives", kind="Kind"),
    )
    colours = colour_by("state", {state: STATES[state] for state in STATES if state in set(data["state"])})
    colours = colours.legend(orient="top", title=None, symbolOpacity=1)
    bars = base.mark_bar(cornerRadius=3, height={"band": 0.78}).encode(
        colours, x2="end:Q", opacity=alt.condition("datum.state == 'Dropped'", alt.value(0.55), alt.value(1))
    )
    arrival = alt.X("end:Q", title=time, axis=axis, scale=scale)
    stays = base.mark_rule(color=INK, opacity=0.6).encode(arrival, x2="onward:Q")
    labels = base.mark_text(
        align="left",
        dx=5,
        color="white",
        fontSize=11,
        limit=alt.ExprRef("max(scale('x', datum.end) - scale('x', datum.start) - 8, 1)"),
    )
    homes = [f"{tour.name} · {network.terminals[network.origin[tour.trips[0]]]}" for tour, _ in shown]
    chart = (stays + bars + labels.encode(text="label:N")).add_params(
        names("tours", homes), names("times", [instance.period_name(tick) for tick in ticks])
    )
    about = (
        showing(len(shown), len(tours), "tours") or "A bar is a trunk on the road, and a line its stay at a terminal"
    )
    return finish(chart, "Tours", about, max(24 * len(shown), 48))


def _stops(work: Operations, tour: NamedTour) -> set[int]:
    return {*work.network.origin[list(tour.trips)], *work.network.destination[list(tour.trips)]}


def _trunks(work: Operations, tours: Sequence[tuple[NamedTour, str]]) -> pd.DataFrame:
    """Times count on from the first period of the timetable, past the end of the cycle."""
    network, name, first = work.network, work.case.instance.period_name, first_period(work)
    rows = []
    for row, (tour, state) in enumerate(tours):
        legs = np.array(tour.trips)
        back = np.array([durations(network, tour.trips[: leg + 1])[0] for leg in range(len(legs))])
        starts = first + (network.depart[legs[0]] - first) % (network.periods or 1) + back - network.travel[legs]
        ends = starts + network.driving[legs]
        for trip, trunk, start, end, onward in zip(
            tour.trips, tour.trunks, starts, ends, [*starts[1:], ends[-1]], strict=True
        ):
            origin, to = network.terminals[network.origin[trip]], network.terminals[network.destination[trip]]
            about = trunk, origin, name(start), to, name(end), network.kinds[network.kind[trip]] or "Truck"
            rows.append((row, state, start, end, onward, f"→ {to}", *about))
    about_columns = ["trunk", "origin", "departs", "to", "arrives", "kind"]
    return pd.DataFrame(rows, columns=["row", "state", "start", "end", "onward", "label", *about_columns])
