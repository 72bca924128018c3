"""The solver's settings: the usual ones in view, and the rest folded away."""

import streamlit as st

from ssnd.ui import inputs
from ssnd.ui.workspace import Workspace

BUNDLING = ("features", "threshold", "interval")
HEDGING = ("subproblems", "max_iterations", "rho_growth")
SOLVER = ("solver", "mip_gap", "seed")


def panel(space: Workspace) -> None:
    form = space.settings
    hedging = form.entries["method"] == "pha"
    method, limit, bundles, exponent = st.columns([3, 2, 2, 2])
    with method:
        form.widget("method")
    with limit:
        form.widget("time_limit", step=30.0)
    if not hedging:
        form.grid(SOLVER, 3)
        return
    with bundles:
        form.widget("bundles")
    with exponent:
        inputs.exponent(space, slider=False)
    inputs.strategy_pills(space)
    with st.expander("More settings"):
        form.grid([*BUNDLING, *HEDGING, "rho", *SOLVER])
        with st.container(horizontal=True, gap="medium"):
            inputs.automatic_exponent(space)
            form.widget("lagrangian")
