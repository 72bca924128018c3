"""Independent subproblems, and hedging's own figures."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from ssnd.clock import Clock
from ssnd.evaluation.objective import Penalty
from ssnd.model.network import Service
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.annealing.subproblems import Annealed
from ssnd.solving.exact.proof import close_gap
from ssnd.solving.hedging.independent import Independent
from ssnd.solving.hedging.literal import Literal
from ssnd.solving.hedging.loop import hedge, make_bundles
from ssnd.solving.interfaces import Response
from ssnd.solving.result import Result
from ssnd.solving.solve import solve
from ssnd.solving.state import RunState
from ssnd.solving.workers.team import Inline, Team
from tests.cases import small_case
from tests.solving.small import run, shuttle, trucks
from tests.strategies import textbook_cost

FIRST = {"subproblems": "independent", "bundling": "random", "bundles": 3, "max_iterations": 1, "hedging_only": True}


def only(case, rows):
    scenarios = case.scenarios
    return Case(case.instance, Scenarios.equally_likely(scenarios.commodities, scenarios.demand[list(rows)]))


class Recorded:
    """A responder that keeps what it was asked, and the designs that it gave."""

    def __init__(self, responder):
        self.responder, self.questions, self.designs = responder, [], []

    def respond(self, *question):
        responses = self.responder.respond(*question)
        self.questions.append(question)
        self.designs.append([response.design.tolist() for response in responses])
        return responses


@pytest.mark.parametrize("make", [Independent, Literal, lambda state: Annealed(state, Clock(), None)])
def test_under_the_same_penalties_one_bundles_demand_never_moves_the_others_designs(searched, make):
    def start(case):
        settings = Settings(**FIRST | {"max_iterations": 4, "rho": 0.2}).effective(len(case.scenarios))
        state = RunState(case, settings, Team([Inline()]), Clock())
        make_bundles(state)
        return state, Recorded(make(state))

    case = small_case(seed=3, count=6, max_vehicles=2)
    state, recorded = start(case)
    hedge(state, recorded)
    demand = case.scenarios.demand.copy()
    demand[state.bundles.objectives[0].rows] *= 4
    state, replayed = start(Case(case.instance, Scenarios.equally_likely(case.scenarios.commodities, demand)))
    for state.iteration, question in enumerate(recorded.questions):
        replayed.respond(*question)

    assert len(recorded.designs) >= 3
    assert [designs[1:] for designs in replayed.designs] == [designs[1:] for designs in recorded.designs]
    assert replayed.designs[0][0] != recorded.designs[0][0]


def test_no_bundle_sees_a_start_or_the_current_schedule():
    case = small_case(seed=3, count=12, terminals=5)
    best = run(case)
    told = Case(case.instance.replace(current_schedule=best.services), case.scenarios)
    chosen = FIRST | {"max_iterations": 4}
    plain, started = run(case, **chosen), solve(told, Settings(**chosen), workers=[Inline()], start=best.services)
    assert (started.first_designs, started.hedging.history) == (plain.first_designs, plain.hedging.history)
    assert started.hedging.best_objective == plain.hedging.best_objective
    assert started.objective <= best.objective


@pytest.mark.parametrize("gap", [0, 0.05])
def test_with_a_gap_each_first_design_is_within_it_of_its_bundles_optimum(gap):
    case = small_case(seed=3, count=6, periods=3)
    result = run(case, **FIRST, mip_gap=gap)
    for bundle, first in zip(result.bundles, result.first_designs, strict=True):
        own = only(case, bundle.scenarios)
        assert first.objective == pytest.approx(textbook_cost(own, first.services))
        assert first.objective * (1 - gap) <= textbook_cost(own) * (1 + 1e-6)
    assert (result.hedging.proved, result.hedging.unproved) == (3, 0)
    assert result.lower_bound <= textbook_cost(case)


def test_a_proof_under_a_penalty_ends_where_the_whole_mip_does():
    case, rng = small_case(seed=3, count=4, periods=3, max_vehicles=2), np.random.default_rng(0)
    grouped, whole = (RunState(case, Settings(mip_gap=0), Team([Inline()]), Clock()) for _ in range(2))
    penalty = Penalty.proximal(rng.normal(0, 2, len(whole.network)), *rng.random((2, len(whole.network))) * [[3], [1]])
    assert close_gap(grouped, penalty)
    (result,) = whole.run([replace(whole.whole(whole.objective.apart()), penalty=penalty)])
    best = grouped.pool.cheapest(grouped.objective, penalty)
    assert grouped.objective.value(best, penalty) == pytest.approx(result.bound, rel=1e-5)


def test_each_service_takes_the_penalty_for_its_cost():
    """Only the trips, at 5, are disputed. With ρ = 3 on them it takes the four iterations worked out by hand below."""
    fixed = {"bundling": "none", "subproblems": "literal", "rho_growth": 1, "mip_gap": 0}
    assert run(shuttle(), **fixed, own_rho=[(5, 3), (4, 0.1), (6, 90)]).iterations == 4
    assert run(shuttle(), **fixed, own_rho=[(5, 1), (4, 3), (6, 3)]).iterations > 4


def test_a_proof_that_a_limit_stops_is_reported():
    with patch("ssnd.solving.hedging.independent.PROVING", 1e-12):
        result = run(small_case(seed=3, count=9, terminals=5), **FIRST, mip_gap=0)
    assert result.hedging.unproved > 0
    assert f"A limit stopped the proof of {result.hedging.unproved} of the 3 subproblems" in " ".join(result.warnings)


@pytest.mark.parametrize("subproblems", ["independent", "literal"])
def test_the_figures_by_hand(subproblems):
    """With ρ = 3, w is ±1.5 a service after one iteration. The high scenario gives way at w = 4, so after three."""
    result = run(shuttle(), bundling="none", subproblems=subproblems, rho=3, rho_growth=1, mip_gap=0)
    figures = result.hedging
    assert [first.objective for first in result.first_designs] == pytest.approx([10, 20])
    assert [[service.vehicles for service in first.services] for first in result.first_designs] == [[1, 1], [2, 2]]
    assert (figures.first_value, figures.best_objective, figures.consensus_objective) == pytest.approx((15, 19, 19))
    assert (figures.iterations, figures.proved, figures.unproved) == (4, 8, 0)
    assert [service.model_dump(exclude_none=True) for service in figures.contested] == trucks(1, 1)
    steps = [(step.agreed, step.disputed, step.distance, step.average) for step in figures.history]
    assert steps == [(0, 2, (1, 1), (1.5, 1.5))] * 3 + [(2, 0, (0, 0), (1, 1))]
    assert 0 < sum(figures.bundle_cpu_seconds) <= figures.cpu_seconds <= result.cpu_seconds
    assert Result.model_validate_json(result.model_dump_json()) == result


class Indifferent:
    """Two bundles to which one truck and two are equally good. Each breaks a tie its own way."""

    def __init__(self, network):
        self.designs = [network.design(Service.parse(row) for row in trucks(n, n)) for n in (1, 2)]

    def respond(self, penalties, average):
        orders = zip((self.designs, self.designs[::-1]), penalties, strict=True)
        return [Response(min(order, key=penalty.of) if penalty else order[0], 0) for order, penalty in orders]


@pytest.mark.parametrize(("growth", "iterations"), [(1.25, 5), (1, 20)])
def test_two_camps_do_not_trade_places_for_ever(growth, iterations):
    case, settings = shuttle(), Settings(bundling="none", rho=2, rho_growth=growth, max_iterations=20)
    state = RunState(case, settings, Team([Inline()]), Clock())
    make_bundles(state)
    hedge(state, Indifferent(state.network))
    assert (state.hedged.agreed, state.iteration) == (growth > 1, iterations)


def test_copies_and_impossible_bundles_keep_their_places():
    case = shuttle()
    scenarios = Scenarios(("K",), np.array([[4.0], [9.0], [16.0]]), np.array([0.5, 0, 0.5]))
    own = {"name": "Mine", "scenarios": [[2], [1], [0], [2]]}
    result = run(Case(case.instance, scenarios), own_bundles=own, subproblems="independent")
    assert [first.objective for first in result.first_designs] == [pytest.approx(20), None, 10, pytest.approx(20)]
    seconds = result.hedging.bundle_cpu_seconds
    assert (seconds[0], seconds[1]) == (seconds[3], 0)


def test_a_long_run_keeps_a_short_history_with_both_ends():
    with patch("ssnd.solving.hedging.record.HISTORY", 8):
        result = run(shuttle(), bundling="none", rho=1e-3, rho_growth=1, max_iterations=30, hedging_only=True)
    numbers = [step.number for step in result.hedging.history]
    assert (numbers[0], numbers[-1], result.first_designs) == (1, 30, ())
    assert 4 <= len(numbers) <= 8


def test_subproblems_suit_the_command_unless_they_are_named():
    assert Settings(seed=1).effective(10).subproblems == "fast"
    assert Settings(seed=1).replace(bundling="kmeans").for_comparison().effective(10).subproblems == "independent"
    assert Settings(subproblems="fast").for_comparison().subproblems == "fast"
