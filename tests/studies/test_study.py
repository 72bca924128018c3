import numpy as np
import pytest

from ssnd.errors import InputError
from ssnd.settings import Settings
from ssnd.studies.study import Study, paper_study
from tests.cases import small_case


def test_what_a_method_ignores_does_not_multiply_its_runs():
    study = Study(bundlings=("fcm", "kmeans", "none"), exponents=(1.5, 2, 2.0), bundles=(3, 7, None), replicates=2)
    trials = study.trials()
    assert len(trials) == len({trial.settings for trial in trials}) == 2 * (2 * 2 + 2 + 1)


def test_a_replicate_shares_its_scenarios_and_the_next_has_others():
    instance = small_case().instance
    trials = Study(counts=(10,), generator="lhs", replicates=2).trials()
    digests = [trial.case(instance).digest for trial in trials]
    assert digests[0] == digests[1] != digests[2] == digests[3]


def test_given_scenarios_vary_only_the_seed():
    case = small_case()
    trials = Study(counts=(10,), given_scenarios=True, replicates=2, settings=Settings(seed=2**32 - 1)).trials()
    assert {trial.case(case.instance, case.scenarios).digest for trial in trials} == {case.digest}
    assert [trial.settings.seed for trial in trials] == [2**32 - 1] * 2 + [0] * 2


def test_the_papers_experiment():
    trials = paper_study().trials()
    assert len(trials) == 50
    assert {(t.sampling.count, t.settings.bundles) for t in trials} == {(48, 5), (72, 7), (96, 7), (120, 7), (150, 7)}
    search = paper_study(rho_search=True).trials()
    assert len(search) == 350
    assert {trial.settings.rho_growth for trial in search} == {1}


def test_a_study_survives_json():
    study = paper_study(rho_search=True).replace(exponents=(2, "auto"))
    assert Study.model_validate_json(study.model_dump_json()).trials() == study.trials()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"exponents": (1,)}, "m must be above 1"),
        ({"counts": (5,), "bundles": (6,)}, "6 is more than the 5 scenarios"),
        ({"counts": (0,)}, "count: must be greater"),
        ({"rhos": (-1,)}, "rho: must be greater"),
        ({"bundlings": ()}, "bundlings: choose at least one"),
        ({"counts": (5, 6), "given_scenarios": True}, "one size"),
        ({"settings": Settings(method="exact")}, "only progressive hedging"),
        ({"counts": range(10, 5000), "rhos": np.arange(1.0, 5000).tolist()}, "the limit is 10,000"),
        ({"replicates": 10**12}, "the limit is 10,000"),
    ],
)
def test_a_study_that_cannot_run_is_refused_at_once(fields, message):
    with pytest.raises(InputError, match=message):
        Study(**fields)
