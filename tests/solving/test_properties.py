"""On random cases, against the textbook model: no bound is above the optimum, and no cost is below it."""

from typing import get_args
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.clock import Clock
from ssnd.model.network import Network
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings, Strategy
from ssnd.solving.exact.alone import solve_alone
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline, Team
from tests.cases import small_case
from tests.strategies import cases, textbook_cost

solvers = pytest.mark.parametrize("solver", ["highs", "scip"])


def checked(case, **chosen):
    result, optimum = solve(case, Settings(**chosen), workers=[Inline()]), textbook_cost(case)
    slack = 1e-6 * max(optimum, 1)
    assert result.objective == pytest.approx(textbook_cost(case, result.services), abs=slack)
    assert result.objective >= optimum - slack
    assert max(step.lower_bound for step in result.trace) <= optimum + slack
    assert result.lower_bound <= optimum + slack
    assert (result.status == "optimal") == (result.gap <= 1e-4)
    return result, optimum + slack


@solvers
@pytest.mark.parametrize("method", ["exact", "extensive"])
@settings(max_examples=16)
@given(case=cases)
def test_the_proving_methods_reach_the_optimum(case, method, solver):
    result, optimum = checked(case, method=method, solver=solver)
    assert result.status == "optimal"
    assert result.objective <= optimum * (1 + 1e-4)


@solvers
@pytest.mark.parametrize("subproblems", ["fast", "independent", "literal"])
@settings(max_examples=6)
@given(case=cases, bundling=st.sampled_from(get_args(Strategy)))
def test_hedging_brackets_the_optimum(case, bundling, subproblems, solver):
    bundles = min(3, len(case.scenarios))
    chosen = {"bundling": bundling, "bundles": bundles, "subproblems": subproblems, "solver": solver}
    result, optimum = checked(case, **chosen, lagrangian=True, max_iterations=5)
    assert result.lagrangian_bound <= optimum
    assert result.objective <= result.hedging_objective + 1e-9
    assert result.consensus_objective is None or result.consensus_objective >= result.objective - 1e-9


@settings(max_examples=10)
@given(case=cases)
def test_the_route_for_large_networks_brackets_the_optimum(case):
    with patch("ssnd.solvers.relaxation.LARGE", 0):
        assert checked(case, method="exact")[0].status == "optimal"


@settings(max_examples=10)
@given(case=cases)
def test_each_scenario_alone_is_bracketed(case):
    demand = case.scenarios.demand[:2]
    for nodes in (0, 1000):
        answers = solve_alone(Network.of(case.instance), demand, (), Settings(), Team([Inline()]), Clock(), nodes=nodes)
        for row, answer in zip(demand, answers, strict=True):
            optimum = textbook_cost(Case(case.instance, Scenarios(case.scenarios.commodities, row[None], np.ones(1))))
            assert answer.bound - 1e-6 <= optimum <= answer.cost + 1e-6
            assert not nodes or answer.cost == pytest.approx(optimum, rel=1e-4, abs=1e-6)


def rescaled(case, money, freight):
    """The same case in other units."""
    instance, scenarios, per_unit = case.instance, case.scenarios, money / freight
    instance = instance.replace(
        terminals=[n.replace(holding_cost=n.holding_cost * money) for n in instance.terminals],
        lanes=[
            a.replace(cost=a.cost * money, capacity=a.capacity * freight, unit_cost=a.unit_cost * per_unit)
            for a in instance.lanes
        ],
        commodities=[k.replace(outsourcing_cost=k.outsourcing_cost * per_unit) for k in instance.commodities],
    )
    return Case(instance, Scenarios(scenarios.commodities, scenarios.demand * freight, scenarios.probability))


@pytest.mark.parametrize(
    ("money", "freight", "solver"),
    [(1000, 1, "highs"), (1, 1000, "highs"), (1000, 0.001, "scip"), (0.001, 1000, "scip")],
)
def test_units_do_not_change_the_answer(money, freight, solver):
    case = small_case(seed=3, count=6, max_vehicles=2, unit_cost=0.1)
    optimum = textbook_cost(case) * money
    for method in ("pha", "exact"):
        chosen = Settings(method=method, solver=solver, bundles=3)
        result = solve(rescaled(case, money, freight), chosen, workers=[Inline()])
        assert result.objective == pytest.approx(optimum, rel=1e-4)
        assert 0.97 * optimum <= result.lower_bound <= optimum * (1 + 1e-6)
