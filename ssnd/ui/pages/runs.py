"""Runs: find, name, compare, export, import, repeat, continue and delete what is in the store."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from ssnd.files.raw.source import Source
from ssnd.files.tabular.writing import file_stem
from ssnd.runs.archives.run import SUFFIX, export_run, import_run
from ssnd.runs.jobs import Job
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.storage.store import MOST_NAME
from ssnd.solving.result import relative_gap
from ssnd.ui import frame
from ssnd.ui.jobs import started
from ssnd.ui.widgets.display import download, table
from ssnd.ui.widgets.messages import answer, explained, heading, note, plain
from ssnd.words import counted

MOST_LISTED = 500
MOST_NAMED = 10  # in the question before deleting
REFRESH = 2.0  # seconds between looks at the store


def page() -> None:
    st.session_state["runs-dialog"] = False
    buttons = heading("Runs", "Everything solved on this server, from these pages or the command line.")
    if buttons.button("Import", icon=":material/upload:"):
        _show_dialog(_import)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        words = st.text_input(
            "Filter",
            key="filter",
            placeholder="Filter by name, instance, method, status or id",
            icon=":material/search:",
            label_visibility="collapsed",
            live=True,
            width=420,
            persist_state="session",
        )
        trials = st.toggle("Include the runs of studies", key="trials", persist_state="session")
    if kept := st.session_state.pop("runs-kept", None):
        note([f"{counted(len(kept), 'run')} moved to the runs of studies: a study keeps its runs until it is deleted."])
    jobs = _find(words, trials)
    _refresh_on_change(jobs, partial(_find, words, trials))
    if not jobs:
        answer("Nothing matches this filter." if words else "There are no runs yet.")
        frame.next_step("Solve", "solve a case")
        return
    actions = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    chosen = _ticked(jobs)
    if len(jobs) == MOST_LISTED:
        st.caption(f"These are the newest {MOST_LISTED}. Filter to find older ones.")
    with actions:
        _actions(chosen)


def _find(words: str, trials: bool) -> list[Job]:
    find = partial(server_queue().store.jobs, text=words, trials=trials, limit=MOST_LISTED)
    return sorted(find("run") + find("study"), key=lambda job: job.created, reverse=True)[:MOST_LISTED]


def _refresh_on_change(jobs: list[Job], find: Callable[[], list[Job]]) -> None:
    """Redraw the page when the list would read differently. That would close a dialog, so it waits for one."""

    def reading(listed: list[Job]) -> list[tuple[str, str, str]]:
        return [(job.id, job.name, job.standing) for job in listed]

    shown, first_look = reading(jobs), True

    @st.fragment(run_every=REFRESH)
    @explained()
    def watch() -> None:
        nonlocal first_look
        if not first_look and not st.session_state["runs-dialog"] and reading(find()) != shown:
            st.rerun()
        first_look = False  # it is part of drawing the page, and a redrawing then would lose the visitor's click

    with st.container(key="unseen-runs"):
        watch()


def _show_dialog(dialog: Callable[..., None], *arguments: object) -> None:
    st.session_state["runs-dialog"] = True
    dialog(*arguments)


def _ticked(jobs: list[Job]) -> list[Job]:
    """Draw the list, and return its ticked jobs, the oldest first.

    It stays one table, which keeps its sort. But Streamlit's ticks are positions, so they must move with their jobs.
    """
    ids, before = [job.id for job in jobs], st.session_state.get("runs-listed", [])
    if ids != before and "runs" in st.session_state:
        ticked = {before[row] for row in st.session_state["runs"]["selection"]["rows"] if row < len(before)}
        st.session_state["runs"] = {"selection": {"rows": [row for row, job in enumerate(ids) if job in ticked]}}
    st.session_state["runs-listed"] = ids
    height = "content" if len(jobs) <= 15 else 560
    picked = table(_listing(jobs), key="runs", on_select="rerun", selection_mode="multi-row", height=height)
    return [jobs[row] for row in sorted(picked.selection.rows, reverse=True)]


def _listing(jobs: Sequence[Job]) -> pd.DataFrame:
    rows = []
    for job in jobs:
        row: dict[str, object] = {"Started": started(job), "Name": job.name, "Instance": job.instance}
        row |= {"Scenarios": job.scenarios, "Method": job.label, "m": job.exponent, "g": job.bundles}
        row |= {"Distinct": job.summary and job.summary.distinct_bundles, "Status": job.standing}
        if found := job.summary:
            gap = None if found.lower_bound is None else 100 * relative_gap(found.objective, found.lower_bound)
            row |= {"Expected cost": found.objective, "Gap, %": gap, "Time, s": found.seconds}
        rows.append(row)
    return pd.DataFrame(rows).astype({"m": float, "g": float}).assign(Id=[job.id for job in jobs])


def _actions(chosen: list[Job]) -> None:
    queue, ids = server_queue(), [job.id for job in chosen]
    one = chosen[0] if len(chosen) == 1 else None
    all_runs = bool(chosen) and all(job.kind == "run" for job in chosen)
    can_go_on = all_runs and all(job.summary or job.state == "cancelled" for job in chosen)

    label = "Compare" if len(chosen) > 1 else "Open"
    if st.button(label, type="primary", icon=":material/open_in_new:", disabled=not (one or all_runs)):
        if all_runs:
            _open(ids)
        st.switch_page(frame.script("Study"), query_params={"study": ids[0]})
    if st.button("Name", icon=":material/edit:", disabled=not one):
        _show_dialog(_rename, chosen[0])
    about = "Go on from the design and the bound that a run reached, for as long again."
    if st.button("Continue", help=about, icon=":material/fast_forward:", disabled=not can_go_on):
        _open(queue.continue_runs(ids))
    if st.button("Run again", help="Solve afresh, past the cache.", icon=":material/replay:", disabled=not all_runs):
        _open(queue.repeat_runs(ids))
    _export_button(one if one and one.summary else None)
    if st.button("Delete", icon=":material/delete:", disabled=not chosen):
        _show_dialog(_delete, chosen)
    if not chosen:
        st.caption("Tick rows to act on them. m is FCM's fuzziness, and g the number of bundles.")
    elif not (one or all_runs):
        st.caption("A study opens on its own.")


def _export_button(run: Job | None) -> None:
    name = f"{file_stem(run.name or run.instance)}-{run.id}" if run else "run"
    export = partial(export_run, server_queue().store, run.id if run else "")
    about = "One file with a run's inputs, settings, versions and result, for another server to import."
    download("Export", name + SUFFIX, export, type="secondary", help=about, disabled=not run)


def _open(runs: list[str]) -> None:
    st.switch_page(frame.script("Solve"), query_params={"run": runs})


@st.dialog("Name it", on_dismiss="rerun")
@explained()
def _rename(job: Job) -> None:
    with st.form("name", border=False):
        name = st.text_input("Name", job.name, MOST_NAME)
        if st.form_submit_button("Save", type="primary"):
            server_queue().store.rename(job.id, name)
            st.rerun()


@st.dialog("Delete for good?", on_dismiss="rerun")
@explained()
def _delete(jobs: list[Job]) -> None:
    lines = [f"{job.name or job.instance}: {job.label}, {started(job)}" for job in jobs[:MOST_NAMED]]
    lines += [f"and {len(jobs) - MOST_NAMED} more"] * (len(jobs) > MOST_NAMED)
    st.markdown("\n".join(f"- {plain(line)}" for line in lines))
    st.caption("Links will stop working, for everyone. A study keeps its runs, and takes the unnamed ones with it.")
    with st.container(horizontal=True):
        if st.button(f"Delete {counted(len(jobs), 'item')}", type="primary"):
            st.session_state["runs-kept"] = server_queue().store.delete([job.id for job in jobs])
            st.rerun()
        if st.button("Keep"):
            st.rerun()


@st.dialog("Import a run", on_dismiss="rerun")
@explained()
def _import() -> None:
    file = st.file_uploader(f"A run that ssnd exported, as a {SUFFIX} file")
    st.caption(
        "Its design is priced again before it is stored. For a file too large to upload, use `ssnd runs import`."
    )
    if file and st.button("Import and open", type="primary"):
        with st.spinner("Pricing the design"):
            job = import_run(server_queue().store, Source(file.name, file.getvalue()))
        _open([job])
