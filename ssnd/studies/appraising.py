"""What a study works out beside each run: its design's cost on fresh scenarios, and its case's wait-and-see value."""

from dataclasses import dataclass

import numpy as np

from ssnd.clock import Clock
from ssnd.errors import InputError
from ssnd.instance.types import Instance, Service
from ssnd.model.network import Network
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.exact.alone import solve_alone
from ssnd.solving.result import PROOF, Result, relative_gap
from ssnd.solving.strategy import check_whole_network
from ssnd.solving.workers.team import Team
from ssnd.studies.assessing.fresh import fresh_costs, fresh_demand
from ssnd.studies.assessing.information import NODES
from ssnd.studies.study import Study, Trial


def fresh_cost(study: Study, trial: Trial, case: Case, result: Result, team: Team, clock: Clock) -> float | None:
    """The mean cost of a run's design on fresh scenarios, which are the same for every arm of a replicate."""
    if not (count := study.fresh_count(case.instance)):
        return None
    # Stability is how little the cost varies from one replicate to the next, so then all need the same yardstick.
    seed = study.settings.seed + (0 if study.stability else trial.replicate)
    return team.map(_price, [_Pricing(case.instance, result.services, count, seed)], clock)[0]


@dataclass(frozen=True)
class _Pricing:
    instance: Instance
    services: tuple[Service, ...]
    count: int
    seed: int


def _price(order: _Pricing, clock: Clock) -> float | None:
    demand = fresh_demand(order.instance, order.count, order.seed)
    network = Network.of(order.instance, demand)
    [cost] = fresh_costs(network, [network.design(order.services)], demand, clock).costs
    return cost.mean if cost.count == order.count else None


def wait_and_see(case: Case, settings: Settings, team: Team, clock: Clock) -> float | None:
    """Each scenario solved alone and proved; None if the network is too large for that, or the time too short."""
    demand = case.scenarios.demand
    network = Network.of(case.instance, demand)
    try:
        check_whole_network(network, "The wait-and-see value", "the Lagrangian bound")
        answers = solve_alone(network, demand, (), settings, team, clock, nodes=NODES)
    except InputError:
        return None
    cost, bound = case.scenarios.probability @ np.array([(answer.cost, answer.bound) for answer in answers])
    return float(cost) if relative_gap(cost, bound) <= PROOF else None
