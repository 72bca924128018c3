"""The solver's settings: the usual ones in view, and the rest folded away."""

import streamlit as st

from ssnd.bundling.types import PAPER_EXPONENT
from ssnd.ui.widgets import inputs
from ssnd.ui.workspace import Workspace

BUNDLING = ("features", "threshold", "interval", "shares", "covariance")
HEDGING = ("subproblems", "max_iterations", "rho_growth")
SOLVER = ("solver", "mip_gap", "seed")
RISK = ("risk_weight", "risk_level")


def panel(space: Workspace) -> None:
    form = space.settings
    hedging = form.entries["method"] == "pha"
    method, limit, bundles, exponent = st.columns([3, 2, 2, 2])
    with method:
        form.widget("method")
    with limit:
        form.widget("time_limit", step=30.0)
    if not hedging:
        form.grid([*SOLVER, *RISK], 3)
        return
    with bundles:
        form.widget("bundles")
    with exponent:
        form.widget("overlap" if form.entries["exponent"] == "auto" else "exponent")
    inputs.strategy_pills(space)
    with st.expander("More settings"):
        form.grid([*BUNDLING, *HEDGING, "rho", *SOLVER, *RISK])
        with st.container(horizontal=True, gap="medium"):
            aim_at_overlap(space)
            form.widget("lagrangian")


def exponent_slider(space: Workspace, chosen: float | None) -> None:
    """m, which stands at the `chosen` one until it is moved; or the target overlap in its place."""
    form = space.settings
    if form.entries["exponent"] == "auto":
        form.slider("overlap", 0.0, 0.5)
    else:
        form.slider("exponent", 1.01, 3.0, unset=chosen or PAPER_EXPONENT)


def aim_at_overlap(space: Workspace) -> None:
    form = space.settings

    def switch() -> None:
        form.entries["exponent"] = "auto" if st.session_state[key] else None

    key, about = f"auto-{form.id}", "Choose the m that comes nearest to a target overlap without collapsing."
    st.toggle("Aim m at an overlap", form.entries["exponent"] == "auto", key, about, switch)
