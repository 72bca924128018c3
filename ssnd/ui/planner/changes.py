"""The changes from today's schedule, and how many of them to make. The address holds that number, as ``changes``."""

from itertools import accumulate

import streamlit as st

from ssnd.charts.plan import PICK, saving_by_changes
from ssnd.planning.briefing import Briefing
from ssnd.planning.changes import IN_ORDER, changes_of
from ssnd.planning.today import change_sentence, change_table
from ssnd.planning.tours import keeps_tours
from ssnd.ui.results.operations import plan_table
from ssnd.ui.widgets.display import chart
from ssnd.ui.widgets.messages import note, plain, section
from ssnd.words import counted

KEY = "changes"


def picked(briefing: Briefing) -> int:
    """The steps that the address asks for: as many as its number of changes allows, or else those suggested."""
    asked = st.query_params.get(KEY, "")
    if not (asked.isascii() and asked.isdigit() and len(asked) < 10):
        return briefing.suggested
    return sum(count <= int(asked) for count in _counts(briefing)[1:])


def _counts(briefing: Briefing) -> list[int]:
    """The numbers of changes at which one can stop."""
    return [0, *accumulate(len(step.changes) for step in briefing.steps)]


def tab(briefing: Briefing) -> None:
    work, before, today = briefing.work, briefing.before, briefing.today
    if before is None:
        note(["Add the schedule that you run today, and this shows what changes. Choose “Change the data” above."])
        return
    if briefing.steps:
        _pick(briefing)
    if briefing.changes:
        section("What to change", IN_ORDER if briefing.made else "")
        plan_table(briefing.step_table(), briefing.units)
    changed = change_table(work, before, tuple(briefing.works))
    if len(changed) and not keeps_tours(work.case.instance):
        with st.expander(plain(f"Departure by departure. {change_sentence(work, before)}")):
            plan_table(changed, briefing.units)
    else:
        st.caption(change_sentence(work, before))
    if today and len(empty_runs := today.empty_runs()):
        section("Empty runs that today's schedule needs", "They are the cheapest that bring its trucks back.")
        plan_table(empty_runs, briefing.units)


def _pick(briefing: Briefing) -> None:
    """The curve and its slider. Both are drawn anew for each pick, so that the address alone says what is picked."""
    made, counts = len(briefing.changes), _counts(briefing)
    key = f"changes-{briefing.work.case.digest}-{counts[-1]}-{made}"

    def clicked() -> None:
        for point in st.session_state[f"{key}-chart"].selection[PICK]:
            st.query_params[KEY] = str(point["changes"])

    def slid() -> None:
        st.query_params[KEY] = str(st.session_state[key])

    curve, choice = st.columns([2, 1], gap="large", vertical_alignment="center")
    with curve:
        chart(saving_by_changes, briefing, key=f"{key}-chart", on_select=clicked, selection_mode=PICK)
    with choice:
        about = "A change drops, adds or alters one tour. Every tab and the workbook follow this choice."
        st.select_slider("Changes to make", counts, made, key=key, on_change=slid, help=about)
        if briefing.made:
            departures = briefing.work.network.changes(briefing.work.design)
            st.caption(f"That adds or drops {counted(departures, 'departure')}.")
        if needless := len(changes_of(briefing.steps[briefing.proposed :])):
            st.caption(f"The last {counted(needless, 'change')} would save next to nothing.")
