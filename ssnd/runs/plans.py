"""Stored runs as plans, and the runs that come from them: what-ifs, and a plan for the mean."""

from functools import lru_cache

from ssnd.evaluation.objective import RiskMeasure
from ssnd.evaluation.replay.replay import Booking
from ssnd.model.network import Design, Network
from ssnd.planning.backtest import Backtest, on_average
from ssnd.planning.briefing import Briefing
from ssnd.planning.differences import difference_sentence
from ssnd.planning.operations import Operations
from ssnd.planning.what_if import GUARD, WhatIf, guard_sentence, kept_design
from ssnd.runs.cache import cached_result
from ssnd.runs.jobs import Original, Run
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.store import Store
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling


def backtest_of(store: Store, run: Run, booking: Booking | None) -> Backtest:
    """How a run's schedules are judged. Without a way of booking, it is by their `objective`."""
    if booking is None:
        return Backtest.of(run.case, None)
    return _backtest(run.case, _sampling(store, run)).booked(booking)


@lru_cache(maxsize=8)
def _backtest(case: Case, sampling: Sampling | None) -> Backtest:
    return Backtest.of(case, "plan", sampling)


def _sampling(store: Store, run: Run) -> Sampling | None:
    """How a run's scenarios were drawn, before any what-if scaled them."""
    original = None if run.case.scenarios.sampling else store.original(run)
    return _sampling(store, original) if original else run.case.scenarios.sampling


def offered(run: Run, test: Backtest) -> Design:
    """Of the good designs that a run met, the one that costs least when it is replayed on the known scenarios.

    A run that guards against risk is judged as it was searched.
    """
    assert run.result
    others = [(each.services, each.objective) for each in run.result.runners_up if test.booking]
    designs = []
    for services, objective in [(run.result.services, run.result.objective), *others]:
        designs.append(test.network.design(services))
        test.note_objective(designs[-1], objective)
    if run.settings.risk:
        measure, known = RiskMeasure(*run.settings.risk), map(test.on_known, designs)
        return min(known, key=lambda work: measure.of(work.costs, work.case.scenarios.probability)).design
    return test.cheapest(designs)


def briefing_of(store: Store, run: Run, booking: Booking | None) -> Briefing:
    """A run's plan beside today's schedule, or a what-if's beside the plan that it came from."""
    assert run.result
    test = backtest_of(store, run, booking)
    design = offered(run, test)
    if run.what_if_of is None:
        briefing = Briefing.of(test, design, run.result.baseline_objective)
        return briefing.with_every_step() if run.settings.risk else briefing
    original = store.original(run)
    if original is None:
        return Briefing.of_what_if(test, design)
    before = backtest_of(store, original, booking)
    planned = before.network.counted(run.what_if_of.services)  # it may be today's, which need not keep the rules
    difference = difference_sentence(original.case, run.case)
    if is_guard(original, run):
        difference = guard_sentence(test.on_held(design), before.on_held(planned), run.settings.risk_level)
    return Briefing.of_what_if(test, design, (before, planned), difference)


def is_guard(original: Run, run: Run) -> bool:
    """Whether a what-if guards against bad weeks, as the run that it came from did not."""
    return bool(run.settings.risk and not original.settings.risk)


def what_if_request(run: Run, plan: Operations, question: WhatIf) -> tuple[RunRequest, Case]:
    """The run that plans again after a change, starting from what is left of the plan's schedule."""
    case = question.applied_to(run.case)
    network = Network.of(case.instance)
    original = Original(run=run.job.id, services=plan.network.services(plan.design))
    settings = run.settings
    if question.guarded:
        settings = settings.replace(risk_weight=GUARD.weight, risk_level=GUARD.level)
    return RunRequest.of(case, settings, network.services(kept_design(network, plan)), original), case


@lru_cache(maxsize=8)
def mean_request(run: Run) -> tuple[RunRequest, Case]:
    """The same search for the mean demand alone."""
    case = on_average(run.case)
    case = Case(case.instance.replace(name=f"Mean demand · {case.instance.name}"[:200]), case.scenarios)
    return RunRequest.of(case, run.settings.replace(method="search")), case


def mean_design(store: Store, run: Run, test: Backtest) -> Design | None:
    """What `mean_request` found, if it has been run."""
    request, case = mean_request(run)
    result = cached_result(store, case, request)
    return test.network.design(result.services) if result else None
