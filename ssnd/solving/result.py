"""What a run reports while it works, and what it returns."""

from typing import Literal

from pydantic import Field

from ssnd.bundling.types import Bundle
from ssnd.instance.fields import optional
from ssnd.model.network import Network, Service
from ssnd.model.tours import Trips
from ssnd.settings import Settings
from ssnd.solving.hedging.figures import FirstDesign, HedgingFigures
from ssnd.solving.notebook import result_html
from ssnd.values import Value

# Part of every cache key. Raise it with any change that can alter a result.
ALGORITHM = 3
PROOF = 1e-4  # the largest relative gap that counts as optimal

Status = Literal["converged", "optimal", "time_limit", "iteration_limit", "cancelled"]
StageName = Literal["bundling", "seeding", "hedging", "polishing", "bounding", "proving", "done"]


def relative_gap(objective: float, bound: float) -> float:
    """The share of a cost that a better design might still save."""
    return max(objective - bound, 0) / objective if objective else 0.0


class Progress(Value):
    """A run's state at one moment.

    Attributes
    ----------
    objective, lower_bound
        The true cost of the best design so far, and the best valid bound. With a weight of risk, both are of the
        risk-averse value.
    disagreement
        Σ p_b ‖x_b − x̄‖₁, in vehicles, on the one report that ends each hedging iteration; else None.
    """

    seconds: float
    stage: StageName
    iteration: int
    objective: float
    lower_bound: float
    disagreement: float | None = None


class TourLeg(Value):
    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    depart: int


class Tour(Value):
    """Vehicles of one kind that make the same trips, which are in order from their home and back."""

    vehicle: str | None
    vehicles: int
    legs: tuple[TourLeg, ...]

    @classmethod
    def of(cls, network: Network, trips: Trips, vehicles: int) -> "Tour":
        names, origin, destination = network.terminals, network.origin, network.destination
        legs = [
            TourLeg(origin=names[origin[a]], destination=names[destination[a]], depart=int(network.depart[a]))
            for a in trips
        ]
        return cls(vehicle=network.kinds[network.kind[trips[0]]], vehicles=vehicles, legs=tuple(legs))


class RunnerUp(Value):
    """A good design that a search met besides its best, with its true expected cost."""

    objective: float
    services: tuple[Service, ...]


class Result(Value):
    """A run's answer, as the format ``ssnd-result/1`` holds it.

    Attributes
    ----------
    id, cached
        The run's id in the store, and whether the result came from there.
    status, iterations
        Why the run ended: "optimal" only with a proof, else "converged", "time_limit", "iteration_limit" or
        "cancelled". And how many iterations it made.
    services
        The design. Each has an `origin`, a `destination`, a period to `depart` and a number of `vehicles`.
    tours
        For the kinds of vehicle that limit their tours, every one of those.
    runners_up
        With the method "search", a few other good designs, each with its `objective` and `services`.
    bundles
        Each has a `probability`, and `scenarios` as row numbers from 0.
    objective
        The true expected cost of `services` over all scenarios: `design_cost` plus `expected_recourse_cost`.
    consensus_objective
        The true cost of the design that the bundles agreed on, if they did.
    hedging_objective
        The true cost of the best design known when hedging ended, before any polish.
    baseline_objective
        The true expected cost of the instance's current schedule on the same scenarios, if it has one.
    lower_bound
        The best valid bound on the least expected cost. A run with a weight of risk looks for none.
    risk_objective, risk_bound
        With a weight of risk, the design's true risk-averse value, and a valid bound on the least such value. The
        status, the gap, the Lagrangian bounds and the trace then refer to these. All other costs are expected ones.
    lagrangian_bounds, lagrangian_bound
        If they were asked for, a valid bound from each iteration's weights, the first with none; and the best of them.
    seconds, cpu_seconds, workers
        Wall time, the processor time of the run and its solver processes, and how many of those it had.
    first_designs
        With independent or literal subproblems, what each of `bundles` chose in the first iteration.
    hedging
        What hedging itself gave, before any polish: the figures by which bundlings are compared.
    exponent, threshold, interval
        The m, γ and η that the bundling used.
    distinct_bundles, distinct_overlap
        How many bundles are left once twins count as one, and the share of scenarios that lie in several of those.
        None without bundles, and in results of earlier releases.
    settings
        The settings that had an effect.
    trace
        The run's progress reports.
    warnings
        Sentences on anything that weakens the result.

    Examples
    --------
    >>> result = ssnd.solve(ssnd.read_case("paper"))  # doctest: +SKIP
    >>> print(result.status, result.objective, result.gap)  # doctest: +SKIP
    >>> ssnd.Result.model_validate_json(result.model_dump_json()) == result  # doctest: +SKIP
    True
    """

    format: Literal["ssnd-result/1"] = "ssnd-result/1"
    id: str | None = None
    status: Status
    objective: float
    design_cost: float
    expected_recourse_cost: float
    consensus_objective: float | None = None
    hedging_objective: float | None = None
    baseline_objective: float | None = None
    lower_bound: float | None
    risk_objective: float | None = None
    risk_bound: float | None = None
    lagrangian_bound: float | None = None
    lagrangian_bounds: tuple[float, ...] = Field((), repr=False)
    iterations: int
    seconds: float
    cpu_seconds: float
    workers: int
    cached: bool = False
    services: tuple[Service, ...] = Field(repr=False)
    tours: tuple[Tour, ...] = optional((), repr=False)
    runners_up: tuple[RunnerUp, ...] = optional((), repr=False)
    bundles: tuple[Bundle, ...] = Field((), repr=False)
    first_designs: tuple[FirstDesign, ...] = Field((), repr=False)
    hedging: HedgingFigures | None = Field(None, repr=False)
    exponent: float | None = None
    threshold: float | None = None
    interval: float | None = None
    distinct_bundles: int | None = None
    distinct_overlap: float | None = None
    warnings: tuple[str, ...] = ()
    settings: Settings
    trace: tuple[Progress, ...] = Field((), repr=False)

    @property
    def gap(self) -> float | None:
        """(objective − bound) / objective, of what the run minimised."""
        value, bound = minimised(self)
        return None if bound is None else relative_gap(value, bound)

    def _repr_html_(self) -> str:
        fields = self.model_dump(mode="json", exclude={"trace", "bundles", "first_designs", "hedging"})
        return result_html(self.settings.label, fields, self.gap)


def minimised(result: Result) -> tuple[float, float | None]:
    """The value that a run minimised, and its bound: the expected cost, or with a weight of risk the averse value."""
    if result.risk_objective is None:
        return result.objective, result.lower_bound
    return result.risk_objective, result.risk_bound
