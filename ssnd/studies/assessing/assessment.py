"""The slow figures that say how far a design can be trusted."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Literal

from pydantic import Field, field_validator

from ssnd import limits
from ssnd.clock import Clock, never
from ssnd.errors import InputError
from ssnd.evaluation.evaluate import evaluate
from ssnd.instance.demand import Fixed
from ssnd.instance.fields import optional
from ssnd.instance.units import BARE, Units
from ssnd.mip.task import check_whole_network
from ssnd.model.network import Design, Network, Service
from ssnd.scenarios.types import Case, Scenarios, check_size
from ssnd.settings import Seed, Settings
from ssnd.solving.result import PROOF, relative_gap
from ssnd.solving.solve import solve
from ssnd.solving.workers.processes import processes
from ssnd.solving.workers.team import Team, Worker
from ssnd.statistics import Estimate
from ssnd.studies.assessing.fresh import Fresh, fresh_costs, fresh_demand
from ssnd.studies.assessing.information import Information, information
from ssnd.studies.assessing.true_gap import TrueGap, true_gaps, usual_size
from ssnd.values import Value

FRESH = 0.5  # the share of the time that may go on fresh scenarios
PROVING = 0.4  # the share of the time that may go on the stochastic optimum, on which both ranges depend
NEVER = (
    "Some freight may never be outsourced. Where a design has no room for it, it is charged a prohibitive price, so a "
    "huge figure here means that the design fails."
)
OTHER_DEMAND = "Fresh scenarios follow the instance's distributions, which the given scenarios may not."


class AssessmentSettings(Value):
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
    true_gap: int = Field(
        0,
        ge=0,
        le=limits.STUDY_RUNS,
        title="Samples for the true gap",
        description="From this many fresh samples, find how far the design may lie above the best for the demand "
        "distributions themselves. About 20 are usual, and 0 leaves it out.",
    )
    sample_size: int | None = Field(
        None,
        ge=1,
        le=limits.SCENARIOS,
        title="Scenarios in a sample",
        description="More narrow the true gap. By default as many as the case has, but from 50 to 200.",
    )
    sample_seconds: float = Field(
        10,
        gt=0,
        le=1e7,
        title="Time for a sample, s",
        description="The most that one sample's bound may take. More narrows the true gap.",
    )

    @field_validator("true_gap")
    @classmethod
    def _has_a_spread(cls, samples: int) -> int:
        if samples == 1:
            raise ValueError("a limit needs at least 2 samples")
        return samples


class Assessment(Value):
    """What `assess` found. Where a part is None, `notes` says why.

    `fresh` is None where demand has no distribution to draw from. `information` is None where the network is too large
    for its MIPs, which needs version 2 of the format. `true_gaps`, one for each design, need version 3.
    """

    format: Literal["ssnd-assessment/1", "ssnd-assessment/2", "ssnd-assessment/3"] = "ssnd-assessment/1"
    fresh: Fresh | None
    information: Information | None
    true_gaps: tuple[TrueGap, ...] = optional(())
    notes: tuple[str, ...] = ()

    @property
    def true_gap(self) -> TrueGap | None:
        """That of the first design."""
        return self.true_gaps[0] if self.true_gaps else None

    def sentences(self, names: Sequence[str] = ("the design",), units: Units = BARE) -> list[str]:
        """The findings in words, given a name for each design."""
        gaps = [gap.sentence(name, units) for name, gap in zip(names, self.true_gaps, strict=False)]
        return [*self._fresh_sentences(names, units), *gaps, *self._information_sentences(units), *self.notes]

    def _fresh_sentences(self, names: Sequence[str], units: Units) -> list[str]:
        if self.fresh is None:
            return []
        lead = f"On average, in {units.currency}," if units.currency else "On average,"
        costs = [f"{lead} {name} costs {_on_fresh(cost)}." for name, cost in zip(names, self.fresh.costs, strict=True)]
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
    effort: AssessmentSettings | None = None,
    settings: Settings | None = None,
    workers: Sequence[Worker] | None = None,
    cancelled: Callable[[], bool] = never,
) -> Assessment:
    """Price designs on fresh scenarios, bound the case's two values of information, and find any true gaps.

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
    effort, settings = effort or AssessmentSettings(), settings or Settings()
    with processes(settings.workers) if workers is None else nullcontext(workers) as started:
        found = _values(case, designs, lower_bound or 0, effort, settings, started, Clock(effort.seconds, cancelled))
        return with_true_gaps(found, case, designs, effort, settings, started, cancelled)


def check_true_gap(case: Case, effort: AssessmentSettings) -> None:
    """Refuse a true gap that was asked for by name and cannot be found."""
    if effort.true_gap and (why := _why_no_draws(case)):
        raise InputError(f"The true gap needs fresh scenarios, but {why}.")


def with_true_gaps(
    found: Assessment,
    case: Case,
    designs: Sequence[Sequence[Service]],
    effort: AssessmentSettings,
    settings: Settings,
    workers: Sequence[Worker],
    cancelled: Callable[[], bool],
) -> Assessment:
    """An assessment with the designs' true gaps, if those are asked for and there are distributions to draw from."""
    if not effort.true_gap or _why_no_draws(case):
        return found
    network, size = Network.of(case.instance), effort.sample_size or usual_size(case)
    check_size(size, len(network.commodities))
    gaps = true_gaps(
        case.instance,
        [network.design(services) for services in designs],
        samples=effort.true_gap,
        size=size,
        seconds=effort.sample_seconds,
        seed=effort.seed,
        solver=settings.solver,
        team=Team(workers),
        clock=Clock(cancelled=cancelled),
    )
    if not gaps:
        return found.replace(notes=(*found.notes, "There is no true gap, because the work was stopped too soon."))
    notes = tuple(dict.fromkeys([*found.notes, *_cautions(case, network)]))
    return found.replace(format="ssnd-assessment/3", true_gaps=gaps, notes=notes)


def _values(
    case: Case,
    designs: Sequence[Sequence[Service]],
    bound: float,
    effort: AssessmentSettings,
    settings: Settings,
    workers: Sequence[Worker],
    clock: Clock,
) -> Assessment:
    """The costs on fresh scenarios, and the values of information."""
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
    proof = clock.share(PROVING)
    costs = [_expected_cost(network, design, case.scenarios) for design in vectors]
    if relative_gap(min(costs), bound) > PROOF and not proof.over():
        exact = Settings(method="exact", solver=settings.solver, time_limit=proof.seconds)
        result = solve(case, exact, workers=workers, start=designs[costs.index(min(costs))], cancelled=clock.cancelled)
        vectors.append(network.design(result.services))
        bound = max(bound, result.lower_bound or 0)
    found = information(network, case.scenarios, vectors, bound, settings, Team(workers), clock)
    if not (found.vss.proved and found.evpi.proved):
        notes.append("A range is sure to hold the true value. More time, or a run with a better bound, narrows it.")
    if found.contradicted:
        notes.append("A solver's bound lay above a known cost, which is a numerical failure. That bound was dropped.")
    if network.never.any() and NEVER not in notes:
        notes.append(NEVER)
    return Assessment(fresh=fresh, information=found, notes=tuple(notes))


def _too_large(network: Network) -> bool:
    try:
        check_whole_network(network, "An assessment", "fresh scenarios")
    except InputError:
        return True
    return False


def _fresh(
    case: Case, designs: Sequence[Design], effort: AssessmentSettings, clock: Clock
) -> tuple[Fresh | None, list[str]]:
    """The costs on fresh scenarios, if any can be drawn, and notes on them."""
    if why := _why_no_draws(case):
        return None, [f"There are no figures from fresh scenarios, because {why}."]
    count = min(effort.fresh, limits.DEMAND_CELLS // len(case.scenarios.commodities))
    demand = fresh_demand(case.instance, count, effort.seed)
    network = Network.of(case.instance, demand)
    return fresh_costs(network, designs, demand, clock), _cautions(case, network)


def _why_no_draws(case: Case) -> str:
    """Why no fresh scenarios can be drawn, if that is so."""
    commodities = case.instance.commodities
    if lacking := [commodity.name for commodity in commodities if commodity.demand is None]:
        who = lacking[0] if len(lacking) == 1 else f"{len(lacking):,} commodities"
        return (
            f"the instance gives no demand distribution for {who}. Add distributions, or price the design on a second "
            "scenario file"
        )
    if all(isinstance(commodity.demand, Fixed) for commodity in commodities) and not case.instance.demand_regimes:
        return "the instance's own demands are all fixed"
    return ""


def _cautions(case: Case, network: Network) -> list[str]:
    """What to bear in mind with any figure from fresh scenarios."""
    return [OTHER_DEMAND] * (case.scenarios.sampling is None) + [NEVER] * bool(network.never.any())
