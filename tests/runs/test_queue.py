import numpy as np
import pytest

from ssnd import limits
from ssnd.errors import InputError, RunError
from ssnd.model.network import Service
from ssnd.runs.assessments import AssessmentRequest, load_assessment
from ssnd.runs.queueing import dispatch
from ssnd.runs.requests import FeaturesRequest, RunRequest
from ssnd.runs.studies import load_study
from ssnd.settings import Settings
from ssnd.solving.hedging.features import features
from ssnd.solving.workers.team import Inline
from ssnd.studies.assessing.assessment import AssessmentSettings
from ssnd.studies.study import Study
from tests.waiting import until

QUICK = Settings(max_iterations=1, hedging_only=True)
FCM, KMEANS = QUICK.replace(bundles=2), QUICK.replace(bundles=2, bundling="kmeans")
STUDY = Study(counts=(6,), bundles=(2,), replicates=2, generator="lhs", settings=QUICK)


def ended(queue, job):
    until(lambda: not queue.job(job).active)
    return queue.job(job)


def test_a_run_has_its_id_and_inputs_from_submission(queue, store, case):
    first, second = queue.submit_runs(case, [FCM, KMEANS])
    assert [queue.job(job).place for job in (first, second)] == [1, 2]
    assert (store.run(second).settings.bundling, store.run(second).result) == ("kmeans", None)
    assert queue.submit_runs(case, [KMEANS]) == [queue.known(RunRequest.of(case, KMEANS), case)] == [second]
    queue.serve()
    assert ended(queue, second).state == queue.job(first).state == "finished"
    assert queue.job(first).summary.objective == store.result(first).objective
    assert queue.submit_runs(case, [FCM]) == [first] != queue.submit_runs(case, [FCM], reuse=False)


def test_a_full_queue_refuses_a_whole_comparison_but_still_shares(queue, store, case, monkeypatch):
    monkeypatch.setattr(limits, "QUEUED_JOBS", 2)
    waiting = queue.submit_runs(case, [FCM])
    with pytest.raises(RunError, match="queue is full"):
        queue.submit_runs(case, [KMEANS, Settings()])
    assert [job.id for job in store.jobs()] == waiting
    queue.submit_runs(case, [KMEANS])
    assert queue.submit_runs(case, [FCM]) == waiting


def test_cancel_keeps_the_best_design_and_a_later_request_starts_anew(queue, store, case):
    queue.worker.gate.clear()
    running, waiting = queue.submit_runs(case, [FCM, KMEANS])
    queue.serve()
    until(lambda: queue.worker.reached.is_set() and queue.job(running).activity.trace)
    assert (queue.job(running).state, queue.job(waiting).place) == ("running", 1)
    queue.cancel(waiting)
    queue.cancel(running)
    assert ended(queue, running).state == queue.job(waiting).state == store.result(running).status == "cancelled"
    assert store.result(waiting) is None
    assert queue.submit_runs(case, [FCM]) != [running]


def test_a_failed_or_deleted_job_does_not_stop_the_next(queue, store, case):
    queue.worker.gate.clear()
    [failing] = queue.submit_runs(case, [FCM], [Service(origin="T1", destination="Atlantis", depart=0, vehicles=1)])
    deleted, last = queue.submit_runs(case, [FCM, KMEANS])
    queue.serve()
    until(queue.worker.reached.is_set)
    store.delete([deleted])
    until(lambda: queue.job(last).state == "running")
    queue.worker.gate.set()
    assert ended(queue, last).state == "finished"
    assert queue.job(failing).state == "failed"
    assert "Atlantis" in queue.job(failing).message


def test_a_clean_stop_puts_the_job_back(queue, case):
    queue.worker.gate.clear()
    [job] = queue.submit_runs(case, [FCM])
    queue.serve()
    until(queue.worker.reached.is_set)
    queue.close()
    assert (queue.job(job).state, queue.job(job).place) == ("queued", 1)
    queue.worker.gate.set()
    queue.serve()
    assert ended(queue, job).state == "finished"


def test_a_study_gives_way_to_a_run_and_then_goes_on(queue, store, case):
    queue.worker.gate.clear()
    study = queue.submit_study(case.instance, STUDY)
    queue.serve()
    until(queue.worker.reached.is_set)
    [run] = queue.submit_runs(case, [QUICK.replace(bundles=3)])
    until(lambda: queue.job(run).state == "running")
    assert queue.job(study).state == "queued"
    queue.worker.gate.set()
    assert ended(queue, study).state == queue.job(run).state == "finished"
    results = load_study(store, study).results
    assert [result.settings for result in results] == [trial.settings for trial in STUDY.trials()]
    assert all(result.status != "cancelled" for result in results)
    assert [job.id for job in store.jobs(trials=False)] == [run]


def test_a_short_study_passes_a_long_one(queue, case, monkeypatch):
    monkeypatch.setattr(dispatch, "LONG_SECONDS", 0.5)
    queue.worker.gate.clear()
    long = queue.submit_study(case.instance, STUDY.replace(replicates=500))
    queue.serve()
    until(queue.worker.reached.is_set)
    short = queue.submit_study(case.instance, STUDY.replace(replicates=1, counts=(5,)))
    until(lambda: queue.job(short).state == "running")
    queue.worker.gate.set()
    assert ended(queue, short).state == "finished"
    until(lambda: queue.job(long).state == "running")


def test_a_short_job_passes_a_long_one_but_a_batch_takes_turns(queue, store, case, monkeypatch):
    monkeypatch.setattr(dispatch, "LONG_SECONDS", 0.1)
    queue.worker.gate.clear()
    long, partner = queue.submit_runs(case, [FCM, KMEANS])
    queue.serve()
    until(queue.worker.reached.is_set)
    held, queue.worker = queue.worker, Inline()
    [short] = queue.submit_runs(case, [QUICK.replace(bundles=3)])
    assert ended(queue, short).state == "finished"
    assert (queue.job(long).state, queue.job(partner).state) == ("running", "queued")
    held.gate.set()
    assert ended(queue, partner).state == queue.job(long).state == "finished"


def test_a_guest_that_proves_long_goes_back_and_the_host_says_that_it_shared(queue, store, case, monkeypatch):
    monkeypatch.setattr(dispatch, "LONG_SECONDS", 0.1)
    monkeypatch.setattr(dispatch, "GUEST_SECONDS", 1.5)
    queue.worker.gate.clear()
    [host], [guest] = queue.submit_runs(case, [FCM]), queue.submit_runs(case, [KMEANS])
    queue.serve()
    until(lambda: queue.job(guest).message == dispatch.TOO_LONG)
    assert (queue.job(host).state, queue.job(guest).state) == ("running", "queued")
    queue.worker.gate.set()
    assert (ended(queue, guest).state, queue.job(guest).message) == ("finished", None)
    shared = [any("shared the processor" in line for line in store.result(job).warnings) for job in (host, guest)]
    assert shared == [True, False]


def test_a_run_is_continued_from_its_design(queue, store, solved):
    first = solved()
    [job] = queue.continue_runs([first.id])
    assert (store.run(job).start, store.run(job).settings) == (first.services, first.settings)
    assert (store.job(job).bundles, store.job(first.id).exponent) == (2, first.exponent)
    with pytest.raises(InputError, match="no design to continue from"):
        queue.continue_runs([job])


def test_features_and_assessments_are_jobs(queue, store, case, solved):
    result, settings = solved(), Settings(features="solution")
    (found,) = queue.submit([FeaturesRequest.of(settings)], case)
    assert queue.submit([FeaturesRequest.of(settings.replace(exponent=2, bundles=3))], case) == [found]
    [assessment] = queue.submit([AssessmentRequest.of([result], AssessmentSettings(fresh=50))], case)
    assert store.features(found) is load_assessment(store, assessment) is None
    queue.serve()
    assert ended(queue, assessment).state == "finished"
    np.testing.assert_array_equal(store.features(found), features(case, settings))
    assert load_assessment(store, assessment).information.optimum.high <= result.objective + 1e-9
