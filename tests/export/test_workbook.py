import io

import openpyxl
import pytest

from ssnd.export.plan import plan_workbook
from tests.planning.examples import briefed, changed, night, night_plan, round_trip, week
from tests.studies.examples import case_of, one_road, service, trucks


def opened(case, services):
    return openpyxl.load_workbook(io.BytesIO(plan_workbook(briefed(case, services, "plan"))))


def rows(sheet):
    return [[value for value in row if value is not None] for row in sheet.values]


def test_the_workbook_opens_on_the_saving_and_every_sheet_prints_one_page_wide():
    book = opened(week(today=[service("A", "B", 0, 2)]), round_trip(1))
    assert book.sheetnames[:5] == ["Summary", "Changes", "Trucks", "A", "B"]
    summary = rows(book.active)
    assert ["This schedule saves £17 a week (37%) against yours, with 1 fewer truck."] in summary
    assert ["Cost a week", 46, 29, -17] in summary
    assert ["Empty runs that today's schedule needs"] in rows(book["Changes"])
    assert [1, "A → B", "B → A", *["Waits at A"] * 3, 1] in rows(book["Trucks"])
    assert ["Mon", "1A", "B", "Tue", 10, 7, "B 7"] in rows(book["A"])
    assert ["Mon", "B", 1, 8, "B (Mon)\nWhen full: Outsource"] in rows(book["A"])
    assert ["Tue", "1A", "A", "Mon", 10, 7, "B 7"] in rows(book["B"])
    assert dict(book["Costs"].values)["Total, expected"] == pytest.approx(29)
    assert "£" in book["Costs"]["B2"].number_format
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0 for sheet in book)


def test_any_terminal_gets_a_sheet_and_its_name_stays_text():
    names = ["=1+1", "summary", "a/b: [" + "x" * 40, "a b   " + "x" * 40, "'"]
    lanes = [{"from": names[0], "to": name} for name in names[1:]]
    case = case_of(lanes, [{"origin": names[0], "destination": names[1]}], [[3]])
    book = opened(changed(case, name="=A1 & co", currency='"'), [service(names[0], name) for name in names[1:]])
    assert [sheet["A1"].value for sheet in book.worksheets[1:6]] == names
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


@pytest.mark.parametrize("services", [trucks(2), []])
def test_a_static_network_has_a_workbook_too(services):
    book = opened(one_road(), services)
    assert "Trucks" not in book.sheetnames
    assert book["Timetable"].max_row == 1 + len(services)


def test_a_dock_gets_a_row_for_each_trunk_and_a_line_for_each_tour():
    case = night()
    book = opened(case, night_plan(case))
    assert book.sheetnames[:7] == ["Summary", "Changes", "Trunks", "Tours", "A", "H", "B"]
    assert ["These 2 changes save £398 a night (44%), with 2 fewer trucks."] in rows(book["Summary"])
    assert ["2. Drop tour T2: A 21:00 → 23:00 H 03:00 → 05:00 A. That saves £174."] in rows(book["Summary"])
    assert [2, "Drop", "T2", "A 21:00 → 23:00 H 03:00 → 05:00 A", "Artic", 174, 398] in rows(book["Changes"])
    assert [row[0] for row in rows(book["Trunks"])[3:]] == ["T1A", "T1B", "T3A", "T3B"]
    assert [row[0] for row in rows(book["Tours"])[3:]] == ["T1", "T3"]
    assert ["22:00", "T3A", "B", "23:00", "Artic", 10, 4, "Economy: A 4"] in rows(book["H"])
    assert not [row for sheet in book for row in rows(sheet) if "Waits" in row]
