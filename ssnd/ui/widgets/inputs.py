"""Controls and checks that several pages share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import get_args

import streamlit as st

from ssnd.files.raw.questions import by_doubt
from ssnd.instance.reach import arrival_warnings
from ssnd.instance.types import Instance
from ssnd.instance.units import Units
from ssnd.model.network import Network
from ssnd.scenarios.types import Case
from ssnd.settings import LABELS, Strategy
from ssnd.ui import frame
from ssnd.ui.widgets.messages import bullets, note, plain, warn
from ssnd.ui.workspace import Workspace
from ssnd.words import counted

STRATEGIES = get_args(Strategy)

network_of = lru_cache(maxsize=8)(Network.of)
late_freight = lru_cache(maxsize=16)(arrival_warnings)


def lacks_demand(space: Workspace) -> bool:
    """Whether there are neither scenarios nor distributions to draw them from."""
    return not space.data.given and any(commodity.demand is None for commodity in space.instance.commodities)


def ready_case(space: Workspace) -> Case | None:
    """The visitor's case, or else a pointer to what is missing."""
    mention_draft(space)
    if not lacks_demand(space):
        return space.case()
    st.info(plain(f"“{space.instance.name}” has no demand yet. Upload some, or give each commodity a distribution."))
    st.page_link(frame.script("Scenarios"), label="Upload demand", icon=":material/upload:")
    return None


def mention_draft(space: Workspace) -> None:
    if space.data.draft:
        warn(["The latest edits to the instance's tables have errors, so the instance from before them is in use."])


def demand_source(space: Workspace) -> None:
    """Say which demand is in use. Where given scenarios overrule distributions, offer to go back to those."""
    data = space.data
    described = [commodity.demand is not None for commodity in data.instance.commodities]
    if not data.given:
        drawn = "Demand in use: scenarios drawn from the distributions in the table of commodities."
        st.caption(drawn if all(described) else "No demand yet: upload some, or give every commodity a distribution.")
        return
    sentence = f"Demand in use: {counted(len(data.given), 'scenario')} from {data.source or 'your data'}."
    if not any(described):
        st.caption(plain(sentence))
        return
    note([f"{sentence} The distributions in the table of commodities are not used, so editing them changes nothing."])
    about = "Undo, on the Instance page, brings these scenarios back."
    label = "Draw from the instance's distributions instead"
    if all(described) and st.button(label, help=about, icon=":material/casino:"):
        space.change(replace(data, given=None, source=""))
        st.rerun()


def reading_notes(notes: Iterable[str]) -> None:
    """Say what may be wrong. What was only assumed or left out folds away."""
    folded_notes(doubts_first(notes))


def doubts_first(notes: Iterable[str]) -> list[str]:
    """Warn of what may be wrong, and return the other notes."""
    doubts, others = by_doubt(notes)
    warn(doubts)
    return others


def folded_notes(notes: Sequence[str]) -> None:
    if notes:
        with st.expander("How the files were read"):
            bullets(notes)


def instance_sentence(instance: Instance) -> str:
    cycle, units = f"{instance.periods} periods", Units.of(instance)
    if instance.has_clock and units.cycle != "cycle":
        cycle = f"{units.cycle}, in periods of {60 * (instance.period_hours or 0):g} minutes"
    time = f"a schedule that repeats every {cycle}" if instance.periods else "no time: it is static"
    return f"“{instance.name}” has {counted(len(instance.terminals), 'terminal')} and {time}."


def case_line(case: Case) -> str:
    instance = case.instance
    parts = (
        counted(len(instance.terminals), "terminal"),
        counted(instance.periods, "period") if instance.periods else "static",
        f"{len(instance.commodities):,} commodit{'y' if len(instance.commodities) == 1 else 'ies'}",
        counted(len(case.scenarios), "scenario"),
    )
    return " · ".join(parts)


def strategy_pills(space: Workspace) -> None:
    key = f"bundlings-{space.settings.id}"

    def save_entry() -> None:
        space.bundlings = tuple(each for each in STRATEGIES if each in st.session_state[key])

    about = "Each chosen strategy gets a run of its own, on the same scenarios."
    st.pills(
        "Strategies",
        STRATEGIES,
        selection_mode="multi",
        default=space.bundlings,
        format_func=LABELS.__getitem__,
        key=key,
        help=about,
        on_change=save_entry,
        wrap=True,
    )
