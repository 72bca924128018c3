"""From a planner's files to a run."""

import streamlit as st

from ssnd.files.instances import instance_workbook
from ssnd.instance.example import planning_example
from ssnd.instance.presets import preset
from ssnd.instance.units import Units
from ssnd.planning.today import scenario_noun
from ssnd.runs.queueing.queue import server_queue
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.ui import frame, uploads
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.display import download
from ssnd.ui.widgets.messages import answer, heading, note, plain, section
from ssnd.ui.workspace import Data, Workspace
from ssnd.words import counted, listed

LEAD = "See what a better schedule saves against today's, and take it away as a workbook."
BUTTON = "Plan my network"
QUICK_SECONDS = 60
QUICK_COMMODITIES = 1000  # a network with more still gains much after a minute, and gets the usual limit
FILES = """
- **A workbook** with sheets for your terminals and lanes, the freight's terms, and the schedule that you run today.
- **Your shipments**, as exported: a date, an origin, a destination and an amount in each row.
"""


def page(space: Workspace) -> str | None:
    """Ask for the data, or offer to plan what the visitor has. Returns a run's id once one is asked for."""
    heading("Plan my network", LEAD)
    if space.instance == preset("paper") and not space.data.given:
        return _first_files(space)
    with st.container(border=True):
        run = _offer(space)
    section("Other files", "A new network replaces this one. Shipments or a schedule alone are added to it.")
    if uploads.upload(space, "plan-more", onto=space.instance):
        st.rerun()
    return run


def _first_files(space: Workspace) -> str | None:
    files, example = st.columns([3, 2], gap="large")
    with files:
        st.markdown(FILES)
        given = uploads.upload(space, "plan-first", button=BUTTON)
    with example.container(border=True):
        section("No files at hand?", planning_example().description or "")
        with st.container(horizontal=True):
            if st.button("Plan the example", icon=":material/play_arrow:"):
                space.change(Data(planning_example()))
                given = True
            download("Its workbook, to fill in", "network.xlsx", lambda: instance_workbook(planning_example()))
    if given and inputs.lacks_demand(space):
        st.rerun()
    return _submit(space.case()) if given else None


def _offer(space: Workspace) -> str | None:
    name = space.instance.name
    inputs.mention_draft(space)
    if inputs.lacks_demand(space):
        answer(f"“{name}” has no demand yet. Upload its shipments below.")
        return None
    case = space.case()
    answer(f"Ready to plan “{name}”.")
    st.caption(plain(about(case)))
    if case.instance.current_schedule is None:
        note(["To see a saving, add the schedule that you run today: a table with From, To, Day and Trucks."])
    inputs.reading_notes([*case.scenarios.notes, *space.data.notes])
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        clicked = st.button(BUTTON, type="primary", icon=":material/play_arrow:")
        st.page_link(frame.script("Instance"), label="Check or edit the tables", icon=":material/edit:")
    return _submit(case) if clicked else None


def _submit(case: Case) -> str:
    quick = len(case.instance.commodities) <= QUICK_COMMODITIES
    return server_queue().submit_runs(case, [Settings(time_limit=QUICK_SECONDS) if quick else Settings()])[0]


def about(case: Case) -> str:
    """A case in a planner's words."""
    instance, units = case.instance, Units.of(case.instance)
    demand = f"{counted(len(case.scenarios), scenario_noun(case))} of demand"
    freight = f"{units.freight(float(case.scenarios.mean().sum()))}{'' if units.unit else ' units'} a {units.cycle}"
    kinds = [listed([kind.name for kind in instance.vehicles])] if instance.vehicles else []
    sizes = [counted(len(instance.terminals), "terminal"), counted(len(instance.lanes), "lane")]
    return " · ".join([*sizes, *kinds, freight, demand])
