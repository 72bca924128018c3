"""The Plan page on a history with weeks held back."""

from contextlib import nullcontext
from dataclasses import replace

from ssnd.planning.backtest import whole_history
from ssnd.runs.cache import run_all
from ssnd.runs.plans import briefing_of
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage import ledger
from ssnd.settings import Settings
from ssnd.solving.result import RunnerUp
from ssnd.solving.workers.team import Inline
from ssnd.ui.workspace import Data
from tests.planning.examples import round_trip
from tests.planning.test_backtest import history
from tests.ui.reading import click, errors, inputs, open_tab, words

HISTORY = history(known=(2, 18) * 4, held=(2, 18, 18, 19))
SEARCH = Settings(method="search")


def test_planning_holds_the_last_weeks_back_with_their_dates(app, store):
    whole = whole_history(HISTORY)
    assert not errors(click(app("Plan", Data(whole.instance, whole.scenarios)), "Plan my network"))
    (job,) = store.jobs()
    assert (job.case, store.case(job.id).scenarios.labels) == (HISTORY.digest, whole.scenarios.labels)


def test_the_page_follows_the_way_of_booking_and_compares_with_planning_for_the_mean(app, solved, store):
    (result,) = solved(HISTORY, SEARCH)
    key = f"plan-views-{result.id}"
    page = open_tab(app("Plan", run=result.id), key, "Map")
    assert "replayed on your last 4 weeks, which the search never saw, with freight booked by fixed" in words(page)
    assert "Booked anew each evening, this schedule would cost the same." in words(page)
    page = open_tab(page.segmented_control(key="booking-plan").set_value("daily").run(), key, "Week by week")
    assert "with freight booked anew each evening" in words(page)
    assert "the week of 2026-03-" in words(page)

    (waiting,) = [store.run(job.id) for job in store.jobs(active=True)]
    assert waiting.case.scenarios.demand.tolist() == [[10]]
    store.write(ledger.cancel, waiting.job.id)
    page = open_tab(page, key, "Week by week")
    assert not store.jobs(active=True), "a search that was cancelled does not start again by itself"
    run_all(store, waiting.case, [RunRequest.repeating(waiting)], lambda: nullcontext([Inline()]))
    assert "the whole plan costs £14.50 a week (24%) less than" in words(open_tab(page, key, "Week by week"))

    assert inputs(click(page, "Change the data")).case().digest == whole_history(HISTORY).digest


def test_a_runner_up_is_offered_if_it_is_cheaper_when_replayed(store):
    request = RunRequest.of(HISTORY, SEARCH, tuple(round_trip(1)))
    (result,) = run_all(store, HISTORY, [request], lambda: nullcontext([Inline()]))
    assert [(each.objective, each.services[0].vehicles) for each in result.runners_up] == [(47, 1)]
    swapped = result.replace(
        services=round_trip(1), objective=47, runners_up=[RunnerUp(objective=46, services=round_trip(2))]
    )
    run = replace(store.run(result.id), result=swapped)
    assert [briefing_of(store, run, booking).work.fleet for booking in (None, "plan")] == [1, 2]
