import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from ssnd.charts.report import comparison_report, study_report
from ssnd.studies.comparing.verdict import verdict
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.ready import paper_study
from ssnd.studies.verdict import study_verdict


@pytest.fixture(scope="module")
def page():
    if not (chromium := shutil.which("chromium")) and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": 390, "height": 800}, offline=True
        )


def show(page, report, folder):
    """Open a report from a file, and check that it needs nothing else and fits a phone."""
    (path := folder / "report.html").write_text(report, encoding="utf-8")
    page.goto(path.as_uri())
    assert page.locator("script, img, b, link, [src], [href]").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    ids = page.evaluate("[...document.querySelectorAll('[id]')].map(element => element.id)")
    assert len(ids) == len(set(ids))


def test_a_comparison_opens_offline_with_names_as_text(page, awkward, runs, tmp_path):
    show(page, comparison_report(awkward, runs), tmp_path)
    assert page.locator("h1").inner_text() == awkward.instance.name
    assert page.locator(".answer").inner_text() == verdict(runs)
    assert page.locator("svg").count() == 10
    assert page.get_by_role("cell", name="<b>&amp;</b>", exact=True).count() == 2


def test_a_large_case_gets_its_timetable_without_routing_the_freight(awkward, runs, monkeypatch):
    monkeypatch.setattr("ssnd.charts.report.MOST_ROUTED", 1)
    monkeypatch.delattr("ssnd.charts.report.Operations")
    assert comparison_report(awkward, runs).count("<h3>Timetable</h3>") == len(runs)


def test_a_study_opens_offline(page, awkward, outcomes, tmp_path):
    show(page, study_report(awkward.instance, outcomes), tmp_path)
    assert page.locator(".answer").inner_text() == study_verdict(outcomes).headline
    assert page.locator("svg").count() == 10


def test_the_papers_tables_carry_their_credit_before_any_run_ends(awkward):
    assert study_report(awkward.instance, Outcomes(paper_study(), [])).count("Jiang") == 4
