"""What scenarios are bundled by."""

from dataclasses import replace

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.bundling.strategies import LEAST_SECONDS, OUT_OF_TIME, make_bundles
from ssnd.bundling.types import Bundling
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import evaluate
from ssnd.mip.task import check_whole_network
from ssnd.model.network import Design, Network
from ssnd.scenarios.types import Case
from ssnd.settings import SOLVED, USES_COSTS, Settings
from ssnd.solving.exact.alone import solve_alone
from ssnd.solving.workers.team import Inline, Team

MOST_DESIGNS = 200  # scenarios that are solved alone for a table of costs; more mostly repeat those designs
UNFINISHED = "The time for solving each scenario alone ran out, so the bundles rest on only some of those solutions."


def features(case: Case, settings: Settings, team: Team | None = None, clock: Clock | None = None) -> Floats:
    """A row for each scenario. Only those of `SOLVED`, which start from a dive for each scenario, need workers."""
    demand = case.scenarios.demand
    if settings.bundled_by == "demand":
        return demand
    if settings.bundled_by == "standardised":
        return (demand - demand.mean(axis=0)) / np.where(np.ptp(demand, axis=0) > 0, demand.std(axis=0), 1)
    network = Network.of(case.instance, demand)
    if settings.bundling in USES_COSTS:
        check_whole_network(network, f"bundling: {settings.bundling!r}", "'stratified'")
    check_whole_network(network, f"features: {settings.bundled_by!r}", "'demand'")
    table = _own_solutions if settings.bundled_by == "solution" else _costs
    return table(network, demand, settings, team or Team([Inline()]), clock or Clock(settings.seconds))


def _own_solutions(network: Network, demand: Floats, settings: Settings, team: Team, clock: Clock) -> Floats:
    """Each scenario's own design, on the services where any two differ."""
    answers = solve_alone(network, demand, (), settings, team, clock, nodes=0)
    varying = np.zeros(len(network), dtype=bool)
    for answer in answers:
        varying |= answer.design != answers[0].design
    varying[0] |= not varying.any()
    return np.array([answer.design[varying] for answer in answers], dtype=float)


def _costs(network: Network, demand: Floats, settings: Settings, team: Team, clock: Clock) -> Floats:
    """What each of the scenarios' own designs costs in every scenario, (scenarios, designs)."""
    most = min(MOST_DESIGNS, limits.DEMAND_CELLS // len(demand))
    rows = np.sort(np.random.default_rng(settings.seed).permutation(len(demand))[:most])
    answers = solve_alone(network, demand[rows], (), settings, team, clock, nodes=0)
    designs = {answer.design.tobytes(): answer.design for answer in answers}.values()
    # If the dives took all the time, their designs are still worth as many seconds as any strategy gets.
    columns = team.map(_column, [(network, design, demand) for design in designs], clock.at_least(LEAST_SECONDS))
    return np.column_stack([column for column in columns if column is not None] or [np.zeros(len(demand))])


def _column(task: tuple[Network, Design, Floats], clock: Clock) -> Floats:
    evaluation = evaluate(*task)
    return evaluation.fixed + evaluation.recourse


def bundle(case: Case, settings: Settings, team: Team | None = None, clock: Clock | None = None) -> Bundling:
    """The bundles that hedging would use."""
    settings = settings.replace(method="pha").effective(len(case.scenarios))
    clock = clock or Clock(settings.seconds)
    points = features(case, settings, team, clock)
    late = (UNFINISHED,) if settings.bundled_by in SOLVED and clock.over() else ()
    found = make_bundles(points, case.scenarios.probability, settings, clock)
    return replace(found, warnings=(*late, *found.warnings))


def was_hurried(bundling: Bundling) -> bool:
    """Whether the clock changed the bundles."""
    return not {UNFINISHED, OUT_OF_TIME}.isdisjoint(bundling.warnings)
