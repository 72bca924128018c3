"""The real dashboard in Chromium."""

import io
import json
import re
import zipfile

from openpyxl import load_workbook

from ssnd.files.raw.source import Source
from ssnd.runs.archives.run import read_archive
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.words import number
from tests.cases import small_case

MARKUP = "*a* [b](http://c.invalid) :red[d] :smile: $e$ <i>f</i> www.g.invalid -> h"


def button(page, name):
    return page.get_by_role("button", name=name).locator("visible=true").first


def go(page, name):
    page.get_by_test_id("stTopNavLink").filter(has_text=name).last.click()


def downloaded(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    return download.value.path().read_bytes()


def test_one_click_leads_from_home_to_a_finished_comparison(server, visit, store):
    page = visit(server.start())
    button(page, "Compare FCM and k-means").click()
    button(page, "Cancel").wait_for()
    page.reload()  # the jobs outlive the session that asked for them
    page.get_by_role("tab", name="Designs").wait_for()

    fcm, kmeans = (store.run(job) for job in re.findall(r"run=(\w+)", page.url))
    assert (fcm.settings.bundling, kmeans.settings.bundling) == ("fcm", "kmeans")
    assert (fcm.case.instance.name, len(fcm.case.scenarios), len(kmeans.result.bundles)) == ("paper", 150, 7)
    costs = page.get_by_test_id("stMetric").filter(has_text="Expected cost").get_by_test_id("stMetricValue")
    assert costs.all_inner_texts() == [number(run.result.objective, 6) for run in (fcm, kmeans)]
    page.get_by_test_id("stVegaLiteChart").nth(3).locator("svg.marks, canvas").wait_for()

    page.get_by_test_id("stPopoverButton").filter(has_text="Download").click()
    assert json.loads(downloaded(page, "FCM: result"))["objective"] == fcm.result.objective
    assert "Timetable" in load_workbook(io.BytesIO(downloaded(page, "k-means: plan, as Excel"))).sheetnames
    assert zipfile.is_zipfile(io.BytesIO(downloaded(page, "FCM: plan, as CSV")))
    assert read_archive(Source("run.zip", downloaded(page, "FCM: whole run"))).case.digest == fcm.case.digest


def test_a_copied_link_opens_after_a_restart_but_only_with_the_password(server, visit, solved):
    small = small_case(count=9)
    case = Case(small.instance.replace(name=MARKUP), small.scenarios)
    results = solved(case, *(Settings(bundling=name, bundles=3, exponent=1.45) for name in ("fcm", "cover")))
    address = server.start("under/here")
    page = visit(address)
    page.get_by_role("link", name="FCM and Cover").click()
    page.get_by_role("tab", name="Designs").wait_for()
    verdict = page.locator(".st-key-answer").inner_text()
    # On plain http a browser offers no clipboard to scripts.
    page.evaluate("window.kept = navigator.clipboard; Object.defineProperty(navigator, 'clipboard', {value: null})")
    button(page, "Copy link").click()
    button(page, "Copied").wait_for()
    link = page.evaluate("window.kept.readText()")
    assert link == f"{address}/Solve?run={results[0].id}&run={results[1].id}"
    page.close()
    server.stop()

    server.start("under/here", SSND_PASSWORD="sésame")
    page = visit(link)
    for guess, answer in (("sesame", "That password is wrong."), ("sésame", "Expected cost")):
        page.get_by_role("textbox", name="Password").fill(guess)
        assert "scenarios" not in page.get_by_test_id("stMain").inner_text()
        button(page, "Enter").click()
        page.get_by_text(answer).first.wait_for()
    assert page.locator(".st-key-answer").inner_text() == verdict
    title = page.locator("h1")
    assert title.inner_text().replace("\u2060", "") == MARKUP
    assert title.locator("a, em, i, .katex").count() == 0

    go(page, "Scenarios")
    page.get_by_text("9 scenarios, drawn by Latin hypercube").wait_for()
    go(page, "Bundling")
    page.get_by_text("FCM at m = 1.45 makes 3 ").wait_for()
    page.get_by_role("slider", name="Fuzziness").press("ArrowRight")
    page.get_by_text("FCM at m = 1.46").wait_for()
    go(page, "Solve")
    page.get_by_text("out of date").wait_for()
    go(page, "Instance")
    page.get_by_text("has 4 terminals").wait_for()


def test_the_list_of_runs_keeps_its_sort_and_its_ticks_when_a_run_arrives(server, visit, solved):
    from playwright.sync_api import expect

    def arrive(name):
        small = small_case(count=2)
        solved(Case(small.instance.replace(name=name), small.scenarios), Settings(method="extensive"))

    for name in ("Bude", "Crewe", "Dover"):
        arrive(name)
    page = visit(f"{server.start()}/Runs")
    table, instances = page.get_by_test_id("stDataFrame"), page.locator("[data-testid^=glide-cell-3-]")
    expect(instances).to_have_text(["Dover", "Crewe", "Bude"])
    table.click(position={"x": 260, "y": 16})  # the heading "Instance"
    expect(instances).to_have_text(["Bude", "Crewe", "Dover"])
    table.click(position={"x": 16, "y": 52})
    expect(button(page, "Delete")).to_be_enabled()
    arrive("Ayr")
    expect(instances).to_have_text(["Ayr", "Bude", "Crewe", "Dover"])
    button(page, "Delete").click()
    expect(page.get_by_role("dialog").get_by_role("listitem")).to_contain_text(["Bude"])
