"""Solve: start runs, follow them, and show what they found. The address holds their ids."""

from collections.abc import Sequence
from functools import lru_cache

import streamlit as st

from ssnd.analysis.comparison import best_bound
from ssnd.analysis.words import listed
from ssnd.errors import InputError
from ssnd.runs.jobs import Job, Run
from ssnd.runs.queue import server_queue
from ssnd.solving.result import PROOF, Result, relative_gap
from ssnd.ui import comparison, frame, inputs, progress, settings
from ssnd.ui.jobs import row, watch
from ssnd.ui.link import copy_link
from ssnd.ui.messages import answer, explained, heading, plain, refuse, section
from ssnd.ui.workspace import Workspace, workspace

MOST_RUNS = 12
LEAD = "Each method runs in the background, and goes on if you close this tab."


def page() -> None:
    space, asked = workspace(), tuple(dict.fromkeys(st.query_params.get_all("run")))
    try:
        runs = _load(asked or space.runs)
    except InputError as error:
        runs = []
        if asked:
            refuse(error)
            st.page_link(frame.script("Runs"), label="See the runs that are here", icon=":material/history:")
        else:
            space.runs = ()  # they have been deleted since
    if not runs:
        _ready(space)
        return
    if not asked:
        st.query_params["run"] = list(space.runs)
    elif asked != space.runs or frame.picked_from_list():
        space.adopt(runs[0].case, [run.settings for run in runs])
        space.follow(asked)
    _runs(space, runs)


def _load(ids: Sequence[str]) -> list[Run]:
    if len(ids) > MOST_RUNS:
        raise InputError(f"At most {MOST_RUNS} runs can be shown side by side. A study compares more.")
    runs = [_run(server_queue().job(job)) for job in ids]
    if len({run.job.case for run in runs}) > 1:
        raise InputError("These runs are on different instances or scenarios, so their costs cannot be compared.")
    return runs


@lru_cache(maxsize=32)
def _run(job: Job) -> Run:
    """A run is read again only when its job has changed."""
    return server_queue().store.run(job.id)


@explained()
def _offer(space: Workspace) -> None:
    """Say what the inputs as they stand would solve, above the button that starts it."""
    if case := inputs.ready_case(space):
        for each in (methods := space.methods()):
            each.effective(len(case.scenarios))  # refuses more bundles than scenarios
        answer(f"Ready to solve “{case.instance.name}” with {listed([each.label for each in methods])}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            clicked = st.button("Solve", type="primary", icon=":material/play_arrow:")
            st.caption(inputs.case_line(case))
        if clicked:
            _open(space, server_queue().submit_runs(case, methods))


def _open(space: Workspace, ids: list[str]) -> None:
    space.follow(list(dict.fromkeys(ids)))
    st.query_params["run"] = list(space.runs)
    st.rerun()


def _ready(space: Workspace) -> None:
    heading("Solve", LEAD)
    with st.container():
        _offer(space)
    with st.container(border=True):
        settings.panel(space)


def _runs(space: Workspace, runs: list[Run]) -> None:
    case, results = runs[0].case, tuple(run.result for run in runs if run.result)
    current = space.fingerprint() == space.solved
    about = " · ".join([*(run.job.name for run in runs if run.job.name), inputs.case_line(case)])
    buttons = heading(case.instance.name, about) if current else heading("Solve", LEAD)
    with buttons.popover("Settings", icon=":material/tune:"), st.container(width=680):
        settings.panel(space)
    if current:
        inputs.mention_draft(space)
        with buttons:
            copy_link("Solve", run=space.runs)
    elif _look_back(space, runs):
        section(f"Earlier runs, on “{case.instance.name}”", about)
    else:
        return
    if any(run.job.active for run in runs):
        watch([run.job for run in runs], lambda jobs: progress.show(jobs, runs))
        return
    _setbacks(runs)
    if current:
        with buttons:
            _actions(space, runs, results)
    if results:
        comparison.show(case, results)
    frame.next_step("Study", "one run is an anecdote, so repeat it in a study")


def _look_back(space: Workspace, runs: list[Run]) -> bool:
    """Say that the runs are out of date, and return whether the visitor wants to see them all the same."""
    _offer(space)
    st.warning(
        "The inputs have changed since the last runs, so their results are out of date.", icon=":material/update:"
    )
    with row():
        wanted = st.toggle("Show the earlier runs")
        if st.button("Go back to their inputs", type="tertiary", icon=":material/undo:"):
            space.adopt(runs[0].case, [run.settings for run in runs])
            _open(space, list(space.runs))
    return wanted


def _setbacks(runs: list[Run]) -> None:
    for run in runs:
        if run.job.state == "failed":
            refuse(f"{run.job.label} failed. {run.job.message}")
        elif run.result is None:
            st.info(plain(f"{run.job.label} was cancelled before it began."), icon=":material/stop_circle:")


def _actions(space: Workspace, runs: list[Run], results: Sequence[Result]) -> None:
    submit, case = server_queue().submit_runs, runs[0].case
    if results:
        comparison.download_menu(case, results)
    if any(run.job.state != "finished" for run in runs):
        if st.button(
            "Start again", help="Runs that finished stay as they are.", type="primary", icon=":material/replay:"
        ):
            _open(
                space, [r.job.id if r.job.state == "finished" else submit(case, [r.settings], r.start)[0] for r in runs]
            )
        return
    best = min(results, key=lambda result: result.objective)
    if relative_gap(best.objective, best_bound(results) or 0) > PROOF and len(runs) < MOST_RUNS:
        about = "Search from the best design until none cheaper can exist. Cancel keeps the bound reached so far."
        if st.button("Prove it", help=about, type="primary", icon=":material/verified:"):
            exact = best.settings.replace(method="exact", mip_gap=None)
            _open(space, [*space.runs, *submit(case, [exact], best.services)])
