"""The slow figures that say how far a design can be trusted."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Literal

from pydantic import Field

from ssnd import limits
from ssnd.clock import Clock, never
from ssnd.errors import InputError
from ssnd.evaluation.evaluate import evaluate
from ssnd.instance.demand import Fixed
from ssnd.instance.units import BARE, Units
from ssnd.mip.task import check_whole_network
from ssnd.model.network import Design, Network, Service
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Seed, Settings
from ssnd.solving.result import PROOF, relative_gap
from ssnd.solving.solve import solve
from ssnd.solving.workers.processes import processes
from ssnd.solving.workers.team import Team, Worker
from ssnd.statistics import Estimate
from ssnd.studies.assessing.fresh import Fresh, fresh_costs, fresh_demand
from ssnd.studies.assessing.information import Information, information
from ssnd.values import Value

FRESH = 0.5  # the share of the time that may go on fresh scenarios
PROVING = 0.4  # the share of the time that may go on the stochastic optimum, on which both ranges depend


class Effort(Value):
    """How hard an assessment works."""

    fresh: int = Field(
        2000, ge=2, le=limits.SCENARIOS, title="Fresh scenarios", description="How many new scenarios to price on."
    )
    seconds: float = Field(
        20,
        gt=0,
        le=1e7,
        title="Time to assess, s",
        description="More time narrows the ranges of the two values of information.",
    )
    seed: Seed = 0


class Assessment(Value):
    """What `assess` found. Where a part is None, `notes` says why.

    `fresh` is None where demand has no distribution to draw from. `information` is None where the network is too large
    for its MIPs; only such an assessment needs version 2 of the format.
    """

    format: Literal["ssnd-assessment/1", "ssnd-assessment/2"] = "ssnd-assessment/1"
    fresh: Fresh | None
    information: Information | None
    notes: tuple[str, ...] = ()

    def sentences(self, names: Sequence[str], units: Units = BARE) -> list[str]:
        """The findings in words, given a name for each design."""
        return [*self._fresh_sentences(names, units), *self._information_sentences(units), *self.notes]

    def _fresh_sentences(self, names: Sequence[str], units: Units) -> list[str]:
        if self.fresh is None:
            return []
        currency = f"In {units.currency}, " if units.currency else ""
        costs = [
            f"{currency}{name} costs {_on_fresh(cost)}." for name, cost in zip(names, self.fresh.costs, strict=True)
        ]
        differences = [
            f"{name} less {names[0]}, scenario by scenario: {_judge(difference)}."
            for name, difference in zip(names[1:], self.fresh.differences, strict=True)
        ]
        return costs + differences

    def _information_sentences(self, units: Units) -> list[str]:
        found = self.information
        if found is None:
            return []
        mean_cost = units.money(found.mean_design_cost, 5)
        unproved = "" if found.mean_design_proved else ", but it was not proved the best for that demand"
        return [
            f"The value of the stochastic solution is {found.vss.text(units)}: that is what planning for uncertain "
            f"demand saves. A design for mean demand has an expected cost of {mean_cost}{unproved}.",
            f"The value of perfect information is {found.evpi.text(units)}: that is the most that a forecast could "
            "save.",
        ]


def _on_fresh(cost: Estimate) -> str:
    where = "in each of" if cost.low == cost.high else "on"
    return f"{cost.text()} {where} {cost.count:,} fresh scenarios"


def _judge(difference: Estimate) -> str:
    low, high = difference.low or 0, difference.high or 0
    if low == high == 0:
        return "they cost the same in every one"
    outcome = "so it is dearer" if low > 0 else "so it is cheaper" if high < 0 else "no detectable difference"
    return f"{difference.text(signed=True)}, {outcome}"


def _expected_cost(network: Network, design: Design, scenarios: Scenarios) -> float:
    priced = evaluate(network, design, scenarios.demand)
    return priced.fixed + float(scenarios.probability @ priced.recourse)


def assess(
    case: Case,
    designs: Sequence[Sequence[Service]],
    *,
    lower_bound: float | None = None,
    effort: Effort | None = None,
    settings: Settings | None = None,
    workers: Sequence[Worker] | None = None,
    cancelled: Callable[[], bool] = never,
) -> Assessment:
    """Price designs on fresh scenarios, and bound the case's two values of information.

    Parameters
    ----------
    designs
        The services of each. Paired differences are taken from the first.
    lower_bound
        A bound on this very case's optimum, such as a run's. Where it proves no design, an exact search goes on.
    settings
        Gives the solver, and the number of processes to start if there are no `workers`.
    cancelled
        Ends the work early. What is returned is still true, but wider.
    """
    if not designs:
        raise InputError("design: give at least one to assess")
    effort, settings = effort or Effort(), settings or Settings()
    clock = Clock(effort.seconds, cancelled)
    network = Network.of(case.instance, case.scenarios.demand)
    vectors = [network.design(services) for services in designs]
    too_large = _too_large(network)
    fresh, notes = _fresh(case, vectors, effort, clock if too_large else clock.share(FRESH))
    if too_large:
        notes.append(
            "The values of the stochastic solution and of perfect information are left out. They need a MIP for each "
            f"scenario, and with {len(network.commodities):,} commodities not one could be solved in the time."
        )
        return Assessment(format="ssnd-assessment/2", fresh=fresh, information=None, notes=tuple(notes))
    with processes(settings.workers) if workers is None else nullcontext(workers) as started:
        proof, bound = clock.share(PROVING), lower_bound or 0
        costs = [_expected_cost(network, design, case.scenarios) for design in vectors]
        if relative_gap(min(costs), bound) > PROOF and not proof.over():
            exact = Settings(method="exact", solver=settings.solver, time_limit=proof.seconds)
            result = solve(case, exact, workers=started, start=designs[costs.index(min(costs))], cancelled=cancelled)
            vectors.append(network.design(result.services))
            bound = max(bound, result.lower_bound or 0)
        found = information(network, case.scenarios, vectors, bound, settings, Team(started), clock)
    if not (found.vss.proved and found.evpi.proved):
        notes.append("A range is sure to hold the true value. More time, or a run with a better bound, narrows it.")
    if found.contradicted:
        notes.append("A solver's bound lay above a known cost, which is a numerical failure. That bound was dropped.")
    if network.never.any():
        notes.append(
            "Some freight may never be outsourced. Where a design has no room for it, it is charged a prohibitive "
            "price, so a huge figure here means that the design fails."
        )
    return Assessment(fresh=fresh, information=found, notes=tuple(notes))


def _too_large(network: Network) -> bool:
    try:
        check_whole_network(network, "An assessment", "fresh scenarios")
    except InputError:
        return True
    return False


def _fresh(case: Case, designs: Sequence[Design], effort: Effort, clock: Clock) -> tuple[Fresh | None, list[str]]:
    """The costs on fresh scenarios, if any can be drawn, and notes on them."""
    commodities = case.instance.commodities
    if lacking := [commodity.name for commodity in commodities if commodity.demand is None]:
        who = lacking[0] if len(lacking) == 1 else f"{len(lacking):,} commodities"
        return None, [
            f"There is no cost on fresh scenarios, because the instance gives no demand distribution for {who}. "
            "Add distributions, or price the design on a second scenario file."
        ]
    if all(isinstance(commodity.demand, Fixed) for commodity in commodities):
        return None, ["There is no cost on fresh scenarios, because the instance's own demands are all fixed."]
    count = min(effort.fresh, limits.DEMAND_CELLS // len(commodities))
    demand = fresh_demand(case.instance, count, effort.seed)
    fresh = fresh_costs(Network.of(case.instance, demand), designs, demand, clock)
    if case.scenarios.sampling is None:
        return fresh, ["Fresh scenarios follow the instance's distributions, which the given scenarios may not."]
    return fresh, []
