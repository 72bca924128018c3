"""A result says what happened, and hides no failure."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from ssnd.clock import Clock
from ssnd.errors import InputError, RunError
from ssnd.evaluation.evaluate import evaluate
from ssnd.instance.presets import preset
from ssnd.mip.task import solve_mip
from ssnd.model.network import Network
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.bounds.best import CONTRADICTION, BestBound
from ssnd.solving.exact.alone import solve_alone
from ssnd.solving.workers.team import Inline, Team
from tests.cases import small_case
from tests.solving.small import run, shuttle, trucks

METHODS = [{}, {"subproblems": "independent"}, {"subproblems": "literal"}, {"method": "exact"}, {"method": "extensive"}]


def overstating(order, clock):
    """A solver whose numbers have failed."""
    result = solve_mip(order, clock)
    return replace(result, bound=result.bound * 3)


@pytest.mark.parametrize("chosen", METHODS, ids=str)
def test_a_bound_above_a_known_design_is_dropped(chosen):
    with patch("ssnd.solving.state.solve_mip", overstating):
        result = run(shuttle(), **chosen)
    assert result.status != "optimal"
    assert (result.lower_bound, result.gap) == (None, None)
    assert CONTRADICTION in result.warnings
    assert all(step.lower_bound == 0 for step in result.trace)


def test_a_bound_is_held_to_designs_that_come_later():
    bound = BestBound(5, cost_unit=1)
    bound.offer(10.00001)
    assert (bound.value(12), bound.value(10), bound.failure) == (10.00001, 10, None)
    assert (bound.value(9), bound.failure) == (0, CONTRADICTION)


def test_a_scenario_alone_falls_back_on_the_floor():
    network = Network.of(shuttle().instance)
    with patch("ssnd.solving.exact.alone.solve_mip", overstating):
        (answer,) = solve_alone(network, np.array([[16.0]]), (), Settings(), Team([Inline()]), Clock(), nodes=0)
    assert (answer.cost, answer.contradicted) == (pytest.approx(20), True)
    assert 0 < answer.bound < 20


def test_a_wrongly_priced_design_is_caught():
    def flattering(*arguments):
        priced = evaluate(*arguments)
        return replace(priced, recourse=priced.recourse / 2)

    with patch("ssnd.mip.task.evaluate", flattering):
        result = run(shuttle(), subproblems="literal", bundling="none", max_iterations=1, hedging_only=True)
    assert (result.status, result.lower_bound) == ("iteration_limit", None)
    assert "the freight costs 18, not 9" in " ".join(result.warnings)


def test_an_exact_search_that_leaves_the_gap_open_has_not_converged():
    case = small_case(seed=3)
    with patch("ssnd.solving.exact.proof.STALLS", 0), patch("ssnd.solvers.relaxation.LARGE", 0):
        result = run(case, method="exact")
    assert result.status == "iteration_limit"
    assert f"a gap of {result.gap:.2%} open" in " ".join(result.warnings)
    assert run(case, method="exact", mip_gap=0.5).status == "converged"


def test_a_stage_cut_short_leaves_no_time_unused():
    with patch("ssnd.solving.strategy.FAST_ON_MIPS", 1e-9), patch("ssnd.solving.ending.LAST_SECONDS", 0):
        result = run(small_case(seed=1, count=20, terminals=6, commodities=5), time_limit=2)
    assert result.status == "optimal" or (result.status == "time_limit" and result.seconds >= 1.8)
    assert "Hedging's share of the time ran out after 0 iterations" in " ".join(result.warnings)


def test_outsourcing_everything_is_called_that():
    result = run(shuttle(outsourcing_cost=0.5))
    assert (result.services, result.objective) == ((), 5)
    assert result.warnings == ("No schedule beats outsourcing everything.",)
    assert "ended before it found a schedule" in " ".join(run(shuttle(), time_limit=1e-9).warnings)


@pytest.mark.parametrize("chosen", METHODS, ids=str)
def test_pins_and_fleets_hold_in_every_method(chosen):
    """A pinned truck from B in period 0 needs a rotation of its own, which costs 10 and carries nothing."""
    pins = [{"from": "B", "to": "A", "depart": 0, "min": 1}]
    assert run(shuttle(pins=pins), **chosen).objective == pytest.approx(29)
    assert run(shuttle(pins=pins, vehicles=[{"name": "truck", "fleet": 1}]), **chosen).objective == pytest.approx(40)


def test_freight_that_may_never_be_outsourced_is_carried_or_named():
    result = run(shuttle("never"), subproblems="independent", bundling="none")
    assert (result.objective, result.hedging.best_objective) == pytest.approx((20, 20))
    with pytest.raises(InputError, match="K, from A to B, in scenario 2"):
        run(shuttle("never", vehicles=[{"name": "truck", "fleet": 1}]))


def test_the_current_schedule_is_priced_and_starts_the_search():
    result = run(shuttle(current_schedule=trucks(2, 2)), time_limit=1e-9)
    assert (result.baseline_objective, result.objective) == pytest.approx((20, 20))
    assert run(shuttle()).baseline_objective is None


def test_an_unbalanced_schedule_pays_for_its_empty_runs():
    result = run(shuttle(current_schedule=trucks(2, 1)))
    assert (result.baseline_objective, result.objective) == pytest.approx((20, 19))
    assert any("balance" in warning and "'B'" in warning for warning in result.warnings)


def test_a_schedule_that_breaks_a_rule_is_priced_but_is_no_answer():
    forbidden = [{"from": "A", "to": "B", "depart": 0, "max": 0}]
    result = run(shuttle(current_schedule=trucks(1, 1), pins=forbidden))
    assert (result.baseline_objective, result.objective, result.status) == (pytest.approx(19), 30, "optimal")


def test_a_schedule_that_strands_freight_has_no_cost():
    result = run(shuttle("never", current_schedule=trucks(1, 1)))
    assert result.baseline_objective is None
    assert "The current schedule has no cost" in " ".join(result.warnings)


@pytest.mark.parametrize("chosen", [*METHODS[2:], {"features": "solution"}], ids=str)
def test_a_carrier_is_refused_by_what_needs_the_whole_network(chosen):
    instance = preset("carrier")
    scenarios = Scenarios.equally_likely(instance.commodity_names, np.ones((2, len(instance.commodities))))
    with pytest.raises(InputError, match="too large for them: 660 commodities"):
        run(Case(instance, scenarios), **chosen)


@pytest.mark.parametrize("subproblems", ["independent", "literal"])
def test_where_hedging_ends_with_freight_stranded_the_run_searches_on(subproblems):
    """Each scenario alone sends a truck in one of two periods, and no such design serves both."""
    instance = shuttle("never").instance
    later = instance.commodities[0].replace(name="L", release=1, deadline=0)
    instance = instance.replace(commodities=[*instance.commodities, later])
    case = Case(instance, Scenarios.equally_likely(("K", "L"), np.array([[9.0, 0], [0, 9.0]])))
    result = run(case, subproblems=subproblems, bundling="none", max_iterations=1, hedging_only=True)
    assert result.objective == pytest.approx(20)
    assert "the run searched on" in " ".join(result.warnings)


def test_freight_that_is_stranded_for_lack_of_time_is_blamed_on_the_limit():
    with pytest.raises(RunError, match="reached its limit of 1e-09 s"):
        run(shuttle("never"), time_limit=1e-9)


def test_a_slow_pricing_of_the_current_schedule_gives_way_to_the_clock(monkeypatch):
    monkeypatch.setattr("ssnd.solving.state.AT_ONCE", 0)
    case = shuttle(current_schedule=trucks(2, 2))
    assert run(case).baseline_objective == pytest.approx(20)
    stopped = run(case, time_limit=1e-9)
    assert (stopped.status, stopped.baseline_objective, stopped.objective) == ("time_limit", None, 30)
    assert "before the current schedule was priced" in " ".join(stopped.warnings)
