"""What-if questions on a plan, each with two answers: keeping the schedule, and planning again.

An answer is an ordinary run on the changed case. The address lists their ids, as ``whatif``.
"""

import pandas as pd
import streamlit as st

from ssnd.errors import InputError
from ssnd.instance.types import Instance, Pin
from ssnd.instance.units import Units
from ssnd.planning.backtest import Backtest
from ssnd.planning.briefing import Briefing
from ssnd.planning.differences import difference_sentence
from ssnd.planning.figures import key_figures
from ssnd.planning.operations import Operations
from ssnd.planning.today import change_sentence, change_table
from ssnd.planning.what_if import (
    WhatIf,
    bad_cycles,
    guard_sentence,
    kept_design,
    kept_sentence,
    replanned_sentence,
    tail_cost,
)
from ssnd.runs.jobs import Run
from ssnd.runs.plans import backtest_of, is_guard, offered, what_if_request
from ssnd.runs.queueing.queue import server_queue
from ssnd.ui.jobs import in_background
from ssnd.ui.planner import weeks
from ssnd.ui.planner.following import follow, open_plan, stored_run
from ssnd.ui.results.operations import plan_table
from ssnd.ui.widgets.display import table
from ssnd.ui.widgets.messages import explained, plain, refuse, section
from ssnd.words import percent

KEY = "whatif"  # in the address
ASKED = "what-if-asked"  # in the session, until its run is in the queue
MOST_SHOWN = 6
PATIENCE = 0.3  # seconds; several answers may be under way at once
QUICK = {
    "15% more demand": WhatIf(demand=1.15),
    "15% less demand": WhatIf(demand=0.85),
    "Trucks 10% dearer": WhatIf(trucks=1.1),
    "Outsourcing 25% dearer": WhatIf(outsourcing=1.25),
}


def tab(run: Run, briefing: Briefing) -> None:
    plan = briefing.work
    if briefing.made < briefing.proposed:
        st.caption(
            "Planning again may change anything, so it also gains what the changes that you left out would save."
        )
    questions = dict(QUICK)
    if len(run.case.scenarios) > 1 and not run.settings.risk:
        questions[f"Guard against {bad_cycles(run.case.instance)}"] = WhatIf(guarded=True)
    with st.container(horizontal=True, gap="xsmall"):
        for label, question in questions.items():
            if st.button(label):
                st.session_state[ASKED] = run.job.id, question
    with st.expander("Other figures, a closed terminal or lane, or a pinned departure"), explained():
        if own := _own_question(plan.case.instance):
            st.session_state[ASKED] = run.job.id, own
    if st.session_state.get(ASKED, [None])[0] == run.job.id:
        _submit(run, plan, st.session_state[ASKED][1])
    for job in list(dict.fromkeys(st.query_params.get_all(KEY)))[:MOST_SHOWN]:
        with st.container(border=True), explained():
            _answers(run, briefing, job)


def _own_question(instance: Instance) -> WhatIf | None:
    pairs = list(dict.fromkeys((lane.origin, lane.destination) for lane in instance.lanes if lane.max_vehicles))
    with st.form("what-if", border=False):
        factors = {}
        for column, name in zip(st.columns(3), ("demand", "trucks", "outsourcing"), strict=True):
            label = "Demand, % change" if name == "demand" else f"Cost of {name}, % change"
            factors[name] = 1 + column.number_input(label, -100.0, 10_000.0, 0.0, 5.0, format="%g") / 100
        left, right = st.columns(2)
        about = "No truck reaches a closed terminal. Its own freight is outsourced."
        terminals = left.multiselect("Close terminals", [terminal.name for terminal in instance.terminals], help=about)
        about = "A lane is one-way. To close a road, choose both directions."
        lanes = right.multiselect("Close lanes", pairs, format_func=" → ".join, help=about)
        pin = _pin(instance)
        if not st.form_submit_button("Work it out", type="primary"):
            return None
    question = WhatIf(**factors, closed_terminals=terminals, closed_lanes=lanes, pins=[pin] if pin else [])
    if question == WhatIf():
        raise InputError("Change at least one thing.")
    return question


def _pin(instance: Instance) -> Pin | None:
    links = [instance.link(lane) for lane in instance.lanes if lane.max_vehicles]
    where, when, how_many = st.columns([2, 1, 1])
    link = where.selectbox(
        "Pin a departure",
        links,
        index=None,
        format_func=lambda link: f"{link[0]} → {link[1]}" + (f" ({link[2]})" if link[2] else ""),
    )
    depart = None
    if instance.periods:
        label = Units.of(instance).period.capitalize()
        depart = when.selectbox(label, range(instance.periods), format_func=instance.period_name)
    trucks = how_many.number_input("Trucks", 0, value=1, help="Exactly this many run. With 0, none may.")
    if link is None:
        return None
    origin, destination, kind = link
    return Pin(origin=origin, destination=destination, vehicle=kind, depart=depart, min=trucks, max=trucks)


def _submit(run: Run, plan: Operations, question: WhatIf) -> None:
    try:
        changed = in_background("Changing the network", what_if_request, run, plan, question)
    except InputError as error:
        del st.session_state[ASKED]
        refuse(error)
        return
    if changed:
        del st.session_state[ASKED]
        request, case = changed
        jobs = list(dict.fromkeys([*server_queue().submit([request], case), *st.query_params.get_all(KEY)]))
        st.query_params[KEY] = jobs
        for oldest in jobs[MOST_SHOWN:]:
            _remove(oldest)


def _remove(job: str) -> None:
    """Take a what-if off the page, and stop its search."""
    server_queue().cancel(job)
    st.query_params[KEY] = [other for other in st.query_params.get_all(KEY) if other != job]


def _kept(original: Run, briefing: Briefing, run: Run) -> tuple[str, Backtest, Operations]:
    """What a run's case changes, how schedules are judged in it, and the plan's schedule at work there."""
    test = backtest_of(server_queue().store, run, briefing.test.booking)
    return difference_sentence(original.case, run.case), test, test.on_held(kept_design(test.network, briefing.work))


def _replanned(briefing: Briefing, run: Run, test: Backtest) -> tuple[Operations, float | None]:
    """A what-if's own schedule at work, and what today's would cost there, unless a closure has cut it."""
    schedule, replanned = run.case.instance.current_schedule, test.on_held(offered(run, test))
    priced = run.result and run.result.baseline_objective is not None
    if not priced or schedule != briefing.work.case.instance.current_schedule:
        return replanned, None
    today = test.on_held(test.network.completed(schedule or ()).design)
    return replanned, None if today.stranded else today.cost


def _answers(original: Run, briefing: Briefing, job: str) -> None:
    plan = briefing.work
    top = st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center")
    title = top.container()
    top.button("Remove", f"remove-{job}", type="tertiary", icon=":material/close:", on_click=_remove, args=[job])
    run = stored_run(job)
    found = in_background("Pricing the schedule", _kept, original, briefing, run, patience=PATIENCE)
    if found is None:
        return
    (difference, test, kept), replanned = found, None
    guard, level = is_guard(original, run), run.settings.risk_level
    with title:
        section(f"Guard against {bad_cycles(run.case.instance)}." if guard else difference)
    words, numbers = st.columns(2, gap="large")
    with words:
        if not guard:
            st.markdown(plain(kept_sentence(plan, kept)))
        if follow(run, "Planning again"):
            again = in_background("Booking the freight", _replanned, briefing, run, test, patience=PATIENCE)
            replanned, today = again or (None, None)
        if replanned:
            gain = guard_sentence(replanned, plan, level) if guard else replanned_sentence(kept, replanned, today)
            st.markdown(plain(gain))
            if st.button("Open the new plan", f"open-{job}", icon=":material/chevron_right:"):
                open_plan(job, **weeks.in_address())
    with numbers:
        works = {"As planned": plan, "Keep it": None if guard else kept, "Plan again": replanned}
        _side_by_side({name: work for name, work in works.items() if work}, level if run.settings.risk else None)
    if replanned and len(changes := change_table(replanned, kept, ("Keep it", "Plan again"))):
        with st.expander(f"What planning again changes. {change_sentence(replanned, kept)}"):
            plan_table(changes, Units.of(run.case.instance))


def _side_by_side(works: dict[str, Operations], risk_level: float | None) -> None:
    columns = {}
    for name, work in works.items():
        units = Units.of(work.case.instance)
        columns[name] = {figure.title: figure.text(units) for figure in key_figures(work)}
        if risk_level is not None and not work.stranded:
            dearest = f"Cost in the dearest {percent(1 - risk_level)} of {units.cycle}s"
            columns[name][dearest] = units.money(tail_cost(work, risk_level))
    table(pd.DataFrame(columns).rename_axis(" "), height="content")
