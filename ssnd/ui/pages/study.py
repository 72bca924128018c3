"""Study: a grid of runs with replicates, its verdict, charts and tables. The address holds its id."""

import time
from functools import lru_cache, partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.errors import InputError
from ssnd.instance.presets import preset
from ssnd.instance.types import Instance
from ssnd.runs.forecast import forecast
from ssnd.runs.jobs import Job
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.studies import StoredStudy, load_study
from ssnd.settings import Sampling
from ssnd.studies.ready import paper_study
from ssnd.studies.study import Study
from ssnd.ui import frame
from ssnd.ui.frame import copy_link
from ssnd.ui.jobs import in_background, watch
from ssnd.ui.results import progress
from ssnd.ui.studies import findings, grid
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.fields import Form
from ssnd.ui.widgets.messages import answer, explained, heading, refuse, section
from ssnd.ui.workspace import Workspace, workspace
from ssnd.words import counted

REDRAW = 8  # seconds between redrawings of a running study's results, which take processor time from its runs


def page() -> None:
    space, asked = workspace(), st.query_params.get("study")
    try:
        job = server_queue().job(chosen) if (chosen := asked or space.study) else None
        stored = _stored(job.id, job.state, job.activity.done) if job else None
    except InputError as error:
        job = stored = space.study = None
        if asked:
            refuse(error)
    if job is None or stored is None:
        heading("Study", "Repeat runs on paired scenario sets, to tell a real difference from noise.")
        answer("Which bundling is better here? One run cannot say, and a study can.")
        _new(space)
    else:
        if not asked:
            st.query_params["study"] = job.id
        elif asked != space.study or frame.picked_from_list():
            _adopt(space, stored)
        _existing(space, job, stored)
    frame.next_step("Runs", "all runs and studies")


@lru_cache(maxsize=8)
def _stored(job: str, state: str, done: int) -> StoredStudy:
    """A study is read again only when its state or its count of runs has changed."""
    return load_study(server_queue().store, job)


def _adopt(space: Workspace, stored: StoredStudy) -> None:
    space.take(stored.instance, stored.given)
    space.grid, space.settings = Form(stored.study), Form(stored.study.settings)
    space.sampling = Form(Sampling(generator=stored.study.generator))
    space.study, space.studied = stored.job.id, _fingerprint(space)


def _fingerprint(space: Workspace) -> object:
    try:
        return space.instance, space.data.given, grid.study(space)
    except InputError:
        return None


def _open(job: str) -> None:
    st.query_params["study"] = job
    st.rerun()


def _new(space: Workspace) -> None:
    own, paper = st.columns([5, 2])
    with own.container(border=True, height="stretch"):
        section(f"Your grid, on “{space.instance.name}”", "Every combination runs once in each replicate.")
        inputs.mention_draft(space)
        grid.form(space)
        _offer(space)
    with paper.container(border=True, height="stretch"), explained():
        section("The paper's experiment", "50 runs on the paper's case")
        st.markdown(
            "Five scenario counts, each with k-means and nine values of m. "
            "Tables II to V appear in the paper's layout, with the published figures beside ours."
        )
        search = st.toggle("Search seven values of ρ", help="As the paper does. It takes seven times the runs.")
        study = paper_study(rho_search=search)
        st.caption(_time(preset("paper"), study))
        st.space("stretch")
        if st.button("Run the paper's experiment", icon=":material/menu_book:"):
            _open(server_queue().submit_study(preset("paper"), study))


@explained()
def _offer(space: Workspace) -> None:
    if inputs.lacks_demand(space):
        inputs.ready_case(space)
        return
    study = grid.study(space)
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button("Run the study", type="primary", icon=":material/play_arrow:")
        st.caption(f"{_size(study)}. {_time(space.instance, study)}", width="stretch")
    if clicked:
        space.study = server_queue().submit_study(space.instance, study, space.data.given)
        space.studied = _fingerprint(space)
        _open(space.study)


def _time(instance: Instance, study: Study) -> str:
    return forecast(server_queue().store, instance, [trial.settings for trial in study.trials()], study=True).sentence()


def _size(study: Study) -> str:
    arms, times = study.size // study.replicates, study.replicates
    return f"{counted(arms, 'combination')} × {counted(times, 'replicate')} = {counted(arms * times, 'run')}"


def _existing(space: Workspace, job: Job, stored: StoredStudy) -> None:
    buttons = heading(job.name or f"Study of “{job.instance}”", _size(stored.study))
    with buttons:
        if st.button("New study", icon=":material/add:"):
            space.study = None
            st.query_params.clear()
            st.rerun()
        copy_link("Study", study=job.id)
    if _fingerprint(space) != space.studied:
        changed = "Your inputs have changed since this study, so it is out of date. New study uses the present ones."
        st.warning(changed, icon=":material/update:")
    if job.active:
        watch([job], partial(_progress, job, time.monotonic()))
    elif job.state != "finished":
        if job.message:
            refuse(job.message)
        else:
            st.info("This study was cancelled. Its finished runs are kept.", icon=":material/stop_circle:")
        if st.button("Resume", type="primary", icon=":material/play_arrow:"):
            _open(server_queue().submit_study(stored.instance, stored.study, stored.given))
    if any(stored.results) and (found := in_background("Weighing the results", findings.weigh, stored, patience=3)):
        with buttons:
            findings.download_menu(stored, found)
        findings.show(found)


def _progress(drawn: Job, since: float, jobs: list[Job]) -> DeltaGenerator:
    now = jobs[0].activity
    if now.done != drawn.activity.done and (not drawn.activity.done or time.monotonic() - since > REDRAW):
        st.rerun()
    return progress.study_bar(jobs[0])
