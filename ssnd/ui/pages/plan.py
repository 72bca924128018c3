"""Plan: a planner's way from files to a schedule. The address holds the run, its what-ifs, and each choice."""

import re
from collections.abc import Callable, Iterator
from functools import partial

import streamlit as st

from ssnd.charts.network import terminal_map
from ssnd.errors import InputError
from ssnd.evaluation.replay.replay import Booking
from ssnd.export.plan import plan_csv_zip, plan_workbook
from ssnd.files.raw.questions import by_doubt
from ssnd.files.tabular.writing import file_stem
from ssnd.instance.units import Units
from ssnd.planning.backtest import whole_history
from ssnd.planning.briefing import Briefing
from ssnd.planning.today import saving_clause, scenario_noun
from ssnd.planning.tours import keeps_tours
from ssnd.runs.jobs import Run
from ssnd.runs.plans import briefing_of
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.requests import RunRequest
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.ui import frame
from ssnd.ui.frame import copy_link
from ssnd.ui.jobs import in_background
from ssnd.ui.planner import changes, start, views, weeks, what_if
from ssnd.ui.planner.following import follow, open_plan, stored_run
from ssnd.ui.widgets import inputs
from ssnd.ui.widgets.display import chart, download, open_tab
from ssnd.ui.widgets.messages import answer, heading, note, plain, refuse, warn
from ssnd.ui.workspace import Workspace, workspace
from ssnd.words import counted, percent

# Warnings on the method's workings have no bearing on the schedule or its cost. The Solve page shows them.
# Tours beyond a limit are among the briefing's cautions, under their numbers.
LEFT_OUT = re.compile(r"bundl|hedging|FCM|k-means|ρ|γ|\bm =|breaks? a limit on time away", re.IGNORECASE)


def page() -> None:
    space, run = workspace(), None
    if asked := st.query_params.get("run"):
        try:
            run = stored_run(asked)
        except InputError as error:
            refuse(error)
    if run:
        _plan(space, run)
    elif job := start.page(space):
        open_plan(job)


def _briefing(run: Run, booking: Booking, stands_alone: bool) -> Briefing:
    """`stands_alone` only keys the cache: a what-if reads differently once its original has been deleted."""
    return briefing_of(server_queue().store, run, booking)


def _plan(space: Workspace, run: Run) -> None:
    buttons = heading(run.case.instance.name, start.about(whole_history(run.case)))
    if buttons.button("Change the data", icon=":material/edit:"):
        _take_data(space, run)
        open_plan(None)
    original = server_queue().store.original(run)
    if original and buttons.button("Back to the original plan", icon=":material/arrow_back:"):
        open_plan(original.job.id, **{what_if.KEY: run.job.id}, **weeks.in_address())
    if not follow(run, "Planning") or run.result is None:
        chart(terminal_map, run.case.instance)
        return
    result, headline = run.result, st.container()
    whole = in_background(
        "Replaying the schedules, and ordering the changes", _briefing, run, weeks.booking(), not original
    )
    briefing = whole and in_background("Booking the freight", Briefing.after, whole, changes.picked(whole))
    if briefing is None:
        with headline:
            today = None if run.what_if_of else result.baseline_objective
            answer(saving_clause(Units.of(run.case.instance), result.objective, today) + ", with hindsight.")
            st.markdown("That is a first figure, and it flatters. The one to rely on will take its place.")
        weeks.ask_booking(None)
        views.bare_timetable(run.case.instance, result.services)
        return
    stem = f"{file_stem(run.case.instance.name)}-plan"
    if briefing.made < briefing.proposed:
        stem += f"-{file_stem(counted(len(briefing.changes), 'change'))}"
    with buttons:
        choices = {key: st.query_params.get_all(key) for key in (changes.KEY, what_if.KEY, weeks.KEY)}
        copy_link("Plan", run=run.job.id, **choices)
        download("Download the workbook", f"{stem}.xlsx", partial(_workbook, run, briefing), type="primary")
    with headline:
        answer(briefing.headline)
        st.markdown(plain(" ".join(briefing.sentences())))
    views.figures(briefing)
    weeks.hindsight(briefing)
    weeks.ask_booking(briefing)
    note([*briefing.cautions(), *briefing.notes])
    inputs.doubts_first(run.case.scenarios.notes)
    told_elsewhere = {*briefing.notes, *run.case.scenarios.notes}
    warnings = (each for each in result.warnings if each not in told_elsewhere and not LEFT_OUT.search(each))
    warn(each for each in warnings if not (run.what_if_of and "current schedule" in each))
    _tabs(run, briefing)
    _footer(run, result, briefing, stem)


def _workbook(run: Run, briefing: Briefing) -> bytes:
    return plan_workbook(weeks.with_mean_plan(run, briefing))


def _take_data(space: Workspace, run: Run) -> None:
    """Give the pages a run's data, unless they hold it already, with the notes on its files."""
    case = whole_history(run.case)
    if space.instance != case.instance or (space.fingerprint() or [None])[0] != case.digest:
        space.adopt(case, [run.settings])


def _tabs(run: Run, briefing: Briefing) -> None:
    instance = run.case.instance
    views_of: dict[str, Callable[[Briefing], None]] = {"Map": views.maps, "Changes": changes.tab}
    if briefing.steps and keeps_tours(instance):
        views_of = {"Changes": changes.tab} | views_of  # they are what the headline speaks of
    views_of |= {weeks.title(briefing): partial(weeks.tab, run)}
    views_of |= {"What if": partial(what_if.tab, run), "Timetables": views.timetables}
    if instance.periods:
        views_of |= {"Tours": views.tours} if keeps_tours(instance) else {"Trucks": views.trucks}
    views_of |= {"Load plan": views.load_plan, "Costs": views.costs}
    key = f"plan-views-{run.job.id}"
    if what_if.KEY in st.query_params:
        st.session_state.setdefault(key, "What if")  # a link to what-ifs opens on them
    open_tab(key, {title: partial(view, briefing) for title, view in views_of.items()})


def _search_within(run: Run, briefing: Briefing) -> None:
    work = briefing.work
    most = work.network.changes(work.design)
    about = "These are the first of a larger plan's changes. A search for so few may find better ones."
    if st.button(f"Search again, changing at most {counted(most, 'departure')}", help=about, icon=":material/search:"):
        case = Case(run.case.instance.replace(most_changes=most), run.case.scenarios)
        open_plan(
            server_queue().submit_runs(case, [run.settings], work.network.services(work.design))[0],
            **weeks.in_address(),
        )


def _on_the_search(result: Result, briefing: Briefing) -> Iterator[str]:
    if result.settings.risk:
        yield "The search weighed the dearest outcomes beside the average, so a cheaper schedule on average may exist."
        return
    if result.runners_up:
        known = counted(len(briefing.test.known.scenarios), scenario_noun(briefing.test.known))
        schedules = counted(1 + len(result.runners_up), "good schedule")
        yield f"Of {schedules} that the search met, the whole plan is the cheapest when replayed on its {known}."
    if result.status == "optimal":
        yield "It is proved that, with hindsight, no schedule is cheaper than the search's best."
    elif result.gap is not None:
        yield f"With hindsight, no schedule can save more than about {percent(result.gap)} on the search's best."


def _footer(run: Run, result: Result, briefing: Briefing, stem: str) -> None:
    st.divider()
    st.caption(" ".join(_on_the_search(result, briefing)))
    inputs.folded_notes(by_doubt(run.case.scenarios.notes)[1])
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        if result.status in ("time_limit", "cancelled"):
            about = "Go on from this schedule, until the search no longer gains."
            if st.button("Search longer", help=about, icon=":material/more_time:"):
                longer = RunRequest.of(run.case, run.settings.replace(time_limit=None), result.services, run.what_if_of)
                open_plan(server_queue().submit([longer], run.case)[0], **weeks.in_address())
        if 0 < briefing.made < briefing.proposed:
            _search_within(run, briefing)
        download("The tables, as CSV", f"{stem}.zip", partial(plan_csv_zip, briefing))
        label, query = "How it was solved", {"run": run.job.id}
        st.page_link(frame.script("Solve"), label=label, icon=":material/query_stats:", query_params=query)
