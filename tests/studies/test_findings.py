import numpy as np
import pytest
from scipy import stats

from ssnd.studies.contrasts import contrasts
from ssnd.studies.findings import study_verdict
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.study import Study
from ssnd.studies.tables import study_tables
from tests.studies.examples import hedged, result

EXPONENTS = (1.5, 1.7, 1.85, 1.9, 2.0)


def outcomes_of(study, figures):
    return Outcomes(study, [hedged(settings=trial.settings, **figures(trial)) for trial in study.trials()])


def noisy(effect, seed, replicates=8):
    """Replicates differ far more than the methods do, so only a paired test can see the effect."""
    rng = np.random.default_rng(seed)
    level = rng.uniform(100, 200, replicates)
    study = Study(replicates=replicates, exponents=EXPONENTS)
    return outcomes_of(study, lambda t: {"cost": level[t.replicate] + effect(t.arm) + rng.normal(0, 0.1)})


def costs(outcomes):
    return {contrast.question.name: contrast for contrast in contrasts(outcomes) if contrast.measure == "hedging_cost"}


def test_a_contrast_is_scipys_paired_test():
    outcomes = noisy(lambda arm: -1 * (arm.exponent == 1.7), seed=0)
    fuzzy, hard = ([r.hedging.best_objective for t, r in outcomes.finished if t.arm.exponent == m] for m in (1.7, None))
    expected, found = stats.ttest_rel(fuzzy, hard), costs(outcomes)["FCM at m = 1.7 against k-means"]
    assert found.p == pytest.approx(expected.pvalue)
    assert (found.difference.low, found.difference.high) == pytest.approx(tuple(expected.confidence_interval()))
    assert found.adjusted_p == pytest.approx(found.p * len(contrasts(outcomes)))
    assert found.finding == "Lower"
    assert costs(outcomes)["FCM at m = 2 against k-means"].finding == "No detectable difference"


def test_the_trend_in_m_and_its_two_sides():
    found = costs(outcomes_of(Study(exponents=EXPONENTS), lambda t: {"cost": 100 + 20 * (t.arm.exponent or 0)}))
    assert found["Each rise of 0.1 in m"].difference.mean == pytest.approx(2)
    assert found["FCM above m = 1.85 against up to it"].difference.mean == pytest.approx(20 * (1.95 - 5.05 / 3))


def test_noise_alone_is_rarely_a_finding_though_single_tests_often_say_so():
    studies = [costs(noisy(lambda arm: 0, seed, replicates=4)).values() for seed in range(60)]
    assert sum(any(contrast.p < 0.05 for contrast in study) for study in studies) >= 9
    assert sum(any(contrast.detected for contrast in study) for study in studies) <= 3


def test_ties_within_rounding_are_no_difference():
    outcomes = outcomes_of(Study(replicates=20), lambda t: {"cost": 121 + 1e-9 * (t.arm.bundling == "fcm")})
    verdict = study_verdict(outcomes)
    assert (
        verdict.headline
        == "20 paired replicates show no difference at all in consensus cost, best cost, iterations or CPU time."
    )
    assert "equal in every replicate" in verdict.findings[0]


def test_one_replicate_gets_no_verdict():
    verdict = study_verdict(noisy(lambda arm: 50 * (arm.bundling == "fcm"), seed=0, replicates=1))
    assert verdict.headline.startswith("No verdict: one replicate")
    assert not verdict.findings


@pytest.mark.parametrize("done", range(7))
def test_partial_results_pair_only_what_has_finished(done):
    whole = outcomes_of(Study(replicates=3), lambda t: {"cost": 100 + t.replicate})
    partial = Outcomes(whole.study, [*whole.results[:done], result(1, status="cancelled")][:6])
    assert [contrast.difference.count for contrast in costs(partial).values()] == [done // 2] * (done > 1)
    assert ("Provisional" in " ".join(study_verdict(partial).caveats)) == (done < 6)
    assert len(study_tables(partial).get("Runs", ())) == done


def test_every_axis_is_compared_with_the_others_held():
    study = Study(bundlings=("kmeans", "none"), bundles=(3, 5), rhos=(1, 2), replicates=2)
    outcomes = outcomes_of(study, lambda t: {"cost": 100 + (t.arm.bundles or 0) + 10 * t.arm.rho})
    found = {(c.question.name, c.question.setting): c.difference.mean for c in contrasts(outcomes)[:9]}
    assert found["No bundling against k-means", "g = 5, ρ = 2"] == -5
    assert found["k-means with g = 5 against g = 3", "ρ = 1"] == 2
    assert found["No bundling with ρ = 2 against ρ = 1", ""] == 10


def test_a_search_keeps_the_cheapest_then_the_quickest_and_waits_for_all():
    study = Study(bundlings=("fcm",), rhos=(1, 2, 3), best_rho=True, replicates=1)
    results = [result(101, seconds=1), result(100, seconds=9), result(100, seconds=5)]
    assert list(Outcomes(study, results).runs.values()) == [{0: results[2]}]
    assert list(Outcomes(study, results[:2]).runs.values()) == [{}]


def test_given_scenarios_are_owned_up_to():
    outcomes = outcomes_of(Study(given_scenarios=True), lambda trial: {})
    assert any("only seeds vary" in caveat for caveat in study_verdict(outcomes).caveats)


def test_the_headline_says_how_large_a_difference_could_hide():
    """FCM's cost less k-means' is +1, −1, +1, −1 of 100: the interval is ±3.182 × 1.1547 / 2 = ±1.837."""
    outcomes = outcomes_of(
        Study(replicates=4), lambda t: {"cost": 100 + (t.arm.bundling == "fcm") * (-1) ** t.replicate}
    )
    assert study_verdict(outcomes).headline.endswith(
        "and no difference larger than 1.9% in consensus cost or 1.9% in best cost."
    )


def test_a_real_difference_is_told_in_plain_words_and_the_polish_does_not_decide():
    def figures(trial):
        fuzzy = trial.arm.bundling == "fcm"
        return {"iterations": (6 if fuzzy else 10) + trial.replicate % 2 * fuzzy, "objective": 90 if fuzzy else 95}

    verdict = study_verdict(outcomes_of(Study(replicates=10), figures))
    assert verdict.headline == (
        "10 paired replicates show that FCM gives 35% fewer iterations than k-means. "
        "There is no difference at all in consensus cost, best cost or CPU time."
    )
    assert "(95% interval −39% to −31%)" in verdict.plain[2]


def test_runs_without_an_iteration_win_nothing():
    outcomes = outcomes_of(Study(replicates=10), lambda t: {"iterations": 5 * (t.arm.bundling == "fcm")})
    assert study_verdict(outcomes).headline.startswith("No verdict: too few runs finished an iteration")
