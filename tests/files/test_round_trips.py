"""Whatever is written reads back equal."""

import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssnd.files.demand import read_scenarios, scenarios_csv
from ssnd.files.instances import instance_csv_zip, instance_json, instance_workbook, load_instance, read_instance
from ssnd.files.network.columns import COLUMNS
from ssnd.files.network.frames import editable_tables, instance_from_tables
from ssnd.files.raw.source import Source
from ssnd.instance.presets import preset
from ssnd.scenarios.types import Case
from tests.files.examples import AWKWARD, distinct, instances, scenarios_for, static, text, unzipped


def same(read, written):
    return (read.demand.tolist(), read.probability.tolist()) == (written.demand.tolist(), written.probability.tolist())


@given(instances(), st.data())
@settings(max_examples=15)
def test_any_instance_reads_back_equal_from_every_format(instance, data):
    scenarios = data.draw(scenarios_for(instance.commodity_names))
    assert read_instance(text(instance_json(instance), "a.json")).instance == instance
    assert instance_from_tables(editable_tables(instance), instance).instance == instance
    for write in (instance_workbook, instance_csv_zip):
        loaded = read_instance(Source("a", write(instance, scenarios)))
        assert loaded.instance == instance
        assert same(loaded.scenarios, scenarios)


@given(distinct(1, 4), st.data())
@settings(max_examples=100)
def test_any_scenarios_read_back_to_the_last_bit(names, data):
    instance = static(*names)
    scenarios = data.draw(scenarios_for(instance.commodity_names))
    assert same(read_scenarios(text(scenarios_csv(scenarios)), instance), scenarios)


@pytest.mark.parametrize("name", ["paper", "regional", "carrier-3"])
def test_a_preset_reads_back_without_a_note_and_with_the_same_hash(name, tmp_path):
    instance = preset(name)
    rows = ",".join(instance.commodity_names) + "\n" + ",".join("1" for _ in instance.commodities)
    scenarios = read_scenarios(text(rows), instance)
    tables = unzipped(instance_csv_zip(instance))
    for path, data in tables.items():
        (tmp_path / path).write_bytes(data)
    for loaded in (
        load_instance(tmp_path),
        read_instance([Source(path, data) for path, data in tables.items()]),
        read_instance(Source("a.xlsx", instance_workbook(instance))),
    ):
        assert (loaded.instance, loaded.scenarios, loaded.notes) == (instance, None, ())
        assert Case(loaded.instance, scenarios).digest == Case(instance, scenarios).digest


def test_no_exported_name_is_a_formula():
    instance = static(*AWKWARD)
    book = openpyxl.load_workbook(io.BytesIO(instance_workbook(instance)))
    cells = book["commodities"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in AWKWARD]
    for data in unzipped(instance_csv_zip(instance)).values():
        cells = [cell for row in csv.reader(io.StringIO(data.decode("utf-8-sig"))) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert read_instance(Source("a.zip", instance_csv_zip(instance))).instance == instance


def test_the_template_names_periods_offers_lists_and_explains_every_column():
    book = openpyxl.load_workbook(io.BytesIO(instance_workbook(preset("regional"))))
    assert book.sheetnames == [*COLUMNS, "settings", "periods", "guide"]
    assert {cell.value for cell in book["commodities"]["D"][1:]} <= {"Mon", "Tue", "Wed", "Thu", "Fri"}
    lists = [rule.formula1 for rule in book["commodities"].data_validations.dataValidation]
    assert [sum(word in formula for formula in lists) for word in ("terminals!", "periods!", "lognormal")] == [2, 2, 1]
    explained = {row[:2] for row in book["guide"].values}
    assert {(title, cell.value) for title in book.sheetnames[: len(COLUMNS)] for cell in book[title][1]} <= explained
