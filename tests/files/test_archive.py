import io
import json
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest

from ssnd import limits
from ssnd.errors import InputError
from ssnd.export.plan import plan_csv_zip, plan_workbook
from ssnd.files.design import read_design
from ssnd.files.instances import read_instance
from ssnd.files.raw.source import Source
from ssnd.files.raw.zips import zip_bytes
from ssnd.runs.archives.run import Archive, archive_bytes, read_archive
from ssnd.runs.requests import versions
from ssnd.settings import Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline
from tests.cases import small_case
from tests.files.examples import text, unzipped, zipped
from tests.planning.examples import briefed


def test_an_archive_reads_back_exactly(run, archived):
    read = read_archive(Source("run.zip", archived))
    assert (read.case.digest, read.result, read.settings) == (run.case.digest, run.result, run.settings)
    assert (read.start, read.versions, read.name) == (run.start, run.versions, "My run")
    assert (read.case.scenarios.sampling, read.case.scenarios.notes) == (run.case.scenarios.sampling, ("A note.",))
    assert archive_bytes(read) == archived


def test_an_archive_also_serves_as_an_instance_and_as_a_design(run, archived):
    loaded = read_instance(Source("run.zip", archived))
    assert loaded.instance == run.case.instance
    assert loaded.scenarios.demand.tolist() == run.case.scenarios.demand.tolist()
    assert read_design(Source("run.zip", archived)) == run.result.services


def test_the_parts_of_a_solved_run_pass_the_independent_check(reference, tmp_path):
    case, settings = small_case(count=4), Settings(method="extensive")
    result = solve(case, settings, workers=[Inline()])
    data = archive_bytes(Archive(case, settings, (), versions(), None, result))
    assert read_archive(Source("run.zip", data)).result == result
    for name, content in unzipped(data).items():
        (tmp_path / name).write_bytes(content)
    command = [sys.executable, reference / "check_result.py", "instance.json", "scenarios.csv", "result.json"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout.startswith("ok")


@pytest.mark.parametrize(
    ("part", "changes", "message"),
    [
        ("result.json", {"objective": 3}, "objective: is given as 3, but pricing its services gives 15.5"),
        ("result.json", {"design_cost": 2}, "design_cost: is given as 2"),
        ("result.json", {"services": []}, "objective: is given as 15.5"),
        ("result.json", {"services": [{"from": "A", "to": "B", "vehicles": 2}]}, "more vehicles than the 1 allowed"),
        ("result.json", {"lower_bound": 16}, "lower_bound: 16 is above"),
        ("result.json", {"status": "optimal"}, "the bound does not meet the cost"),
        ("result.json", {"bundles": [{"probability": 1, "scenarios": [0, 1, 2]}]}, "bundles: must hold"),
        ("result.json", {"seconds": -1}, "seconds: must not be negative"),
        ("run.json", {"format": "ssnd-run/2"}, "a newer version of ssnd"),
        ("run.json", {"start": [{"from": "B", "to": "A", "vehicles": 1}]}, "is not a service"),
        ("run.json", {"settings": {"bundles": 3}}, "more than the 2 scenarios"),
    ],
)
def test_an_altered_archive_is_refused(archived, part, changes, message):
    parts = unzipped(archived)
    parts[part] = json.dumps(json.loads(parts[part]) | changes)
    with pytest.raises(InputError, match=f"^run.zip: {part}: .*{message}"):
        read_archive(zipped(parts, "run.zip"))


def test_an_archive_beyond_every_limit_on_files_imports(run, tmp_path, monkeypatch):
    for name in ("FILE_BYTES", "UNPACKED_BYTES", "JSON_VALUES", "TABLE_CELLS", "TABLE_COLUMNS"):
        monkeypatch.setattr(limits, name, 1)
    wordy = replace(run, result=run.result.replace(warnings=["Again and again."] * 10_000))
    for original in (run, wordy):
        (tmp_path / "run.zip").write_bytes(archive_bytes(original))
        read = read_archive(tmp_path / "run.zip")
        assert (read.case.digest, read.result) == (original.case.digest, original.result)


def test_a_file_that_swells_out_of_proportion_is_refused(archived, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    packed = zip_bytes(unzipped(archived) | {"result.json": b" " * 1_000_000})
    with pytest.raises(InputError, match="unpacks to 1 MB"):
        read_archive(Source("run.zip", packed))


def test_another_file_is_no_archive():
    with pytest.raises(InputError, match="is not a run's archive"):
        read_archive(text("K1\n1\n"))


def test_a_design_is_any_json_with_services(run):
    listing = '{"solver": "mine", "services": [{"from": "A", "to": "B", "vehicles": 1, "load": 3}]}'
    assert read_design(text(listing, "d.json", "utf-16")) == run.result.services
    for content, message in [
        ("{}", "services: is missing"),
        ('{"runs": []}', "several runs"),
        ('{"services": [{"from": "A", "to": "B", "vehicles": 1.5}]}', r"services\[0\].vehicles"),
    ]:
        with pytest.raises(InputError, match=message):
            read_design(text(content, "d.json"))


def test_the_plan_holds_the_hand_worked_costs_with_names_as_text(run):
    briefing = briefed(run.case, run.result.services)
    book = openpyxl.load_workbook(io.BytesIO(plan_workbook(briefing)))
    assert dict(book["Costs"].values)["Total, expected"] == pytest.approx(15.5)
    assert (book["Outsourcing"]["A2"].value, book["Outsourcing"]["A2"].data_type) == ("=K1", "s")
    files = unzipped(plan_csv_zip(briefing))
    assert {name.removesuffix(".csv").replace("-", " ").capitalize() for name in files} <= set(book.sheetnames)
    assert files["outsourcing.csv"].decode("utf-8-sig").splitlines()[1].startswith("'=K1,")
