"""What a design costs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.evaluation.objective import Risk, risk
from ssnd.evaluation.verification import check_served
from ssnd.files.design import read_design
from ssnd.files.raw.source import Source, within
from ssnd.model.network import Network, Service
from ssnd.runs.pricing import evaluate_anywhere
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result

GivenDesign = Result | Iterable[Service | Mapping[str, Any]] | str | Path


@dataclass(frozen=True, eq=False)
class DesignCost:
    """A design's true cost on a case.

    Attributes
    ----------
    objective
        The expected cost: `design_cost`, for the vehicles, plus `expected_recourse_cost`, for the freight.
    risk
        The 95% `value_at_risk`, the `tail_mean` beyond it, and the `worst` cost.
    costs
        The whole cost in each scenario.
    """

    objective: float
    design_cost: float
    expected_recourse_cost: float
    risk: Risk
    costs: Floats = field(repr=False)


def evaluate(case: Case, design: GivenDesign) -> DesignCost:
    """Price a design on a case, with the best routing in every scenario.

    Parameters
    ----------
    case
        Any case whose network can run the design, such as the one that it was found for with other scenarios.
    design
        A result; its `services`, also as dictionaries; the path of a result's file; or "current", for the instance's
        current schedule with any empty runs that it needs.

    Returns
    -------
    DesignCost
        With `objective`, `design_cost`, `expected_recourse_cost`, `risk`, and `costs` by scenario.

    Raises
    ------
    InputError
        If the design breaks a rule of the instance, or has no room for freight that may never be outsourced.

    Examples
    --------
    >>> result = ssnd.solve(ssnd.read_case("paper"))  # doctest: +SKIP
    >>> unseen = ssnd.make_scenarios("paper", 2000, seed=1)  # doctest: +SKIP
    >>> ssnd.evaluate(unseen, result).objective - result.objective  # doctest: +SKIP
    """
    network, probability = Network.of(case.instance, case.scenarios.demand), case.scenarios.probability
    if is_current(design):
        vehicles = network.completed(services_of(case, design)).design
    else:
        vehicles = network.design(services_of(case, design))
    check_served(network, vehicles, case.scenarios.demand, probability)
    priced = evaluate_anywhere(network, vehicles, case.scenarios.demand)
    recourse, costs = float(probability @ priced.recourse), priced.fixed + priced.recourse
    return DesignCost(
        objective=priced.fixed + recourse,
        design_cost=priced.fixed,
        expected_recourse_cost=recourse,
        risk=risk(costs, probability),
        costs=costs,
    )


def services_of(case: Case, design: GivenDesign) -> tuple[Service, ...]:
    """The services of a design in any of its forms, as they were given."""
    if isinstance(design, Result):
        return design.services
    if is_current(design):
        if case.instance.current_schedule is None:
            raise InputError("design: this instance has no current schedule")
        return case.instance.current_schedule
    if isinstance(design, str | Path):
        return read_design(Source.open(design))
    if not isinstance(design, Iterable) or isinstance(design, Mapping):
        raise InputError(f"design: must be a result or a list of services, not a {type(design).__name__}")
    with within("design"):
        return tuple(Service.parse(service) for service in design)


def is_current(design: GivenDesign) -> bool:
    return isinstance(design, str) and design == "current"
