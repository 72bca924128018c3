"""Home: what ssnd is, a one-click comparison for each preset, and recent runs."""

from itertools import groupby, islice

import streamlit as st

from ssnd.analysis.words import listed, number
from ssnd.instance.presets import PRESETS, preset
from ssnd.runs.queue import server_queue
from ssnd.settings import Sampling, Settings
from ssnd.ui import frame
from ssnd.ui.display import side_by_side
from ssnd.ui.inputs import case_line
from ssnd.ui.jobs import standing, started
from ssnd.ui.messages import answer, plain, section
from ssnd.ui.workspace import PAIR, drawn

RECENT = 5
MOST_TOGETHER = 4


def page() -> None:
    st.title("Service network design under uncertain demand", anchor=False)
    answer(
        "ssnd plans a freight carrier's repeating truck schedule before demand is known. It groups demand scenarios "
        "into bundles, by fuzzy c-means (FCM) or k-means, and brings the bundles to one schedule by progressive "
        "hedging. Every schedule comes with its true expected cost, and a bound on how much cheaper any other could be."
    )
    st.space("xsmall")
    for name in side_by_side(PRESETS, border=True):
        _preset(name)
    st.page_link(frame.script("Instance"), label="Or start from your own network", icon=":material/upload:")
    _recent()


def _preset(name: str) -> None:
    case = drawn(preset(name), Sampling())
    section(PRESETS[name], case_line(case))
    st.markdown(plain(case.instance.description))
    st.space("stretch")
    if st.button("Compare FCM and k-means", f"compare-{name}", type="primary", icon=":material/play_arrow:"):
        runs = server_queue().submit_runs(case, [Settings(bundling=bundling) for bundling in PAIR])
        st.switch_page(frame.script("Solve"), query_params={"run": runs})


def _recent() -> None:
    """Runs that followed each other on one case open together, as a comparison."""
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
            st.page_link(frame.script("Solve"), label=label, icon=":material/chevron_right:", query_params=query)
            st.caption(plain(f"{newest.scenarios:,} scenarios · {outcome} · {started(newest)}"), width="content")
    st.page_link(frame.script("Runs"), label="All runs", icon=":material/history:")
