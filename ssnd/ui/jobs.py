"""Slow work as a page sees it: jobs in the server's queue, and sums in a background thread."""

from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import UTC, timedelta, timezone
from functools import lru_cache
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.errors import InputError
from ssnd.runs.jobs import Job
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.requests import Request
from ssnd.scenarios.types import Case
from ssnd.ui.widgets.messages import explained, plain, refuse, warn

POLL = 1.0  # seconds between looks at a job

Answer = TypeVar("Answer")

_threads = ThreadPoolExecutor(8, thread_name_prefix="ssnd-page")


def started(job: Job) -> str:
    """When a job was made, on the visitor's clock."""
    zone = timezone(-timedelta(minutes=st.context.timezone_offset or 0))
    return f"{job.created.replace(tzinfo=job.created.tzinfo or UTC).astimezone(zone):%Y-%m-%d %H:%M}"


def watch(jobs: Sequence[Job], draw: Callable[[list[Job]], DeltaGenerator]) -> None:
    """Keep drawing jobs as they stand. `draw` returns the place for Cancel. The page is redrawn when a job ends."""

    @st.fragment(run_every=POLL)
    @explained()
    def live() -> None:
        queue = server_queue()
        now = [queue.job(job.id) for job in jobs]
        if [job.active for job in now] != [job.active for job in jobs]:
            st.rerun()
        active = [job for job in now if job.active]
        warn(job.message for job in active if job.message)
        place, stopping = draw(now), all(job.cancelling for job in active)
        about = "A run keeps its best design so far, and a study its finished runs."
        if place.button("Cancel", f"cancel-{jobs[0].id}", about, icon=":material/stop_circle:", disabled=stopping):
            for job in reversed(active):  # the last first, or it could start as the one before it stops
                queue.cancel(job.id)
            st.rerun()

    live()


def on_request(request: Request, case: Case, button: str, doing: str, *, at_once: bool = False) -> str | None:
    """The id of the finished job that answers a request. Until then, draw a button to start it, or its progress.

    `at_once` presses the button for the visitor, the first time that it is drawn.
    """
    queue, key = server_queue(), f"job-{request.key(case)}"
    if known := queue.known(request, case):
        job = queue.job(known)
        if not job.active:
            return known
        st.session_state[key] = known
        watch([job], lambda now: _busy(doing if now[0].state == "running" else now[0].standing))
        return None
    if key in st.session_state and (message := queue.job(st.session_state.pop(key)).message):
        refuse(message)
    pressed = st.button(button, type="primary", icon=":material/play_arrow:")
    if pressed or (at_once and f"{key}-begun" not in st.session_state):
        st.session_state[f"{key}-begun"] = True
        st.session_state[key] = queue.submit([request], case)[0]
        st.rerun()
    return None


def in_background(
    doing: str, work: Callable[..., Answer], *arguments: Hashable, patience: float = 0.9
) -> Answer | None:
    """`work(*arguments)`, from another thread. If it takes over `patience` seconds: None, and a redrawing later."""
    future = _begun(work, *arguments)
    if wait([future], patience).done:
        if not isinstance(future.exception(), InputError | None):  # it may go better next time
            _begun.cache_clear()
        return future.result()

    @st.fragment(run_every=POLL)
    def waiting() -> None:
        if future.done():
            st.rerun()
        _busy(doing)

    waiting()
    return None


@lru_cache(maxsize=32)
def _begun(work: Callable[..., Answer], *arguments: Hashable) -> Future[Answer]:
    return _threads.submit(work, *arguments)


def row() -> DeltaGenerator:
    """A line with room for a button at its end."""
    return st.container(horizontal=True, vertical_alignment="center", gap="medium")


def _busy(doing: str) -> DeltaGenerator:
    line = row()
    line.markdown(f":shimmer[{plain(doing)}…]")
    return line
