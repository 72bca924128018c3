"""Every store that a release has made must open whole in every later one."""

import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from ssnd.files.archive import read_archive
from ssnd.files.source import Source
from ssnd.runs.archives import export_run
from ssnd.runs.assessments import load_assessment
from ssnd.runs.database import SCHEMA
from ssnd.runs.store import Store
from ssnd.runs.studies import load_study


@pytest.mark.parametrize("schema", range(1, SCHEMA + 1))
def test_a_store_of_each_schema_opens_whole(schema, tmp_path):
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db:
        db.executescript((Path(__file__).with_name("stores") / f"schema-{schema}.sql").read_text("utf-8"))
    store = Store(tmp_path)
    assert Counter(job.state for job in store.jobs()) == {"finished": 3, "cancelled": 1, "queued": 1}
    for job in store.jobs():
        run = store.run(job.id)
        assert run.case.digest == job.case
        if job.state != "queued":  # reading an archive prices its design afresh, and refuses a wrong cost
            assert read_archive(Source("run.zip", export_run(store, job.id))).result == run.result
    [named], [study], [assessment], [features] = (
        store.jobs(text="größe"),
        *map(store.jobs, ("study", "assessment", "features")),
    )
    assert [result.id for result in load_study(store, study.id).results] == [named.id, store.jobs(text="k-means")[0].id]
    assert load_assessment(store, assessment.id).fresh.costs[0].count == 20
    assert len(store.features(features.id)) == 6
