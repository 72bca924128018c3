from contextlib import nullcontext

import numpy as np
import pytest

from ssnd.charts.images import pdf
from ssnd.charts.study import study_charts
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import StudyRequest, run_study
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.studies.outcomes import Appraisal, Outcomes
from ssnd.studies.stability import EXCESS, obstacle, stability_study, stability_table
from ssnd.studies.study import Study
from ssnd.studies.verdict import study_verdict
from tests.studies.examples import one_road, result

UNIFORM = {"distribution": "uniform", "min": 4, "max": 20}


def outcomes_of(fresh):
    """Replicate 0 always costs 100 on fresh scenarios, and the others as `fresh` says by generator and count."""
    study = stability_study().replace(replicates=2)
    trials = study.trials()
    costs = [fresh(t.sampling.generator, t.sampling.count) if t.replicate else 100 for t in trials]
    results = [result(100 + 40 * t.replicate / t.sampling.count, t.settings) for t in trials]
    return Outcomes(study, results, appraisals={place: Appraisal(fresh=cost) for place, cost in enumerate(costs)})


def carried_out(study, instance):
    request = StudyRequest.of(instance, study)
    return run_study(Store(), request, None, lambda: nullcontext([Inline()]), report=lambda activity: None)


def test_a_count_is_enough_only_if_every_larger_one_is_too():
    poor = {("lhs", 5), ("lhs", 20), ("moments", 5), ("montecarlo", 80)}
    outcomes = outcomes_of(lambda *draw: 102 if draw in poor else 100.5)
    verdict = study_verdict(outcomes)
    assert verdict.headline == (
        "Moment matching needs 10 scenarios for every design to cost within 1% of the best on fresh scenarios; "
        "Latin hypercube needs 40 and Monte Carlo needs more than 80."
    )
    assert "within 1% of its mean from 20 scenarios with Moment matching" in verdict.plain[0]
    assert pdf(study_charts(outcomes)["stability"]).startswith(b"%PDF")


def test_no_count_may_be_enough_and_one_replicate_tells_nothing():
    outcomes = outcomes_of(lambda *draw: 103)
    assert study_verdict(outcomes).headline.startswith("More than 80 scenarios are needed: with that many, a design")
    first = Outcomes(outcomes.study, outcomes.results[:15], appraisals=outcomes.appraisals)
    assert study_verdict(first).headline.startswith("No answer yet")
    assert study_verdict(Outcomes(outcomes.study, [])).headline.startswith("No answer yet")


def test_one_scenario_is_too_few_for_a_hand_worked_case():
    """Two trucks cost 20. One costs 10 + 6 × 50 / 16 = 28.75, and a lone draw below 11⅔ asks for that."""
    instance = one_road(demand=UNIFORM).instance
    study = stability_study(Settings(method="extensive")).replace(counts=(1, 8), grid={}, generator="lhs")
    assert not obstacle(study, instance) and "needs a demand distribution" in obstacle(study, one_road().instance)
    outcomes = carried_out(study, instance).outcomes
    assert study_verdict(outcomes).headline.startswith("Latin hypercube needs 8 scenarios")
    few, enough = stability_table(outcomes).to_dict("records")
    assert (enough["Reported cost"], enough["Cost on fresh scenarios"]) == pytest.approx((20, 20))
    assert 20 * (1 + few[EXCESS] / 100) == pytest.approx(28.75, abs=1.9)  # three standard errors


def test_the_wait_and_see_value_of_a_hand_worked_case():
    """k trucks cost 10 k, and 6 for each unit beyond their room. One bundle's bound is the optimum itself."""
    arms = {"alone": {"bundling": "none"}, "whole": {"bundling": "kmeans", "bundles": 1}}
    settings = Settings(lagrangian=True, max_iterations=1, mip_gap=0)
    study = Study(arms=arms, counts=(4,), generator="lhs", replicates=1, fresh=0, settings=settings)
    stored = carried_out(study, one_road(demand=UNIFORM).instance)
    demand, room = Store().case(stored.results[0].id).scenarios.demand, np.arange(0, 40, 10)
    known = (room + 6 * np.maximum(demand - room, 0)).min(axis=1).mean()
    assert stored.appraisals == {0: Appraisal(wait_and_see=stored.appraisals[0].wait_and_see)}
    assert stored.appraisals[0].wait_and_see == pytest.approx(known)
    alone, whole = (found[0] for found in stored.outcomes.values["closed"].values())
    assert whole == pytest.approx(100, abs=0.1)
    assert alone == pytest.approx(100 * (stored.results[0].lagrangian_bound - known) / (20 - known))
