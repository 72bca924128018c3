import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import replace

import numpy as np
import pytest

from ssnd.errors import InputError, RunError
from ssnd.runs import requests
from ssnd.runs.cache import run_all
from ssnd.runs.requests import FeaturesRequest, RunRequest, continuation
from ssnd.runs.storage import ledger
from ssnd.runs.storage.database import SCHEMA
from ssnd.runs.storage.store import Store
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline


def with_demand(case, demand, probability):
    return Case(case.instance, Scenarios(case.scenarios.commodities, demand, probability))


def test_a_repeat_comes_from_the_store_with_its_own_figures(solved):
    first, again = solved(), solved(workers=1)  # which does not change a run
    assert not first.cached
    assert again == first.model_copy(update={"cached": True})
    assert Store().result(first.id) == first


def test_the_key_holds_all_that_determines_a_result(case, solved, monkeypatch):
    demand, probability = case.scenarios.demand, case.scenarios.probability
    plain = RunRequest.of(case, Settings())
    keys = [
        plain.key(case),
        plain.key(with_demand(case, np.nextafter(demand, np.inf), probability)),
        plain.key(with_demand(case, demand, np.array([0.5, 0.1, 0.1, 0.1, 0.1, 0.1]))),
        plain.key(Case(case.instance.with_outsourcing_cost(9), case.scenarios)),
        RunRequest.of(case, Settings(), solved().services).key(case),
    ]
    for change in ({"seed": 1}, {"solver": "scip"}, {"exponent": 1.8}, {"time_limit": 5}, {"lagrangian": True}):
        keys.append(RunRequest.of(case, Settings(**change)).key(case))
    monkeypatch.setattr(requests, "ALGORITHM", requests.ALGORITHM + 1)
    keys.append(plain.key(case))
    assert len(set(keys)) == len(keys)


def test_a_case_comes_back_to_the_last_bit(store, case):
    rng = np.random.default_rng(0)
    exact = with_demand(case, rng.random((6, 2)) / 3, rng.dirichlet(np.ones(6)))
    for original in (case, exact):
        back = store.case(store.write(ledger.add, RunRequest.of(original, Settings()), original))
        assert (back.digest, back.instance) == (original.digest, original.instance)
        assert back.scenarios.sampling == original.scenarios.sampling


def test_a_cancelled_run_can_be_seen_but_is_never_served(store, solved):
    cancelled = solved(cancelled=lambda: True)
    assert store.run(cancelled.id).result.status == store.job(cancelled.id).state == "cancelled"
    again = solved()
    assert not again.cached
    assert again.objective < cancelled.objective


def test_solving_afresh_leaves_the_run_behind_a_link_alone(store, solved):
    first = solved()
    second = solved(reuse=False)
    assert second.id != first.id
    assert store.result(first.id) == first
    assert solved().id == second.id


def test_names_filter_and_delete(store, case, solved):
    fcm, kmeans = solved(), solved(bundling="kmeans")
    store.rename(fcm.id, "  Größe'; DROP TABLE jobs --  ")
    assert store.job(fcm.id).name == "Größe'; DROP TABLE jobs --"
    assert [job.id for job in store.jobs()] == [kmeans.id, fcm.id]
    assert [job.id for job in store.jobs(text="GRÖSSE random", limit=1)] == [fcm.id]
    assert store.jobs(text="%") == store.jobs(case="other") == store.jobs(active=True) == []
    with pytest.raises(InputError, match="name: must be printable"):
        store.rename(fcm.id, "\x1b[31m")
    with pytest.raises(InputError, match="no run or study with the id 'nope'"):
        store.delete([fcm.id, "nope"])
    store.delete([fcm.id])
    assert store.run(kmeans.id).case.digest == case.digest
    store.delete([kmeans.id])
    with store.reading() as db:
        assert db.execute("SELECT count(*) FROM cases").fetchone()[0] == 0


def test_only_runs_on_one_case_are_compared(store, case, solved):
    first, second = solved(), solved(bundling="kmeans")
    assert store.comparison([second.id, first.id])[1] == [second, first]
    other = solved(on=Case(case.instance.with_outsourcing_cost(1), case.scenarios))
    with pytest.raises(InputError, match="differ in instance or scenarios"):
        store.comparison([first.id, other.id])


def test_many_writers_on_a_new_store_share_one_job(case):
    def submit(_):
        return Store().write(ledger.enqueue, [RunRequest.of(case, Settings())], case, True)[0]

    with ThreadPoolExecutor(8) as threads:
        assert len(set(threads.map(submit, range(24)))) == 1


def test_a_newer_store_is_refused_and_left_alone(store, solved):
    store.check()
    with closing(sqlite3.connect(store.path)) as db:
        db.execute(f"PRAGMA user_version = {SCHEMA + 1}")
    before = store.path.read_bytes()
    for use in (store.check, store.jobs, solved):
        with pytest.raises(RunError, match="made by a newer ssnd"):
            use()
    assert store.path.read_bytes() == before


def test_a_store_that_cannot_be_used_says_why(tmp_path):
    (tmp_path / "store.sqlite").write_text("some other file " * 100)
    with pytest.raises(RunError, match=r"cannot be used: its file is damaged.*not a database"):
        Store(tmp_path).jobs()
    with pytest.raises(RunError, match=r"cannot be used: .*Not a directory"):
        Store(tmp_path / "store.sqlite").jobs()


def test_each_run_shows_the_notes_of_its_own_files(store, queue, case, solved):
    def read(*notes):
        return Case(case.instance, replace(case.scenarios, notes=notes))

    faulty, mended = read("3 rows were left out."), read()
    first = solved(on=faulty)
    again = solved(on=mended)
    assert (again.cached, again.warnings) == (True, first.warnings[1:])
    assert queue.submit_runs(faulty, [first.settings]) == [first.id]
    [job] = queue.submit_runs(mended, [first.settings])
    assert (store.case(first.id).scenarios.notes, store.case(job).scenarios.notes) == (faulty.scenarios.notes, ())


def test_the_filter_knows_each_status_as_it_is_shown(store, queue, case, solved):
    solved(), solved(method="extensive"), solved(cancelled=lambda: True, seed=1)
    queue.submit_runs(case, [Settings(seed=2), Settings(seed=3)])
    assert len({job.standing for job in store.jobs()}) == 5
    for job in store.jobs():
        assert job in store.jobs(text=job.standing)


@pytest.mark.parametrize("first_release", [False, True])
def test_deleting_gives_the_room_back(store, case, first_release):
    large = with_demand(case, np.random.default_rng(0).random((100_000, 2)), np.full(100_000, 1e-5))
    kept, doomed = (store.write(ledger.add, RunRequest.of(each, Settings()), each) for each in (case, large))
    unlisted = store.write(ledger.add, FeaturesRequest.of(Settings()), large)
    store.write(ledger.end, unlisted, ledger.Outcome(state="finished", output="[]"))
    if first_release:
        with closing(sqlite3.connect(store.path)) as db:
            db.executescript("PRAGMA auto_vacuum = NONE; VACUUM")
    assert store.path.stat().st_size > 2_400_000
    store.delete([doomed])
    assert store.path.stat().st_size < 100_000
    assert store.run(kept).case.digest == case.digest


def test_a_continued_proof_keeps_its_bound(store, case, solved):
    first = solved(method="exact")
    request = continuation(store.run(first.id))
    [again] = run_all(store, case, [request], lambda: nullcontext([Inline()]), cancelled=lambda: True)
    assert solved(method="exact", reuse=False, cancelled=lambda: True).lower_bound < first.lower_bound
    assert (again.objective, again.lower_bound) == pytest.approx((first.objective, first.lower_bound))
