"""What-if questions on a plan, each with two answers: keeping the schedule, and planning again.

An answer is an ordinary run on the changed case. The address lists their ids, as ``whatif``.
"""

import pandas as pd
import streamlit as st

from ssnd.errors import InputError
from ssnd.instance.types import Instance, Pin
from ssnd.instance.units import Units
from ssnd.model.network import Network
from ssnd.planning.briefing import Briefing
from ssnd.planning.differences import difference_sentence
from ssnd.planning.figures import key_figures
from ssnd.planning.operations import Operations
from ssnd.planning.today import change_sentence, change_table
from ssnd.planning.what_if import WhatIf, kept_design, kept_sentence, replanned_sentence
from ssnd.runs.jobs import Run
from ssnd.runs.plans import at_work, what_if_request
from ssnd.runs.queueing.queue import server_queue
from ssnd.ui.jobs import in_background
from ssnd.ui.planner.following import follow, open_plan, stored_run
from ssnd.ui.results.operations import plan_table
from ssnd.ui.widgets.display import table
from ssnd.ui.widgets.messages import explained, plain, refuse, section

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
    with st.container(horizontal=True, gap="xsmall"):
        for label, question in QUICK.items():
            if st.button(label):
                st.session_state[ASKED] = run.job.id, question
    with st.expander("Other figures, a closed terminal or lane, or a pinned departure"), explained():
        if own := _own_question(plan.case.instance):
            st.session_state[ASKED] = run.job.id, own
    if st.session_state.get(ASKED, [None])[0] == run.job.id:
        _submit(run, plan, st.session_state[ASKED][1])
    for job in list(dict.fromkeys(st.query_params.get_all(KEY)))[:MOST_SHOWN]:
        with st.container(border=True), explained():
            _answers(plan, job)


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


def _kept(plan: Operations, run: Run) -> tuple[str, Operations]:
    """What a run's case changes, and the plan's schedule at work in it."""
    network = Network.of(run.case.instance, run.case.scenarios.demand)
    return difference_sentence(plan.case, run.case), Operations.on(run.case, network, kept_design(network, plan))


def _answers(plan: Operations, job: str) -> None:
    top = st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center")
    title = top.container()
    top.button("Remove", f"remove-{job}", type="tertiary", icon=":material/close:", on_click=_remove, args=[job])
    run = stored_run(job)
    found = in_background("Pricing the schedule", _kept, plan, run, patience=PATIENCE)
    if found is None:
        return
    (difference, kept), replanned = found, None
    with title:
        section(difference)
    words, numbers = st.columns(2, gap="large")
    with words:
        st.markdown(plain(kept_sentence(plan, kept)))
        if follow(run, "Planning again"):
            replanned = in_background("Routing the freight", at_work, run, patience=PATIENCE)
        if replanned and run.result:
            intact = run.case.instance.current_schedule == plan.case.instance.current_schedule  # a closure cuts it
            st.markdown(plain(replanned_sentence(kept, replanned, run.result.baseline_objective if intact else None)))
            if st.button("Open the new plan", f"open-{job}", icon=":material/chevron_right:"):
                open_plan(job)
    with numbers:
        _side_by_side({"As planned": plan, "Keep it": kept} | ({"Plan again": replanned} if replanned else {}))
    if replanned and len(changes := change_table(replanned, kept, ("Keep it", "Plan again"))):
        with st.expander(f"What planning again changes. {change_sentence(replanned, kept)}"):
            plan_table(changes, Units.of(run.case.instance))


def _side_by_side(works: dict[str, Operations]) -> None:
    columns = {
        name: {figure.title: figure.text(Units.of(work.case.instance)) for figure in key_figures(work)}
        for name, work in works.items()
    }
    table(pd.DataFrame(columns).rename_axis(" "), height="content")
