import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssnd.bundling.assign import assign
from ssnd.bundling.fcm import membership_scores
from ssnd.bundling.strategies import make_bundles, weigh
from ssnd.bundling.types import Membership
from ssnd.errors import InputError
from ssnd.instance.presets import preset
from ssnd.scenarios.sampling import sample
from ssnd.settings import Sampling, Settings


def paper_bundles(correlation=0.4, **chosen):
    scenarios = sample(preset("paper").replace(demand_correlation=correlation), Sampling())
    return make_bundles(scenarios.demand, scenarios.probability, Settings(**chosen))


def test_algorithm_1_by_hand():
    scores = np.array([[0.85, 0.15, 0], [0.49, 0.47, 0.04], [0.45, 0.55, 0]])
    member = assign(scores, threshold=0.8, interval=0.95)
    bundling = weigh(Membership(member, scores), np.array([0.2, 0.5, 0.3]))
    assert [each.scenarios for each in bundling.bundles] == [(0, 1), (1, 2)]
    assert [each.probability for each in bundling.bundles] == pytest.approx([0.45, 0.55])
    assert bundling.warnings == ("1 of the 3 bundles came out empty and were dropped.",)


def test_fcm_ends_at_a_fixed_point_of_its_equations():
    points = np.random.default_rng(0).normal(size=(60, 2)) + np.repeat([[0, 0], [5, 0], [0, 5]], 20, axis=0)
    scores = membership_scores(points, 3, 2, seed=0)
    centres = (scores**2).T @ points / (scores**2).sum(axis=0)[:, None]
    closeness = 1 / ((points[:, None] - centres) ** 2).sum(axis=2)
    assert scores == pytest.approx(closeness / closeness.sum(axis=1, keepdims=True), abs=1e-3)


@given(
    strategy=st.sampled_from(["fcm", "kmeans", "gmm", "cover", "random", "none"]),
    rows=st.integers(1, 30),
    levels=st.sampled_from([1, 2, 100]),
    seed=st.integers(0, 99),
)
def test_bundles_cover_the_scenarios_and_keep_their_probabilities(strategy, rows, levels, seed):
    rng = np.random.default_rng(seed)
    features, probability = rng.integers(levels, size=(rows, 3)).astype(float), rng.dirichlet(np.ones(rows))
    bundling = make_bundles(features, probability, Settings(bundling=strategy, seed=seed))
    assert bundling.share * bundling.occurrences == pytest.approx(probability)
    assert sum(each.probability for each in bundling.bundles) == pytest.approx(1)
    assert bundling.bundles == make_bundles(features, probability, Settings(bundling=strategy, seed=seed)).bundles


def test_each_strategy_has_its_shape():
    assert set(paper_bundles(bundling="kmeans").occurrences) == {1}
    assert set(paper_bundles(bundling="cover").occurrences) == {2}
    assert {len(each.scenarios) for each in paper_bundles(bundling="random").bundles} == {21, 22}
    assert len(paper_bundles(bundling="none").bundles) == 150


def test_overlap_grows_with_the_exponent():
    low, high = paper_bundles(exponent=1.5), paper_bundles(exponent=2)
    assert low.overlap < 0.1 < high.overlap
    assert low.warnings == high.warnings == ()


@pytest.mark.parametrize("exponent", [1.6, 2])
def test_a_collapse_is_reported_with_an_exponent_that_works(exponent):
    warning = paper_bundles(correlation=0, exponent=exponent).warnings[0]
    assert "collapsed" in warning
    assert not paper_bundles(correlation=0, exponent=float(re.search(r"m = ([\d.]+) works", warning)[1])).warnings


def test_the_automatic_exponent_aims_at_the_overlap_and_never_collapses():
    assert paper_bundles(exponent="auto", overlap=0.2).overlap == pytest.approx(0.2, abs=0.08)
    assert not paper_bundles(correlation=0, exponent="auto", overlap=0.5).warnings


@pytest.mark.parametrize(("chosen", "cause"), [({"exponent": 1}, "m must be above 1"), ({"bundles": 151}, "the 150")])
def test_bad_settings_are_named(chosen, cause):
    with pytest.raises(InputError, match=cause):
        paper_bundles(**chosen)
