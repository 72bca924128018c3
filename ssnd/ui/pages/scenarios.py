"""Scenarios: draw or upload demand, and check it against its targets."""

import math
from dataclasses import replace
from functools import lru_cache

import pandas as pd
import streamlit as st

from ssnd.analysis.inputs import moment_table, targets
from ssnd.analysis.words import counted, number
from ssnd.charts.demand import correlation_map, demand_histogram
from ssnd.files.demand import read_demand, scenarios_csv
from ssnd.files.sheets import file_stem
from ssnd.scenarios.fit import Fit
from ssnd.scenarios.matching import instance_target
from ssnd.scenarios.sampling import resemble
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import LABELS, Sampling
from ssnd.ui import frame, inputs
from ssnd.ui.display import chart, download, open_tab, side_by_side, table
from ssnd.ui.fields import Form
from ssnd.ui.messages import answer, explained, heading, note, plain, section
from ssnd.ui.workspace import Workspace, workspace

HISTOGRAMS = 6  # on a page
MOST_ROWS = 1000
USES = ("Use each row as a scenario", "Draw scenarios with the same moments and correlations")

_targets = lru_cache(maxsize=16)(targets)


def page() -> None:
    space = workspace()
    buttons = heading("Scenarios", f"The demands that a schedule for “{space.instance.name}” must be ready for.")
    if buttons.button("Upload demand", icon=":material/upload:"):
        _upload()
    inputs.mention_draft(space)
    if inputs.lacks_demand(space):
        answer("This instance has no demand distributions to draw from. Upload scenarios, or your demand history.")
        st.page_link(frame.script("Instance"), label="Or give each commodity a distribution", icon=":material/edit:")
        return
    sentence = st.container()
    _source(space)
    case = space.case()
    with buttons:
        name = f"{file_stem(case.instance.name)}.{len(case.scenarios)}.csv"
        download("Download", name, lambda: scenarios_csv(case.scenarios), type="secondary")
    with sentence:
        answer(_sentence(case))
    note(case.scenarios.notes)
    views = {
        "Distributions": lambda: _histograms(case),
        "Correlations": lambda: chart(correlation_map, case.scenarios),
        "Moments": lambda: table(moment_table(case.scenarios, _targets(case))),
        "Rows": lambda: _rows(case.scenarios),
    }
    open_tab("scenario-views", views)
    frame.next_step("Bundling", "bundle the scenarios")


def _source(space: Workspace) -> None:
    if not space.data.given:
        space.sampling.grid(list(Sampling.model_fields))
    elif all(commodity.demand for commodity in space.instance.commodities):
        about = "Undo, on the Instance page, brings these scenarios back."
        if st.button("Draw from the instance's distributions instead", help=about, icon=":material/casino:"):
            space.change(replace(space.data, given=None))
            st.rerun()


@lru_cache(maxsize=16)
def _sentence(case: Case) -> str:
    scenarios, target = case.scenarios, _targets(case)
    count = counted(len(scenarios), "scenario")
    if scenarios.sampling is None or target is None:
        total = scenarios.demand.sum(axis=1)
        return (
            f"{count} from your data. Total demand runs from {number(total.min(), 4)} to {number(total.max(), 4)}, "
            f"and is {number(scenarios.mean().sum(), 4)} on average."
        )
    miss = Fit.of(scenarios.demand, instance_target(case.instance)).error
    method = LABELS[scenarios.sampling.generator].replace("Moment", "moment")
    within = f"lie within {number(max(miss, 1e-9), 2)} of their targets"
    return f"{count}, drawn by {method}. Standardised moments and correlations {within}."


def _histograms(case: Case) -> None:
    commodities, charts = range(len(case.instance.commodities)), st.container()
    pages = math.ceil(len(commodities) / HISTOGRAMS)
    first = (st.pagination(pages) - 1) * HISTOGRAMS if pages > 1 else 0
    with charts:
        for commodity in side_by_side(commodities[first : first + HISTOGRAMS]):
            chart(demand_histogram, case, commodity)


def _rows(scenarios: Scenarios, labels: tuple[str, ...] = (), **options: int) -> None:
    shown = min(len(scenarios), MOST_ROWS)
    index = pd.Index(labels[:shown] or range(1, shown + 1), name=" ")
    rows = pd.DataFrame(scenarios.demand[:shown], index, scenarios.commodities)
    table(rows.assign(Probability=scenarios.probability[:shown]), **options)
    if shown < len(scenarios):
        st.caption(f"The first {shown:,} of {len(scenarios):,} scenarios.")


@st.dialog("Upload demand", width="medium")
@explained()
def _upload() -> None:
    space = workspace()
    sources = inputs.uploaded("Scenarios or demand history: CSV, an Excel workbook, or a Canad scenario file")
    with st.expander("If the file reads wrongly"):
        dialect = inputs.dialect()
    if not sources:
        st.caption(
            "Wide: a column for each commodity, and perhaps a date or a probability. "
            "Long: a date, a commodity (or its origin and destination) and a quantity."
        )
        return
    understood = read_demand(sources[0], space.instance, dialect=dialect)
    scenarios = understood.scenarios
    section("What was understood")
    st.markdown(plain(understood.description))
    note(scenarios.notes)
    _rows(scenarios, understood.labels, height=180)
    form = st.session_state.setdefault("resembling", Form(Sampling()))
    if matching := st.radio("How to use it", USES) == USES[1]:
        form.grid(["count", "seed"], 2)
    if st.button("Use this demand", type="primary"):
        if matching:
            origin = f"Drawn to match the moments and correlations of the {len(scenarios):,} in {sources[0].name}."
            drawn = resemble(scenarios, form.value().count, form.value().seed)
            scenarios = replace(drawn, notes=(*scenarios.notes, origin))
        space.change(replace(space.data, given=scenarios))
        st.rerun()
