"""Whatever a release has stored must open whole in every later one.

Release 1.0.0 wrote the files in this folder. They stand for what users have on their disks: add files for a new format,
and never write these again.
"""

import json
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import pytest
from pydantic_core import to_jsonable_python

from ssnd.files.demand import read_scenarios
from ssnd.files.design import read_design
from ssnd.files.instances import instance_json, load_instance
from ssnd.files.raw.source import Source
from ssnd.runs.archives.run import export_run, import_run, read_archive
from ssnd.runs.assessments import load_assessment
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.database import SCHEMA, default_home
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import load_study
from ssnd.settings import Settings
from ssnd.solving.result import Result
from ssnd.studies.assessing.assessment import Assessment
from ssnd.studies.study import Study
from ssnd.ui import frame
from ssnd.ui.visits.inputs import saved_inputs
from ssnd.ui.visits.snapshots import Snapshots
from tests.ui.reading import errors, go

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
@pytest.mark.parametrize("version", [1, 2])
def test_an_instance_opens_whole_and_is_written_as_before(version, ending):
    instance = load_instance(HERE / f"instance-{version}.{ending}").instance
    assert json.loads(instance_json(instance)) == document(f"instance-{version}.json")


@pytest.mark.parametrize(
    ("kind", "name"),
    [(Result, "result-1"), (Study, "study-1"), (Assessment, "assessment-1"), (Assessment, "assessment-2")],
)
def test_a_document_opens_whole(kind, name):
    written = document(f"{name}.json")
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


def test_an_archive_with_pins_imports_whole():
    store = Store()
    run = store.run(import_run(store, HERE / "run-1-pinned.ssnd.zip"))
    with ZipFile(HERE / "run-1-pinned.ssnd.zip") as archive:
        assert_holds(run.result.model_dump(mode="json"), json.loads(archive.read("result.json")))
    assert run.case.instance == load_instance(HERE / "instance-2.json").instance
    assert (run.job.name, run.case.scenarios.notes) == ("Pinned", ("Two rows were left out.",))


def test_a_store_with_pins_opens_whole_and_takes_in_the_result_that_waited():
    shutil.copy(HERE / "store-1-pinned.sqlite", _made(default_home()) / "store.sqlite")
    with closing(sqlite3.connect(default_home() / "store.sqlite")) as db:
        written = db.execute("SELECT id, output FROM jobs WHERE kind = 'run' AND output NOT NULL").fetchall()
    waiting = document("pending-1.json")
    shutil.copy(HERE / "pending-1.json", _made(default_home() / "pending") / f"1-{waiting['job']}.json")
    store = Store()
    assert Counter(job.state for job in store.jobs()) == {"finished": 5, "failed": 1}
    for job, output in [*written, (waiting["job"], waiting["outcome"]["output"])]:
        run = store.run(job)
        assert_holds(run.result.model_dump(mode="json"), json.loads(output))
        assert (run.case.digest, run.case.instance.name) == (run.job.case, "Three yards")
        assert read_archive(Source("run.zip", export_run(store, job))).result == run.result
    [study] = store.jobs("study")
    assert [result.settings.label for result in load_study(store, study.id).results] == ["FCM", "k-means"]


@pytest.fixture
def workspace_name():
    """Puts a visitor's saved inputs in place. The zip file's comment is the name that a link has for them."""
    with ZipFile(HERE / "workspace-1.zip") as folder:
        folder.extractall(default_home())
        return folder.comment.decode()


def test_a_workspace_opens_whole(workspace_name):
    space, written = Snapshots(saved_inputs()).restore(workspace_name), json.loads(saved_inputs().get(workspace_name))
    assert_holds({name: to_jsonable_python(form.entries) for name, form in space.forms().items()}, written["forms"])
    assert_holds(to_jsonable_python(space.solved), written["solved"])
    assert_holds(space.studied[-1].model_dump(mode="json"), written["studied"])
    assert (space.runs, space.study, space.choices) == (tuple(written["runs"]), written["study"], {"commodity": "Milk"})
    assert (space.case().digest, space.bundlings) == (written["solved"][0], ("fcm", "gmm"))
    assert (space.data.notes, space.data.source) == (("A note.",), "weeks.csv")
    assert (space.data.draft.fields, len(space.data.draft.tables["pins"])) == ({"name": ""}, 2)
    space.undo()
    assert space.instance == load_instance(HERE / "instance-2.json").instance
    space.undo()
    assert space.instance.name == "paper"


def test_every_page_shows_that_workspace_and_refuses_only_what_was_refused_then(app, workspace_name):
    page = app(inputs=workspace_name)
    for name in frame.PAGES:
        assert all("must not be empty" in error or "γ" in error for error in errors(go(page, name)))


def test_the_paper_s_rule_still_reads_as_the_default_and_a_given_one_stays_given():
    usual = Settings()
    assert (usual.threshold, usual.interval, usual.model_dump()["threshold"]) == (0.8, 0.95, 0.8)
    assert Settings.parse(json.loads(usual.replace(seed=1).model_dump_json())).adjustable == ("threshold", "interval")
    for given in Settings(threshold=0.8), usual.replace(threshold=0.8), Settings(**dict(usual) | {"threshold": 0.6}):
        assert given.adjustable == ("interval",)


def _made(folder):
    folder.mkdir(parents=True)
    return folder
