from contextlib import nullcontext

import pytest

from ssnd.errors import InputError
from ssnd.runs.studies import StudyRequest, load_study, run_study
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.studies.study import Study

QUICK = Settings(max_iterations=1, hedging_only=True)
STUDY = Study(counts=(6,), bundles=(2,), replicates=2, generator="lhs", settings=QUICK)


@pytest.fixture
def study(store, case):
    def run(grid=STUDY, given=None, workers=1, stop_after=None, reuse=True):
        reports = []

        def cancelled():
            return bool(stop_after and reports and reports[-1].done >= stop_after)

        request, team = StudyRequest.of(case.instance, grid), lambda: nullcontext([Inline() for _ in range(workers)])
        return run_study(store, request, given, team, reuse=reuse, report=reports.append, cancelled=cancelled), reports

    return run


def test_an_interrupted_study_resumes_under_its_id(store, study):
    stopped, reports = study(stop_after=1)
    assert (stopped.job.state, [bool(result) for result in stopped.results]) == ("cancelled", [True] + [False] * 3)
    assert reports[-1].seconds_left == pytest.approx(3 * stopped.results[0].seconds)
    resumed, _ = study(workers=2)
    assert (resumed.job.id, resumed.job.state) == (stopped.job.id, "finished")
    assert [result.cached for result in resumed.results] == [True, False, False, False]
    assert [result.id for result in load_study(store, resumed.job.id).results] == [r.id for r in resumed.results]
    cases = [store.job(result.id).case for result in resumed.results]
    assert cases[0] == cases[1] != cases[2] == cases[3]


def test_studies_share_runs_and_deleting_one_spares_what_is_wanted(store, study):
    large, _ = study()
    small, _ = study(STUDY.replace(replicates=1))
    assert [result.id for result in small.results] == [result.id for result in large.results[:2]]
    store.rename(large.results[2].id, "keep")
    store.delete([large.job.id])
    assert {job.id for job in store.jobs()} == {result.id for result in large.results[:3]}
    assert [job.name for job in store.jobs(trials=False)] == ["keep"]
    store.delete([small.job.id])
    assert [job.name for job in store.jobs()] == ["keep"]


def test_a_study_keeps_a_run_that_it_reused_and_a_user_one_that_a_study_made(store, case, study, solved):
    first, second = STUDY.trials()[:2]
    drawn = first.case(case.instance)
    reused = solved(on=drawn, **dict(first.settings))
    store.rename(reused.id, "Mine")
    done, _ = study()
    assert store.delete([reused.id]) == [reused.id] == [done.results[0].id]
    assert (store.job(done.job.id).state, store.jobs(trials=False)) == ("finished", [])
    assert all(load_study(store, done.job.id).results)
    asked_for = solved(on=drawn, **dict(second.settings))
    assert store.delete([done.job.id]) == []
    assert [job.id for job in store.jobs()] == [asked_for.id] == [done.results[1].id]


def test_a_given_scenario_set_is_kept_and_solving_afresh_makes_a_new_study(store, case, study):
    grid = STUDY.replace(given_scenarios=True, replicates=1, bundlings=("kmeans",))
    first, second = study(grid, case)[0], study(grid, case, reuse=False)[0]
    assert first.job.id != second.job.id
    assert first.results[0].id != second.results[0].id
    assert (load_study(store, first.job.id).given.demand == case.scenarios.demand).all()


def test_a_study_that_fails_says_why(store, study):
    with pytest.raises(InputError) as error:
        study(STUDY.replace(given_scenarios=True))  # and none are given
    assert [(job.state, job.message) for job in store.jobs("study")] == [("failed", str(error.value))]
