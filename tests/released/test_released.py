"""Whatever a release has stored must open whole in every later one.

Release 1.0.0 wrote the files in this folder. They stand for what users have on their disks: add files for a new format,
and never write these again.
"""

import json
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import pytest

from ssnd.files.demand import read_scenarios
from ssnd.files.design import read_design
from ssnd.files.instances import instance_json, load_instance
from ssnd.files.raw.source import Source
from ssnd.runs.archives.run import export_run, import_run, read_archive
from ssnd.runs.assessments import load_assessment
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.database import SCHEMA
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import load_study
from ssnd.solving.result import Result
from ssnd.studies.assessing.assessment import Assessment
from ssnd.studies.study import Study

HERE = Path(__file__).parent


def document(name):
    return json.loads((HERE / name).read_text("utf-8"))


def assert_holds(value, written, path=""):
    """Everything that was written is there, unchanged. A later release may know more fields."""
    if isinstance(written, dict):
        for key, part in written.items():
            assert_holds(value.get(key), part, f"{path}.{key}")
    elif isinstance(written, list):
        assert len(value) == len(written), path
        for index, part in enumerate(written):
            assert_holds(value[index], part, f"{path}[{index}]")
    else:
        assert value == written, path


@pytest.mark.parametrize("ending", ["json", "xlsx", "zip"])
def test_an_instance_opens_whole_and_is_written_as_before(ending):
    instance = load_instance(HERE / f"instance-1.{ending}").instance
    assert json.loads(instance_json(instance)) == document("instance-1.json")


@pytest.mark.parametrize(("kind", "name"), [(Result, "result"), (Study, "study"), (Assessment, "assessment")])
def test_a_document_opens_whole(kind, name):
    written = document(f"{name}-1.json")
    assert_holds(kind.parse(written).model_dump(mode="json"), written)


def test_a_run_archive_imports_whole():
    store, written = Store(), document("result-1.json")
    run = store.run(import_run(store, Source.open(HERE / "run-1.ssnd.zip")))
    assert_holds(run.result.model_dump(mode="json"), written)
    assert (run.job.name, run.settings.bundles) == ("Friday's plan", 2)
    assert run.case.instance == load_instance(HERE / "instance-1.json").instance
    scenarios = read_scenarios(Source.open(HERE / "scenarios.csv"), run.case.instance)
    assert run.case.scenarios.demand.tolist() == scenarios.demand.tolist()
    for name in ("result-1.json", "run-1.ssnd.zip"):
        assert read_design(Source.open(HERE / name)) == run.result.services


@pytest.mark.parametrize("schema", range(1, SCHEMA + 1))
def test_a_store_of_each_schema_opens_whole(schema, tmp_path):
    with closing(sqlite3.connect(tmp_path / "store.sqlite")) as db:
        db.executescript((HERE / f"store-{schema}.sql").read_text("utf-8"))
        written = db.execute("SELECT id, request, output FROM jobs WHERE kind = 'run' AND output NOT NULL").fetchall()
    store = Store(tmp_path)
    assert Counter(job.state for job in store.jobs()) == {"finished": 3, "cancelled": 1, "queued": 1}
    for job in store.jobs():
        assert store.run(job.id).case.digest == job.case
    for job, request, output in written:
        assert_holds(store.request(job, RunRequest).model_dump(mode="json"), json.loads(request))
        assert_holds(store.result(job).model_dump(mode="json"), json.loads(output))
        # Reading an archive prices its design afresh, and refuses a wrong cost.
        assert read_archive(Source("run.zip", export_run(store, job))).result == store.result(job)
    [named], [kmeans] = store.jobs(text="größe"), store.jobs(text="k-means")
    [study], [assessment], [features] = map(store.jobs, ("study", "assessment", "features"))
    assert [result.id for result in load_study(store, study.id).results] == [named.id, kmeans.id]
    assert load_assessment(store, assessment.id).fresh.costs[0].count == 20
    assert len(store.features(features.id)) == 6
