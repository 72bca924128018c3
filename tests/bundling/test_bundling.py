import re
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssnd.bundling.assign import assign
from ssnd.bundling.fcm import membership_scores
from ssnd.bundling.own import membership, own_bundles
from ssnd.bundling.strategies import make_bundles, weigh
from ssnd.bundling.types import Membership
from ssnd.errors import InputError
from ssnd.instance.presets import preset
from ssnd.scenarios.sampling import sample
from ssnd.settings import Sampling, Settings, Strategy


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
    strategy=st.sampled_from(get_args(Strategy)),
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
    assert low.warnings == ()
    assert not any("collapsed" in warning for warning in high.warnings)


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


def bundled(demand, **chosen):
    return make_bundles(demand, np.full(len(demand), 1 / len(demand)), Settings(**chosen))


def weeks(commodities, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(rng.lognormal(1, 1, commodities) * rng.lognormal(0, 0.08, (52, 1))).astype(float)


def test_the_default_exponent_is_the_papers_where_that_works():
    chosen = paper_bundles(exponent=None)
    assert (chosen.exponent, chosen.notes) == (1.7, ())
    assert chosen.bundles == paper_bundles(exponent=1.7).bundles


@pytest.mark.parametrize("commodities", [40, 660, 12_000])
def test_with_many_commodities_a_lower_exponent_is_chosen_and_a_given_one_obeyed(commodities):
    demand = weeks(commodities)
    chosen = bundled(demand, exponent=None)
    assert len(set(chosen.bundles)) == 7
    assert chosen.overlap <= 0.25
    assert not chosen.warnings
    assert f"m = {chosen.exponent:g} was chosen" in chosen.notes[0]
    assert bundled(demand, exponent=chosen.exponent).bundles == chosen.bundles
    assert bundled(demand, exponent="auto").exponent > 1.01
    obeyed = bundled(demand, exponent=2.5)
    assert obeyed.exponent == 2.5
    assert "collapsed" in obeyed.warnings[0]


@pytest.mark.parametrize("exponent", [1.000001, 1.0001, 1.001])
def test_an_exponent_near_one_gives_a_partition_with_every_bundle_used(exponent):
    for seed in range(10):
        demand = np.random.default_rng(seed).normal(size=(40, 2)) * [10, 1]
        bundling = bundled(demand, exponent=exponent, bundles=12, seed=seed)
        assert len({each.scenarios for each in bundling.bundles}) == 12
        assert (bundling.overlap, bundling.warnings) == (0, ())


def test_duplicate_bundles_are_never_silent():
    twins = Membership.hard(np.array([[1, 1, 0], [0, 0, 1]], dtype=bool))
    assert "Only 2 of the 3 bundles differ" in weigh(twins, np.array([0.5, 0.5])).warnings[0]


@pytest.mark.parametrize("commodities", [3, 660])
def test_stratified_bundles_resemble_the_whole_more_than_random_ones(commodities):
    demand = weeks(commodities)

    def bias(strategy):
        bundles = bundled(demand, bundling=strategy).bundles
        assert sorted(len(each.scenarios) for each in bundles) == [7] * 4 + [8] * 3
        return sum(((demand[list(each.scenarios)] - demand.mean(axis=0)).mean(axis=0) ** 2).sum() for each in bundles)

    assert bias("stratified") < 0.9 * bias("random")


@pytest.mark.parametrize(
    ("answer", "bundles"),
    [
        (["b", "a", "b"], ((1,), (0, 2))),
        ([[True, True], [True, False], [False, True]], ((0, 1), (0, 2))),
        ([[9, 1], [5, 5], [4, 6]], ((0, 1), (1, 2))),
    ],
)
def test_an_own_strategy_may_answer_with_labels_a_table_or_scores(answer, bundles):
    assert own_bundles(lambda demand, count, rng: answer, np.ones((3, 1)), Settings()) == bundles


@pytest.mark.parametrize(
    ("answer", "cause"), [([0, 1], "each of the 3"), ([[1], [0], [1]], "row 1 has none"), ([[1], [-1], [1]], "below 0")]
)
def test_an_own_strategy_is_told_what_is_wrong(answer, cause):
    with pytest.raises(InputError, match=cause):
        own_bundles(lambda demand, count, rng: answer, np.ones((3, 1)), Settings())


def test_own_bundles_for_other_scenarios_are_refused():
    with pytest.raises(InputError, match="no scenario 3"):
        membership([[0, 1, 2, 3]], scenarios=3)
