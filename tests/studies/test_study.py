import numpy as np
import pytest

from ssnd.errors import InputError
from ssnd.settings import Settings
from ssnd.studies.levels import read_named, read_recipe
from ssnd.studies.ready import paper_study
from ssnd.studies.study import Study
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


def test_an_arm_takes_any_setting_and_spans_only_the_axes_that_it_leaves_open():
    texts = "hard:bundling=kmeans", "soft:exponent=1.3,threshold=1,rho-growth=1,hedging-only", "m:count=20"
    study = Study(arms=dict(map(read_named, texts)), exponents=(1.5, 2), replicates=1, settings=Settings(bundles=3))
    hard, soft, *_ = trials = study.trials()
    assert [trial.arm.name for trial in trials] == ["hard", "soft", "m at m = 1.5", "m at m = 2"]
    assert [(trial.sampling.count, trial.settings.bundles) for trial in trials] == [(150, 3)] * 2 + [(20, 3)] * 2
    assert (soft.settings.threshold, soft.settings.rho_growth, soft.settings.hedging_only) == (1, 1, True)
    assert (hard.settings.bundling, hard.settings.subproblems) == ("kmeans", "independent")
    assert (study.format, Study().format) == ("ssnd-study/2", "ssnd-study/1")
    assert Study.model_validate_json(study.model_dump_json()) == study


def test_the_grid_spans_any_setting():
    study = Study(bundlings=("fcm", "random"), grid={"features": ("demand", "standardised")}, replicates=1)
    runs = [(trial.settings.bundling, trial.settings.features) for trial in study.trials()]
    assert runs == [("fcm", "demand"), ("fcm", "standardised"), ("random", "demand")]


@pytest.mark.parametrize("reference", ["random:terminals=3,commodities=2", "random-carrier:terminals=2"])
def test_each_replicate_may_have_an_instance_of_its_own(reference):
    study = Study(networks=read_recipe(reference), counts=(4,), generator="lhs", replicates=2)
    study = Study.model_validate_json(study.model_dump_json())
    instances = [trial.case(small_case().instance).instance for trial in study.trials()]
    assert instances[0] == instances[1] != instances[2] == instances[3]
    assert len(instances[0].terminals) == study.networks.terminals < 4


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
        ({"arms": {"a": {"treshold": 1}}}, "'a': treshold: is no setting of an arm; did you mean 'threshold'"),
        ({"arms": {"a": {"threshold": 2}}}, "'a': threshold: must be less"),
        ({"arms": {"a": {"against": "a"}}}, "no other arm called 'a'"),
        ({"arms": {" ": {}}}, "a name must be"),
        ({"arms": {"a": {"count": 5, "bundles": 6}}}, "arm 'a': bundles: 6 is more than the 5"),
        ({"arms": {"a": {"count": 5}}, "given_scenarios": True}, "one size"),
        ({"grid": {"features": ("demand", "colour")}}, "features: must be"),
        ({"replicates": 10**12}, "the limit is 10,000"),
    ],
)
def test_a_study_that_cannot_run_is_refused_at_once(fields, message):
    with pytest.raises(InputError, match=message):
        Study(**fields)
