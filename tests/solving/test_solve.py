"""How a run ends, and what it says."""

import numpy as np
import psutil
import pytest

from ssnd.errors import InputError
from ssnd.model.network import Service
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.hedging.features import bundle, features
from ssnd.solving.solve import solve
from ssnd.solving.workers.processes import Process
from ssnd.solving.workers.team import Inline
from tests.cases import small_case
from tests.solving.small import run, shuttle
from tests.strategies import textbook_cost


def test_hedging_by_hand():
    """With ρ = 1, w = ∓½ a service after one iteration, and the second truck then costs the high scenario 11, not 10.

    It saves 18, so that scenario gives way only when w reaches 4 a service; the low one would need w = −5.
    """
    paper = {"bundling": "none", "subproblems": "literal", "rho": 1, "rho_growth": 1, "mip_gap": 0, "lagrangian": True}
    first = run(shuttle(), **paper, max_iterations=1)
    assert [step.disagreement for step in first.trace if step.disagreement is not None] == [1]
    assert first.consensus_objective is None
    assert first.lagrangian_bounds == pytest.approx([(10 + 20) / 2])

    result = run(shuttle(), **paper)
    assert result.iterations in (9, 10)  # at w = 4 exactly, it is a tie
    assert result.lagrangian_bounds[:9] == pytest.approx([15 + step / 2 for step in range(9)])
    assert (result.consensus_objective, result.design_cost, result.expected_recourse_cost) == pytest.approx((19, 10, 9))
    assert result.services == (
        Service(origin="A", destination="B", depart=0, vehicles=1),
        Service(origin="B", destination="A", depart=1, vehicles=1),
    )


def test_an_iteration_limit_is_reported():
    result = run(small_case(seed=3), bundling="none", subproblems="literal", max_iterations=1)
    assert (result.status, result.iterations, result.consensus_objective) == ("iteration_limit", 1, None)


@pytest.mark.parametrize("method", ["pha", "exact", "extensive"])
def test_a_run_with_no_time_still_has_a_design_and_a_bound(method):
    case = small_case(seed=3)
    result = run(case, method=method, time_limit=1e-9)
    assert result.status == "time_limit"
    assert result.objective == pytest.approx(textbook_cost(case, result.services))
    assert 0 < result.lower_bound <= textbook_cost(case)


def test_cancelling_keeps_the_best_design_so_far():
    case, heard = small_case(seed=3), []
    result = solve(
        case,
        Settings(),
        workers=[Inline()],
        progress=heard.append,
        cancelled=lambda: any(step.stage == "hedging" for step in heard),
    )
    assert (result.status, result.iterations) == ("cancelled", 0)
    assert result.services
    assert result.objective == pytest.approx(textbook_cost(case, result.services))


def test_a_start_is_never_lost_and_a_wrong_one_is_refused():
    case = small_case(seed=3)
    known = run(case, method="exact")
    hurried = Settings(method="exact", time_limit=1e-9)
    assert solve(case, hurried, workers=[Inline()], start=known.services).objective == pytest.approx(known.objective)
    with pytest.raises(InputError, match="vehicles in and out differ"):
        solve(case, hurried, workers=[Inline()], start=known.services[1:])


def test_the_number_of_workers_changes_nothing_and_none_is_left():
    case, before = small_case(seed=3, count=20, terminals=5), set(psutil.Process().children())
    pair, apart = [Process(), Process()], Settings(subproblems="independent", bundles=3, hedging_only=True)
    results = [solve(case, Settings(), workers=workers) for workers in (pair, pair[:1], [Inline()])]
    first, second = (solve(case, apart, workers=workers) for workers in (pair, [Inline()]))
    for process in pair:
        process.stop()
    assert results[0].iterations > 1
    assert len({(result.services, result.iterations, result.lower_bound) for result in results}) == 1
    assert (first.first_designs, first.hedging.history) == (second.first_designs, second.hedging.history)
    started = set(psutil.Process().children()) - before
    assert [child for child in started if "resource_tracker" not in " ".join(child.cmdline())] == []


def test_cost_only_falls_and_the_bound_only_rises():
    trace = run(small_case(seed=3)).trace
    assert (np.diff([step.objective for step in trace]) <= 0).all()
    assert (np.diff([step.lower_bound for step in trace]) >= -1e-9).all()


def test_features():
    case = shuttle()
    assert features(case, Settings(features="standardised")).tolist() == [[-1], [1]]
    assert features(case, Settings(features="solution")).tolist() == [[1, 1], [2, 2]]
    alike = Case(case.instance, Scenarios.equally_likely(("K",), np.array([[4.0], [9.9], [14.0], [20.0]])))
    bundles = bundle(alike, Settings(features="solution", bundling="kmeans", bundles=2)).bundles
    assert {each.scenarios for each in bundles} == {(0, 1), (2, 3)}
