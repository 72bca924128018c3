"""What a visitor has entered outlasts the session."""

import re

import pandas as pd
import pytest

from ssnd.errors import Fault, InputError
from ssnd.files.instances import instance_json
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage import ledger
from ssnd.settings import Settings
from ssnd.ui.visits import inputs
from ssnd.ui.visits.snapshots import Snapshots
from ssnd.ui.widgets.editor import tables_of
from ssnd.ui.workspace import Data, RefusedEdits, Workspace
from tests.cases import small_case
from tests.ui.reading import errors, words


def saved_and_restored(space):
    name = Snapshots(inputs.saved_inputs()).save(space)
    restored = Snapshots(inputs.saved_inputs()).restore(name)
    assert Snapshots(inputs.saved_inputs()).save(restored) == name
    return restored


def test_data_refused_edits_and_refused_settings_all_come_back():
    case, space = small_case(), Workspace()
    tables = {title: table.iloc[1:] for title, table in tables_of(case.instance).items()}
    draft = RefusedEdits(tables, {"period_names": ("a", "b")}, InputError.of([Fault(("lanes", 0, "to"), "is unknown")]))
    space.change(Data(case.instance, case.scenarios, ("A note.",), draft, "weeks.csv"))
    space.settings.entries |= {"bundles": 3, "threshold": 7}
    space.grid.entries["counts"] = (12, 24)
    space.choices["pins"] = [{"from": "T1"}]

    back = saved_and_restored(space)
    assert (back.case().digest, back.data.notes, back.data.source) == (case.digest, ("A note.",), "weeks.csv")
    assert (back.data.draft.fields, back.data.draft.refusal.faults) == (draft.fields, draft.refusal.faults)
    for title, table in tables.items():
        pd.testing.assert_frame_equal(back.data.draft.tables[title], table, check_index_type=False)
    assert (back.settings.entries, back.grid.value()) == (space.settings.entries, space.grid.value())
    assert back.choices == space.choices
    back.undo()
    assert back.instance.name == "paper"


def test_the_very_scenarios_of_an_opened_run_come_back():
    case, space = small_case(), Workspace()
    other_version = small_case(seed=1).scenarios
    object.__setattr__(other_version, "sampling", case.scenarios.sampling)
    opened = type(case)(case.instance, other_version)
    space.sampling.entries["count"] = 33
    space.adopt(opened, [Settings(bundles=2).effective(10)])
    space.follow(["0123456789ab"])
    back = saved_and_restored(space)
    assert (back.case().digest, back.fingerprint()) == (opened.digest, back.solved)
    back.undo()
    assert len(back.case().scenarios) == 33


@pytest.mark.parametrize("name", ["0" * 24, "../store.sqlite"])
def test_a_link_to_unknown_inputs_says_so(app, name):
    page = app("Bundling", inputs=name)
    assert inputs.GONE in words(page) and not errors(page)


def test_an_upload_and_a_login_outlast_reload_and_back_but_only_the_upload_is_in_the_link(
    server, visit, store, tmp_path
):
    def log_in(page):
        page.get_by_role("textbox", name="Password").fill("sesame")
        page.get_by_role("button", name="Enter").click()

    def go(name):
        page.get_by_test_id("stTopNavLink").filter(has_text=name).last.click()
        page.wait_for_url(re.compile(rf"/{name}\?inputs=\w+$"))

    case = small_case(count=4)
    (tmp_path / "mine.json").write_text(instance_json(case.instance.replace(name="Mine")))
    address = server.start("under/here", SSND_PASSWORD="sesame")
    page = visit(f"{address}/Instance")
    log_in(page)
    page.get_by_role("button", name="Upload").first.click()
    page.get_by_role("dialog").locator("input[type=file]").set_input_files(tmp_path / "mine.json")
    page.get_by_role("button", name=re.compile("^Use th")).click()
    page.wait_for_url(re.compile(r"inputs=\w+$"))
    link = page.url
    page.reload()
    page.get_by_text("“Mine” has 4 terminals").wait_for()

    go("Runs")
    page.get_by_text("no runs yet").wait_for()
    store.write(ledger.add, RunRequest.of(case, Settings(time_limit=0.1)), case)
    page.get_by_test_id("stDataFrame").wait_for()  # the list refreshes by itself
    page.reload()
    page.get_by_test_id("stDataFrame").wait_for()
    page.go_back()
    page.get_by_text("“Mine” has 4 terminals").wait_for()
    assert page.url == link

    colleague = visit(link)
    log_in(colleague)
    colleague.get_by_text("“Mine” has 4 terminals").wait_for()
    colleague.get_by_role("button", name="Undo").click()
    colleague.get_by_text("“paper” has").wait_for()
    colleague.close()

    page.goto(f"{address}/Instance")
    page.get_by_text("“Mine” has 4 terminals").wait_for()
