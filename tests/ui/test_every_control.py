"""Every control of every page, operated once in Chromium with results present. The test finds the controls itself."""

import re
from contextlib import closing, nullcontext
from pathlib import Path
from urllib.parse import urlsplit

from ssnd.files.instances import instance_json
from ssnd.runs.cache import run_all
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage.database import acquire_lock
from ssnd.runs.studies import StudyRequest, run_study
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from ssnd.studies.study import Study
from ssnd.ui.frame import PAGES
from ssnd.ui.visits.inputs import saved_inputs
from ssnd.ui.visits.snapshots import Snapshots
from ssnd.ui.workspace import Workspace
from tests.cases import small_case
from tests.planning.examples import round_trip, week

OPENERS = ("tab", "expander", "popover", "menu")
KEYS = {
    "select": ("ArrowDown", "ArrowDown", "Enter", "Tab"),
    "number": ("ArrowUp", "Enter"),
    "slider": ("ArrowRight",),
    "text": ("End", "1", "Enter"),
}
TYPED = ("number", "text")
DELAYED = ("slider", "table", "upload", "text")  # these gather their changes for a moment before they send them
# A control may be refused in plain words. These are the marks of a failure, or of a name from the code.
FAULT = re.compile(r"went wrong|did not expect|Error|Exception|\w\[\d+\]|[a-z]_[a-z]")
UPLOAD = {"name": "case.json", "mimeType": "text/json", "buffer": instance_json(small_case().instance).encode()}


class Visitor:
    """Operates each control that it meets, those that the last one brought up first."""

    def __init__(self, page):
        self.page, self.done, self.missed, self.faults = page, set(), set(), []
        page.add_init_script(path=Path(__file__).with_name("controls.js"))
        page.on("pageerror", lambda error: self.faults.append(f"{page.url}: {error}"))

    def tour(self, address):
        self.address, self.path = address, urlsplit(address).path
        self.ways = {}  # to each control that is still to do: the controls that brought it up, and then itself
        self._start()
        while self.ways:
            if not self.ways.keys() & self.visible:
                self._uncover()
            name = max(self.ways, key=self._rank)
            way = self.ways.pop(name)
            if not self._reach(way):
                self.missed.add((self.path, name))
                continue
            # Typed entries stay in force, so one look after several of them sees what any of them broke.
            typed = [other for other in self.ways if other.startswith(TYPED) and other in self.visible]
            for each in [*typed, name] if name.startswith(TYPED) else [name]:
                if self._operate(each):
                    self.ways.pop(each, None)
            self._look(way)

    def _rank(self, name):
        """A link leaves the page, so it comes last. Before it comes typing: a refused entry hides what follows."""
        return not name.startswith("link"), not name.startswith(TYPED), name in self.visible, len(self.ways[name])

    def _start(self):
        self.page.context.clear_cookies()
        self.page.goto(self.address)
        self._look(())

    def _uncover(self):
        if self.page.evaluate("covered()"):
            self.page.keyboard.press("Escape")
            self._look(self.last, quiet=250)

    def _reach(self, way):
        """Bring a control into view, by opening what holds it, or else by going its whole way from the start."""
        for afresh in (False, True):
            if way[-1] in self.visible:
                break
            if afresh:
                self._start()
            for depth, name in enumerate(way[:-1], 1):
                needed = way[depth] not in self.visible and (afresh or name.startswith(OPENERS))
                if needed and name in self.visible:
                    self._operate(name)
                    self._look(way[:depth])
            if way[-1] not in self.visible:
                self._uncover()
        return way[-1] in self.visible

    def _operate(self, name):
        page, kind = self.page, name.partition(":")[0]
        # By name each time, since a redrawing may replace the element at any moment.
        if not page.evaluate("name => (controls()[name]?.focus(), name in controls())", name):
            return False
        if kind in KEYS:
            for key in KEYS[kind]:
                page.keyboard.press(key)
        elif kind == "upload":
            page.evaluate_handle("name => controls()[name]", name).as_element().set_input_files(UPLOAD)
        elif kind == "table":
            box = page.evaluate("name => boxOf(controls()[name])", name)
            page.mouse.click(box["x"] + 16, box["y"] + 52)  # the first row's tick, if it has one
        else:
            with page.expect_download() if kind == "download" else nullcontext() as download:
                page.evaluate("name => controls()[name]?.click()", name)
            assert download is None or download.value.path().stat().st_size, name
        self.done.add((self.path, name))
        return True

    def _look(self, way, quiet=60):
        quiet = max(quiet, 350 * bool(way and way[-1].startswith(DELAYED)))
        seen, self.last = self.page.evaluate("quiet => settled(quiet)", quiet), way
        self.faults += [f"{self.path} {way}: {error}" for error in seen["errors"] if FAULT.search(error)]
        if urlsplit(self.page.url).path != self.path:
            self.page.go_back()
            self._look(way, quiet=250)
            return
        self.visible = seen["names"]
        for name in self.visible:
            if (self.path, name) not in self.done | self.missed and name not in way:
                self.ways.setdefault(name, (*way, name))


def inline():
    return nullcontext([Inline()])


def test_no_control_fails(server, browser, store, solved):
    def runs(*results):
        return "&".join(f"run={result.id}" for result in results)

    case, quick = small_case(volatility=2.5), Settings(bundles=3, max_iterations=3, hedging_only=True).for_comparison()
    compared = solved(case, quick, quick.replace(bundling="kmeans"))
    [stopped] = run_all(store, case, [RunRequest.of(case, Settings())], inline, cancelled=lambda: True)
    [plan] = solved(week(today=round_trip(3)), Settings(method="exact"))
    grid = Study(counts=(6,), bundles=(2,), replicates=2, generator="lhs", settings=quick)
    study = run_study(store, StudyRequest.of(case.instance, grid), None, inline, report=lambda _: None).job.id
    [spare] = solved(case, quick.replace(seed=1))
    store.rename(spare.id, "Spare 1")  # first in the list, and found by what is typed into its filter
    space = Workspace()
    space.adopt(case, [quick])
    inputs = Snapshots(saved_inputs()).save(space)
    views = ["Runs", f"Solve?{runs(*compared)}", f"Solve?{runs(stopped)}", f"Solve?{runs(plan, stopped)}"]
    views += [f"Solve?{runs(plan)}&inputs={inputs}", f"Plan?{runs(plan)}", f"Study?study={study}"]
    views += [f"{page}?inputs={inputs}" for page in ("", *PAGES) if page != "Runs"]

    # With the runner's lock taken, what is started stays in the queue. `visit` would turn the browser's cache off.
    with closing(acquire_lock(store.locks / "runner", 0)), closing(browser.new_page(reduced_motion="reduce")) as page:
        address = server.start()
        visitor = Visitor(page)
        page.set_default_timeout(120_000)
        for view in views:
            visitor.tour(f"{address}/{view}")
    assert visitor.faults == []
    # A visitor who found nothing, or lost the way, would see no fault either.
    assert {path for path, _ in visitor.done} == {f"/{page}" for page in ("", *PAGES)}
    assert {("/Solve", "check: Show the earlier runs"), ("/Runs", "download: Export")} <= visitor.done
    assert len(visitor.missed) < len(visitor.done) / 20, visitor.missed
