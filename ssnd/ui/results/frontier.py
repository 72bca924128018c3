"""The frontier of mean against tail: a run for each of some weights of risk, any of which a click opens."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ssnd.charts.frontier import PICK, TradeOff, frontier_sentence, mean_against_tail
from ssnd.evaluation.evaluate import evaluate
from ssnd.evaluation.objective import risk
from ssnd.instance.units import Units
from ssnd.model.network import Network, Service
from ssnd.runs.jobs import Job
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.requests import RunRequest
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import ties
from ssnd.ui.jobs import in_background, row, watch
from ssnd.ui.widgets.display import chart
from ssnd.ui.widgets.fields import Form
from ssnd.ui.widgets.messages import plain, refuse
from ssnd.words import duration

WEIGHTS = (0, 0.1, 0.25, 0.5, 0.9)  # short of 1, at which the ordinary outcomes would count for nothing
SECONDS = 60  # for each run, unless those of the page had a limit
ASKED = "frontier-runs"  # in the session

Services = tuple[Service, ...]


def show(case: Case, results: Sequence[Result]) -> None:
    """The runs do not depend on the page's designs, so the page of any one of them shows the same frontier."""
    own = results[0].settings
    form = st.session_state.setdefault("frontier", Form(Settings(risk_level=own.risk_level)))
    with st.container(width=200):
        form.widget("risk_level", step=0.01)
    shared = form.value(method="search", solver=own.solver, seed=own.seed, time_limit=own.time_limit or SECONDS)
    requests = [RunRequest.of(case, shared.replace(risk_weight=weight)) for weight in WEIGHTS]
    if not (jobs := _finished(case, requests)):
        return
    designs = tuple(found.services for job in jobs if (found := server_queue().store.run(job).result))
    shown = tuple(result.services for result in results)
    if points := in_background("Pricing the designs", _points, case, jobs, designs, shown, shared.risk_level):
        units, key = Units.of(case.instance), "frontier-" + "-".join(str(result.id) for result in results)
        st.markdown(plain(frontier_sentence(points, shared.risk_level, units)))

        def clicked() -> None:
            for point in st.session_state[key].selection[PICK]:
                st.query_params["run"] = point["run"]

        chart(mean_against_tail, points, shared.risk_level, units, key=key, on_select=clicked, selection_mode=PICK)


def _finished(case: Case, requests: Sequence[RunRequest]) -> tuple[str, ...]:
    """The runs' ids, once all have finished. Until then, draw a button to start them, or their progress."""
    queue = server_queue()
    jobs = [queue.job(known) for request in requests if (known := queue.known(request, case))]
    if any(job.active for job in jobs):
        watch(jobs, _progress)
        return ()
    for job in map(queue.job, st.session_state.pop(ASKED, ())):
        if job.state == "failed":
            refuse(f"A run of the frontier failed. {job.message}")
    if len(jobs) == len(requests):
        return tuple(job.id for job in jobs)
    seconds = (len(requests) - len(jobs)) * requests[0].settings.seconds
    st.caption(
        f"See what it costs to guard against dear outcomes. This solves the case with {len(WEIGHTS)} weights of risk, "
        f"in at most {duration(seconds, rough=True)}."
    )
    if st.button("Draw the frontier", type="primary", icon=":material/play_arrow:"):
        st.session_state[ASKED] = queue.submit(requests, case)
        st.rerun()
    return ()


def _progress(jobs: list[Job]) -> DeltaGenerator:
    done, line = sum(not job.active for job in jobs), row()
    line.progress(done / len(jobs), f"{done} of {len(jobs)} runs")
    return line


def _points(
    case: Case, jobs: tuple[str, ...], designs: tuple[Services, ...], shown: tuple[Services, ...], level: float
) -> tuple[TradeOff, ...]:
    """A point for each pair of costs. Designs that tie in both share one."""
    network, costs = Network.of(case.instance, case.scenarios.demand), {}
    for design in {*designs, *shown}:
        evaluation = evaluate(network, network.design(design), case.scenarios.demand)
        found = risk(evaluation.fixed + evaluation.recourse, case.scenarios.probability, level)
        costs[design] = found.mean, found.tail_mean

    def alike(first: Services, second: Services) -> bool:
        return all(map(ties, costs[first], costs[second]))

    points: dict[Services, TradeOff] = {}
    for job, weight, design in zip(jobs, WEIGHTS, designs, strict=True):
        first = next((known for known in points if alike(known, design)), design)
        point = points.get(first) or TradeOff(job, (), *costs[design], any(alike(design, each) for each in shown))
        points[first] = replace(point, weights=(*point.weights, weight))
    return tuple(points.values())
