"""Amounts of very different sizes, against brute force in exact fractions."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings

from ssnd.errors import InputError
from ssnd.evaluation.arcs import ArcRecourse
from ssnd.evaluation.evaluate import evaluate
from ssnd.evaluation.verification import check_servable, check_served, contradictions
from ssnd.instance.types import Commodity, Instance, Lane, Terminal
from ssnd.mip.formulation import formulate
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.solvers import highs, scip
from ssnd.solvers.program import Effort
from ssnd.solvers.relaxation import relax
from tests.extremes import exact_cost, exact_optimum, extreme_case, extreme_cases


def road(*, capacity=10, outsourcing_cost=6, max_vehicles=2):
    """Rice goes from A to B, and salt from A by way of B to C."""
    lanes = [
        Lane(origin=a, destination=b, cost=7, capacity=capacity, unit_cost=1, max_vehicles=max_vehicles)
        for a, b in ("AB", "BC")
    ]
    commodities = [
        Commodity(name="Rice", origin="A", destination="B", outsourcing_cost=5),
        Commodity(name="Salt", origin="A", destination="C", outsourcing_cost=outsourcing_cost),
    ]
    return Instance(terminals=[Terminal(name=name) for name in "ABC"], lanes=lanes, commodities=commodities)


@settings(max_examples=30)
@given(case=extreme_cases.filter(lambda case: any(lane.max_vehicles for lane in case.instance.lanes)))
@example(case=extreme_case(43))  # a trace of a vehicle on a lane that costs 1e12
@example(case=extreme_case(92))  # costs from 1e-9 to 1e17
@example(case=extreme_case(209))  # rounding that lifted a bound above the optimum
@example(case=extreme_case(1535))  # a demand of 1e-9, whose coefficients a solver drops
@example(case=extreme_case(341))  # freight that may never be outsourced, on lanes that cost 1e9
def test_both_solvers_prove_the_exact_optimum(case):
    demand, probability = case.scenarios.demand, case.scenarios.probability
    network, optimum = Network.of(case.instance, demand), exact_optimum(case)
    program = formulate(network, Groups.apart(demand, probability), network.least, network.most)
    assert relax(program, 60).bound <= optimum * (1 + 1e-7)
    for solver in (highs, scip):
        answer = solver.solve(program, None, Effort(relative_gap=1e-6))
        design = network.empty_design()
        design[program.services] = np.rint(answer.solutions[0])
        assert exact_cost(case, network.services(design)) == pytest.approx(optimum, rel=1e-5)
        assert math.isinf(optimum) or optimum * (1 - 1e-4) <= answer.bound <= optimum * (1 + 1e-6)


@given(case=extreme_cases)
def test_a_price_is_exact_or_refused_whether_or_not_the_network_knows_the_demand(case):
    demand, probability = case.scenarios.demand, case.scenarios.probability
    for network in (Network.of(case.instance), Network.of(case.instance, demand)):
        design = network.nearest(network.most)
        truth, priced = exact_cost(case, network.services(design)), evaluate(network, design, demand)
        if math.isinf(truth):
            with pytest.raises(InputError, match="may never be outsourced"):
                check_served(network, design, demand, probability)
        else:
            check_served(network, design, demand, probability)
            assert priced.fixed + probability @ priced.recourse == pytest.approx(truth, rel=1e-7)
            assert contradictions(network, priced, demand) == []


def test_no_proof_is_claimed_where_a_load_vanishes_beside_a_full_vehicle():
    network, demand = Network.of(road(capacity=1e9)), np.array([9, 1e9])
    program = formulate(replace(network, freight_unit=9), Groups.certain(demand), network.least, network.most)
    answer = highs.solve(program, None, Effort())
    assert answer.solutions
    assert answer.bound == -math.inf


def test_typical_sizes_ignore_what_stands_for_never_and_no_limit():
    usual = road().lanes
    barred = [Lane(origin=a, destination=b, cost=1e9, capacity=1e9) for a, b in ("BA", "CB", "AC", "CA")]
    network = Network.of(road().replace(lanes=[*usual, *barred]))
    assert (network.cost_unit, network.freight_unit) == (7, 10)


def test_an_unlimited_vehicle_takes_any_load():
    network = Network.of(road(capacity="unlimited"))
    assert evaluate(network, np.array([1, 1]), np.array([[3, 1e12], [2, 5]])).recourse == pytest.approx([2e12 + 3, 12])


def test_freight_that_may_never_be_outsourced_boards_first_and_is_named_if_it_does_not_fit():
    network, demand = Network.of(road(outsourcing_cost="never")), np.array([[8.0, 9], [0, 10.001], [0, 25]])
    one_each, chances = np.array([1, 1]), np.array([0.5, 0.5, 0])
    assert evaluate(network, one_each, demand[:1]).recourse == pytest.approx([9 * 2 + 1 * 1 + 7 * 5])
    with pytest.raises(InputError, match=r"this schedule cannot carry.*\nSalt, from A to C, in scenario 2\n"):
        check_served(network, one_each, demand, chances)
    check_servable(network, demand, chances)
    with pytest.raises(InputError, match=r"no schedule can carry.*\nSalt, from A to C, in scenario 3\n"):
        check_servable(network, demand, np.full(3, 1 / 3))


def test_a_wrong_cost_a_wrong_flow_and_a_broken_rule_are_each_found(monkeypatch):
    network, demand = Network.of(road()), np.array([[8.0, 9], [2, 1]])
    priced = evaluate(network, np.array([1, 1]), demand)
    assert contradictions(network, priced, demand) == []
    understated = replace(priced, recourse=priced.recourse - [0, 0.01])
    assert contradictions(network, understated, demand) == ["In scenario 2, the freight costs 4, not 3.99."]
    assert "more vehicles than the 2" in contradictions(network, evaluate(network, np.array([3, 1]), demand), demand)[0]

    flows = ArcRecourse._arc_flows
    monkeypatch.setattr(ArcRecourse, "_arc_flows", lambda self, row: (2 * flows(self, row)[0], np.zeros(2)))
    found = " ".join(contradictions(network, priced, demand))
    assert "the flows of Salt do not add up" in found
    assert "from 'A' to 'B' carries 20, but holds 10" in found


@pytest.mark.parametrize("outsourcing_cost", [6, 1e9])
def test_paths_price_dear_freight_as_arcs_do_whether_or_not_it_fits(monkeypatch, outsourcing_cost):
    monkeypatch.setattr("ssnd.evaluation.evaluate.MANY_COMMODITIES", 1)
    network, demand = Network.of(road(outsourcing_cost=outsourcing_cost)), np.array([[2.0, 7], [0, 13]])
    priced = evaluate(network, np.array([1, 1]), demand)
    assert priced.recourse == pytest.approx([2 * 1 + 7 * 2, 10 * 2 + 3 * outsourcing_cost])


def test_a_case_too_large_for_arcs_has_a_scenario_checked_over_paths(monkeypatch):
    monkeypatch.setattr("ssnd.evaluation.evaluate.MANY_COMMODITIES", 1)
    monkeypatch.setattr("ssnd.evaluation.verification.AUDITED_ARCS", 0)
    monkeypatch.delattr(ArcRecourse, "_arc_flows")
    network, demand = Network.of(road()), np.array([[2.0, 1], [8, 9]])
    priced = evaluate(network, np.array([1, 1]), demand)
    assert contradictions(network, priced, demand) == []
    understated = replace(priced, recourse=priced.recourse - 1)
    assert contradictions(network, understated, demand) == ["In scenario 2, the freight costs 54, not 53."]
