"""Runs: find, name, compare, export, import, repeat and delete what is in the store."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from ssnd.analysis.words import counted
from ssnd.files.archive import SUFFIX
from ssnd.files.sheets import file_stem
from ssnd.runs.archives import export_run, import_run
from ssnd.runs.jobs import Job
from ssnd.runs.queue import server_queue
from ssnd.runs.store import MOST_NAME
from ssnd.solving.result import relative_gap
from ssnd.ui import frame, inputs
from ssnd.ui.display import download, table
from ssnd.ui.jobs import standing, started
from ssnd.ui.messages import answer, explained, heading, plain

MOST_LISTED = 500
MOST_NAMED = 10  # in the question before deleting


def page() -> None:
    buttons = heading("Runs", "Everything solved on this server, from these pages or the command line.")
    if buttons.button("Import", icon=":material/upload:"):
        _import()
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
    find = partial(server_queue().store.jobs, text=words, trials=trials, limit=MOST_LISTED)
    jobs = sorted(find("run") + find("study"), key=lambda job: job.created, reverse=True)[:MOST_LISTED]
    if not jobs:
        answer("Nothing matches this filter." if words else "There are no runs yet.")
        frame.next_step("Solve", "solve a case")
        return
    actions = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    # A selection is a list of positions, so it must not outlive the list that it was made in.
    key = f"runs-{hash(tuple(job.id for job in jobs))}"
    height = "content" if len(jobs) <= 15 else 560
    picked = table(_listing(jobs), key=key, on_select="rerun", selection_mode="multi-row", height=height)
    if len(jobs) == MOST_LISTED:
        st.caption(f"These are the newest {MOST_LISTED}. Filter to find older ones.")
    with actions:
        _actions([jobs[row] for row in sorted(picked.selection.rows, reverse=True)])


def _listing(jobs: Sequence[Job]) -> pd.DataFrame:
    rows = []
    for job in jobs:
        row: dict[str, object] = {"Started": started(job), "Name": job.name, "Instance": job.instance}
        row |= {"Scenarios": job.scenarios, "Method": job.label, "Status": standing(job)}
        if found := job.summary:
            gap = None if found.lower_bound is None else 100 * relative_gap(found.objective, found.lower_bound)
            row |= {"Expected cost": found.objective, "Gap, %": gap, "Time, s": found.seconds}
        rows.append(row)
    return pd.DataFrame(rows).assign(Id=[job.id for job in jobs])


def _actions(chosen: list[Job]) -> None:
    one = chosen[0] if len(chosen) == 1 else None
    runs = bool(chosen) and all(job.kind == "run" for job in chosen)
    alike = runs and len({job.case for job in chosen}) == 1
    label = "Compare" if chosen[1:] else "Open"
    if st.button(label, type="primary", icon=":material/open_in_new:", disabled=not (one or alike)):
        if alike:
            _open([job.id for job in chosen])
        st.switch_page(frame.script("Study"), query_params={"study": chosen[0].id})
    if st.button("Name", icon=":material/edit:", disabled=not one):
        _rename(chosen[0])
    again = st.button("Run again", help="Solve afresh, past the cache.", icon=":material/replay:", disabled=not alike)
    name = f"{file_stem(one.name or one.instance)}-{one.id}" if one else "run"
    export = partial(export_run, server_queue().store, one.id if one else "")
    about = "One file with a run's inputs, settings, versions and result, for another server to import."
    download("Export", name + SUFFIX, export, type="secondary", help=about, disabled=not (one and one.summary))
    if st.button("Delete", icon=":material/delete:", disabled=not chosen):
        _delete(chosen)
    if not chosen:
        st.caption("Tick rows to act on them.")
    elif not (one or alike):
        st.caption("Only runs on the same instance and scenarios can be compared.")
    if again:
        queue = server_queue()
        stored = [queue.store.run(job.id) for job in chosen]
        _open([queue.submit_runs(run.case, [run.settings], run.start, reuse=False)[0] for run in stored])


def _open(runs: list[str]) -> None:
    st.switch_page(frame.script("Solve"), query_params={"run": runs})


@st.dialog("Name it")
@explained()
def _rename(job: Job) -> None:
    with st.form("name", border=False):
        name = st.text_input("Name", job.name, MOST_NAME)
        if st.form_submit_button("Save", type="primary"):
            server_queue().store.rename(job.id, name)
            st.rerun()


@st.dialog("Delete for good?")
@explained()
def _delete(jobs: list[Job]) -> None:
    lines = [f"{job.name or job.instance}: {job.label}, {started(job)}" for job in jobs[:MOST_NAMED]]
    lines += [f"and {len(jobs) - MOST_NAMED} more"] * (len(jobs) > MOST_NAMED)
    st.markdown("\n".join(f"- {plain(line)}" for line in lines))
    st.caption("Links will stop working, for everyone. A deleted study leaves its runs in the store.")
    with st.container(horizontal=True):
        if st.button(f"Delete {counted(len(jobs), 'item')}", type="primary"):
            server_queue().store.delete([job.id for job in jobs])
            st.rerun()
        if st.button("Keep"):
            st.rerun()


@st.dialog("Import a run")
@explained()
def _import() -> None:
    sources = inputs.uploaded(f"A run that ssnd exported, as a {SUFFIX} file")
    st.caption("Its design is checked and priced again before it is stored.")
    if sources and st.button("Import and open", type="primary"):
        with st.spinner("Pricing the design"):
            job = import_run(server_queue().store, sources[0])
        _open([job])
