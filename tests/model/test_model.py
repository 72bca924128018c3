from itertools import product

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.errors import InputError
from ssnd.evaluation.evaluate import best_flows, evaluate
from ssnd.evaluation.objective import Objective, Penalty
from ssnd.instance.presets import preset
from ssnd.mip.formulation import formulate, standard_form
from ssnd.mip.grouping import fit_groups
from ssnd.mip.separation import separate
from ssnd.model.groups import Groups
from ssnd.model.network import Network, Service
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling
from ssnd.solvers import highs, relaxation, scip
from ssnd.solvers.program import Effort
from ssnd.solvers.relaxation import complete, relax
from ssnd.solving.bounds.floor import floor_prices
from tests.cases import small_case
from tests.strategies import cases, mixed_cases, random_case, textbook_cost


def some_design(network, rng):
    """A feasible design with no regard for freight: the best under random rewards."""
    nothing = Groups.certain(np.zeros(len(network.outsourcing_cost)))
    rewards = Penalty(rng.normal(size=len(network)) - network.cost)
    program = formulate(network, nothing, network.empty_design(), network.most, rewards)
    design = network.empty_design()
    design[program.services] = np.rint(highs.solve(program, None, Effort()).solutions[0])
    return design


@given(case=cases.filter(lambda case: Network.of(case.instance).most.any()), seed=st.integers(0, 99))
def test_any_grouping_is_a_relaxation_and_no_grouping_is_exact(case, seed):
    network, rng, scenarios = Network.of(case.instance), np.random.default_rng(seed), case.scenarios
    design = some_design(network, rng)
    truth = textbook_cost(case, network.services(design))
    priced = evaluate(network, design, scenarios.demand)
    assert priced.fixed + scenarios.probability @ priced.recourse == pytest.approx(truth, abs=1e-6)
    assert scenarios.mean() @ floor_prices(network) <= truth + 1e-6

    apart = Groups.apart(scenarios.demand, scenarios.probability)
    label = np.unique(rng.integers(2, size=len(apart)), return_inverse=True)[1]
    costs = []
    for groups in (apart, Groups(apart.demand, apart.probability, label)):
        program = formulate(network, groups, network.empty_design(), network.most)
        costs.append(program.cost @ complete(program, design[program.services].astype(float), 60))
    assert costs[0] == pytest.approx(truth, abs=1e-6)
    assert costs[1] <= truth + 1e-6


@settings(max_examples=15)
@given(seed=st.integers(0, 999))
def test_every_separated_cut_blocks_its_commodities(seed):
    case = small_case(seed=seed, terminals=5, commodities=4, neighbours=2, longest_trip=2, volatility=0.4)
    network, scenarios = Network.of(case.instance), case.scenarios
    groups = Groups(scenarios.demand, scenarios.probability, np.zeros(len(scenarios), dtype=int))
    for cut in separate(network, groups, formulate(network, groups, network.empty_design(), network.most), bool):
        others = network.most.copy()
        others[cut.services] = 0
        outsourced = best_flows(network, others, np.ones((1, 4))).outsourced[0]
        assert outsourced[cut.commodities] == pytest.approx(1)


@settings(max_examples=25)
@given(case=mixed_cases.filter(lambda case: Network.of(case.instance).most.any()))
def test_cuts_keep_the_optimum_with_kinds_of_vehicle_and_long_windows(case):
    network, groups = Network.of(case.instance), Groups.apart(case.scenarios.demand, case.scenarios.probability)
    whole = network, groups, network.least, network.most
    cuts = separate(network, groups, formulate(*whole), bool)
    answer = highs.solve(formulate(*whole, cuts=cuts), None, Effort())
    assert answer.bound == pytest.approx(textbook_cost(case), abs=1e-5)


def test_separated_cuts_raise_the_bound():
    case = Case(preset("paper"), sample(preset("paper"), Sampling()))
    network = Network.of(case.instance)
    groups = Groups(case.scenarios.demand, case.scenarios.probability, np.zeros(150, dtype=int))
    whole = network, groups, network.empty_design(), network.most
    cuts = separate(network, groups, formulate(*whole), bool)
    assert relax(formulate(*whole, cuts=cuts), 60).bound > 1.03 * relax(formulate(*whole), 60).bound


def test_sharing_a_basis_between_scenarios_changes_no_cost_and_slopes_are_tangents():
    case = small_case(seed=3, count=300, commodities=6, unit_cost=0.1)
    network, demand = Network.of(case.instance), case.scenarios.demand
    design = some_design(network, np.random.default_rng(1))
    priced = evaluate(network, design, demand)
    assert len(np.unique(priced.slope.round(6), axis=0)) > 1
    assert priced.recourse == pytest.approx([evaluate(network, design, row[None]).recourse[0] for row in demand])
    planes = priced.recourse[:, None] + np.einsum("sk,stk->st", priced.slope, demand[None] - demand[:, None])
    assert (planes <= priced.recourse + 1e-6).all()


def test_both_lp_methods_give_the_relaxations_optimum_as_their_bound(monkeypatch):
    case = small_case(seed=3, max_vehicles=2, unit_cost=0.1)
    network, groups = Network.of(case.instance), Groups.apart(case.scenarios.demand, case.scenarios.probability)
    program = formulate(network, groups, network.empty_design(), network.most)
    simplex = relax(program, 60)
    monkeypatch.setattr(relaxation, "LARGE", 0)
    assert relax(program, 60).bound == pytest.approx(simplex.bound) == program.cost @ simplex.values


def test_fitted_groups_hide_none_of_a_designs_cost():
    case = small_case(seed=3, count=300)
    network, demand = Network.of(case.instance), case.scenarios.demand
    priced = evaluate(network, some_design(network, np.random.default_rng(1)), demand)
    part = Objective.of(demand, case.scenarios.probability)
    groups = fit_groups(part, [priced], most=300, tolerance=1e-7)
    assert 1 < len(groups) < 60
    means = evaluate(network, priced.design, groups.mean(groups.demand))
    assert groups.weight @ means.recourse == pytest.approx(part.weight @ priced.recourse)


@pytest.mark.parametrize("solver", [highs, scip])
def test_the_proximal_term_is_exact_for_several_vehicles(solver):
    instance = random_case(0).instance
    lanes = [{"from": "A", "to": "B", "cost": 4, "capacity": 5, "max_vehicles": 4}]
    lanes.append({"from": "B", "to": "A", "cost": 1, "capacity": 5, "max_vehicles": 3})
    freight = [{"name": "K", "origin": "A", "destination": "B", "outsourcing_cost": 2}]
    static = instance.replace(periods=None, lanes=lanes, commodities=freight)
    case = Case(static, Scenarios.equally_likely(("K",), np.array([[19.0]])))
    network, weights, average = Network.of(case.instance), np.array([0.5, -1.5]), np.array([0.6, 1.9])

    def by_definition(x):
        return 4 * x[0] + x[1] + 2 * max(19 - 5 * x[0], 0) + weights @ x + 3 / 2 * ((x - average) ** 2).sum()

    best = min(map(np.array, product(range(5), range(4))), key=by_definition)
    penalty = Penalty.proximal(weights, 3, average)
    program = formulate(network, Groups.certain(np.array([19.0])), network.empty_design(), network.most, penalty)
    answer = solver.solve(program, np.zeros(2), Effort())
    assert np.rint(answer.solutions[0]).tolist() == best.tolist() == [2, 2]
    assert answer.bound + 3 / 2 * average @ average == pytest.approx(by_definition(best))


@pytest.mark.parametrize(
    ("service", "cause"),
    [
        (Service(origin="T1", destination="X", depart=0, vehicles=1), "not a service"),
        (Service(origin="T1", destination="T2", depart=0, vehicles=2), "more vehicles than the 1 allowed"),
        (Service(origin="T1", destination="T2", depart=0, vehicles=1), "in and out differ at 'T1' in period 0"),
    ],
)
def test_an_infeasible_design_is_refused(service, cause):
    with pytest.raises(InputError, match=cause):
        Network.of(small_case().instance).design([service])


def test_cvxpy_still_says_in_which_columns_a_variable_lies():
    """`var_id_to_col` is not public. If this fails on a newer cvxpy, keep the bound in pyproject.toml."""
    flow, x = cp.Variable(3, bounds=[0, 1]), cp.Variable(2, integer=True, bounds=[0, 9])
    problem = cp.Problem(cp.Minimize(cp.sum(flow) + np.array([5, 7]) @ x), [cp.sum(flow) + cp.sum(x) >= 1])
    program, _ = standard_form(problem, x, np.arange(2), 1)
    assert program.cost[program.design].tolist() == [5, 7]
