"""What scenarios are bundled by."""

import numpy as np

from ssnd.arrays import Floats
from ssnd.bundling.strategies import make_bundles
from ssnd.bundling.types import Bundling
from ssnd.clock import Clock
from ssnd.mip.task import check_whole_network
from ssnd.model.network import Network
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.exact.alone import solve_alone
from ssnd.solving.workers.team import Inline, Team


def features(case: Case, settings: Settings, team: Team | None = None, clock: Clock | None = None) -> Floats:
    """A row for each scenario. Only a scenario's own solution, which one dive finds, needs workers and time."""
    demand = case.scenarios.demand
    if settings.features == "demand":
        return demand
    if settings.features == "standardised":
        return (demand - demand.mean(axis=0)) / np.where(np.ptp(demand, axis=0) > 0, demand.std(axis=0), 1)
    network, team = Network.of(case.instance, demand), team or Team([Inline()])
    check_whole_network(network, "features: 'solution'", "'demand'")
    answers = solve_alone(network, demand, (), settings, team, clock or Clock(settings.seconds), nodes=0)
    varying = np.zeros(len(network), dtype=bool)
    for answer in answers:
        varying |= answer.design != answers[0].design
    varying[0] |= not varying.any()
    return np.array([answer.design[varying] for answer in answers], dtype=float)


def bundle(case: Case, settings: Settings, team: Team | None = None, clock: Clock | None = None) -> Bundling:
    """The bundles that hedging would use."""
    settings = settings.replace(method="pha").effective(len(case.scenarios))
    return make_bundles(features(case, settings, team, clock), case.scenarios.probability, settings)
