import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ssnd.errors import InputError
from ssnd.files.network.frames import instance_from_tables, instance_tables
from ssnd.files.tabular.writing import csv_text, csv_zip, file_stem, workbook_bytes
from ssnd.instance.presets import preset
from tests.files.examples import static, unzipped

CORRELATED = static("K1", "K2", "K3").replace(demand_correlation=[[1, 0.1, 0.2], [0.1, 1, 0.3], [0.2, 0.3, 1]])


def test_edits_are_applied_and_blank_rows_skipped():
    base = preset("regional")
    tables = instance_tables(base)
    tables["lanes"].loc[0, "cost"] = 1.234
    tables["lanes"] = tables["lanes"].reindex([*tables["lanes"].index, 999])
    instance = instance_from_tables(tables, base, name="mine").instance
    assert instance == base.replace(name="mine", lanes=[base.lanes[0].replace(cost=1.234), *base.lanes[1:]])


def test_faults_point_to_rows_of_the_frames_as_given():
    tables = instance_tables(base := preset("regional"))
    tables["lanes"] = tables["lanes"].reindex([999, *tables["lanes"].index])
    tables["lanes"].loc[1, "capacity"] = 0
    tables["commodities"].loc[0, ["distribution", "min", "mode", "max", "mean", "sd"]] = [
        "uniform",
        1,
        2,
        3,
        None,
        None,
    ]
    with pytest.raises(InputError, match="lanes, row 3, column 'capacity'") as caught:
        instance_from_tables(tables, base)
    assert [fault.path for fault in caught.value.faults] == [("lanes", 2, "capacity"), ("commodities", 0, "mode")]
    assert caught.value.faults[1].cause == "has no meaning for uniform demand; leave it blank"


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["K3", "K1"], [[1, 0.2], [0.2, 1]]),
        (["K1", "Renamed", "K3"], CORRELATED.correlation().tolist()),
        (["K2", "New"], [[1, 0], [0, 1]]),
    ],
)
def test_correlations_follow_their_commodities(names, expected):
    loaded = instance_from_tables(instance_tables(static(*names)), CORRELATED)
    assert loaded.instance.correlation().tolist() == expected
    assert any("uncorrelated" in note for note in loaded.notes) == ("New" in names)


def test_a_frame_is_written_with_exact_numbers_gaps_and_guarded_text():
    frame = pd.DataFrame({"=a": ["-x", None, 'a,"b"'], "n": [0.1 + 0.2, np.nan, -2], "ok": [True, False, True]})
    assert csv_text(frame) == '\'=a,n,ok\n\'-x,0.30000000000000004,True\n,,False\n"a,""b""",-2,True\n'
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"t": frame}))).active
    assert [row[:2] for row in sheet.values] == [("=a", "n"), ("-x", 0.1 + 0.2), (None, None), ('a,"b"', -2)]
    assert sheet["A1"].data_type == "s"


def test_titles_become_distinct_sheet_and_file_names_and_never_paths():
    frames = {title: pd.DataFrame({"a": [1]}) for title in ("../a", "A", "[x]" * 20, "?")}
    assert list(unzipped(csv_zip(frames))) == ["a.csv", "a-2.csv", "-".join("x" * 20) + ".csv", "unnamed.csv"]
    titles = openpyxl.load_workbook(io.BytesIO(workbook_bytes(frames))).sheetnames
    assert len(set(titles)) == 4
    assert max(map(len, titles)) <= 31
    assert file_stem("C:\\Köln/../x.y") == "C-Köln-x-y"


def test_text_that_looks_like_markup_and_a_title_with_an_emoji_are_written():
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes({"🚚" * 20: pd.DataFrame({"a": ["<r>&</r>"]})})))
    assert (book.sheetnames, book.active["A2"].value) == (["🚚" * 15], "<r>&</r>")
