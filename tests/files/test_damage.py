"""Damaged input gets an `InputError` that says something, or is still valid. Nothing else may happen."""

from contextlib import contextmanager
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssnd.errors import InputError
from ssnd.files.demand import read_scenarios
from ssnd.files.design import read_design
from ssnd.files.instances import instance_csv_zip, instance_json, instance_workbook, read_instance
from ssnd.files.raw.source import Source
from ssnd.runs.archives.run import read_archive
from ssnd.scenarios.types import Scenarios
from tests.files.examples import HAND_MADE, static, unzipped, workbook, zipped

JUNK = [
    *(
        b"",
        b"\0",
        b"\xff",
        b"\xe9",
        b"\n",
        b" ",
        b'"',
        b",",
        b";",
        b"-",
        b".",
        b"%",
        b"[",
        b"}",
        b"<",
        b"0",
        b"9" * 400,
    ),
    *(b"1e999", b"NaN", b"null", b"true", b"[]", b"{}", b"1,234", b"1.234", b"Total", b"\\ud800", b"\xef\xbb\xbf"),
]
TEXTS = {
    "wide.csv": b"date;probability;K1;K2\n2024-01-01;0,25;1,5;2\n2024-01-02;0,75;3;1.004,5\n",
    "long.csv": b"date,origin,destination,quantity,probability\n1,A,B,2.5,1\n1,A,C,3,1\n2,A,B,4,3\n",
    "canad": b"2\n0.5 1 2\n0.5 3 4\n",
    "a.dow": b"title\n3 2 1\n1 2 1 10 5 1 1\n2 3 1 10 5 1 2\n1 3 4\n",
    "a.ndp": b"3 2 1 2\n1 2 1 10 5\n2 3 1 10 5\n1 3\n0.5 4\n0.5 6\n",
    "design.json": b'{"services": [{"from": "A", "to": "B", "depart": 0, "vehicles": 1}]}',
}


@st.composite
def damaged(draw, data):
    """Some bytes with up to three stretches replaced, repeated or cut off."""
    chance = draw(st.randoms(use_true_random=True))  # seeded by Hypothesis, but spread evenly over the file
    for _ in range(chance.randint(1, 3)):
        start = chance.randint(0, len(data))
        end = start + chance.choice([0, 1, 1, 2, 5, 20, 20, len(data)])
        data = data[:start] + chance.choice([*JUNK, data[start:end] * 2]) + data[end:]
    return data


@st.composite
def damaged_inside(draw, data):
    """A zip file that is damaged itself, lacks a part, or has a damaged one."""
    parts = unzipped(data)
    path = draw(st.sampled_from([path for path in parts if not path.startswith(("docProps", "xl/theme"))]))
    match draw(st.integers(0, 7)):
        case 7:
            return draw(damaged(data))
        case 6:
            del parts[path]
        case _:
            parts[path] = draw(damaged(parts[path]))
    return zipped(parts).data


@contextmanager
def clear_error_if_any():
    try:
        yield
    except InputError as error:
        assert 10 < len(str(error).encode()) < 5000


@cache
def exported():
    instance = read_instance(workbook(HAND_MADE)).instance.replace(demand_correlation=[[1, 0.5], [0.5, 1]])
    scenarios = Scenarios(instance.commodity_names, [[1, 2], [3, 4.5]], [0.25, 0.75])
    return (
        instance_json(instance).encode(),
        instance_csv_zip(instance, scenarios),
        instance_workbook(instance, scenarios),
    )


@pytest.mark.parametrize("name", TEXTS)
@given(st.data())
def test_a_damaged_text_file(name, data):
    source = Source(name, data.draw(damaged(TEXTS[name])))
    with clear_error_if_any():
        if name == "design.json":
            assert all(service.vehicles >= 0 for service in read_design(source))
        elif source.suffix in (".dow", ".ndp"):
            assert read_instance(source, outsourcing_cost=9).scenarios.probability.sum() == pytest.approx(1)
        else:
            assert read_scenarios(source, static("K1", "K2")).probability.sum() == pytest.approx(1)


@pytest.mark.parametrize("position", range(3), ids=["json", "csv", "workbook"])
@given(st.data())
def test_a_damaged_instance(position, data):
    content = data.draw((damaged_inside if position else damaged)(exported()[position]))
    with clear_error_if_any():
        instance = read_instance(Source("a.zip" if position else "a.json", content)).instance
        assert read_instance(Source("a.json", instance_json(instance).encode())).instance == instance


@given(st.data())
def test_a_damaged_archive(archived, data):
    content = data.draw(damaged_inside(archived))
    with clear_error_if_any():
        archive = read_archive(Source("run.zip", content))
        assert archive.result.objective == pytest.approx(15.5, rel=1e-5)
