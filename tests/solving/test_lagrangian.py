"""The bounds from hedging's weights."""

from unittest.mock import patch

import numpy as np
import pytest

from ssnd.scenarios.types import Case, Scenarios
from tests.cases import small_case
from tests.solving.small import run
from tests.strategies import textbook_cost

OVERLAPPING = {"name": "Mine", "scenarios": [[0, 1, 2], [2, 3], [0, 3, 4, 5]]}
HEDGING = {"own_bundles": OVERLAPPING, "subproblems": "independent", "max_iterations": 3, "hedging_only": True}


@pytest.mark.parametrize("gap", [None, 0.05])
def test_each_iteration_gives_a_bound_and_the_first_is_that_of_the_bundles_alone(gap):
    case = small_case(seed=3, count=6, periods=3)
    result = run(case, **HEDGING, lagrangian=True, mip_gap=gap)
    shares = 1 / 6 / np.array([2, 1, 2, 2, 1, 1])
    alone = 0
    for rows in OVERLAPPING["scenarios"]:
        own = Scenarios(case.scenarios.commodities, case.scenarios.demand[rows], shares[rows] / shares[rows].sum())
        alone += shares[rows].sum() * textbook_cost(Case(case.instance, own))

    bounds = result.lagrangian_bounds
    assert len(bounds) == result.iterations > 1
    assert alone * (1 - (gap or 2e-3)) <= bounds[0] <= alone * (1 + 1e-6)
    assert result.lagrangian_bound == max(bounds) <= min(result.lower_bound, textbook_cost(case) * (1 + 1e-6))
    assert gap or result.lagrangian_bound > alone * 1.001


@pytest.mark.parametrize("subproblems", ["fast", "independent"])
def test_the_bounds_leave_hedging_as_it_is(subproblems):
    case, chosen = small_case(seed=3, count=6, periods=3), HEDGING | {"subproblems": subproblems}
    plain, bounded = run(case, **chosen), run(case, **chosen, lagrangian=True)
    assert (bounded.hedging.history, bounded.services) == (plain.hedging.history, plain.services)
    assert (plain.lagrangian_bounds, plain.lagrangian_bound) == ((), None)
    bounding = next(step.seconds for step in bounded.trace if step.stage == "bounding")
    assert bounded.hedging.seconds <= bounding


def test_bounds_that_the_time_leaves_out_are_absent_and_a_warning_says_so():
    with patch("ssnd.solving.strategy.LAGRANGIAN_BEFORE_POLISHING", 0), patch("ssnd.solving.strategy.polish"):
        result = run(small_case(seed=3, count=6, periods=3), **HEDGING | {"hedging_only": False}, lagrangian=True)
    assert (result.lagrangian_bounds, result.lagrangian_bound) == ((), None)
    assert "The time ran out after 0 of the" in " ".join(result.warnings)


def test_a_large_case_says_why_it_has_none(searched):
    result = run(small_case(seed=3, count=6), **HEDGING, lagrangian=True)
    assert result.lagrangian_bound is None
    assert "too large for the Lagrangian bounds" in " ".join(result.warnings)
