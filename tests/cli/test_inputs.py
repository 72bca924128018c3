"""The options that say what is read."""

import io

import numpy as np
import pytest

from ssnd.files.instances import load_instance
from tests.files.examples import DAILY, LINEHAUL, carrier, consignments, workbook

TODAY = "From,To,Day,Trucks\nEly,Rye,Mon,1\nRye,Ely,Tue,1\n"
SHIPMENTS = "Date,From,To,Pallets\n2026-02-02,Ely,Rye,18\n2026-02-06,Wem,Rye,2\n"


@pytest.fixture
def files(tmp_path):
    (tmp_path / "net.xlsx").write_bytes(workbook(carrier(Freight=DAILY)).data)
    (tmp_path / "today.csv").write_text(TODAY)
    (tmp_path / "shipments.csv").write_text(SHIPMENTS)
    return "net.xlsx", "--scenarios", "shipments.csv"


def test_the_current_schedule_is_priced_with_its_waits_and_more_demand(ssnd, files):
    """Two trips and three nights at Ely cost 520. Wem's pallets are outsourced at 45, and Ely's beyond 20 at 60."""
    priced = ("evaluate", *files, "--current", "today.csv", "--design", "current", "--json")
    assert ssnd(*priced).json["objective"] == pytest.approx(520 + 2 * 45)
    assert ssnd(*priced, "--demand-factor", 1.5).json["objective"] == pytest.approx(520 + 3 * 45 + 7 * 60)
    assert "has no current schedule" in ssnd("evaluate", *files, "--design", "current").err


def test_a_search_starts_from_a_current_schedule_that_breaks_the_rules(ssnd, files, tmp_path):
    (tmp_path / "today.csv").write_text(TODAY.replace(",1", ",3"))
    result = ssnd("solve", *files, "--current", "today.csv", "--start", "current", "--json").json
    assert (result["baseline_objective"], result["objective"]) == pytest.approx((3 * 520 + 90, 520 + 90))


def test_unknown_rows_are_skipped_on_request(ssnd, files, tmp_path):
    (tmp_path / "shipments.csv").write_text(SHIPMENTS.replace("Date", "Booked") + "2026-02-03,Ely,Hull,5\n")
    refused = ssnd("instance", *files, "--column", "Booked=date")
    assert (refused.code, "--skip-unknown" in refused.err) == (2, True)
    skipped = ssnd("instance", *files, "--column", "Booked=date", "--skip-unknown")
    assert (skipped.code, "20% of the freight" in " ".join(skipped.err.split())) == (0, True)


def test_drawn_scenarios_are_multiplied_too(ssnd):
    def drawn(*options):
        return np.loadtxt(
            io.StringIO(ssnd("scenarios", "regional", "--count", 20, *options).out), delimiter=",", skiprows=1
        )

    assert drawn("--demand-factor", 2).tolist() == (2 * drawn()).tolist()


def test_a_design_may_be_a_table_of_departures_without_their_waits(ssnd, files, tmp_path):
    assert ssnd("evaluate", *files, "--design", "today.csv", "--json").json["objective"] == pytest.approx(520 + 2 * 45)
    (tmp_path / "today.csv").write_text(TODAY.rpartition("Rye,Ely")[0])
    assert ssnd("evaluate", *files, "--design", "today.csv").code == 2


def test_a_line_haul_planner_s_files_make_a_case_once_the_questions_are_answered(ssnd, tmp_path):
    (tmp_path / "linehaul.xlsx").write_bytes(workbook(LINEHAUL).data)
    header, *rows = consignments().data.splitlines(keepends=True)
    (tmp_path / "a.csv").write_bytes(b"".join([header, *rows[:10]]))
    (tmp_path / "b.csv").write_bytes(b"".join([header, *rows[10:]]))
    files = "linehaul.xlsx", "--scenarios", "a.csv", "--scenarios", "b.csv"
    refused = ssnd("instance", *files)
    assert (refused.code, "--keep Status=Delivered" in refused.err, "--service Saver=DAYS" in refused.err) == (
        2,
        True,
        True,
    )
    read = ssnd(
        "instance", *files, "--keep", "Status=Delivered", "--service", "Saver=2", "--most-changes", 2, "-o", "case.zip"
    )
    assert (read.err.startswith("Warning"), "of 22 rows (217 pallets), used: 20 rows (205 pallets)" in read.err) == (
        True,
        True,
    )
    assert load_instance(tmp_path / "case.zip").instance.most_changes == 2
    assert ssnd("evaluate", "case.zip", "--design", "current", "--json").json["objective"] == pytest.approx(
        1262 + 3 * 20.5
    )
