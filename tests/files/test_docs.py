"""The manual's examples read as it says they do."""

import re
from pathlib import Path

import pytest

from ssnd.files.design import read_design
from ssnd.files.instances import read_instance
from ssnd.files.network.columns import COLUMNS
from ssnd.files.raw.questions import ANSWERS, Dialect, QuestionError
from ssnd.instance.types import Instance
from ssnd.model.network import Network
from ssnd.solving.result import Result
from tests.files.examples import text

DOCS = Path(__file__).parents[2] / "docs"
FORMATS, YOUR_DATA = ((DOCS / name).read_text(encoding="utf-8") for name in ("formats.md", "your-data.md"))


def files_in(section):
    tables = re.findall(r"^`([\w ]+)`\n\n(.+\n)\|---.*\n((?:\|.*\n)+)", section, re.MULTILINE)
    (shipments,) = re.findall(r"```csv\n(.*?)```", section, re.DOTALL)
    return [text(header + rows, f"{title}.csv") for title, header, rows in tables] + [text(shipments)]


def test_the_overnight_network_its_questions_and_its_account():
    files = files_in(YOUR_DATA.partition("## The simpler way")[0])
    with pytest.raises(QuestionError) as caught:
        read_instance(files)
    assert [
        f"| {each.label} |".replace("“", '"').replace("”", '"') in YOUR_DATA for each in caught.value.questions
    ] == [True] * 4
    loaded = read_instance(files, dialect=Dialect(keep=["Status=Delivered"], service=["Economy=2"]))
    assert (loaded.instance.periods, loaded.scenarios.demand.tolist()) == (96, [[14, 9], [20, 0]])
    for part in loaded.understood.account.left_out:
        assert f"| Left out, {part.reason} | {part.rows} | {part.freight:g} |" in YOUR_DATA


def test_the_network_by_whole_days_and_its_shipments():
    loaded = read_instance(files_in(YOUR_DATA.partition("## The simpler way")[2]))
    instance = loaded.instance
    assert (instance.periods, instance.lanes[2].cost, len(instance.current_schedule)) == (5, 480, 4)
    assert loaded.scenarios.demand.tolist() == [[14, 8, 9], [31, 11, 17]]


def test_every_question_is_explained():
    assert [name for name in ANSWERS if f"{name}=" not in FORMATS] == []


def test_the_daily_freight_and_its_schedule():
    freight, schedule = re.findall(r"^(\| From .+\n)\|---.*\n((?:\|.*\n)+)", FORMATS, re.MULTILINE)
    terminals, lanes = "name\nLeeds\nYork\n", "from,to,cost,capacity\nLeeds,York,9,9\nYork,Leeds,9,9\n"
    tables = {"terminals": terminals, "lanes": lanes, "freight": "".join(freight), "today": "".join(schedule)}
    instance = read_instance([text(rows, f"{title}.csv") for title, rows in tables.items()]).instance
    friday = instance.commodities[4]
    assert (len(instance.commodities), friday.name, instance.period_name(friday.deadline)) == (
        7,
        "Leeds-York-Fri",
        "Tue",
    )
    assert sum(service.vehicles for service in instance.current_schedule) == 20


def test_every_column_is_explained():
    names = {column.name for columns in COLUMNS.values() for column in columns}
    assert [name for name in names | set(Instance.model_fields) if f"`{name}`" not in FORMATS] == []


def test_the_design_fits_the_instance():
    instance, design = (text(block, "a.json") for block in re.findall(r"```json\n(.*?)```", FORMATS, re.DOTALL))
    network = Network.of(read_instance(instance).instance)
    assert network.cost @ network.design(read_design(design)) == 22


def test_every_key_of_a_result_is_explained():
    assert [key for key in Result.model_fields if f"`{key}`" not in FORMATS] == []
