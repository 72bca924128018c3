"""The form that describes a study."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from ssnd.settings import LABELS, Settings
from ssnd.studies import published
from ssnd.studies.study import Study
from ssnd.ui.widgets import inputs, settings
from ssnd.ui.workspace import Workspace

DEFAULT = "default"
SPANNED = ("bundling", "bundles", "exponent", "rho", "method", "workers")
SUGGESTED: dict[str, Sequence[Any]] = {
    "counts": published.COUNTS,
    "exponents": (None, *published.EXPONENTS, "auto"),
    "bundles": (None, 3, 5, 7, 10, "paper"),
    "rhos": (None, *published.RHOS),
}


def form(space: Workspace) -> None:
    grid = space.grid
    grid.bind(
        st.pills,
        "bundlings",
        options=inputs.STRATEGIES,
        selection_mode="multi",
        default=grid.entries["bundlings"],
        format_func=LABELS.get,
    )
    counts, exponents, replicates = st.columns([2, 2, 1])
    with counts:
        if space.data.given:
            st.text_input("Scenarios", f"The {len(space.data.given):,} given", disabled=True)
        else:
            _axis(space, "counts")
    with exponents:
        _axis(space, "exponents")
    with replicates:
        grid.widget("replicates")
    with st.expander("More settings"):
        for column, name in zip(st.columns(2), ("bundles", "rhos"), strict=True):
            with column:
                _axis(space, name)
        grid.widget("best_rho")
        space.settings.grid([*settings.BUNDLING, *settings.HEDGING, *settings.SOLVER, "time_limit", "overlap"])
        if not space.data.given:
            space.sampling.widget("generator", width=280)
        space.settings.widget("lagrangian")
        space.settings.widget("hedging_only")


def study(space: Workspace) -> Study:
    """The study that the form describes. What the grid spans is reset in its settings, so equal studies are equal."""
    spanned = {name: Settings.model_fields[name].default for name in SPANNED}
    levels = {name: [_level(entry) for entry in space.grid.entries[name]] for name in SUGGESTED}
    if given := space.data.given:
        levels["counts"] = [len(given)]
    return space.grid.value(
        **levels,
        given_scenarios=given is not None,
        generator=space.sampling.entries["generator"],
        settings=space.settings.value(**spanned),
    )


def _axis(space: Workspace, name: str) -> None:
    """Levels to pick or to type."""
    chosen = [_spelt(level) for level in space.grid.entries[name]]
    options = list(map(_spelt, SUGGESTED[name]))
    options += [level for level in chosen if level not in options]
    space.grid.bind(st.multiselect, name, options=options, default=chosen, accept_new_options=True, select_all=False)


def _spelt(level: object) -> str:
    return DEFAULT if level is None else f"{level:.12g}" if isinstance(level, float) else str(level)


def _level(entry: object) -> object:
    """The model reads numbers from text itself, and names what it cannot read."""
    return None if entry == DEFAULT else entry
