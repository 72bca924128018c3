import pytest

from ssnd.settings import Settings
from ssnd.studies.ready import over_seeds
from tests.cases import small_case
from tests.studies.examples import one_road, result

FAIR = Settings(subproblems="independent", bundles=2, threshold=0.7, seed=4)


def stored(case, *runs):
    return [result(settings=run.effective(len(case.scenarios))) for run in runs]


@pytest.mark.parametrize("case", [one_road(), small_case()], ids=["given", "drawn"])
def test_a_repeat_runs_the_same_settings_with_new_seeds(case):
    runs = stored(case, FAIR.replace(bundling="kmeans"), FAIR, FAIR.replace(exponent=2, solver="scip"))
    study = over_seeds(case, runs)
    assert {trial.settings for trial in study.trials()} == {
        run.settings.replace(seed=s) for run in runs for s in range(5, 15)
    }
    assert study.given_scenarios == (case.scenarios.sampling is None)


def test_equal_runs_and_own_bundles_are_not_repeated():
    case = one_road()
    assert (
        over_seeds(case, stored(case, FAIR, FAIR.replace(own_bundles={"name": "a", "scenarios": [[0, 1, 2]]}))) is None
    )
    assert over_seeds(case, stored(case, FAIR, FAIR)) is None
