"""A finished plan: its figures, and its tabs."""

from collections.abc import Sequence
from functools import lru_cache

import pandas as pd
import streamlit as st

from ssnd.charts.maps.base import BaseMap
from ssnd.charts.maps.loads import lane_loads, load_map
from ssnd.charts.plan import tour_time_line
from ssnd.instance.types import Instance, Service
from ssnd.instance.units import Units
from ssnd.planning.briefing import Briefing
from ssnd.planning.figures import key_figures
from ssnd.planning.load_plan import HOW_TO_READ, NEXT_CHOICE
from ssnd.planning.plan import cost_table, rotation_table
from ssnd.planning.shortfalls import mostly_outsourced, transfer_table
from ssnd.planning.timetables import (
    ON_TRUNKS,
    served_terminals,
    terminal_tables,
    tour_table,
    truck_grid,
    trucks_sentence,
)
from ssnd.planning.today import outsourcing_sentence, scenario_noun
from ssnd.ui.jobs import in_background
from ssnd.ui.results import operations
from ssnd.ui.results.operations import plan_table
from ssnd.ui.widgets.display import chart, side_by_side
from ssnd.ui.widgets.messages import note, plain, section

MOST_PILLS = 8  # periods that are offered as buttons; more go in a list

_truck_grid = lru_cache(maxsize=4)(truck_grid)
_rotation_table = lru_cache(maxsize=4)(rotation_table)


@lru_cache(maxsize=4)
def _source(instance: Instance) -> str:
    return BaseMap(instance).source


def figures(briefing: Briefing) -> None:
    """The key figures in a row, each with its change."""
    units, now, before = briefing.units, key_figures(briefing.work), briefing.before
    with st.container(horizontal=True, gap="large"):
        for figure, earlier in zip(now, key_figures(before) if before else now, strict=True):
            # Streamlit takes the arrow's direction from a leading hyphen.
            change = figure.change_text(earlier, units)
            st.metric(
                figure.title,
                plain(figure.text(units)),
                change and change[0].replace("−", "-") + plain(change[1:]),
                delta_color="normal" if figure.more_is_better else "inverse",
                help=figure.about + (plain(f" {next(iter(briefing.works))}: {earlier.text(units)}.") if before else ""),
                width="content",
            )


def bare_timetable(instance: Instance, services: Sequence[Service]) -> None:
    """The departures, which need no routing. A large network's takes a minute."""
    trips = sorted((each for each in services if each.origin != each.destination), key=lambda each: each.depart or 0)
    columns = {"From": [trip.origin for trip in trips], "To": [trip.destination for trip in trips]}
    if instance.periods:
        columns["Departs"] = [instance.period_name(trip.depart or 0) for trip in trips]
    if instance.vehicles:
        columns["Kind"] = [trip.vehicle or "" for trip in trips]
    plan_table(pd.DataFrame(columns).assign(Trucks=[trip.vehicles for trip in trips]), Units.of(instance))


def maps(briefing: Briefing) -> None:
    instance, works = briefing.work.case.instance, briefing.works
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        period = _period(briefing)
        terminal = _any_terminal(instance)
    most = max(int(lane_loads(work, period, terminal)["trucks"].to_numpy().max(initial=1)) for work in works.values())
    for title, work in side_by_side(works.items()):
        chart(load_map, work, title, period, terminal, most)
    st.caption(f"A wider line has more trucks. {_source(instance)}.")


def _any_terminal(instance: Instance) -> str | None:
    names = [terminal.name for terminal in instance.terminals]
    return st.selectbox(
        "Terminal", names, index=None, placeholder="All terminals", label_visibility="collapsed", width=220
    )


def _period(briefing: Briefing) -> int | None:
    """The period that the visitor picks, or None for the whole cycle."""
    instance, units = briefing.work.case.instance, briefing.units
    if not instance.periods or instance.has_clock:
        return None
    names = {-1: f"Whole {units.cycle}"} | {period: instance.period_name(period) for period in range(instance.periods)}
    label = units.period.capitalize()
    if instance.periods > MOST_PILLS:
        picked = st.selectbox(
            label, list(names), format_func=names.__getitem__, label_visibility="collapsed", width=220
        )
    else:
        picked = st.segmented_control(
            label,
            list(names),
            default=-1,
            required=True,
            format_func=lambda period: plain(names[period]),
            label_visibility="collapsed",
        )
    return None if picked is None or picked < 0 else picked


def _terminal(briefing: Briefing, names: list[str]) -> str | None:
    if not names:
        note(["No truck runs."])
        return None
    key = f"terminal-{briefing.work.case.digest}"
    return st.selectbox("Terminal", names, key=key, width=280, persist_state="session")


def timetables(briefing: Briefing) -> None:
    if terminal := _terminal(briefing, served_terminals(briefing.work)):
        st.caption(ON_TRUNKS)
        for title, rows in terminal_tables(briefing.work, briefing.trunks, terminal).items():
            section(title)
            plan_table(rows, briefing.units)


def tours(briefing: Briefing) -> None:
    chart(tour_time_line, briefing, _any_terminal(briefing.work.case.instance))
    st.caption(trucks_sentence(briefing.work, briefing.tours))
    plan_table(tour_table(briefing.work, briefing.tours, briefing.changes), briefing.units)


def trucks(briefing: Briefing) -> None:
    work = briefing.work
    grid = _truck_grid(work)
    if not work.fleet:
        note(["The schedule uses no trucks of your own."])
    elif grid is None:
        plan_table(_rotation_table(work), briefing.units)
    else:
        st.caption(f"The last column names the row that the truck follows in the next {briefing.units.cycle}.")
        plan_table(grid, briefing.units)


def load_plan(briefing: Briefing) -> None:
    if (rules := in_background("Making the load plan", getattr, briefing, "load_plan")) is None:
        return
    if briefing.test.booking == "daily":
        note(["You book anew each evening, so the figures above do not follow these rules. They are a fall-back."])
    if terminal := _terminal(briefing, list(dict.fromkeys(rules["Terminal"]))):
        st.caption(plain(HOW_TO_READ))
        rules = briefing.load_plan_at(terminal)
        further = rules["When full"].str.split(NEXT_CHOICE, expand=True, regex=False)  # a page's cell has one line
        titles = ["When full", *(f"Choice {3 + place}" for place in range(len(further.columns) - 1))]
        plan_table(rules.drop(columns="When full").join(further.set_axis(titles, axis=1)), briefing.units)


def costs(briefing: Briefing) -> None:
    units = briefing.units
    parts, freight = st.columns([2, 3], gap="large")
    with parts:
        section(f"Cost a {units.cycle}")
        columns = {units.money_title(name): cost_table(work).set_index("Item") for name, work in briefing.works.items()}
        plan_table(pd.DataFrame({name: table["Cost"] for name, table in columns.items()}), units)
        if len(transfers := transfer_table(briefing.work)):
            section(
                "Transfers", f"On the busiest day, and the share of {scenario_noun(briefing.work.case)}s at the limit."
            )
            plan_table(transfers, units)
    with freight:
        if len(pairs := mostly_outsourced(briefing.work, briefing.before)):
            section("Mostly outsourced")
            plan_table(pairs, units)
        section("Outsourced freight", outsourcing_sentence(briefing.work, "The plan"))
        operations.outsourced(briefing.work)
