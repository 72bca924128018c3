"""The one path from a case and settings to a result."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import nullcontext
from importlib import import_module

from ssnd.instance.reach import arrival_warnings
from ssnd.model.network import Service
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.findings import Findings
from ssnd.solving.methods import METHODS
from ssnd.solving.result import Progress, Result, Status
from ssnd.solving.search import Search
from ssnd.solving.workers.clock import Clock, never
from ssnd.solving.workers.processes import processes
from ssnd.solving.workers.team import Team, Worker

WORKERS_NEED = ("ssnd.solving.mips.subproblem", "ssnd.model.formulation")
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
        A design to begin from.
    progress, cancelled
        The first hears of each step; the second is asked often whether to stop.
    """
    clock = Clock(settings.seconds, cancelled)
    hired = processes(settings.workers) if workers is None else nullcontext(workers[: settings.workers])
    settings = settings.effective(len(case.scenarios))
    with hired as crew:
        _start_loading(crew)
        team = Team(crew)
        search = Search(case, settings, team, clock, progress)
        if start:
            search.price(search.network.design(start))
        findings = METHODS[settings.method](search, case)
        with search.stage("done"):
            return _result(case, search, findings)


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


def _status(search: Search, findings: Findings) -> Status:
    if search.cut_short and search.clock.cancelled():
        return "cancelled"
    if search.cut_short:
        return "optimal" if search.proved and search.settings.method != "pha" else "time_limit"
    if search.proved:
        return "optimal"
    return "iteration_limit" if findings.bundling and findings.consensus_objective is None else "converged"


def _result(case: Case, search: Search, findings: Findings) -> Result:
    best, bundling = search.pool.best, findings.bundling
    recourse = float(case.scenarios.probability @ best.recourse)
    warnings = [*case.scenarios.notes, *arrival_warnings(case.instance), *(bundling.warnings if bundling else ())]
    warnings += search.warnings
    if search.cut_short and not best.design.any():
        warnings.append("The run ended before it found a schedule that beats outsourcing everything. Give it longer.")
    if search.team.losses:
        warnings.append("A solver process was lost and its work was done again, which cost only time.")
    return Result(
        status=_status(search, findings),
        objective=best.fixed + recourse,
        design_cost=best.fixed,
        expected_recourse_cost=recourse,
        consensus_objective=findings.consensus_objective,
        hedging_objective=findings.hedging_objective,
        lower_bound=min(search.bound, best.fixed + recourse),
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
        warnings=tuple(warnings),
        settings=search.settings,
        trace=tuple(search.trace),
    )
