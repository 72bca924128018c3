"""Runs that are waiting or under way."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.analysis.words import listed, number
from ssnd.charts.convergence import cost_and_bound
from ssnd.charts.style import colour
from ssnd.runs.jobs import Job, Run
from ssnd.settings import Settings
from ssnd.solving.result import Progress
from ssnd.ui import comparison
from ssnd.ui.display import chart, figures, side_by_side
from ssnd.ui.jobs import row, standing
from ssnd.ui.messages import answer, duration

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
        traces[name], colours[name] = run.result.trace if run.result else job.activity.trace, colour(run.settings)
        _card(name, job, run.settings, traces[name][-1] if traces[name] else None)
    if any(traces.values()):
        chart(cost_and_bound, traces, colours)
    return top


def _card(name: str, job: Job, chosen: Settings, last: Progress | None) -> None:
    comparison.card_title(name, chosen, standing(job), "blue" if job.active else "gray")
    if last is None:
        st.progress(0, "Runs take turns, so that their times compare fairly." if job.state == "queued" else "Starting")
        return
    step = f", iteration {last.iteration}" if last.stage in ("hedging", "proving") and last.iteration else ""
    st.progress(float(STAGES[last.stage]), last.stage.capitalize() + step)
    bound = number(last.lower_bound, 5) if last.lower_bound else "–"
    figures({"Best so far": number(last.objective, 6), "Lower bound": bound, "Time": duration(last.seconds)})
