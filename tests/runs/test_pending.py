"""Whatever befalls the store, a result reaches the user, and is stored later."""

import sqlite3
from contextlib import closing, nullcontext

import pytest

from ssnd.runs.storage import database
from ssnd.runs.storage.store import Store
from ssnd.runs.storage.troubles import StoreError
from ssnd.runs.studies import StudyRequest, load_study, run_study
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.studies.study import Study
from tests.waiting import until

QUICK = Settings(max_iterations=1, hedging_only=True)


@pytest.fixture
def other(store, monkeypatch):
    """Another program's connection to the store, for whose locks ssnd waits only a moment."""
    monkeypatch.setattr(database, "BRIEF_SECONDS", 0.05)
    store.check()
    with closing(sqlite3.connect(store.path, isolation_level=None)) as connection:
        yield connection


def test_a_result_outlasts_a_locked_store(other, solved, case):
    other.execute("BEGIN EXCLUSIVE")
    result = solved()
    assert "not in the store yet" in result.warnings[-1] and "another program has locked it" in result.warnings[-1]
    other.rollback()
    run = Store().run(result.id)
    assert (run.result, run.case.digest) == (result.replace(warnings=result.warnings[:-1]), case.digest)
    assert (solved().id, len(Store().jobs())) == (result.id, 1)


@pytest.mark.parametrize(("in_the_way", "cause"), [("store.sqlite", "damaged"), (".", "Not a directory")])
def test_a_result_outlasts_a_store_that_cannot_be_opened(store, solved, in_the_way, cause):
    path = store.home / in_the_way
    path.parent.mkdir(exist_ok=True)
    path.write_text("some other file " * 100)
    result = solved()
    assert cause in result.warnings[-1]
    path.unlink()
    assert Store().result(result.id).objective == result.objective


def test_a_page_sees_a_result_that_the_store_has_not_taken(other, queue, store, case):
    queue.worker.gate.clear()
    [job] = queue.submit_runs(case, [QUICK.replace(bundles=2)])
    queue.serve()
    until(queue.worker.reached.is_set)
    other.execute("BEGIN IMMEDIATE")  # others may read, but not write
    queue.worker.gate.set()
    until(lambda: not store.job(job).active)
    result = store.run(job).result
    assert result.objective == store.job(job).summary.objective
    queue.close()
    assert other.execute("SELECT state FROM jobs").fetchall() == [("running",)]
    other.rollback()
    assert Store().result(job) == result
    assert other.execute("SELECT state FROM jobs").fetchall() == [("finished",)]


def test_a_study_goes_on_while_the_store_is_locked(other, store, case):
    def lock(activity):
        if not other.in_transaction:
            other.execute("BEGIN EXCLUSIVE")

    grid = Study(counts=(6,), replicates=1, generator="lhs", bundles=(2,), settings=QUICK)
    request = StudyRequest.of(case.instance, grid)
    done = run_study(store, request, None, lambda: nullcontext([Inline()]), report=lock)
    other.rollback()
    stored = load_study(Store(), done.job.id)
    assert stored.job.state == done.job.state == "finished"
    assert [(r.id, r.objective) for r in stored.results] == [(r.id, r.objective) for r in done.results]


def test_a_full_disk_is_called_full(store):
    def fill(db):
        db.execute("PRAGMA max_page_count = 1")
        db.execute("CREATE TABLE ballast AS SELECT zeroblob(1000000)")

    with pytest.raises(StoreError, match="the disk is full"):
        store.write(fill)
