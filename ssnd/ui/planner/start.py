"""From a planner's files to a run."""

import streamlit as st

from ssnd.files.instances import instance_workbook
from ssnd.files.network.linehaul import consignments_csv, linehaul_workbook
from ssnd.instance.example import planning_example
from ssnd.instance.presets import preset
from ssnd.instance.units import Units
from ssnd.planning.backtest import hold_back
from ssnd.planning.today import scenario_noun
from ssnd.runs.queueing.queue import server_queue
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.ui import frame, uploads
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.display import download
from ssnd.ui.widgets.messages import answer, heading, note, plain, section
from ssnd.ui.workspace import Data, Workspace, drawn
from ssnd.words import counted, listed

LEAD = "See what a better schedule saves against today's, and take it away as a workbook."
BUTTON = "Plan my network"
QUICK_SECONDS = 60
QUICK_COMMODITIES = 1000  # a network with more still gains much after a minute, and gets the usual limit
FILES = """
- **A workbook** with your depots, their lanes or distances and run times, your vehicles, and today's timetable.
- **Your shipments**, as exported: a date, an origin, a destination and an amount in each row. Several files are fine.
"""


def page(space: Workspace) -> str | None:
    """One form for the data, and one button that plans what it shows. Returns a run's id once one is asked for."""
    heading("Plan my network", LEAD)
    tray = uploads.Tray.at("plan")
    if tray.used not in (None, space.data):
        tray.clear()  # the data has been edited or replaced since these files made it
    is_untouched = space.instance == preset("paper") and not space.data.given
    base = None if is_untouched else space.data
    top = st.container()
    files, aside = (
        (top, None) if tray.sources or (base and base is not tray.declined) else top.columns([3, 2], gap="large")
    )
    with files:
        if aside:
            st.markdown(FILES)
        data = uploads.form(tray, base)
    if aside:
        with aside.container(border=True):
            data = _examples()
    if data is None or not (aside or _offer(space, tray, data)):
        return None
    _take(space, tray, data)
    return _submit(space.case())


def _examples() -> Data | None:
    """Offer an example of each way of planning. Returns the one that is asked for, if any."""
    section("No files at hand?")
    st.markdown("**By the clock**: an overnight pallet network, with cut-offs, trunks and drivers' hours.")
    with st.container(horizontal=True, gap="xsmall"):
        by_night = st.button("Plan the night", icon=":material/play_arrow:")
        download("Its workbook, to fill in", "linehaul.xlsx", lambda: linehaul_workbook(with_freight=False))
        download("Its consignments", "consignments.csv", consignments_csv)
    st.markdown("**By whole days**: a carrier whose freight has two or three days, and runs through one hub today.")
    with st.container(horizontal=True, gap="xsmall"):
        by_days = st.button("Plan the example", icon=":material/play_arrow:")
        download("The example's workbook", "network.xlsx", lambda: instance_workbook(planning_example()))
    return Data(preset("night")) if by_night else Data(planning_example()) if by_days else None


def _offer(space: Workspace, tray: uploads.Tray, data: Data) -> bool:
    """Say what would be planned. Returns whether that is asked for."""
    instance = data.instance
    if not tray.sources:
        inputs.mention_draft(space)
        inputs.reading_notes([*(data.given.notes if data.given else ()), *data.notes])
    if not data.given and any(commodity.demand is None for commodity in instance.commodities):
        answer(f"“{instance.name}” has no demand yet. Upload its shipments above.")
        return False
    with st.container(border=True):
        answer(f"Ready to plan “{instance.name}”.")
        st.caption(plain(about(Case(instance, data.given) if data.given else drawn(instance, space.sampling.value()))))
        if instance.current_schedule is None:
            note(["To see a saving, add the schedule that you run today: a table with From, To, Day and Trucks."])
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            chosen = st.button(BUTTON, type="primary", icon=":material/play_arrow:")
            if st.button("Check or edit the tables", type="tertiary", icon=":material/edit:"):
                _take(space, tray, data)
                st.switch_page(frame.script("Instance"))
    return chosen


def _take(space: Workspace, tray: uploads.Tray, data: Data) -> None:
    """Give the other pages what the form shows. The files stay in the form, to be corrected."""
    if data is not space.data:
        space.change(data)
    tray.used = data if tray.sources else None


def _submit(case: Case) -> str:
    quick = len(case.instance.commodities) <= QUICK_COMMODITIES
    settings = Settings(method="search", time_limit=QUICK_SECONDS if quick else None)
    return server_queue().submit_runs(hold_back(case), [settings])[0]


def about(case: Case) -> str:
    """A case in a planner's words."""
    instance, units = case.instance, Units.of(case.instance)
    demand = f"{counted(len(case.scenarios), scenario_noun(case))} of demand"
    freight = f"{units.freight(float(case.scenarios.mean().sum()))}{'' if units.unit else ' units'} a {units.cycle}"
    kinds = [listed([kind.name for kind in instance.vehicles])] if instance.vehicles else []
    sizes = [counted(len(instance.terminals), "terminal"), counted(len(instance.lanes), "lane")]
    return " · ".join([*sizes, *kinds, freight, demand])
