"""Solve: start runs, follow them, and show what they found. The address holds their ids."""

from collections.abc import Sequence
from functools import lru_cache

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.errors import InputError
from ssnd.mip.task import check_whole_network
from ssnd.runs.forecast import forecast
from ssnd.runs.jobs import Job, Run
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.requests import RunRequest, proof
from ssnd.solving.result import PROOF, Result, relative_gap
from ssnd.studies.comparing.comparison import leading
from ssnd.ui import frame
from ssnd.ui.jobs import row, watch
from ssnd.ui.results import across, comparison, progress
from ssnd.ui.widgets import inputs, settings
from ssnd.ui.widgets.messages import answer, explained, heading, plain, refuse, section
from ssnd.ui.workspace import Workspace, workspace
from ssnd.words import listed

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
    if len({run.job.case for run in runs}) > 1:
        _across(runs)
        return
    if not asked:
        st.query_params["run"] = list(space.runs)
    elif asked != space.runs or (frame.picked_from_list() and space.fingerprint() != space.solved):
        if not space.is_answered_by(runs[0].case, [run.settings for run in runs]):
            if space.holds_own_inputs():
                _on_other_inputs(space, runs)
                return
            space.adopt(runs[0].case, [run.settings for run in runs])
        space.follow(asked)
    _runs(space, runs)


def _load(ids: Sequence[str]) -> list[Run]:
    if len(ids) > MOST_RUNS:
        raise InputError(f"At most {MOST_RUNS} runs can be shown side by side. A study compares more.")
    return [_run(server_queue().job(job)) for job in ids]


@lru_cache(maxsize=32)
def _run(job: Job) -> Run:
    """A run is read again only when its job has changed."""
    return server_queue().store.run(job.id)


@explained()
def _offer(space: Workspace) -> None:
    """Say what the inputs as they stand would solve, above the button that starts it."""
    if case := inputs.ready_case(space):
        queue, methods = server_queue(), space.methods()
        requests = [RunRequest.of(case, each) for each in methods]  # refuses more bundles than scenarios
        to_run = [request.settings for request in requests if not queue.known(request, case)]
        answer(f"Ready to solve “{case.instance.name}” with {listed([each.label for each in methods])}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            clicked = st.button("Solve", type="primary", icon=":material/play_arrow:")
            time = forecast(queue.store, case.instance, to_run)
            st.caption(f"{inputs.case_line(case)}. {time.sentence()}", width="stretch")
        if clicked:
            space.follow(queue.submit(requests, case))
            _open(space.runs)


def _open(ids: Sequence[str]) -> None:
    st.query_params["run"] = list(dict.fromkeys(ids))
    st.rerun()


def _ready(space: Workspace) -> None:
    heading("Solve", LEAD)
    with st.container():
        _offer(space)
    with st.container(border=True):
        settings.panel(space)


def _runs(space: Workspace, runs: list[Run]) -> None:
    """The runs that the visitor's inputs led to, or that those were taken from."""
    name, current = runs[0].case.instance.name, space.fingerprint() == space.solved
    buttons = heading(name, _about(runs)) if current else heading("Solve", LEAD)
    with buttons.popover("Settings", icon=":material/tune:"), st.container(width=680):
        settings.panel(space)
    if current:
        inputs.mention_draft(space)
        _results(runs, buttons)
    elif _look_back(space, runs):
        section(f"Earlier runs, on “{name}”", _about(runs))
        _results(runs, None)


def _on_other_inputs(space: Workspace, runs: list[Run]) -> None:
    """Runs on other inputs than the visitor's own, which stay as they are unless the visitor says otherwise."""
    if space.runs == tuple(run.job.id for run in runs):
        space.runs = ()  # or the next click would find them out of date, and hide them
    buttons = heading(runs[0].case.instance.name, _about(runs))
    about = "Put these runs' data and settings in place of yours. Undo, on the Instance page, brings yours back."
    if buttons.button("Use these inputs", help=about, icon=":material/tune:"):
        _take_inputs(space, runs)
    _results(runs, buttons)


def _about(runs: list[Run]) -> str:
    return " · ".join([*(run.job.name for run in runs if run.job.name), inputs.case_line(runs[0].case)])


def _take_inputs(space: Workspace, runs: list[Run]) -> None:
    space.adopt(runs[0].case, [run.settings for run in runs])
    space.follow([run.job.id for run in runs])
    st.rerun()


def _results(runs: list[Run], buttons: DeltaGenerator | None) -> None:
    """Runs on one case as they stand, with what can be done next among the `buttons`, if there is a place for it."""
    results = tuple(run.result for run in runs if run.result)
    if buttons is not None:
        with buttons:
            frame.copy_link("Solve", run=[run.job.id for run in runs])
    if any(run.job.active for run in runs):
        watch([run.job for run in runs], lambda jobs: progress.show(jobs, runs))
        return
    _setbacks(runs)
    if buttons is not None:
        with buttons:
            _actions(runs, results)
    if results:
        comparison.show(runs[0].case, results)
    frame.next_step("Study", "one run is an anecdote, so repeat it in a study")


def _across(runs: list[Run]) -> None:
    """Runs on different cases. They answer no one set of inputs, so the visitor's own stay as they are."""
    with heading("Runs on different cases", "What differs between the cases, and what each one costs."):
        frame.copy_link("Solve", run=[run.job.id for run in runs])
    if any(run.job.active for run in runs):
        watch([run.job for run in runs], lambda jobs: progress.show(jobs, runs))
        return
    _setbacks(runs)
    across.show(runs)


def _look_back(space: Workspace, runs: list[Run]) -> bool:
    """Say that the runs are out of date, and return whether the visitor wants to see them all the same."""
    _offer(space)
    st.warning(
        "The inputs have changed since the last runs, so their results are out of date.", icon=":material/update:"
    )
    with row():
        wanted = st.toggle("Show the earlier runs")
        if st.button("Go back to their inputs", type="tertiary", icon=":material/undo:"):
            _take_inputs(space, runs)
    return wanted


def _setbacks(runs: list[Run]) -> None:
    for run in runs:
        if run.job.state == "failed":
            refuse(f"{run.job.label} failed. {run.job.message}")
        elif run.result is None:
            st.info(plain(f"{run.job.label} was cancelled before it began."), icon=":material/stop_circle:")


def _actions(runs: list[Run], results: Sequence[Result]) -> None:
    if results:
        comparison.download_menu(runs[0].case, results)
    _continue(runs)
    if any(run.job.state != "finished" for run in runs):
        _start_again(runs)
    elif len(runs) < MOST_RUNS:
        _prove(runs, results)


def _continue(runs: list[Run]) -> None:
    cut_short = [
        run for run in runs if run.job.state == "cancelled" or (run.result and run.result.status == "time_limit")
    ]
    about = "Each run that stopped early goes on from its best design and bound, for as long again."
    if any(run.result for run in cut_short) and st.button("Continue", help=about, icon=":material/fast_forward:"):
        continued = iter(server_queue().continue_runs([run.job.id for run in cut_short]))
        _open([next(continued) if run in cut_short else run.job.id for run in runs])


def _start_again(runs: list[Run]) -> None:
    if st.button("Start again", help="Runs that finished stay as they are.", type="primary", icon=":material/replay:"):
        unfinished = [run for run in runs if run.job.state != "finished"]
        requests = [RunRequest.repeating(run) for run in unfinished]
        restarted = iter(server_queue().submit(requests, runs[0].case))
        _open([next(restarted) if run in unfinished else run.job.id for run in runs])


def _prove(runs: list[Run], results: Sequence[Result]) -> None:
    """A proof takes the place of an earlier one that fell short, and goes on from where that ended."""
    case = runs[0].case
    _, value, bound = leading(results)
    if relative_gap(value, bound or 0) <= PROOF:
        return
    try:
        check_whole_network(inputs.network_of(case.instance), "A proof", "the bound")
    except InputError:
        return  # a button that could only fail is not offered
    about = "Search from the best design until none cheaper can exist. Cancel keeps the bound reached so far."
    if st.button("Prove it", help=about, type="primary", icon=":material/verified:"):
        others = [run.job.id for run in runs if not (run.settings.method == "exact" and run.start)]
        _open([*others, *server_queue().submit([proof(runs)], case, reuse=len(others) == len(runs))])
