"""Scenarios: draw or upload demand, and check it against its targets."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd
import streamlit as st

from ssnd.charts.demand import correlation_map, demand_histogram, largest_commodities, total_histogram
from ssnd.files.demand import scenarios_csv
from ssnd.files.tabular.writing import file_stem
from ssnd.instance.demand import seasons
from ssnd.instance.units import Units
from ssnd.scenarios.matching import instance_target
from ssnd.scenarios.moments import Fit
from ssnd.scenarios.sampling import resemble
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import LABELS, Sampling
from ssnd.studies.inputs import FEW, find_commodities, moment_table, targets
from ssnd.ui import frame, uploads
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.display import chart, download, open_tab, side_by_side, table
from ssnd.ui.widgets.fields import Form
from ssnd.ui.widgets.messages import answer, explained, heading, note
from ssnd.ui.workspace import Workspace, workspace
from ssnd.words import counted, number

HISTOGRAMS = 6  # of many commodities
MOST_ROWS = 1000
MOST_COLUMNS = 50
SWING = 0.5  # of the regimes that are offered: enough to set them apart in the paper's total demand
USES = ("Use each row as a scenario", "Draw scenarios with the same moments and correlations")

_targets = lru_cache(maxsize=16)(targets)
_found = lru_cache(maxsize=32)(find_commodities)


def page() -> None:
    space = workspace()
    buttons = heading("Scenarios", f"The demands that a schedule for “{space.instance.name}” must be ready for.")
    if buttons.button("Upload demand", icon=":material/upload:"):
        uploads.Tray.at("scenarios").clear()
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
    note(inputs.doubts_first(case.scenarios.notes))
    if len(case.instance.commodities) > FEW:
        for build in side_by_side([total_histogram, largest_commodities]):
            chart(build, case)
    elif case.instance.demand_regimes:
        chart(total_histogram, case)
    if commodities := _search(case):
        views = {
            "Distributions": lambda: _histograms(case, commodities),
            "Correlations": lambda: chart(correlation_map, case.scenarios, commodities[:MOST_COLUMNS]),
            "Moments": lambda: table(_moments(case).iloc[list(commodities)]),
            "Rows": lambda: _rows(case.scenarios, commodities),
        }
        open_tab("scenario-views", views)
    frame.next_step("Bundling", "bundle the scenarios")


def _source(space: Workspace) -> None:
    if space.data.given:
        inputs.demand_source(space)
    else:
        space.sampling.grid(list(Sampling.model_fields))
        _regimes(space)


def _regimes(space: Workspace) -> None:
    """The instance's regimes, as a table to edit."""
    regimes = space.instance.demand_regimes
    with st.expander("Regimes", expanded=bool(regimes)), explained():
        st.caption("In each kind of cycle, such as a peak week, all demand is multiplied by one factor.")
        if not regimes:
            st.button("Add quiet, normal and peak cycles", on_click=_set_regimes, args=(space, seasons(SWING)))
            return
        rows = pd.DataFrame(map(dict, regimes)).rename(columns=str.capitalize)
        with st.form(f"regimes-{hash(regimes)}", border=False):
            edited = st.data_editor(rows, num_rows="dynamic", hide_index=True, width=480).dropna(how="all")
            with st.container(horizontal=True):
                applied = st.form_submit_button("Apply")
                st.form_submit_button("Remove the regimes", type="tertiary", on_click=_set_regimes, args=(space, ()))
        if applied:
            _set_regimes(space, [row.dropna().rename(str.lower).to_dict() for _, row in edited.iterrows()])
            st.rerun()


def _set_regimes(space: Workspace, regimes: Sequence[object]) -> None:
    space.change(replace(space.data, instance=space.instance.replace(demand_regimes=regimes)))


@lru_cache(maxsize=16)
def _sentence(case: Case) -> str:
    scenarios, units = case.scenarios, Units.of(case.instance)
    count, total = counted(len(scenarios), "scenario"), scenarios.demand.sum(axis=1)
    totals = (
        f"Total demand runs from {number(total.min(), 4)} to {units.freight(total.max(), 4)}, "
        f"and is {number(scenarios.mean().sum(), 4)} on average."
    )
    if scenarios.sampling is None or _targets(case) is None:
        return f"{count} from your data. {totals}"
    drawn = f"{count}, drawn by {LABELS[scenarios.sampling.generator].replace('Moment', 'moment')}."
    # A note says what is matched, and of many commodities one always strays.
    if scenarios.notes or case.instance.demand_regimes or len(scenarios.commodities) > FEW:
        return f"{drawn} {totals}"
    miss = Fit.of(scenarios.demand, instance_target(case.instance)).error
    return f"{drawn} Standardised moments and correlations lie within {number(max(miss, 1e-9), 2)} of their targets."


@lru_cache(maxsize=4)
def _moments(case: Case) -> pd.DataFrame:
    return moment_table(case.scenarios, _targets(case))


def _search(case: Case) -> tuple[int, ...]:
    """The commodities to show: all of a few, and of many those that the visitor looks for, the largest first."""
    if len(case.instance.commodities) <= FEW:
        return _found(case)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        hint = "Any words of a name, an origin or a destination"
        search = st.text_input("Find commodities", placeholder=hint, icon=":material/search:", width=420)
        found = _found(case, search)
        count = f"{len(found):,} found, the largest first." if search.strip() else "The largest come first."
        st.caption(count if found else "No commodity has all of these words.")
    return found


def _histograms(case: Case, commodities: Sequence[int]) -> None:
    for commodity in side_by_side(commodities if len(commodities) <= FEW else commodities[:HISTOGRAMS]):
        chart(demand_histogram, case, commodity)
    if len(commodities) > FEW:
        st.caption(f"The {HISTOGRAMS} largest. Search for any other.")


def _rows(scenarios: Scenarios, commodities: Sequence[int], labels: tuple[str, ...] = (), **options: Any) -> None:
    shown, columns = min(len(scenarios), MOST_ROWS), list(commodities[:MOST_COLUMNS])
    index = pd.Index(labels[:shown] or range(1, shown + 1), name=" ")
    rows = pd.DataFrame(scenarios.demand[:shown, columns], index, [scenarios.commodities[column] for column in columns])
    table(rows.assign(Probability=scenarios.probability[:shown]), **options)
    if shown < len(scenarios):
        st.caption(f"The first {shown:,} of {len(scenarios):,} scenarios.")
    if len(columns) < len(commodities):
        st.caption(f"The first {len(columns)} of {len(commodities):,} commodities.")


@st.dialog("Upload demand", width="medium")
@explained()
def _upload() -> None:
    space = workspace()
    if (understood := uploads.demand(space, "scenarios")) is None:
        st.caption(
            "Wide: a column for each commodity, and perhaps a date or a probability. "
            "Long: a date, a commodity (or its origin and destination) and a quantity."
        )
        return
    scenarios = understood.scenarios
    _rows(scenarios, range(len(scenarios.commodities)), understood.labels, height=180)
    form = st.session_state.setdefault("resembling", Form(Sampling()))
    if matching := st.radio("How to use it", USES) == USES[1]:
        form.grid(["count", "seed"], 2)
    if st.button("Use this demand", type="primary"):
        if matching:
            origin = f"Drawn to match the moments and correlations of the {len(scenarios):,} in {understood.source}."
            drawn = resemble(scenarios, form.value().count, form.value().seed)
            scenarios = replace(drawn, notes=(*scenarios.notes, origin, *drawn.notes))
        space.change(replace(space.data, given=scenarios, source=understood.source))
        st.rerun()
