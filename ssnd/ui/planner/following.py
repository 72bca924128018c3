"""A run as a planner follows it."""

from functools import lru_cache

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.instance.units import Units
from ssnd.runs.jobs import Job, Run, State
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.storage.store import Store
from ssnd.ui import frame
from ssnd.ui.jobs import watch
from ssnd.ui.widgets.messages import plain, refuse
from ssnd.words import duration


def stored_run(job: str) -> Run:
    queue = server_queue()
    return _read(queue.store, job, queue.job(job).state)


def open_plan(job: str | None, **more: str) -> None:
    """Go to a run's plan, or with None back to the data. A link to the page in view would not change the address."""
    st.switch_page(frame.script("Plan"), query_params={"run": job, **more} if job else None)


def follow(run: Run, doing: str) -> bool:
    """Whether a run has its result. Until it has, show how far it is, or why it ended without one."""
    if run.job.active:
        watch([run.job], lambda jobs: _progress(run, jobs[0], doing))
    elif run.job.state == "failed":
        refuse(f"{doing} failed. {run.job.message}")
    elif run.result is None:
        st.info(f"{doing} was cancelled before it began.", icon=":material/stop_circle:")
    return run.result is not None


def _progress(run: Run, job: Job, doing: str) -> DeltaGenerator:
    """Returns the place for Cancel."""
    units, trace = Units.of(run.case.instance), job.activity.trace
    if trace:
        last, limit = trace[-1], run.settings.seconds
        best = f"The best schedule so far costs {units.money(last.objective)} a {units.cycle}."
        text = f"{doing}: {duration(last.seconds)} of at most {duration(limit)}. {best}"
        st.progress(min(last.seconds / limit, 1.0), plain(text))
    else:
        st.progress(0, f"{doing}: {job.standing.lower() if job.state == 'queued' else 'starting'}.")
    line = st.container(horizontal=True, vertical_alignment="center")
    line.caption("It goes on if you close this tab. Cancel keeps the best schedule so far.", width="content")
    return line


@lru_cache(maxsize=32)
def _read(store: Store, job: str, state: State) -> Run:
    """A run is read again only in a new `state`, so that all that is worked out from it stays cached."""
    return store.run(job)
