"""Study: arms compared in replicates, with the verdict, charts and tables. The address holds its id."""

import time
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.errors import InputError
from ssnd.runs.jobs import Job
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.studies import StoredStudy
from ssnd.studies import stability
from ssnd.studies.experiments import EXPERIMENTS
from ssnd.ui import frame
from ssnd.ui.jobs import watch
from ssnd.ui.results import progress
from ssnd.ui.studies import form, ready, results
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.messages import answer, explained, heading, refuse, section
from ssnd.ui.workspace import Workspace, workspace

REDRAW = 8  # seconds between redrawings of a running study's results, which take processor time from its runs


def page() -> None:
    space, asked = workspace(), st.query_params.get("study")
    try:
        job = server_queue().job(chosen) if (chosen := asked or space.study) else None
        stored = results.current(job.id) if job else None
    except InputError as error:
        job = stored = space.study = None
        if asked:
            refuse(error)
    if job is None or stored is None:
        _new(space)
    else:
        if not asked:
            st.query_params["study"] = job.id
        if job.id != space.study:  # it came from a link, and has nothing to do with the visitor's inputs
            space.study, space.studied = job.id, None
        _existing(space, job, stored)
    frame.next_step("Runs", "all runs and studies")


def _fingerprint(space: Workspace) -> object:
    try:
        return space.instance, space.data.given, form.study(space)
    except InputError:
        return None


def _open(job: str) -> None:
    st.query_params["study"] = job
    st.rerun()


def _close(space: Workspace) -> None:
    space.study = None
    st.query_params.clear()
    st.rerun()


def _new(space: Workspace) -> None:
    heading("Study", "Repeat runs on paired scenario sets, to tell a real difference from noise.")
    answer("Which method is better here? One run cannot say, and a study can.")
    where = "random networks" if space.grid.entries["networks"] else f"“{space.instance.name}”"
    section(f"Your study, on {where}", "An arm is one way to solve. Every arm runs once in each replicate.")
    inputs.mention_draft(space)
    form.draw(space)
    _offer(space)
    st.space("xsmall")
    section("Ready-made studies")
    ready.others(space.instance)
    ready.experiments()


@explained()
def _offer(space: Workspace) -> None:
    if inputs.lacks_demand(space) and not space.grid.entries["networks"]:
        inputs.ready_case(space)
        return
    study, instance = form.study(space), form.instance(space)
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button("Run the study", type="primary", icon=":material/play_arrow:")
        st.caption(f"{ready.size(study)}. {ready.time_for(instance, study)}", width="stretch")
    if clicked:
        space.study = server_queue().submit_study(instance, study, space.data.given if study.given_scenarios else None)
        space.studied = _fingerprint(space)
        _open(space.study)


def _existing(space: Workspace, job: Job, stored: StoredStudy) -> None:
    question = next((each.question for each in EXPERIMENTS.values() if each.study == stored.study), "")
    question = stability.QUESTION if stored.study.stability else question
    about = f"On “{job.instance}”: {ready.size(stored.study)}" if job.name or question else ready.size(stored.study)
    buttons = heading(job.name or question or f"Study of “{job.instance}”", about)
    with buttons:
        if st.button("New study", icon=":material/add:"):
            _close(space)
        replaces = "Fills the form with this study. Its instance and settings replace yours."
        if form.can_hold(stored.study) and st.button("Edit a copy", help=replaces, icon=":material/edit:"):
            form.adopt(space, stored)
            _close(space)
        frame.copy_link("Study", study=job.id)
    if space.studied and _fingerprint(space) != space.studied:
        changed = "Your inputs have changed since this study, so it is out of date. New study uses the present ones."
        st.warning(changed, icon=":material/update:")
    if job.active:
        watch([job], partial(_progress, job, time.monotonic()))
    elif not all(stored.results):
        if job.message:
            refuse(job.message)
        else:
            st.info("This study was cancelled. Its finished runs are kept.", icon=":material/stop_circle:")
        if st.button("Resume", type="primary", icon=":material/play_arrow:"):
            _open(server_queue().submit_study(stored.instance, stored.study, stored.given))
    if found := results.analysed(stored):
        with buttons:
            results.download_menu(found)
        results.show(found)


def _progress(drawn: Job, since: float, jobs: list[Job]) -> DeltaGenerator:
    now = jobs[0].activity
    if now.done != drawn.activity.done and (not drawn.activity.done or time.monotonic() - since > REDRAW):
        st.rerun()
    return progress.study_bar(jobs[0])
