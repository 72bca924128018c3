"""The one path from a case and settings to a result."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import nullcontext
from importlib import import_module

from ssnd.clock import Clock, never
from ssnd.errors import InputError
from ssnd.evaluation.verification import check_servable
from ssnd.instance.reach import arrival_warnings, fleet_warnings
from ssnd.model.network import Service
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving import ending
from ssnd.solving.baseline import start_from_current
from ssnd.solving.findings import Findings
from ssnd.solving.methods import METHODS
from ssnd.solving.result import Progress, Result
from ssnd.solving.state import Search
from ssnd.solving.strategy import check_whole_network
from ssnd.solving.workers.processes import processes
from ssnd.solving.workers.team import Team, Worker

WORKERS_NEED = ("ssnd.solving.hedging.independent", "ssnd.mip.formulation")
CALLER_NEEDS = ("ssnd.bundling.fcm", "ssnd.bundling.kmeans", "ssnd.bundling.gmm")


def solve(
    case: Case,
    settings: Settings,
    *,
    workers: Sequence[Worker] | None = None,
    start: Sequence[Service] = (),
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] = never,
) -> Result:
    """Find a design. However the run ends, its best design comes back truly priced, with a valid bound.

    Parameters
    ----------
    workers
        What runs the solvers; by default, processes that end with the call. The calling thread only coordinates.
    start
        A design to begin from, beside the instance's current schedule. No independent bundle sees either.
    progress, cancelled
        The first hears of each step; the second is asked often whether to stop.
    """
    instance = case.instance
    limited = any(each.transfer_limit is not None for each in instance.terminals) or instance.most_changes is not None
    if limited or any(kind.limits_tours for kind in instance.vehicles):
        raise InputError("No method takes limits on transfers, tours or changes yet.")
    clock = Clock(settings.seconds, cancelled)
    source = processes(settings.workers) if workers is None else nullcontext(workers[: settings.workers])
    settings = settings.effective(len(case.scenarios))
    with source as started:
        _start_loading(started)
        team = Team(started)
        search = Search(case, settings, team, clock, progress)
        _check_size(search)
        check_servable(search.network, search.demand, case.scenarios.probability)
        current = case.instance.current_schedule
        baseline = None if current is None else start_from_current(search, current)
        if start:
            search.price(search.network.design(start))
        findings = METHODS[settings.method](search, case)
        search.verify()
        with search.stage("done"):
            return _result(case, search, findings, baseline)


def warm_up(workers: Sequence[Worker]) -> None:
    """Load the libraries here and in the workers, so that the first of several runs is not charged for it."""
    loading = _start_loading(workers)
    _load(CALLER_NEEDS, Clock())
    for worker, future in zip(workers, loading, strict=True):
        if future.exception():
            worker.stop()


def _start_loading(workers: Sequence[Worker]) -> list[Future]:
    return [worker.submit(_load, WORKERS_NEED, Clock()) for worker in workers]


def _load(modules: Sequence[str], clock: Clock) -> None:
    for module in modules:
        import_module(module)


def _check_size(search: Search) -> None:
    """Refuse at once a method that this case is too large for."""
    settings, network = search.settings, search.network
    if settings.method != "pha":
        apart = len(search.everything.rows) if settings.method == "extensive" else 1
        check_whole_network(network, f"method: {settings.method!r}", "hedging ('pha')", scenarios=apart)
    elif settings.subproblems == "literal":
        check_whole_network(network, "subproblems: 'literal'", "'independent'")


def _result(case: Case, search: Search, findings: Findings, baseline: float | None) -> Result:
    best, bundling = search.pool.best, findings.bundling
    recourse = float(case.scenarios.probability @ best.recourse)
    objective, status = best.fixed + recourse, ending.status(search, findings)
    warnings = (
        *case.scenarios.notes,
        *arrival_warnings(case.instance),
        *fleet_warnings(case.instance),
        *(bundling.warnings if bundling else ()),
        *search.warnings,
        *ending.remarks(search, findings, status),
    )
    result = Result(
        status=status,
        objective=objective,
        design_cost=best.fixed,
        expected_recourse_cost=recourse,
        consensus_objective=findings.consensus_objective,
        hedging_objective=findings.hedging_objective,
        baseline_objective=baseline,
        lower_bound=min(search.bound, objective),
        lagrangian_bound=findings.lagrangian_bound,
        iterations=search.iteration,
        seconds=search.trace[-1].seconds,
        cpu_seconds=search.cpu_seconds,
        workers=len(search.team.workers),
        services=search.network.services(best.design),
        bundles=bundling.bundles if bundling else (),
        first_designs=findings.first_designs,
        hedging=findings.hedging,
        exponent=bundling.exponent if bundling else None,
        warnings=warnings,
        settings=search.settings,
        trace=tuple(search.trace),
    )
    if search.failure:
        trace = tuple(step.replace(lower_bound=0) for step in result.trace)
        return result.replace(lower_bound=None, lagrangian_bound=None, trace=trace)
    return result
