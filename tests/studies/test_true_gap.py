import numpy as np
import pytest
from scipy import stats

import ssnd
from ssnd.clock import Clock
from ssnd.errors import InputError
from ssnd.scenarios.sampling import monte_carlo
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline, Team
from ssnd.studies.assessing import true_gap
from ssnd.studies.assessing.assessment import Assessment, AssessmentSettings, assess
from tests.studies.examples import one_road, trucks

# `one_road`'s three demands as its distribution. Two trucks cost 32 and three cost 30, so their true gaps are 2 and 0.
REGIMES = [{"name": f"r{d}", "probability": p, "factor": d} for d, p in ((4, 0.5), (12, 0.3), (30, 0.2))]
ROAD = one_road(demand={"distribution": "fixed", "value": 1})
DISCRETE = Case(ROAD.instance.replace(demand_regimes=REGIMES), ROAD.scenarios)


def gaps(seed, samples, size, seconds=60):
    designs, chosen = [np.array([2]), np.array([3])], {"solver": "highs", "team": Team([Inline()]), "clock": Clock()}
    return true_gap.true_gaps(
        DISCRETE.instance, designs, samples=samples, size=size, seconds=seconds, seed=seed, **chosen
    )


def by_enumeration(task, clock=None):
    """A sample's optimum and the two designs' costs, from the cost of each number of trucks."""
    demand, room = monte_carlo(task.instance, task.size, np.random.default_rng(task.seed)), np.arange(0, 40, 10)
    costs = (room + 6 * np.maximum(demand - room, 0)).mean(axis=0)
    return [costs.min(), costs.min(), costs[2], costs[3]]


def test_the_solvers_samples_are_those_of_enumeration_and_the_limit_is_students(monkeypatch):
    tasks, solve = [], true_gap._solve_sample
    monkeypatch.setattr(true_gap, "_solve_sample", lambda task, clock: tasks.append(task) or solve(task, clock))
    two, _ = gaps(seed=0, samples=6, size=20)
    excess = [cost - least for least, _, cost, _ in map(by_enumeration, tasks)]
    assert len(set(excess)) > 2
    assert (two.estimate, two.unproved) == pytest.approx((np.mean(excess), 0), abs=0.01)
    assert two.upper == pytest.approx(
        stats.ttest_1samp(excess, 0, alternative="less").confidence_interval().high, abs=0.01
    )


def test_the_limit_covers_the_true_gap_and_is_not_merely_wide(monkeypatch):
    """Enumeration stands in for the solver, which the test above holds to it, so that 300 intervals take seconds."""
    monkeypatch.setattr(true_gap, "_solve_sample", by_enumeration)
    two, three = zip(*(gaps(seed, samples=10, size=200) for seed in range(300)), strict=True)
    assert 0.92 <= np.mean([gap.upper >= 2 for gap in two]) < 0.995
    assert np.mean([gap.estimate for gap in two]) == pytest.approx(2.1, abs=0.15)
    assert np.mean([gap.upper for gap in three]) < 0.5


def test_a_design_that_is_best_on_every_sample_has_a_gap_of_exactly_0():
    gap = true_gap.TrueGap.of(np.array([30.0, 31.0]), np.array([30.0, 31.0]), np.array([30 - 1e-12, 31]), 5)
    assert (gap.estimate, gap.upper) == (0, 0)
    assert "proved optimal on each of 2 samples of 5" in gap.sentence("it")


def test_a_weak_bound_only_widens_it_and_the_sentence_says_so():
    (proved, _), (weak, _) = gaps(seed=1, samples=3, size=20), gaps(seed=1, samples=3, size=20, seconds=1e-9)
    assert weak.estimate > proved.estimate
    assert "weakness of the samples' bounds" in weak.sentence("it") and "weakness" not in proved.sentence("it")


def test_a_large_network_is_bounded_by_the_dual_ascent(monkeypatch):
    proved, _ = gaps(seed=1, samples=2, size=20)
    floor, _ = gaps(seed=1, samples=2, size=20, seconds=1e-9)
    monkeypatch.setattr(true_gap, "needs_annealing", lambda network: True)
    assert proved.estimate - 0.01 <= gaps(seed=1, samples=2, size=20)[0].estimate < floor.estimate


def test_python_offers_it_and_it_is_stored_under_a_version_of_its_own():
    found = ssnd.assess(DISCRETE, trucks(1), Settings(workers=1), true_gap=3, fresh=500)
    assert found.true_gap.upper > found.true_gap.estimate > 3
    assert (found.true_gap.samples, found.true_gap.sample_size) == (3, 50)
    assert found.fresh.costs[0].low < 37.6 < found.fresh.costs[0].high
    assert found.information.vss.low == pytest.approx(7.6)
    assert "With 95% confidence, the design costs at most" in found.sentences()[1]
    assert Assessment.model_validate_json(found.model_dump_json()) == found
    assert found.format == "ssnd-assessment/3"


def test_where_there_can_be_none_it_says_why():
    with pytest.raises(InputError, match="no demand distribution for K0"):
        ssnd.assess(one_road(), trucks(1), true_gap=3)
    with pytest.raises(InputError, match="at least 2 samples"):
        ssnd.assess(DISCRETE, trucks(1), true_gap=1)
    stopped = assess(DISCRETE, [trucks(1)], effort=AssessmentSettings(true_gap=3), workers=[], cancelled=lambda: True)
    assert stopped.true_gap is None and "stopped too soon" in stopped.notes[-1]
