import numpy as np
import pytest

from ssnd.bundling.strategies import weigh
from ssnd.bundling.types import Membership
from ssnd.settings import Settings
from ssnd.studies.inputs import bundle_table, moment_table, overlap_table, repeat_table, sweep, targets
from tests.cases import small_case
from tests.studies.examples import one_road


def test_moments_are_weighted_and_stand_beside_their_targets():
    case = one_road(demand={"distribution": "uniform", "min": 0, "max": 30})
    row = moment_table(case.scenarios, targets(case)).iloc[0]
    assert row[["Target mean", "Mean", "Target kurtosis"]].tolist() == pytest.approx([15, 11.6, 1.8])
    assert "Target mean" not in moment_table(case.scenarios, targets(one_road()))


def test_sizes_probabilities_and_repeats_by_hand():
    bundling = weigh(Membership.hard(np.array([[1, 0], [1, 1], [0, 1]], dtype=bool)), np.array([0.5, 0.3, 0.2]))
    assert bundle_table(bundling).to_numpy() == pytest.approx(np.array([[1, 2, 1, 0.65], [2, 2, 1, 0.35]]))
    assert repeat_table(bundling).to_numpy().tolist() == [[2, 2, "1, 2"]]
    third = pytest.approx(100 / 3)
    assert overlap_table({2: bundling}).iloc[0].tolist() == [2, "2, 2", 4, 1, third, 2, third, False]


def test_a_sweep_includes_the_current_exponent_and_marks_a_collapse():
    scenarios = small_case(count=60, commodities=8, correlation=0).scenarios
    table = overlap_table(sweep(scenarios.demand, scenarios.probability, Settings(exponent=3))).set_index("m")
    assert table["Collapsed"][[1.2, 3]].tolist() == [False, True]
