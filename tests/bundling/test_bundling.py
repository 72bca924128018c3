import re
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from sklearn.mixture import GaussianMixture

from ssnd.bundling.fcm import membership_scores
from ssnd.bundling.own import with_own
from ssnd.bundling.strategies import OUT_OF_TIME, make_bundles, weigh
from ssnd.bundling.types import Bundle, Membership, distinct
from ssnd.clock import Clock
from ssnd.errors import InputError
from ssnd.instance.presets import preset
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case
from ssnd.settings import Covariance, Sampling, Settings, Strategy
from tests.cases import small_case


def paper_bundles(correlation=0.4, **chosen):
    scenarios = sample(preset("paper").replace(demand_correlation=correlation), Sampling())
    return make_bundles(scenarios.demand, scenarios.probability, Settings(**chosen))


def test_algorithm_1_by_hand():
    scores = np.array([[0.85, 0.15, 0], [0.49, 0.47, 0.04], [0.45, 0.55, 0]])
    bundling = weigh(Membership.scored(scores), np.array([0.2, 0.5, 0.3]))
    assert [each.scenarios for each in bundling.bundles] == [(0, 1), (1, 2)]
    assert [each.probability for each in bundling.bundles] == pytest.approx([0.45, 0.55])
    assert bundling.warnings == ("1 of the 3 bundles came out empty and were dropped.",)


def test_fcm_ends_at_a_fixed_point_of_its_equations():
    points = np.random.default_rng(0).normal(size=(60, 2)) + np.repeat([[0, 0], [5, 0], [0, 5]], 20, axis=0)
    scores = membership_scores(points, 3, 2, 0, Clock())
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
    chosen = paper_bundles(bundles=3, overlap=0.02)
    assert (chosen.exponent, chosen.threshold, chosen.interval, chosen.notes) == (1.7, 0.8, 0.95, ())
    assert chosen.bundles == paper_bundles(bundles=3, exponent=1.7).bundles


@pytest.mark.parametrize(("name", "count"), [("paper", 48), ("paper", 150), ("carrier-6", 52), ("carrier-6", 150)])
def test_by_default_fcm_is_fuzzy_without_twins_and_given_values_are_obeyed(name, count):
    for seed in range(3):
        demand = sample(preset(name), Sampling(count=count, generator="lhs", seed=seed)).demand
        chosen = bundled(demand, seed=seed)
        assert (chosen.distinct_bundles, chosen.warnings) == (7, ())
        assert 0.075 <= chosen.distinct_overlap <= 0.25
        assert (f"η = {chosen.interval:g}" in " ".join(chosen.notes)) == (chosen.interval != 0.95)
    obeyed = bundled(demand, threshold=0.8, interval=0.95)
    assert (obeyed.threshold, obeyed.interval) == (0.8, 0.95)
    assert bundled(demand, interval=0.99).interval == 0.99
    assert bundled(demand, threshold=0.7).threshold == 0.7
    assert bundled(demand, exponent=1.01).interval == 0.95


def test_twins_are_the_bundles_whose_centres_lie_within_a_tenth_of_the_spread():
    demand = sample(preset("paper"), Sampling()).demand
    found = bundled(demand, exponent=2)
    pull = found.scores**2
    assert found.centres == pytest.approx(pull.T @ demand / pull.sum(axis=0)[:, None])
    apart = np.linalg.norm(found.centres[:, None] - found.centres, axis=2)
    count, family = connected_components(apart <= 0.1 * np.sqrt(demand.var(axis=0).sum()))
    assert found.distinct_bundles == count < 7
    families = [{family[b] for b, each in enumerate(found.bundles) if s in each.scenarios} for s in range(150)]
    assert found.distinct_overlap == pytest.approx(np.mean([len(each) > 1 for each in families]))
    assert found.distinct_overlap < found.overlap
    assert f"Only {count} of the 7" in found.warnings[0]
    assert paper_bundles(correlation=0, exponent=2).distinct_bundles == 1


def test_bundles_that_share_nothing_are_no_twins_however_near_their_centres():
    line = np.random.default_rng(0).normal(size=(400, 1))
    found = bundled(line, exponent=1.1, bundles=40)
    assert np.diff(np.sort(found.centres.ravel())).min() < 0.1 * line.std()
    assert found.distinct_bundles == len(found.bundles)
    assert paper_bundles(bundling="stratified").distinct_bundles == 7


def test_copies_count_as_one_in_results_that_mark_no_twins():
    bundles = [Bundle(probability=p, scenarios=rows) for p, rows in ((0.2, (0, 1)), (0.6, (2,)), (0.2, (0, 1)))]
    assert distinct(bundles) == [Bundle(probability=0.4, scenarios=(0, 1)), bundles[1]]


def test_the_controls_match_fcm():
    fuzzy, hard = paper_bundles(exponent=2), paper_bundles(bundling="kmeans")
    fewer, larger = (paper_bundles(bundling=name, exponent=2) for name in ("kmeans-fewer", "kmeans-larger"))
    assert fewer.bundles == paper_bundles(bundling="kmeans", bundles=fuzzy.distinct_bundles).bundles
    assert larger.occurrences.sum() == fuzzy.occurrences.sum() > 150
    assert all(set(a.scenarios) < set(b.scenarios) for a, b in zip(hard.bundles, larger.bundles, strict=True))


@pytest.mark.parametrize("covariance", get_args(Covariance))
def test_a_mixture_taken_in_single_steps_is_scikit_learns(covariance):
    demand = sample(preset("paper"), Sampling()).demand
    points = demand / demand.std(axis=0).max()
    mixture = GaussianMixture(3, covariance_type=covariance.removesuffix("onal"), random_state=0).fit(points)
    found = bundled(demand, bundling="gmm", covariance=covariance, bundles=3)
    assert found.scores == pytest.approx(mixture.predict_proba(points), abs=1e-6)


def test_a_covariance_matrix_of_many_commodities_is_doubted_or_refused():
    assert "too few" in bundled(weeks(60), bundling="gmm", covariance="tied").notes[0]
    with pytest.raises(InputError, match="use 'diagonal'"):
        bundled(weeks(2000), bundling="gmm", covariance="full")


@pytest.mark.parametrize("strategy", ["fcm", "kmeans", "gmm", "cover", "stratified", "kmeans-larger"])
def test_a_cancelled_bundling_still_gives_bundles_and_says_which(strategy):
    demand = weeks(3)
    found = make_bundles(demand, np.full(52, 1 / 52), Settings(bundling=strategy), Clock(cancelled=lambda: True))
    assert (found.bundles, found.warnings) == (bundled(demand, bundling="random").bundles, (OUT_OF_TIME,))


def test_centres_fitted_on_a_sample_sort_all_scenarios():
    truth = np.arange(15_000) // 5_000
    demand = np.random.default_rng(0).normal(size=(15_000, 2)) + 20 * truth[:, None]
    found = bundled(demand, exponent=1.7, bundles=3)
    assert {each.scenarios for each in found.bundles} == {tuple(np.flatnonzero(truth == b)) for b in range(3)}


@pytest.mark.parametrize("commodities", [40, 660, 12_000])
def test_with_many_commodities_a_lower_exponent_is_chosen_and_a_given_one_obeyed(commodities):
    demand = weeks(commodities)
    chosen = bundled(demand, exponent=None)
    assert len(set(chosen.bundles)) == 7
    assert chosen.overlap <= 0.25
    assert not chosen.warnings
    assert f"m = {chosen.exponent:g} was chosen" in chosen.notes[0]
    again = bundled(demand, exponent=chosen.exponent, threshold=chosen.threshold, interval=chosen.interval)
    assert again.bundles == chosen.bundles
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
    assert with_own(small_case(count=3), Settings(), lambda demand, count, rng: answer).own_bundles.scenarios == bundles


@pytest.mark.parametrize(
    ("answer", "cause"), [([0, 1], "each of the 3"), ([[1], [0], [1]], "row 1 has none"), ([[1], [-1], [1]], "below 0")]
)
def test_an_own_strategy_is_told_what_is_wrong(answer, cause):
    with pytest.raises(InputError, match=cause):
        with_own(small_case(count=3), Settings(), lambda demand, count, rng: answer)


def test_own_bundles_for_other_scenarios_are_refused():
    with pytest.raises(InputError, match="no scenario 3"):
        bundled(np.ones((3, 1)), own_bundles={"name": "mine", "scenarios": [[0, 1, 2, 3]]})


def test_an_own_function_gets_what_it_names_and_keeps_its_own_defaults():
    case, seen = small_case(count=3), []

    def curious(demand, count, rng, instance, *, probability=None):
        seen.append((instance, probability.tolist()))
        return [0, 0, 1]

    def released(demand, count, rng, probability=0.25, **others):
        seen.append((probability, others))
        return [0, 0, 1]

    assert [with_own(case, Settings(), each).label for each in (curious, released)] == ["curious", "released"]
    assert seen == [(case.instance, [1 / 3] * 3), (0.25, {})]


def test_own_features_go_to_any_strategy_and_keep_its_twins():
    case = Case(preset("paper"), sample(preset("paper"), Sampling()))
    doubled = with_own(case, Settings(exponent=2), features=lambda demand: 2 * demand)
    assert doubled.label == "FCM by own features"
    assert bundled(case.scenarios.demand, own_bundles=doubled.own_bundles).bundles == paper_bundles(exponent=2).bundles
    with pytest.raises(InputError, match="each of the 150"):
        with_own(case, Settings(), features=lambda demand: demand.T)
