"""A planner's whole way in Chromium, from upload to download."""

import io
from datetime import date, timedelta

from openpyxl import Workbook, load_workbook
from playwright.sync_api import expect

SHEETS = {
    "Depots": [
        ("Depot", "Lat", "Lon", "Holding cost", "Parking"),
        ("Ghent", 51.05, 3.72, 0, 4),
        ("Liège", 50.63, 5.57, 0, 4),
    ],
    "Lanes": [
        ("From", "To", "Cost per truck", "Capacity", "Travel days", "Max trucks"),
        ("Ghent", "Liège", 100, 20, 1, 2),
        ("Liège", "Ghent", 100, 20, 1, 2),
    ],
    "Freight": [("From", "To", "Ready", "Transit days", "Spot rate per pallet"), ("Ghent", "Liège", "Mon, Thu", 2, 50)],
    "Current schedule": [("From", "To", "Day", "Trucks"), ("Ghent", "Liège", "Mon", 2), ("Ghent", "Liège", "Thu", 2)],
}


def planners_files(folder):
    """One truck can take 15 pallets out twice a week, for 400. Today two do, and their way back is not listed."""
    book = Workbook(write_only=True)
    for title, rows in SHEETS.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "network.xlsx")
    days = [date(2026, 3, 2) + timedelta(weeks=week, days=day) for week in range(3) for day in (0, 3)]
    shipments = [f"{day},Ghent,Liège,{pallets}" for day in days for pallets in (6, 9)]
    (folder / "shipments.csv").write_text("\n".join(["Date,Origin,Destination,Pallets", *shipments]), encoding="utf-8")
    return [folder / "network.xlsx", folder / "shipments.csv"]


def press(page, name):
    page.get_by_role("button", name=name).locator("visible=true").first.click()


def test_two_files_lead_to_a_saving_a_map_a_what_if_and_a_workbook(server, visit, tmp_path):
    page = visit(server.start())
    press(page, "Plan my network")
    page.locator("input[type=file]").set_input_files(planners_files(tmp_path))
    page.get_by_text("What was understood").wait_for()
    press(page, "Plan my network")

    headline = "This schedule saves 400 a week (50%) against yours, with 1 fewer truck."
    page.get_by_text(headline).wait_for()
    page.get_by_text("the 4 empty runs that it needs").wait_for()
    page.get_by_test_id("stVegaLiteChart").nth(1).locator("svg.marks, canvas").wait_for()
    with page.expect_download() as download:
        press(page, "Download the workbook")
    book = load_workbook(io.BytesIO(download.value.path().read_bytes()))
    assert book.sheetnames[:5] == ["Summary", "Changes", "Trucks", "Ghent", "Liège"]
    assert headline in [cell.value for cell in book.active["A"]]

    page.get_by_role("tab", name="What if").click()
    press(page, "Trucks 10% dearer")
    page.get_by_text("Keeping the schedule costs 440 a week").wait_for()
    page.reload()
    page.get_by_text("Planning again found nothing cheaper. Today's schedule would cost 880.").wait_for()

    press(page, "Open the new plan")
    headline = "This what-if costs 440 a week, 40 (10%) more than the plan that it came from, with as many trucks."
    page.get_by_text(headline).wait_for()
    expect(page.get_by_role("tab", name="Costs")).to_have_count(1)  # the old page fades out
    page.get_by_role("tab", name="Costs").click()
    page.get_by_text("Outsourced freight").wait_for()
    page.reload()
    with page.expect_download() as download:
        press(page, "Download the workbook")
    assert download.value.suggested_filename.startswith("What-if-the-cost-of-a-trip-is-10-higher")
    assert headline in [
        cell.value for cell in load_workbook(io.BytesIO(download.value.path().read_bytes())).active["A"]
    ]
    page.go_back()
    page.get_by_text("This schedule saves 400 a week").wait_for()
