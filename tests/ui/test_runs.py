import pytest

from ssnd.runs.archives.run import export_run
from tests.cases import small_case
from tests.ui.reading import click, errors, labelled, words


@pytest.fixture
def pair(solved):
    """The ids of an FCM run and a k-means run, which is the newer and so comes first in the list."""
    return [result.id for result in solved(small_case())]


def act(page, rows, label):
    page.session_state[page.dataframe[0].key] = {"selection": {"rows": rows, "columns": [], "cells": []}}
    page.run()
    page.session_state[page.dataframe[0].key] = {"selection": {"rows": rows, "columns": [], "cells": []}}
    return click(page, label)


def test_runs_are_named_and_filtered(app, pair):
    page = act(app("Runs"), [1], "Name")
    labelled(page.text_input, "Name").set_value("Friday's plan")
    listed = labelled(click(page, "Save").text_input, "Filter").set_value("friday").run().dataframe[0].value
    assert listed[["Name", "Id"]].to_numpy().tolist() == [["Friday's plan", pair[0]]]


def test_ticked_runs_are_compared_or_run_again(app, pair, store):
    assert act(app("Runs"), [0, 1], "Compare").query_params["run"] == pair
    again = store.run(act(app("Runs"), [0], "Run again").query_params["run"])
    assert (again.job.state, again.settings) == ("queued", store.run(pair[1]).settings)


def test_the_list_tells_runs_apart_and_continues_one(app, pair, store):
    page = app("Runs")
    listed = page.dataframe[0].value
    assert listed[["Method", "m", "g"]].fillna(0).to_numpy().tolist() == [["k-means", 0, 3], ["FCM", 1.7, 3]]
    continued = store.run(act(page, [1], "Continue").query_params["run"])
    assert continued.start == store.result(pair[0]).services


def test_deleting_asks_first(app, pair, store):
    click(act(app("Runs"), [0], "Delete"), "Keep")
    page = act(app("Runs"), [0], "Delete")
    assert len(store.jobs()) == 2
    click(page, "Delete 1 item")
    assert [job.id for job in store.jobs()] == pair[:1]


def test_an_exported_run_is_imported(app, pair, store):
    archive, cost = export_run(store, pair[0]), store.result(pair[0]).objective
    store.delete(pair)
    page = app("Runs")
    assert "no runs yet" in words(page)
    click(page, "Import").file_uploader[0].upload("run.ssnd.zip", archive)
    page = click(page.run(), "Import and open")
    assert not errors(page) and store.result(page.query_params["run"]).objective == cost
