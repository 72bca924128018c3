"""A line-haul planner's way in Chromium: their own files, a few questions, a corrected workbook, and the plan."""

import io

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.files.examples import LINEHAUL, consignments, workbook


def upload(page, *sources):
    files = [{"name": each.name, "mimeType": "application/octet-stream", "buffer": each.data} for each in sources]
    page.locator("input[type=file]").set_input_files(files)


def press(page, name):
    page.get_by_role("button", name=name).locator("visible=true").first.click()


def test_a_workbook_and_consignments_lead_through_one_form_to_a_timetable(server, visit):
    page = visit(server.start() + "/Plan")
    misspelt = [*LINEHAUL["Timetable"][:6], ["K3B", "RYE", "WIM", "00:30", "Tue-Sat", "Artic"]]
    upload(page, workbook(LINEHAUL | {"Timetable": misspelt}, "linehaul.xlsx"), consignments())
    page.get_by_text("deliver within two days").wait_for()
    days = page.get_by_label("Working days for “Saver”")
    days.fill("2")
    days.press("Enter")
    page.get_by_text("row 7, column 'To'").wait_for()

    upload(page, workbook(LINEHAUL, "linehaul.xlsx"))
    page.get_by_text("repeats every night, in periods of 30 minutes").wait_for()
    press(page, "Plan my network")
    with page.expect_download() as download:
        press(page, "Download the workbook")
    book = load_workbook(io.BytesIO(download.value.path().read_bytes()))
    today = next(row[1] for row in book["Summary"].values if row[0] == "Cost a night")
    assert today == pytest.approx(1262 + 3 * 20.5)  # the vehicles, and the handling at the hub
    assert any("K2" in row and "ELY 20:00 → 21:30 RYE 00:30 → 02:00 ELY" in row for row in book["Changes"].values)

    press(page, "Change the data")
    expect(page.get_by_label("Working days for “Saver”")).to_have_value("2")
