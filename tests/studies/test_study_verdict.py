import numpy as np
import pytest
from scipy import stats

from ssnd.bundling.types import Bundle
from ssnd.errors import InputError
from ssnd.settings import Settings
from ssnd.studies.contrasts import contrasts
from ssnd.studies.outcomes import Appraisal, Outcomes
from ssnd.studies.study import Study
from ssnd.studies.tables import printed_tables, study_tables
from ssnd.studies.verdict import study_verdict
from tests.studies.examples import hedged, result

EXPONENTS = (1.5, 1.7, 1.85, 1.9, 2.0)


def outcomes_of(study, figures):
    return Outcomes(study, [hedged(settings=trial.settings, **figures(trial)) for trial in study.trials()])


def noisy(effect, seed, replicates=8):
    """Replicates differ far more than the methods do, so only a paired test can see the effect."""
    rng = np.random.default_rng(seed)
    level = rng.uniform(100, 200, replicates)
    study = Study(replicates=replicates, exponents=EXPONENTS)
    return outcomes_of(study, lambda t: {"cost": level[t.replicate] + effect(t.settings) + rng.normal(0, 0.1)})


def costs(outcomes):
    return {contrast.question.name: contrast for contrast in contrasts(outcomes) if contrast.measure == "hedging_cost"}


def test_a_contrast_is_scipys_paired_test():
    outcomes = noisy(lambda run: -1 * (run.exponent == 1.7), seed=0)
    fuzzy, hard = (
        [r.hedging.best_objective for t, r in outcomes.finished if t.settings.exponent == m] for m in (1.7, None)
    )
    expected, found = stats.ttest_rel(fuzzy, hard), costs(outcomes)["FCM at m = 1.7 against k-means"]
    assert found.p == pytest.approx(expected.pvalue)
    assert (found.difference.low, found.difference.high) == pytest.approx(tuple(expected.confidence_interval()))
    assert found.adjusted_p == pytest.approx(found.p * len(contrasts(outcomes)))
    assert found.finding == "Lower"
    assert costs(outcomes)["FCM at m = 2 against k-means"].finding == "No detectable difference"


def test_the_trend_in_m_and_its_two_sides():
    found = costs(outcomes_of(Study(exponents=EXPONENTS), lambda t: {"cost": 100 + 20 * (t.settings.exponent or 0)}))
    assert found["Each rise of 0.1 in m"].difference.mean == pytest.approx(2)
    assert found["FCM above m = 1.85 against up to it"].difference.mean == pytest.approx(20 * (1.95 - 5.05 / 3))


def test_noise_alone_is_rarely_a_finding_though_single_tests_often_say_so():
    studies = [costs(noisy(lambda run: 0, seed, replicates=4)).values() for seed in range(60)]
    assert sum(any(contrast.p < 0.05 for contrast in study) for study in studies) >= 9
    assert sum(any(contrast.detected for contrast in study) for study in studies) <= 3


def test_ties_within_rounding_are_no_difference():
    outcomes = outcomes_of(Study(replicates=20), lambda t: {"cost": 121 + 1e-9 * (t.settings.bundling == "fcm")})
    verdict = study_verdict(outcomes)
    assert (
        verdict.headline
        == "20 paired replicates show no difference at all in consensus cost, best cost, iterations or CPU time."
    )
    assert "equal in every replicate" in verdict.findings[0]


def test_one_replicate_gets_no_verdict():
    verdict = study_verdict(noisy(lambda run: 50 * (run.bundling == "fcm"), seed=0, replicates=1))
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
    outcomes = outcomes_of(study, lambda t: {"cost": 100 + (t.settings.bundles or 0) + 10 * t.settings.rho})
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
        Study(replicates=4), lambda t: {"cost": 100 + (t.settings.bundling == "fcm") * (-1) ** t.replicate}
    )
    assert study_verdict(outcomes).headline.endswith(
        "and no difference larger than 1.9% in consensus cost or 1.9% in best cost."
    )


def test_a_real_difference_is_told_in_plain_words_and_the_polish_does_not_decide():
    def figures(trial):
        fuzzy = trial.settings.bundling == "fcm"
        return {"iterations": (6 if fuzzy else 10) + trial.replicate % 2 * fuzzy, "objective": 90 if fuzzy else 95}

    verdict = study_verdict(outcomes_of(Study(replicates=10), figures))
    assert verdict.headline == (
        "10 paired replicates show that FCM gives 35% fewer iterations than k-means. "
        "There is no difference at all in consensus cost, best cost or CPU time."
    )
    assert "(95% interval −39% to −31%)" in verdict.plain[2]


def test_runs_without_an_iteration_win_nothing():
    outcomes = outcomes_of(Study(replicates=10), lambda t: {"iterations": 5 * (t.settings.bundling == "fcm")})
    assert study_verdict(outcomes).headline.startswith("No verdict: too few runs finished an iteration")


def test_named_arms_meet_their_references_at_each_point_of_the_grid():
    arms = {"hard": {"bundling": "kmeans"}, "soft": {"interval": 0.5}, "softer": {"interval": 0.25, "against": "soft"}}
    study = Study(arms=arms, bundles=(3, 5), replicates=2)
    outcomes = outcomes_of(study, lambda t: {"cost": 100 + t.settings.bundles * (t.arm.levels.get("interval", 0) + 1)})
    found = {c.question.title: c.difference.mean for c in contrasts(outcomes) if c.measure == "consensus"}
    assert found == {
        "soft against hard (g = 3)": 1.5,
        "soft against hard (g = 5)": 2.5,
        "softer against soft (g = 3)": -0.75,
        "softer against soft (g = 5)": -1.25,
        "hard with g = 5 against g = 3": 2,
        "soft with g = 5 against g = 3": 3,
        "softer with g = 5 against g = 3": 2.5,
    }
    assert study_tables(outcomes)["Means"]["Score interval, η"].dropna().tolist() == [0.5, 0.5, 0.25, 0.25]


def test_a_setting_without_effect_is_owned_up_to():
    outcomes = outcomes_of(Study(arms={"a": {}, "b": {"bundling": "kmeans", "exponent": 2}}), lambda trial: {})
    assert "These have no effect on their arms: m = 2 in b." in study_verdict(outcomes).caveats


def test_arms_that_do_not_hedge_are_judged_by_the_whole_run():
    study = Study(arms={"mip": {"method": "extensive"}, "exact": {"method": "exact"}}, replicates=6)
    results = [result(100, t.settings, seconds=2 + (t.arm.name == "exact"), bundles=()) for t in study.trials()]
    verdict = study_verdict(Outcomes(study.replace(replicates=12), results * 2))
    assert "exact gives 50% higher whole run's time than mip" in verdict.headline
    assert not verdict.caveats


def test_the_share_of_the_gap_runs_from_wait_and_see_to_the_best_design_of_any_arm():
    """From 60 to 100, a bound of 70 closes a quarter, and one of 90 three quarters. Without a gap there is no share."""
    study = Study(replicates=2, settings=Settings(lagrangian=True))
    figures = (120, 70), (100, 90), (80, 80), (80, 80)
    results = [hedged(objective=cost, lagrangian_bound=bound) for cost, bound in figures]
    appraisals = {0: Appraisal(wait_and_see=60, fresh=130), 2: Appraisal(wait_and_see=80)}
    outcomes = Outcomes(study, results, appraisals=appraisals)
    assert list(outcomes.values["closed"].values()) == [{0: 25}, {0: 75}]
    assert list(outcomes.values["fresh"].values()) == [{0: 130}, {}]
    assert [c.text for c in contrasts(outcomes) if c.measure == "closed"] == ["−50 points"]
    averse = Outcomes(study, [each.replace(risk_objective=150) for each in results], appraisals=appraisals)
    assert "closed" not in averse.values
    assert any("weight of risk" in caveat for caveat in study_verdict(averse).caveats)


def test_every_table_gives_the_distinct_bundles_and_print_has_chosen_columns():
    twins = [Bundle(probability=0.25, scenarios=rows) for rows in ((0, 1), (0, 1), (1, 2), (3,))]
    outcomes = outcomes_of(Study(replicates=2), lambda t: {"bundles": twins} if t.settings.bundling == "fcm" else {})
    tables = study_tables(outcomes)
    assert [table["Distinct bundles"][0] for table in tables.values()] == [3, "3 against 1", 3]
    assert [table["Distinct overlap, %"][0] for table in tables.values()] == [25, "25 against 0", 25]
    assert max(len(table.columns) for table in printed_tables(outcomes).values()) == 4
    assert list(printed_tables(outcomes, ["iterations"])["Means of iterations"]) == ["Arm", "Iterations"]
    with pytest.raises(InputError, match="has no 'closed'; choose from"):
        printed_tables(outcomes, ["closed"])
