"""Finished runs on different cases: what differs between the cases, and what each costs."""

from collections.abc import Sequence
from functools import lru_cache

import streamlit as st

from ssnd.charts.design import design_diagram
from ssnd.charts.style import colour
from ssnd.runs.jobs import Run
from ssnd.studies.comparing.variants import across_verdict, across_warnings, variants
from ssnd.ui import frame
from ssnd.ui.results import cards
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.display import chart, side_by_side
from ssnd.ui.widgets.messages import answer, bullets, warn

_variants = lru_cache(maxsize=8)(variants)


def show(runs: Sequence[Run]) -> None:
    shown = _variants(tuple((run.case, run.result) for run in runs if run.result))
    if len(shown) > 1:
        answer(across_verdict(shown))
    for variant in side_by_side(shown, border=True):
        cards.whole_run(variant.name, variant.result, variant.units)
        if variant is shown[0]:
            st.caption(f"The others are measured against this case: {inputs.case_line(variant.case)}.")
        else:
            bullets(variant.differences or ["The same case as A."])
        address = {"run": str(variant.result.id)}
        st.page_link(frame.script("Solve"), label="Open this run", icon=":material/open_in_new:", query_params=address)
    warn(across_warnings(shown))
    # Designs share their axes, and so show what they have in common, only if they share their places and times.
    layouts = {(v.case.instance.periods, tuple(t.name for t in v.case.instance.terminals)) for v in shown}
    designs = tuple(variant.result.services for variant in shown) if len(layouts) == 1 else ()
    for variant in side_by_side(shown):
        result = variant.result
        chart(design_diagram, variant.case.instance, result.services, variant.name, colour(result.settings), designs)
