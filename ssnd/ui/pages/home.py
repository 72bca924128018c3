"""Home: a door for planners, a door for researchers, and recent runs."""

from itertools import groupby, islice

import streamlit as st

from ssnd.instance.presets import PRESETS, preset
from ssnd.runs.queueing.queue import server_queue
from ssnd.settings import Sampling, Settings
from ssnd.ui import frame
from ssnd.ui.jobs import standing, started
from ssnd.ui.widgets.display import side_by_side
from ssnd.ui.widgets.messages import answer, plain, section
from ssnd.ui.workspace import PAIR, drawn
from ssnd.words import listed, number

RECENT = 5
MOST_TOGETHER = 4


def page() -> None:
    st.title("Service network design under uncertain demand", anchor=False)
    answer("ssnd plans a freight carrier's repeating truck schedule before demand is known.")
    st.space("xsmall")
    for door in side_by_side([_planning, _comparing], border=True):
        door()
    _recent()


def _planning() -> None:
    section("Plan my network", "For planners")
    st.markdown(
        "Upload your terminals, lanes and past shipments. See what a better schedule saves against the one that you "
        "run today, ask what if, and take away a map and a workbook for the dispatcher."
    )
    st.space("stretch")
    if st.button("Plan my network", type="primary", icon=":material/local_shipping:"):
        st.switch_page(frame.script("Plan"))


def _comparing() -> None:
    section("Compare the methods", "For researchers")
    st.markdown(
        "Group demand scenarios into bundles, by fuzzy c-means (FCM) or k-means, and bring the bundles to one "
        "schedule by progressive hedging. Each comes with its true expected cost, and a bound on any other's."
    )
    st.space("stretch")
    with st.container(horizontal=True, vertical_alignment="center"):
        button = st.container(width="content")
        name = st.selectbox("Case", list(PRESETS), format_func=PRESETS.__getitem__, label_visibility="collapsed")
    if button.button("Compare FCM and k-means", type="primary", icon=":material/play_arrow:"):
        methods = [Settings(bundling=bundling).for_comparison() for bundling in PAIR]
        runs = server_queue().submit_runs(drawn(preset(name), Sampling()), methods)
        st.switch_page(frame.script("Solve"), query_params={"run": runs})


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
        outcome = f"best cost {number(min(costs), 6)}" if costs and not newest.active else standing(newest).lower()
        title = next((job.name for job in together if job.name), newest.instance)
        methods = listed(list(dict.fromkeys(job.label for job in together)))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            label, query = f"**{plain(title)}** · {plain(methods)}", {"run": [job.id for job in together]}
            target = frame.script("Solve" if len(together) > 1 else "Plan")
            st.page_link(target, label=label, icon=":material/chevron_right:", query_params=query)
            st.caption(plain(f"{newest.scenarios:,} scenarios · {outcome} · {started(newest)}"), width="content")
    st.page_link(frame.script("Runs"), label="All runs", icon=":material/history:")
