"""The one path from a case and settings to a result."""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import nullcontext
from importlib import import_module

from ssnd.clock import Clock, never
from ssnd.errors import InputError
from ssnd.evaluation.verification import check_servable
from ssnd.instance.reach import arrival_warnings, fleet_warnings
from ssnd.loading import without_collecting
from ssnd.model import tours
from ssnd.model.network import Network, Service
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving import ending
from ssnd.solving.result import Progress, Result, RunnerUp, Tour
from ssnd.solving.state import RunState
from ssnd.solving.strategy import stages
from ssnd.solving.workers.processes import processes
from ssnd.solving.workers.team import Team, Worker

RUNNERS_UP, NEAR = 3, 0.03  # how many, and how much dearer than the best: booking without hindsight may reverse that
WORKERS_NEED = ("ssnd.solving.hedging.independent", "ssnd.mip.formulation")
CALLER_NEEDS = ("ssnd.bundling.fcm", "ssnd.bundling.kmeans", "ssnd.bundling.gmm")


def solve(
    case: Case,
    settings: Settings,
    *,
    workers: Sequence[Worker] | None = None,
    start: Sequence[Service] = (),
    bound: float | None = None,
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
    bound
        A lower bound on what this run minimises, which an earlier run proved for this very case.
    progress, cancelled
        The first hears of each step; the second is asked often whether to stop.
    """
    clock = Clock(settings.seconds, cancelled)
    source = processes(settings.workers) if workers is None else nullcontext(workers[: settings.workers])
    settings = settings.effective(len(case.scenarios))
    with source as started:
        _start_loading(started)
        team = Team(started)
        state = RunState(case, settings, team, clock, progress)
        method = stages(state)
        check_servable(state.network, state.demand, case.scenarios.probability)
        current = case.instance.current_schedule
        baseline = None if current is None else _start_from_current(state, current)
        if start:
            state.offer(state.network.design(start))
        state.raise_bound(bound or 0)
        for stage in method:
            with state.stage(stage.name, stage.share):
                stage.algorithm(state)
        state.verify()
        with state.stage("done"):
            return _result(state, baseline)


def warm_up(workers: Sequence[Worker]) -> None:
    """Load the libraries here and in the workers, so that the first of several runs is not charged for it."""
    loading = _start_loading(workers)
    _load(CALLER_NEEDS, Clock())
    for worker, future in zip(workers, loading, strict=True):
        if future.exception():
            worker.stop()


def _start_loading(workers: Sequence[Worker]) -> list[Future]:
    return [worker.submit(_load, WORKERS_NEED, Clock()) for worker in workers]


@without_collecting()
def _load(modules: Sequence[str], clock: Clock) -> None:
    for module in modules:
        import_module(module)


def _start_from_current(state: RunState, schedule: Sequence[Service]) -> float | None:
    """The true cost of a schedule, with the waits and empty runs that it needs; None if there is none in time.

    The run gets it as a known design or, if it breaks a rule, the feasible design nearest to it.
    """
    network = state.network
    try:
        completed = network.completed(schedule)
    except InputError as error:
        state.warnings.append(f"The current schedule could not be priced. {error}.")
        state.offer(network.nearest(network.counted(schedule)))
        return None
    state.warnings += completed.notes

    evaluation = state.evaluation_in_time(completed.design)
    if evaluation is None:
        state.warnings.append("The run ended before the current schedule was priced. Give it longer.")
        return None
    if network.allows(completed.design):
        state.pool.add(evaluation)
    else:
        state.offer(network.nearest(completed.design))
    if state.serves(completed.design):
        return state.objective.expected(evaluation)
    state.warnings.append("The current schedule has no cost: it leaves freight behind that may never be outsourced.")
    return None


def _long_tour(network: Network, trips: tours.Trips) -> str:
    stops = " → ".join(
        network.terminals[stop] for stop in [network.origin[trips[0]], *network.destination[list(trips)]]
    )
    return (
        f"The tour {stops}, which leaves at {network.period_name(network.depart[trips[0]])}, breaks a limit on time "
        "away or on driving. It may stay, because all its trips run today."
    )


def _runners_up(state: RunState) -> tuple[RunnerUp, ...]:
    """The next cheapest designs, and the good one that spends most on vehicles: spare room may be worth having."""
    ceiling, cost = (1 + NEAR) * state.best_value, state.objective.expected
    good = [each for each in state.pool.ranked() if cost(each) <= ceiling and (each.design != state.best).any()]
    chosen = good[: RUNNERS_UP - 1] + sorted(good[RUNNERS_UP - 1 :], key=lambda each: each.fixed)[-1:]
    return tuple(RunnerUp(objective=cost(each), services=state.network.services(each.design)) for each in chosen)


def _result(state: RunState, baseline: float | None) -> Result:
    case, best, hedged = state.case, state.pool.best, state.hedged
    bundling = state.bundles.bundling if hedged else None
    recourse = float(case.scenarios.probability @ best.recourse)
    objective, status = best.fixed + recourse, ending.status(state)
    network, tour_counts = state.network, Counter(tours.split(state.network, best.design))
    averse = state.settings.risk is not None
    lagrangian = tuple(min(bound, state.best_value) for bound in state.lagrangian_bounds)
    warnings = (
        *case.scenarios.notes,
        *arrival_warnings(case.instance),
        *fleet_warnings(case.instance),
        *(bundling.warnings if bundling else ()),
        *state.warnings,
        *(_long_tour(network, trips) for trips in tour_counts if tours.is_too_long(network, trips)),
        *ending.remarks(state, status),
    )
    result = Result(
        status=status,
        objective=objective,
        design_cost=best.fixed,
        expected_recourse_cost=recourse,
        consensus_objective=hedged.figures.consensus_objective if hedged else None,
        hedging_objective=hedged.objective if hedged else None,
        baseline_objective=baseline,
        lower_bound=None if averse else min(state.bound, objective),
        risk_objective=state.best_value if averse else None,
        risk_bound=state.bound if averse else None,
        lagrangian_bound=max(lagrangian, default=None),
        lagrangian_bounds=lagrangian,
        iterations=state.iteration,
        seconds=state.trace[-1].seconds,
        cpu_seconds=state.cpu_seconds,
        workers=len(state.team.workers),
        services=state.network.services(best.design),
        tours=tuple(Tour.of(network, trips, count) for trips, count in tour_counts.items()),
        runners_up=_runners_up(state) if state.settings.method == "search" and not averse else (),
        bundles=bundling.bundles if bundling else (),
        first_designs=hedged.first_designs if hedged else (),
        hedging=hedged.figures if hedged else None,
        **(bundling.figures if bundling else {}),
        warnings=warnings,
        settings=state.settings,
        trace=tuple(state.trace),
    )
    if state.failure:
        trace = tuple(step.replace(lower_bound=0) for step in result.trace)
        return result.replace(
            lower_bound=None, risk_bound=None, lagrangian_bound=None, lagrangian_bounds=(), trace=trace
        )
    return result
