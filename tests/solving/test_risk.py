"""The risk-averse objective, against hand-worked cases and the textbook model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.evaluation.objective import RiskMeasure
from ssnd.scenarios.types import Case, Scenarios
from tests.cases import small_case
from tests.solving.small import run, shuttle, trucks
from tests.strategies import Textbook, cases, textbook_cost

measures = st.tuples(st.sampled_from([0.2, 0.6, 1]), st.sampled_from([0, 0.5, 0.8, 0.95]))


def textbook_value(case, weight, level, services=None):
    """The optimum of Rockafellar and Uryasev's form of the textbook model, or the value of some services."""
    model = Textbook(case.instance)
    model.cost["t",] = weight
    for s, (probability, demand) in enumerate(zip(case.scenarios.probability, case.scenarios.demand, strict=True)):
        before = set(model.cost)
        model.add_scenario(s, float(probability > 0), demand)
        for column in set(model.cost) - before:
            model.rows["tail", s][column] = model.cost[column]
            model.cost[column] *= (1 - weight) * probability
        model.cost["excess", s] = weight * probability / (1 - level)
        model.rows["tail", s] |= {("t",): -1, ("excess", s): -1}
        model.ranges["tail", s] = (-np.inf, 0)
    if services is not None:
        model.fix(services)
    return model.solve().fun


def checked(case, weight, level, **chosen):
    result, optimum = run(case, risk_weight=weight, risk_level=level, **chosen), textbook_value(case, weight, level)
    slack = 1e-6 * max(optimum, 1)
    assert result.risk_objective == pytest.approx(textbook_value(case, weight, level, result.services), abs=slack)
    assert result.objective == pytest.approx(textbook_cost(case, result.services), abs=slack)
    assert max([result.risk_bound, *result.lagrangian_bounds]) <= optimum + slack
    assert result.lower_bound is None
    assert (result.status == "optimal") == (result.gap <= 1e-4)
    return result, optimum


@given(st.integers(0, 2**32 - 1), measures)
def test_the_worst_weights_give_the_least_value_over_t(seed, chosen):
    rng, (weight, level) = np.random.default_rng(seed), chosen
    costs, probability = rng.integers(0, 6, 7).astype(float), rng.dirichlet(np.ones(7))
    for price in (1, rng.uniform(0, 1 / (1 - level))):
        tail = min(price * t + probability @ np.maximum(costs - t, 0) / (1 - level) for t in [0, *costs])
        expected = (1 - weight) * probability @ costs + weight * tail
        assert RiskMeasure(weight, level).of(costs, probability, price) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["pha", "search", "exact", "extensive"])
def test_by_hand(method):
    """One truck costs 10 or 28, and two cost 20. The second pays once 19 + 9 W exceeds 20."""
    case = shuttle(current_schedule=trucks(1, 1))
    for weight, vehicles, mean, value in ((0.1, 1, 19, 19.9), (0.2, 2, 20, 20)):
        result = run(case, method=method, risk_weight=weight, risk_level=0.5)
        assert (result.status, result.services[0].vehicles) == ("optimal", vehicles)
        figures = result.objective, result.risk_objective, result.risk_bound, result.baseline_objective
        assert figures == pytest.approx((mean, value, value, 19), rel=1e-4)


@pytest.mark.parametrize("subproblems", ["fast", "literal"])
def test_bundles_agree_on_the_tail_of_all_scenarios_and_not_on_their_own(subproblems):
    """Alone, neither bundle has any spread. Together, the high one is the tail, and gets its second truck."""
    chosen = {"bundling": "none", "subproblems": subproblems, "mip_gap": 0, "lagrangian": True, "hedging_only": True}
    result = run(shuttle(), risk_weight=0.6, risk_level=0.5, **chosen)
    assert result.consensus_objective == pytest.approx(20)
    assert result.lagrangian_bounds[0] == pytest.approx(15)
    assert 18 <= result.lagrangian_bound <= 20


def test_a_bundles_first_design_is_given_with_its_expected_cost():
    chosen = {"bundling": "random", "bundles": 1, "subproblems": "independent"}
    result = run(shuttle(), risk_weight=0.1, risk_level=0.5, **chosen)
    figures = result.first_designs[0].objective, result.hedging.first_value, result.consensus_objective
    assert figures == pytest.approx((19, 19, 19))


@pytest.mark.parametrize("price", ["never", 1e9])
def test_with_all_weight_on_the_tail_a_rare_peak_that_must_be_carried_is(price):
    case = Case(shuttle(price).instance, Scenarios(("K",), np.array([[4.0], [16.0]]), np.array([0.999, 0.001])))
    result = run(case, method="exact", risk_weight=1, risk_level=0.5)
    assert (result.status, result.risk_objective) == ("optimal", pytest.approx(20))


@pytest.mark.parametrize(("method", "solver"), [("exact", "highs"), ("extensive", "scip")])
@settings(max_examples=10)
@given(case=cases, chosen=measures)
def test_the_proving_methods_reach_the_optimum(case, chosen, method, solver):
    result, optimum = checked(case, *chosen, method=method, solver=solver)
    assert (result.status, result.risk_objective) == ("optimal", pytest.approx(optimum, rel=1e-4, abs=1e-6))


@settings(max_examples=8)
@given(case=cases, chosen=measures, subproblems=st.sampled_from(["fast", "independent", "literal"]))
def test_hedging_brackets_the_optimum(case, chosen, subproblems):
    bundles = {"bundling": "cover", "bundles": min(3, len(case.scenarios)), "subproblems": subproblems}
    result, _ = checked(case, *chosen, **bundles, lagrangian=True, max_iterations=3)
    assert len(result.lagrangian_bounds) == result.iterations


def test_annealing_guards_against_the_tail_and_its_bound_knows_of_it(searched):
    case = small_case(seed=3, count=10, max_vehicles=2, outsourcing_cost=4)
    result, optimum = checked(case, 0.8, 0.8, method="search")
    neutral = run(case, method="search")
    assert result.risk_objective < textbook_value(case, 0.8, 0.8, neutral.services)
    assert result.risk_objective <= 1.05 * optimum
    assert result.risk_bound > neutral.lower_bound
