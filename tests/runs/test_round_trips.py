"""Every run that a store holds can be exported, and is the same run in another store."""

from contextlib import nullcontext
from dataclasses import replace
from tempfile import TemporaryDirectory
from typing import get_args

from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.files.raw.source import Source
from ssnd.runs.archives.run import export_run, import_run
from ssnd.runs.cache import run_all
from ssnd.runs.requests import RunRequest, continuation
from ssnd.runs.storage.store import Store
from ssnd.scenarios.types import Case
from ssnd.settings import Method, Settings, Strategy, Subproblems
from ssnd.solving.workers.team import Inline
from tests import strategies

methods = st.builds(
    Settings,
    method=st.sampled_from(get_args(Method)),
    bundling=st.sampled_from(get_args(Strategy)),
    subproblems=st.sampled_from(get_args(Subproblems)),
    lagrangian=st.booleans(),
    risk_weight=st.sampled_from([0, 0, 0.6]),
    hedging_only=st.booleans(),
    max_iterations=st.just(2),
)


def solved(store, case, request, cancelled=False):
    [result] = run_all(store, case, [request], lambda: nullcontext([Inline()]), cancelled=lambda: cancelled)
    return store.run(result.id)


@settings(max_examples=20)
@given(strategies.cases, methods, st.booleans(), st.text(st.characters(categories=["L", "N", "P", "S"]), max_size=9))
def test_every_run_comes_back_whole(case, method, cancelled, name):
    with TemporaryDirectory() as here, TemporaryDirectory() as there:
        store, other = Store(here), Store(there)
        first = solved(store, case, RunRequest.of(case, method), cancelled)
        store.rename(first.job.id, name)
        continued = solved(store, case, continuation(first))
        today = case.instance.replace(current_schedule=continued.result.services)
        noted = Case(today, replace(case.scenarios, notes=(name,)))
        for job in (first.job.id, continued.job.id, solved(store, noted, RunRequest.of(noted, method), True).job.id):
            run, packed = store.run(job), export_run(store, job)
            back = other.run(import_run(other, Source("run.zip", packed)))
            assert (back.result, back.settings, back.start) == (run.result, run.settings, run.start)
            assert (back.job.name, back.case.digest) == (run.job.name, run.case.digest)
            assert export_run(other, job) == packed
            assert continuation(back).bound is None  # a file's word is no proof
