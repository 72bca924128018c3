"""Home: a door for researchers and one for planners, the ready-made studies, and recent runs."""

from collections.abc import Callable
from functools import cache
from itertools import groupby, islice

import streamlit as st

from ssnd.bundling.strategies import make_bundles
from ssnd.charts.bundles import bundle_scatter, project
from ssnd.charts.maps.loads import lane_loads, load_map
from ssnd.charts.style import Chart
from ssnd.instance.example import planning_example
from ssnd.instance.presets import PRESETS, preset
from ssnd.planning.operations import Operations
from ssnd.runs.queueing.queue import server_queue
from ssnd.settings import Sampling, Settings
from ssnd.ui import frame
from ssnd.ui.jobs import in_background, started
from ssnd.ui.studies import ready
from ssnd.ui.widgets.display import chart, side_by_side
from ssnd.ui.widgets.messages import answer, plain, section
from ssnd.ui.workspace import PAIR, drawn
from ssnd.words import listed, number

RECENT = 5
MOST_TOGETHER = 4
HEIGHT = 300  # of each picture
FEW_WEEKS = Sampling(count=4, generator="lhs")  # enough to colour a map by its loads


def page() -> None:
    st.title("Service network design under uncertain demand", anchor=False)
    answer("ssnd plans a freight carrier's repeating truck schedule before demand is known.")
    st.space("xsmall")
    for door in side_by_side([_comparing, _planning], border=True):
        door()
    section("When does fuzzy bundling pay?", "Four studies on generated networks. Each takes a few minutes.")
    ready.experiments()
    _recent()


def _planning() -> None:
    section("Plan my network", "For planners")
    st.markdown(
        "Upload your terminals, lanes and past shipments. See what a better schedule saves against the one that you "
        "run today, ask what if, and take away a map and a workbook for the dispatcher."
    )
    if st.button("Plan my network", type="primary", icon=":material/local_shipping:"):
        st.switch_page(frame.script("Plan"))
    _picture(_schedule)


def _comparing() -> None:
    section("Compare the methods", "For researchers")
    st.markdown(
        "Group demand scenarios into bundles, by fuzzy c-means (FCM) or k-means, and bring the bundles to one "
        "schedule by progressive hedging. Each comes with its true expected cost, and a bound on any other's."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        name = st.selectbox("Case", list(PRESETS), format_func=PRESETS.__getitem__, label_visibility="collapsed")
    if button.button("Compare FCM and k-means", type="primary", icon=":material/play_arrow:"):
        methods = [Settings(bundling=bundling).for_comparison() for bundling in PAIR]
        runs = server_queue().submit_runs(drawn(preset(name), Sampling()), methods)
        st.switch_page(frame.script("Solve"), query_params={"run": runs})
    _picture(_bundles)


def _picture(build: Callable[[], Chart]) -> None:
    """The first visitor after a start must not wait for it."""
    if in_background("Drawing", build):
        chart(build)


@cache
def _bundles() -> Chart:
    scenarios, settings = drawn(preset("paper"), Sampling()).scenarios, Settings()
    found = make_bundles(scenarios.demand, scenarios.probability, settings)
    return bundle_scatter(project(scenarios.demand), found, settings).properties(height=HEIGHT)


@cache
def _schedule() -> Chart:
    instance = planning_example()
    work = Operations.of(drawn(instance, FEW_WEEKS), instance.current_schedule or ())
    return load_map(
        work, "An example carrier's trucks today", None, None, int(lane_loads(work)["trucks"].max())
    ).properties(height=HEIGHT)


def _recent() -> None:
    """Runs that followed each other on one case open together, as a comparison. A run alone opens as a plan."""
    section("Recent runs")
    jobs = server_queue().store.jobs(trials=False, limit=RECENT * MOST_TOGETHER)
    if not jobs:
        st.caption("Runs from here and from the command line will appear in this list.")
        return
    for _, group in islice(groupby(jobs, lambda job: job.case), RECENT):
        together = list(islice(group, MOST_TOGETHER))[::-1]
        newest = together[-1]
        costs = [job.summary.objective for job in together if job.summary]
        outcome = f"best cost {number(min(costs), 6)}" if costs and not newest.active else newest.standing.lower()
        title = next((job.name for job in together if job.name), newest.instance)
        methods = listed(list(dict.fromkeys(job.label for job in together)))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            label, query = f"**{plain(title)}** · {plain(methods)}", {"run": [job.id for job in together]}
            target = frame.script("Solve" if len(together) > 1 else "Plan")
            st.page_link(target, label=label, icon=":material/chevron_right:", query_params=query)
            st.caption(plain(f"{newest.scenarios:,} scenarios · {outcome} · {started(newest)}"), width="content")
    st.page_link(frame.script("Runs"), label="All runs", icon=":material/history:")
