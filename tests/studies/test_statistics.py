import numpy as np
import pytest

from ssnd.evaluation.objective import risk
from ssnd.statistics import estimate, holm, p_value
from ssnd.words import cell, number

# Student's sleep data (1908), as differences. R's t.test gives the figures below.
SLEEP = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]


def test_students_sleep_data():
    found = estimate(SLEEP)
    assert (found.mean, found.low, found.high) == pytest.approx((1.58, 0.7001142, 2.4598858))
    assert p_value(SLEEP) == pytest.approx(0.002833, abs=1e-6)


def test_one_value_has_no_interval_and_no_test():
    assert estimate([3]).low is None
    assert p_value([3]) is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("differences", "p"), [([0, 0, 0], 1), ([2, 2], 0.5), ([-1] * 6, 1 / 32), ([0.1 + 0.2, 0.3, 0.3], 0.25)]
)
def test_equal_differences_get_the_sign_test(differences, p):
    assert p_value(differences) == pytest.approx(p)
    assert estimate(differences).low == estimate(differences).high


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.7]) == [1, 1]
    assert holm([]) == []


def test_risk_splits_the_scenario_that_straddles_the_level():
    found = risk(np.array([50.0, 10, 100, 999]), np.array([0.08, 0.9, 0.02, 0]))
    assert (found.mean, found.value_at_risk, found.worst) == pytest.approx((15, 50, 100))
    assert found.tail_mean == pytest.approx((0.03 * 50 + 0.02 * 100) / 0.05)


@pytest.mark.parametrize("count", [20, 60, 100, 1000])
def test_risk_of_equally_likely_costs(count):
    costs = np.arange(1.0, count + 1)
    found = risk(costs, np.full(count, 1 / count))
    assert found.value_at_risk == count * 19 // 20
    assert found.tail_mean == pytest.approx(costs[-count // 20 :].mean())


def test_numbers_read_plainly():
    assert [number(v) for v in (0, 120, 1234567.8, -0.00012345678, -1e-30)] == [
        "0", "120", "1,234,568", "−0.00012346", "0",
    ]  # fmt: skip
    assert [cell(v) for v in (None, float("nan"), float("inf"), 2.0, "NA")] == ["", "", "∞", "2", "NA"]
