import json
import subprocess
import sys

import pytest

from ssnd.errors import InputError
from ssnd.files.instances import instance_json, load_instance, read_instance
from ssnd.files.raw.questions import Dialect
from ssnd.files.raw.source import Source
from ssnd.instance.presets import preset
from ssnd.instance.types import Instance
from tests.files.examples import (
    COMMODITIES,
    HAND_MADE,
    LANES,
    TERMINALS,
    as_csv,
    static,
    text,
    unzipped,
    workbook,
    zipped,
)

EXPECTED = Instance(
    name="book",
    currency="€",
    unit="pallets",
    periods=5,
    period_names=["Mon", "Tue", "Wed", "Thu", "Fri"],
    terminals=[{"name": name, "holding_cost": cost} for name, cost in [("Köln", 20), ("NA", 15.5), ("007", 0)]],
    lanes=[
        {"from": a, "to": b, "cost": cost, "capacity": capacity}
        for a, b, cost, capacity in [
            ("Köln", "NA", 1200.5, 33),
            ("NA", "Köln", 1200, 33),
            ("NA", "007", 300, 24),
            ("007", "NA", 300, 24),
        ]
    ],
    commodities=[
        {"name": "Beer", "origin": "Köln", "destination": "007", "release": 0, "deadline": 3, "outsourcing_cost": 90}
        | {"demand": {"distribution": "triangular", "min": 2, "mode": 10, "max": 30}},
        {"name": "Empties", "origin": "007", "destination": "Köln", "release": 4, "deadline": 1, "outsourcing_cost": 40}
        | {"demand": {"distribution": "uniform", "min": 0, "max": 12}},
    ],
)
JSON = instance_json(static("K1"))


def edited(rows, row, column, value):
    return [
        [value if (r, c) == (row, column) else cell for c, cell in enumerate(cells)] for r, cells in enumerate(rows)
    ]


def read(**sheets):
    return read_instance(workbook(HAND_MADE | sheets))


def test_a_hand_made_workbook_is_understood_and_its_assumptions_are_told():
    loaded = read()
    assert loaded.instance == EXPECTED
    assert any("5 periods, Mon to Fri" in note for note in loaded.notes)
    assert any("'Cost per truck' as cost" in note for note in loaded.notes)


def test_tables_are_found_by_their_columns_where_titles_say_nothing():
    sheets = {"Notes": [["Ask the office"]], "Sheet1": COMMODITIES, "Sheet2": TERMINALS, "Sheet3": LANES}
    loaded = read_instance(workbook(sheets))
    assert loaded.instance == EXPECTED
    assert "Check: Sheets or files not used: 'Notes'." in loaded.notes


def test_european_csv_files_read_the_same_from_a_zip_file_or_a_folder(tmp_path):
    files = {
        f"Network - {title} (2).CSV": ("Our network\n\n" + as_csv(rows, ";").replace(".", ",")).encode("cp1252")
        for title, rows in HAND_MADE.items()
    } | {"._lanes.csv": b"\0\5", "logo.png": b"\0"}
    (folder := tmp_path / "book").mkdir()
    for name, data in files.items():
        (folder / name).write_bytes(data)
    assert load_instance(folder).instance == EXPECTED
    assert read_instance(zipped({f"a/{name}": data for name, data in files.items()}, "book.zip")).instance == EXPECTED


def test_rows_of_totals_are_left_out_with_a_note():
    loaded = read(Terminals=[*TERMINALS, ["Total", 35.5]], Lanes=[*LANES, ["Total", None, 3000.5]])
    assert loaded.instance == EXPECTED
    assert sum("left out as totals" in note for note in loaded.notes) == 2


@pytest.mark.parametrize(
    ("release", "deadline", "sheets", "expected"),
    [
        ("Sat", "Mon", {}, (7, 5, 0)),
        ("Fri", "Mon", {"Settings": [["Number of days", 7]]}, (7, 4, 0)),
        (1, 0, {"settings": [["Value", "Setting"], [3, "periods"]]}, (3, 1, 0)),
        ("Monday", "Sun", {"Periods": [["Day"], ["Sunday"], ["Monday"]]}, (2, 1, 0)),
        (1, 3, {"Periods": [["name"], [1], [2], [3]]}, (3, 0, 2)),
        (None, None, {}, (None, None, None)),
    ],
)
def test_periods_come_from_weekdays_settings_or_a_list(release, deadline, sheets, expected):
    rows = edited(edited(COMMODITIES[:2], 1, 3, release), 1, 4, deadline)
    instance = read(Commodities=rows, **sheets).instance
    assert (instance.periods, instance.commodities[0].release, instance.commodities[0].deadline) == expected


def test_one_triangle_of_correlations_in_any_order_is_enough():
    matrix = [[None, "empties", "Beer"], ["Beer", "30%"], ["Empties"]]
    assert read(Correlation=matrix).instance.demand_correlation == ((1, 0.3), (0.3, 1))


def test_a_blank_cell_takes_its_default_with_a_note():
    loaded = read(Terminals=edited(TERMINALS, 3, 1, None))
    assert loaded.instance == EXPECTED
    assert any("holding_cost is blank in row 4, and taken as 0" in note for note in loaded.notes)


def test_commodities_need_no_names_and_the_outsourcing_cost_may_be_given_apart():
    source = workbook(HAND_MADE | {"Commodities": [row[1:5] for row in COMMODITIES]})
    commodities = read_instance(source, outsourcing_cost=7).instance.commodities
    assert [(c.name, c.outsourcing_cost) for c in commodities] == [("Köln-007", 7), ("007-Köln", 7)]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Lanes": edited(LANES, 2, 1, "Bonn")}, "sheet 'Lanes', row 3, column 'Destination': unknown terminal 'Bonn'"),
        ({"Lanes": edited(LANES, 1, 2, -1)}, "row 2, column 'Cost per truck': must be greater than or equal to 0"),
        (
            {"Lanes": edited(LANES, 1, 2, "#REF!")},
            "row 2, column 'Cost per truck': must be a finite number, not '#REF!'$",
        ),
        ({"Lanes": edited(LANES, 1, 2, "1,200")}, "row 2, column 'Cost per truck': '1,200' is ambiguous"),
        ({"Lanes": edited(LANES, 1, 2, None)}, "row 2, column 'Cost per truck': is missing"),
        ({"Lanes": edited(LANES, 0, 2, "Cost (per km)")}, "is per km, but 'cost' must be the cost of one vehicle"),
        ({"Lanes": edited(LANES, 0, 3, "Fixed cost")}, "'Cost per truck' and 'Fixed cost' both give 'cost'"),
        ({"Terminals": edited(TERMINALS, 0, 1, "holding cots")}, "'holding cots' looks like 'holding_cost'"),
        ({"Terminals": edited(TERMINALS, 1, 1, "=10*2")}, "cell B2: its formula has no value yet"),
        ({"Terminals": [*TERMINALS, ["NA", 1]]}, "row 5, column 'Depot': duplicate name 'NA'"),
        ({"Commodities": edited(COMMODITIES, 1, 3, "Someday")}, "row 2, column 'Ready': 'Someday' is not one of"),
        ({"Commodities": edited(COMMODITIES, 1, 7, 99)}, r"row 2, column 'distribution': mode \(99\) must lie between"),
        ({"Commodities": edited(COMMODITIES, 1, 6, None)}, "row 2, column 'distribution': is needed"),
        ({"Commodities": [COMMODITIES[0], ["B", "NA", 7, 0, 2, 9]]}, "Add a sheet or file 'settings' with 'periods'"),
        ({"Settings": [["format", "ssnd-instance/9"]]}, "a newer version of ssnd"),
        ({"Settings": [["periods", 5], ["Periods", 7]]}, "row 2, column 'setting': 'periods' is given twice"),
        ({"Correlation": [[None, "Beer", "Empties"], ["Beer", 1, 2], ["Empties"]]}, "must lie from -1 to 1"),
        ({"Correlation": [[None, "Beer", "Empties"], ["Beer"], ["Empties"]]}, "row 2, column 'Empties': is empty"),
    ],
)
def test_a_fault_in_a_workbook_is_named_with_its_place(sheets, message):
    with pytest.raises(InputError, match=message):
        read(**sheets)


def test_a_missing_table_is_named_with_its_columns():
    with pytest.raises(InputError, match="called 'lanes' with the columns from, to, cost, capacity"):
        read_instance(workbook({"Terminals": TERMINALS, "Commodities": COMMODITIES}))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_json_reads_in_any_encoding_and_under_any_name(encoding):
    assert read_instance(text(instance_json(EXPECTED), "upload", encoding)).instance == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (JSON.replace('"cost": 1.0', '"cost": 1, "cost": 2'), r"lanes\[0\].cost: is given twice"),
        (JSON.replace('"cost": 1.0', '"cost": NaN'), r"lanes\[0\].cost: must be a finite number"),
        (JSON.replace('"cost": 1.0', '"cost": 1e999'), r"lanes\[0\].cost: must be a finite number"),
        (JSON.replace('"cost": 1.0', '"cost": ' + "9" * 5000), "holds a number with thousands of digits"),
        (
            JSON.replace("instance/1", "result/1"),
            "format: must be 'ssnd-instance/1' or 'ssnd-instance/2' or 'ssnd-instance/3', not 'ssnd-result/1'$",
        ),
        ('{"name": "a",\n "lanes" [', "is not valid JSON at line 2, column 10: expecting ':'"),
        ("[]", "must hold one JSON object"),
    ],
    ids=range(7),
)
def test_a_fault_in_json_is_named_with_its_field(content, message):
    with pytest.raises(InputError, match=f"^a.json: {message}"):
        read_instance(text(content, "a.json"))


def test_json_may_come_with_scenarios_and_without_outsourcing_costs():
    document = json.loads(JSON)
    del document["commodities"][0]["outsourcing_cost"]
    loaded = read_instance([text("K1\n4\n"), text(json.dumps(document), "a.json")], outsourcing_cost=5)
    assert (loaded.instance, loaded.scenarios.demand.tolist()) == (static("K1"), [[4]])
    with pytest.raises(InputError, match="give one instance"):
        read_instance([text(JSON, "a.json"), text(JSON, "b.json")])


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Zürich Orléans Århus Málaga", "cp1252"),
        ("Łódź Gdańsk", "cp1250"),
        ("Москва Казань Самара Омск Пермь Воронеж Новосибирск", "cp1251"),
        ("東京 大阪 さいたま", "cp932"),
    ],
)
def test_a_code_page_is_found_from_the_names_and_told(names, encoding):
    instance = static(*names.split())
    loaded = read_instance(text(instance_json(instance), "a.json", encoding))
    assert loaded.instance == instance
    assert f"read as {encoding}" in loaded.notes[0]


def test_an_unclear_code_page_is_refused_until_the_dialect_names_it():
    instance = static("Plzeň", "Přerov")
    source = text(instance_json(instance), "a.json", "cp1250")
    with pytest.raises(InputError, match="'Plzeò' in cp1252 or 'Plzeň' in cp1250"):
        read_instance(source)
    assert read_instance(source, dialect=Dialect(encoding="cp1250")).instance == instance
    with pytest.raises(InputError, match="encoding: 'hex' is not a known encoding"):
        Dialect(encoding="hex")


def test_what_excel_adds_to_a_workbook_causes_no_warning(recwarn):
    parts = unzipped(workbook(HAND_MADE).data)
    lists = b'<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'
    parts = {path: data.replace(b"</worksheet>", lists) for path, data in parts.items()}
    parts["xl/worksheets/sheet1.xml"] = parts["xl/worksheets/sheet1.xml"].replace(b"<v>20</v>", b"<f>4*5</f><v>20</v>")
    assert read_instance(zipped(parts, "book.xlsx")).instance == EXPECTED
    assert not recwarn.list


def test_a_damaged_workbook_gets_advice():
    for source in (Source("a.xls", b"\xd0\xcf\x11\xe0\0"), zipped({"mimetype": "", "content.xml": ""}, "a.ods")):
        with pytest.raises(InputError, match=r"save it as \.xlsx"):
            read_instance(source)


def test_a_reference_is_a_preset_or_a_path():
    assert load_instance("paper").instance == preset("paper")
    assert {c.outsourcing_cost for c in load_instance("paper", outsourcing_cost=3).instance.commodities} == {3}
    with pytest.raises(InputError, match="is not a file, a folder or a preset; the presets are 'paper'"):
        load_instance("papers")


def test_reading_json_and_csv_loads_no_heavy_library():
    code = (
        "import sys; from ssnd.files import design, instances; from ssnd.runs.archives import run\n"
        "from ssnd.files.raw import source\n"
        f"instances.read_instance([source.Source('a.json', {JSON.encode()}), source.Source('b.csv', b'K1\\n1')])\n"
        "print({'pandas', 'xlsxwriter', 'scipy.stats', 'sklearn', 'cvxpy'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
