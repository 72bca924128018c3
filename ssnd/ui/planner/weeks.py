"""How the planner books, which the address holds as ``booking``, and the replay week by week."""

from dataclasses import replace

import streamlit as st

from ssnd.charts.plan import cost_by_scenario
from ssnd.evaluation.replay.replay import Booking
from ssnd.planning.briefing import Briefing
from ssnd.planning.evidence import BOOKINGS, scenario_table, worst_row
from ssnd.planning.plan import route_table
from ssnd.planning.today import scenario_name, scenario_noun
from ssnd.runs.jobs import Run
from ssnd.runs.plans import mean_design, mean_request
from ssnd.runs.queueing.queue import server_queue
from ssnd.ui.jobs import in_background, on_request
from ssnd.ui.results.operations import plan_table
from ssnd.ui.widgets.display import chart
from ssnd.ui.widgets.messages import plain, section

KEY = "booking"
PATIENCE = 0.3  # seconds; the rest of the page should not wait for these
ABOUT = (
    "By fixed rules, each depot follows a printed load plan. Anew each evening, one office routes the day's freight "
    "with an eye on the days to come. Today's schedule and the plan are both booked in the way that you choose."
)


def booking() -> Booking:
    return "daily" if st.query_params.get(KEY) == "daily" else "plan"


def in_address() -> dict[str, str]:
    """What a link to another plan carries along."""
    return {KEY: booking()} if KEY in st.query_params else {}


def ask_booking(briefing: Briefing | None) -> None:
    """The question, and what the other answer would be worth. It is drawn anew for each, so the address decides."""
    key = f"booking-{booking()}"

    def changed() -> None:
        st.query_params[KEY] = st.session_state.pop(key)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.segmented_control(
            "How do you book freight onto trucks?",
            list(BOOKINGS),
            default=booking(),
            required=True,
            format_func=lambda each: BOOKINGS[each].capitalize(),
            key=key,
            on_change=changed,
            help=ABOUT,
        )
        with st.container():
            doing = "Booking the other way"
            if briefing and (worth := in_background(doing, Briefing.other_booking, briefing, patience=PATIENCE)):
                st.markdown(plain(worth))


def hindsight(briefing: Briefing) -> None:
    if sentence := in_background("Routing with hindsight", Briefing.hindsight, briefing, patience=PATIENCE):
        st.caption(plain(sentence))


def title(briefing: Briefing) -> str:
    noun = scenario_noun(briefing.work.case)
    return f"{noun.capitalize()} by {noun}"


def with_mean_plan(run: Run, briefing: Briefing) -> Briefing:
    return replace(briefing, for_mean=mean_design(server_queue().store, run, briefing.test))


def tab(run: Run, briefing: Briefing) -> None:
    work, units = briefing.work, briefing.units
    st.markdown(plain(" ".join(briefing.spread())))
    chart(cost_by_scenario, briefing)
    if len(briefing.test.known.scenarios) > 1:
        section("Does planning for uncertainty pay?")
        _against_the_mean(run, briefing)
    costs, routes = st.columns(2, gap="large")
    with costs:
        section(f"Each {scenario_noun(work.case)}")
        plan_table(scenario_table(briefing.works), units, short=12)
    with routes:
        section("How the plan's freight was booked")
        row = st.selectbox(
            scenario_noun(work.case).capitalize(),
            range(len(work.costs)),
            worst_row(work, briefing.before),
            format_func=lambda row: scenario_name(work.case, row).removeprefix("the ").capitalize(),
            label_visibility="collapsed",
            width=280,
        )
        plan_table(route_table(work, row), units, short=10)


def _against_the_mean(run: Run, briefing: Briefing) -> None:
    """It takes a second search, which starts by itself when a visitor first looks here."""
    doing = f"Planning for the average {briefing.units.cycle}, to compare"
    job = on_request(*mean_request(run), f"Plan for the average {briefing.units.cycle}", doing, at_once=True)
    if job and (sentence := in_background("Replaying that schedule", _mean_sentence, run, briefing, job)):
        st.markdown(plain(sentence))


def _mean_sentence(run: Run, briefing: Briefing, job: str) -> str | None:
    """`job` only keys the cache."""
    return with_mean_plan(run, briefing).against_the_mean()
