"""Runs and studies that are waiting or under way."""

import time

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.charts.convergence import cost_and_bound
from ssnd.charts.style import colour
from ssnd.instance.units import Units
from ssnd.runs.jobs import Job, Run
from ssnd.solving.result import Progress
from ssnd.ui.jobs import row
from ssnd.ui.results import cards
from ssnd.ui.widgets.display import chart, figures, side_by_side
from ssnd.ui.widgets.messages import answer
from ssnd.words import duration, listed

# How far along its bar a run is drawn. Nobody can know how many iterations are left.
STAGES = {
    "bundling": 0.03,
    "seeding": 0.1,
    "hedging": 0.3,
    "polishing": 0.7,
    "bounding": 0.85,
    "proving": 0.9,
    "done": 1,
}


def show(jobs: list[Job], runs: list[Run]) -> DeltaGenerator:
    """Draw each run's state, and return the place for Cancel."""
    with (top := row()):
        answer(f"Solving with {listed([job.label for job in jobs if job.active])}. It goes on if you close this tab.")
    traces: dict[str, tuple[Progress, ...]] = {}
    colours = {}
    for job, run in side_by_side(zip(jobs, runs, strict=True), border=True):
        name = job.label if job.label not in traces else f"{job.label} #{len(traces) + 1}"
        traces[name] = run.result.trace if run.result else job.activity.trace
        colours[name] = colour(run.settings)
        cards.title(name, run.settings, job.standing, "blue" if job.active else "gray")
        _state(job, traces[name][-1] if traces[name] else None, Units.of(run.case.instance))
    if any(traces.values()):
        chart(cost_and_bound, traces, colours, Units.of(runs[0].case.instance))
    return top


def _state(job: Job, last: Progress | None, units: Units) -> None:
    if last is None and job.state != "running":
        st.progress(0, "Runs take turns, so that their times compare fairly." if job.state == "queued" else "Stopped")
        return
    if last is None:
        st.progress(0, "Building the network")
    else:
        step = f", iteration {last.iteration}" if last.stage in ("hedging", "proving") and last.iteration else ""
        st.progress(float(STAGES.get(last.stage, 0.5)), last.stage.capitalize() + step)
    values = {
        "Best so far": units.money(last.objective, 6) if last else cards.MISSING,
        "Lower bound": units.money(last.lower_bound, 5) if last and last.lower_bound else cards.MISSING,
        "Time": duration(_elapsed(job, last.seconds if last else 0)),
    }
    figures(values)


def _elapsed(job: Job, reported: float) -> float:
    """A run's time, which goes on between its reports."""
    if job.state != "running":
        return reported
    now = time.monotonic()
    starts = st.session_state.setdefault("run-starts", {})
    starts[job.id] = min(starts.get(job.id, now), now - reported)
    return now - starts[job.id]


def study_bar(job: Job, doing: str = "") -> DeltaGenerator:
    """Draw how far a study has come, and return the place for Cancel."""
    now = job.activity
    parts = (
        doing,
        job.standing,
        f"{now.done:,} of {now.total:,} runs" if now.total else "",
        f"about {duration(now.seconds_left, rough=True)} left" if now.seconds_left else "",
    )
    line = row()
    line.progress(now.done / max(now.total, 1), " · ".join(filter(None, parts)))
    return line
