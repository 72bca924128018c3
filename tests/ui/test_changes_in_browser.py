"""Picking a number of changes in Chromium: the curve, the address, the time-line and the workbook keep in step."""

import io

from openpyxl import load_workbook
from playwright.sync_api import expect

from ssnd.settings import Settings
from tests.planning.examples import night

ONE = "This one change saves £224 a night (25%), with 1 fewer truck."


def test_a_click_on_the_curve_picks_the_plan(solved, server, visit):
    (result,) = solved(night(), Settings(method="exact"))
    page = visit(f"{server.start()}/Plan?run={result.id}")
    page.get_by_text("changes save £").first.wait_for()
    page.locator("[aria-roledescription=circle][aria-label^='Changes: 1;']").click()
    page.get_by_text(ONE).wait_for()
    expect(page).to_have_url(f"{page.url.partition('?')[0]}?run={result.id}&changes=1")

    page.reload()
    page.get_by_role("tab", name="Tours").click()
    expect(page.locator("[aria-roledescription=bar]")).to_have_count(8)  # three tours that run, and one that is dropped
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the workbook").locator("visible=true").click()
    assert download.value.suggested_filename == "Night-plan-1-change.xlsx"
    book = load_workbook(io.BytesIO(download.value.path().read_bytes()))
    assert ONE in [cell.value for cell in book["Summary"]["A"]]
    assert [cell.value for cell in book["Tours"]["A"][3:]] == ["T1", "T2", "T3"]

    page.go_back()
    page.get_by_text("changes save £").first.wait_for()
