import os
import re
import shutil
from contextlib import nullcontext
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from benchmarks.server import Server
from ssnd.runs.cache import run_all
from ssnd.runs.queueing.queue import Queue, server_queue
from ssnd.runs.requests import RunRequest
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.ui.workspace import Workspace

APP = Path(__file__).parents[2] / "app.py"


@pytest.fixture
def store(monkeypatch):
    """The pages' store. No runner works through its queue, so a job stays there until a test deals with it."""
    monkeypatch.setattr(Queue, "start", lambda queue: None)
    return server_queue().store


@pytest.fixture
def solved(store):
    """Solves a case into the store, by default with FCM and k-means, and returns the results."""

    def solve(case, *methods):
        methods = methods or [Settings(bundling=name, bundles=3) for name in ("fcm", "kmeans")]
        return run_all(store, case, [RunRequest.of(case, each) for each in methods], lambda: nullcontext([Inline()]))

    return solve


@pytest.fixture
def app(store):
    """Opens a page without a browser, as a new visitor who may bring some `data`."""

    def open_page(page=None, data=None, **query):
        test = AppTest.from_file(APP, default_timeout=120)
        if data is not None:
            test.session_state["workspace"] = Workspace(data)
        if page:
            test.switch_page(f"pages/{page}.py")
        test.query_params.update(query)
        return test.run()

    return open_page


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the browser tests need `chromium` on PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens an address in a browser that has never been there. No page may ask another host for anything."""
    contexts, foreign = [], []

    def refuse(route):
        foreign.append(route.request.url)
        route.abort()

    def open_page(address):
        context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
        contexts.append(context)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), refuse)
        context.set_default_timeout(120_000)
        page = context.new_page()
        page.goto(address)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not foreign


@pytest.fixture
def server(tmp_path):
    """A dashboard on this test's store, not yet started."""
    server = Server(tmp_path)
    yield server
    server.stop()
    assert not server.log.exists() or "Traceback" not in server.log.read_text()
