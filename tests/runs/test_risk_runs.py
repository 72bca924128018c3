"""A run with a weight of risk, in the store and in words."""

from contextlib import nullcontext

import pytest

from ssnd.files.raw.source import Source
from ssnd.runs.archives.run import export_run, import_run
from ssnd.runs.cache import run_all
from ssnd.runs.requests import RunRequest, continuation, proof
from ssnd.runs.storage.store import Store
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.studies.comparing.verdict import verdict
from tests.solving.small import shuttle

AVERSE = Settings(method="extensive", risk_weight=0.1, risk_level=0.5)  # one truck: 19 on average, and 19.9 so weighed


def stored(*settings):
    store, case = Store(), shuttle()
    results = run_all(store, case, [RunRequest.of(case, each) for each in settings], lambda: nullcontext([Inline()]))
    return [store.run(result.id) for result in results]


def test_a_bound_passes_only_to_a_run_for_which_it_holds():
    neutral, averse = stored(AVERSE.replace(risk_weight=0), AVERSE)
    assert continuation(averse).bound == pytest.approx(19.9)
    assert (proof([neutral, averse]).settings.risk, proof([neutral, averse]).bound) == (None, pytest.approx(19))
    assert (proof([averse, neutral]).settings.risk, proof([averse, neutral]).bound) == ((0.1, 0.5), pytest.approx(19.9))


def test_it_is_told_apart_from_the_expected_cost_and_survives_an_archive(tmp_path):
    (run,) = stored(AVERSE)
    assert "a risk-averse cost of 19.9, which is proved optimal. Its expected cost is 19." in verdict([run.result])
    other = Store(tmp_path / "other")
    imported = import_run(other, Source("run.ssnd.zip", export_run(Store(), run.job.id)))
    assert other.run(imported).result.risk_objective == pytest.approx(19.9)
