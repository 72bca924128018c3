"""Input past a limit is refused before its memory is spent."""

import struct
import tracemalloc
import zipfile

import pytest

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.demand import read_scenarios
from ssnd.files.instances import load_instance, read_instance
from ssnd.files.raw.source import Source
from tests.files.examples import static, text, unzipped, workbook, zipped


def refused(read, message, megabytes):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            read()
        return tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


def declaring(source, size):
    """A zip file whose listing gives its last file another size."""
    at = source.data.rindex(b"PK\x01\x02") + 24
    return Source(source.name, source.data[:at] + struct.pack("<I", size) + source.data[at + 4 :])


def test_a_large_file_is_not_opened(tmp_path):
    with (tmp_path / "a.json").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert refused(lambda: load_instance(tmp_path / "a.json"), "larger than the limit of 200 MB", 1)
    assert refused(lambda: load_instance(tmp_path), "larger than the limit of 200 MB", 1)


def test_workbooks_that_unpack_to_too_much_are_not_unpacked():
    book = workbook({"a": [[1]]})
    large, half = declaring(book, limits.UNPACKED_BYTES), declaring(book, limits.UNPACKED_BYTES // 2)
    assert refused(lambda: read_scenarios(large, static("K1")), "the limit is 500 MB", 1)
    pair = zipped({"a.xlsx": half.data, "b.xlsx": half.data})
    assert refused(lambda: read_instance(pair), "with the other files: unpacks to 500 MB", 1)


def test_a_zip_file_that_understates_its_size_is_not_unpacked():
    source = declaring(zipped({"lanes.csv": bytes(20_000_000)}), 10)
    assert refused(lambda: read_instance(source), "is damaged", 1)


def test_odd_zip_files_are_refused():
    with pytest.raises(InputError, match="limit of 1,000 files"):
        read_instance(zipped({f"{n}.csv": "" for n in range(limits.FILES + 1)}))
    with pytest.raises(InputError, match="unusual kind of compression"):
        read_instance(zipped({"lanes.csv": "x"}, compression=zipfile.ZIP_BZIP2))


def test_too_many_scenarios_are_not_parsed():
    source = text("K1,K2\n" + "10,20\n" * (limits.SCENARIOS + 1))
    assert refused(lambda: read_scenarios(source, static("K1", "K2")), "1,000,001 are too many", 20)
    assert refused(lambda: read_scenarios(text("2000000\n1 2\n"), static("K1")), "limit of 1,000,000", 1)


def test_a_row_with_too_many_cells_is_not_parsed():
    source = text("K1" + ",10" * 1_000_000)
    assert refused(lambda: read_scenarios(source, static("K1")), f"limit of {limits.TABLE_COLUMNS:,} columns", 15)


def test_a_short_history_that_would_fill_a_huge_table_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "DEMAND_CELLS", 4)
    with pytest.raises(InputError, match="3 are too many"):
        read_scenarios(text("date,commodity,quantity\n1,K1,1\n2,K2,1\n3,K1,1\n"), static("K1", "K2"))


def test_a_sheet_with_cells_far_apart_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 10_000)
    parts = unzipped(workbook({"a": [["K1"], [1, 2]]}).data)
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(b'r="B2"', b'r="XFD2"')
    with pytest.raises(InputError, match="spans more than the limit of 10,000 cells"):
        read_scenarios(zipped(parts), static("K1"))


def test_json_too_deep_or_too_long_is_not_built():
    assert refused(lambda: read_instance(text("[" * 100_000, "a.json")), "deeper than the limit of 32", 5)
    source = text('{"lanes": [' + "{}," * (limits.JSON_VALUES // 2) + "{}]}", "a.json")
    assert refused(lambda: read_instance(source), "more than the limit of 10,000,000 values", 40)
    with pytest.raises(InputError, match="terminals: has 2,001 rows; the limit is 2,000"):
        read_instance(text('{"terminals": [' + "{}," * limits.TERMINALS + "{}]}", "a.json"))
    with pytest.raises(InputError, match="terminals: is missing"):
        read_instance(text('{"name": "' + "[" * 99 + '"}', "a.json"))
