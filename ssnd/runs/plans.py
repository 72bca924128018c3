"""Stored runs as plans, and the what-ifs that come from them."""

from ssnd.model.network import Network
from ssnd.planning.briefing import Briefing
from ssnd.planning.operations import Operations
from ssnd.planning.what_if import WhatIf, kept_design
from ssnd.runs.jobs import Original, Run
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.store import Store
from ssnd.scenarios.types import Case


def at_work(run: Run) -> Operations:
    """The schedule of a run that has a result."""
    assert run.result
    return Operations.of(run.case, run.result.services)


def briefing_of(store: Store, run: Run) -> Briefing:
    """A run's plan beside today's schedule, or a what-if's beside the plan that it came from."""
    if run.what_if_of is None:
        return Briefing.of(at_work(run))
    original = store.original(run)
    if original is None:
        return Briefing.of_what_if(at_work(run), None)
    network = Network.of(original.case.instance, original.case.scenarios.demand)
    design = network.counted(run.what_if_of.services)  # it may be today's, which need not keep the rules
    return Briefing.of_what_if(at_work(run), Operations.on(original.case, network, design))


def what_if_request(run: Run, plan: Operations, question: WhatIf) -> tuple[RunRequest, Case]:
    """The run that plans again after a change, starting from what is left of the plan's schedule."""
    case = question.applied_to(run.case)
    network = Network.of(case.instance)
    original = Original(run=run.job.id, services=plan.network.services(plan.design))
    return RunRequest.of(case, run.settings, network.services(kept_design(network, plan)), original), case
