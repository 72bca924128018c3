"""Tables as spreadsheets lay them out: totals, merged cells, headings on several rows, units and formulas."""

import io
from itertools import chain

import pytest
import xlsxwriter

from ssnd.errors import InputError
from ssnd.files.demand import read_scenarios
from ssnd.files.instances import read_instance
from ssnd.files.raw.questions import Dialect
from ssnd.files.raw.source import Source
from tests.files.examples import (
    DAILY,
    DEPOTS,
    FREIGHT,
    ROADS,
    as_csv,
    carrier,
    headed,
    read_carrier,
    text,
    told,
    unzipped,
    workbook,
    zipped,
)

CLEAN = read_carrier().instance


def read(dialect=None, **sheets):
    files = [text(as_csv(rows, ";"), f"{title}.csv") for title, rows in carrier(**sheets).items()]
    return read_instance(files, name="book", dialect=dialect or Dialect())


def rewritten(source, *changes):
    parts = unzipped(source.data)
    for old, new in changes:
        parts = {path: data.replace(old, new) for path, data in parts.items()}
    return zipped(parts, source.name)


@pytest.mark.parametrize(
    "rows",
    [
        "Month,Week,Jam,Tea|May,1,4,1|May,2,6,3|May Total,,10,4|June,5,8,2|Total for June,,8,2|Grand Total,,18,6",
        "Week,Jam,Tea|Average,6,2|1,4,1|2,6,3|5,8,2|Std. dev.,2,1|Max:,8,3|Count,3,3",
        "Week,Jam,Tea|1,4,1|2,6,3|,10,4|5,8,2|,18,6",
        "Week,Product,Qty|1,Jam,4|1,Tea,1|1,Total,5|2,Jam,6|2,Tea,3|2 Total,,9|5,Jam,8|5,Tea,2|,,10",
        "Client,Week,Product,Qty|Total Oil,1,Jam,4|,1,Tea,1|Max,2,Jam,6|,2,Tea,3|,5,Jam,8|,5,Tea,2|Sum,,,24",
    ],
)
def test_totals_and_statistics_are_left_out_wherever_they_stand(rows):
    scenarios = read_scenarios(text(rows.replace("|", "\n")), CLEAN)
    assert (scenarios.demand.tolist(), told("of totals or statistics", scenarios.notes)) == (
        [[4, 1], [6, 3], [8, 2]],
        True,
    )


def test_a_scenario_may_be_called_average():
    assert len(read_scenarios(text("Scenario,Jam,Tea\nLow,1,1\nAverage,2,2\nHigh,3,3\n"), CLEAN)) == 3


def test_totals_are_left_out_of_a_network_s_tables():
    depots = [*DEPOTS[:3], ["South total", 90, 8], DEPOTS[3], ["Average", 40, 4]]
    lanes = [*ROADS[:3], ["Ely Total", None, 400], *ROADS[3:], [None, "Average", 250, 20, 1]]
    assert read(Depots=depots, Lanes=lanes).instance == CLEAN


def test_a_merged_value_holds_for_all_its_rows():
    lanes = [ROADS[0], [*ROADS[1][:4], 2], *ROADS[2:]]
    instance = read_instance(workbook(carrier(Lanes=lanes), merged=["Lanes!E2:E3", "Lanes!A3:A4"])).instance
    assert [(lane.origin, lane.travel_periods) for lane in instance.lanes] == [
        ("Ely", 2),
        ("Rye", 2),
        ("Rye", 1),
        ("Wem", 1),
    ]
    history = {"h": [["Week", "Product", "Qty"], [1, "Jam", 4], [1, "Tea", 1], [2, "Jam", 6], [2, "Tea", 3]]}
    assert read_scenarios(workbook(history, merged=["h!A2:A3", "h!A4:A5"]), CLEAN).demand.tolist() == [[4, 1], [6, 3]]
    with pytest.raises(InputError, match="one quantity is merged over rows 2 to 3"):
        read_scenarios(workbook(history, merged=["h!C2:C3"]), CLEAN)


def test_headings_may_be_merged_over_two_rows():
    freight = [[*FREIGHT[0][:6], "Demand"], FREIGHT[0], *FREIGHT[1:]]
    merged = [*(f"Freight!{letter}1:{letter}2" for letter in "ABCDEF"), "Freight!G1:I1"]
    assert read_instance(workbook(carrier(Freight=freight), merged=merged)).instance == CLEAN


@pytest.mark.parametrize(
    "headings",
    [
        ["Name,From,To,Ready,Due,Outsourcing cost,Demand,,", ",,,,,,Min,Most likely,Max"],
        [",Terminal,,Day,,Outsourcing,Demand,,", "Name,From,To,Ready,Due,cost,Low,Typical,High"],
        [
            "Our freight",
            "Name,From,To,Ready,Due,Outsourcing cost,Min,Most likely,Max",
            ",,,day,day,per unit,units,units,-",
        ],
        ["Name,From,To,Ready,Due,Outsourcing cost,Min,Most likely,Max", ",,,,,-,-,-,-"],
        ["Product code,Origin Port,Destination Port,Ready on,Due by,Spot rate,Demand (low),Likely demand,Max. volume"],
    ],
)
def test_headings_may_take_several_rows_or_further_words(headings):
    assert read(Freight=[*(row.split(",") for row in headings), *FREIGHT[1:]]).instance == CLEAN


def test_a_row_of_units_is_read_and_not_just_skipped():
    units = [None, None, "EUR", "pallets", "hours"]
    instance = read(Lanes=[[*ROADS[0][:4], "Travel time"], units, [*ROADS[1][:4], 30], *ROADS[2:]]).instance
    assert (instance.currency, instance.unit, instance.lanes[0].travel_periods) == ("€", "pallets", 2)
    assert read_scenarios(text("Week,Jam,Tea\n,pallets,pallets\n1,4,1\n"), instance).demand.tolist() == [[4, 1]]
    with pytest.raises(InputError, match=r"'Tea \(kg\)' is in kg, where the network is in pallets"):
        read_scenarios(text("Week,Jam,Tea\n,pallets,kg\n1,4,1\n"), instance)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Freight": headed(FREIGHT, c5="Outsourcing cost (per truck)")},
            "is per vehicle, but 'outsourcing_cost' must",
        ),
        ({"Freight": headed(FREIGHT, c5="Spot rate per load")}, "is per vehicle"),
        ({"Freight": headed(FREIGHT, c5="Spot rate (€/100 kg)")}, "is per hundred"),
        ({"Freight": [FREIGHT[0], [*[None] * 5, "£/truck"], *FREIGHT[1:]]}, "is per vehicle"),
        ({"Freight": headed(FREIGHT, c8="Max (trucks)")}, "is in vehicles"),
        ({"Freight": [[*DAILY[0], "Pallets per week"], [*DAILY[1], 50]]}, "is per week, but freight that is ready on"),
        ({"Lanes": headed(ROADS, c2="Cost per mile")}, "is per mile, but 'cost' must be the cost of one vehicle"),
        ({"Lanes": headed(ROADS, c2="Cost (£000)")}, "is in thousands"),
        ({"Lanes": headed(ROADS, c2="Cost (round trip)")}, "is for a round trip"),
        ({"Lanes": headed(ROADS, c4="Travel time (seconds)")}, "is in seconds"),
        ({"Lanes": headed(ROADS, c3="Capacity per week")}, "is per week"),
        ({"Depots": headed(DEPOTS, c1="Holding cost per hour")}, "is per hour"),
        ({"Depots": headed(DEPOTS, c1="Holding cost (per pallet)")}, "is per pallet"),
        ({"Lanes": headed(ROADS, c3="Capacity (kg)"), "Freight": DAILY}, "is in pallets, but .*Capacity.* in kg"),
        (
            {"Lanes": headed(ROADS, c2="Cost ($)"), "Settings": [["Currency", "GBP"]]},
            r"is in \$, but the settings in GBP",
        ),
    ],
)
def test_a_heading_in_another_unit_is_refused(sheets, message):
    with pytest.raises(InputError, match=message):
        read(**sheets)


def test_a_cost_goes_to_the_column_that_its_unit_names():
    extra = [["Cost (per pallet)", "Cost per km", "Fuel cost"], *[[3, 1.1, 70]] * 4]
    loaded = read(Lanes=[list(chain(*rows)) for rows in zip(ROADS, extra, strict=True)])
    assert (loaded.instance.lanes[0].cost, loaded.instance.lanes[0].unit_cost) == (200, 3)
    assert told("not used: 'Cost per km', 'Fuel cost'", loaded.notes)


def test_further_columns_that_look_like_ours_do_no_harm():
    def beside(rows, heading, *cells):
        return [[cell, *row] for cell, row in zip([heading, *cells], rows, strict=True)]

    depots = beside(DEPOTS, "Town", "Soham", "Hastings", "Shrewsbury")
    lanes = beside(beside(ROADS, "Rate", 1, 1, 1, 1), "Hours", 5, 5, 30, 30)
    freight = beside(beside(FREIGHT, "Day", "Fri", "Fri"), "Lead time", 9, 9)
    assert read(Depots=depots, Lanes=lanes, Freight=freight).instance == CLEAN


def test_a_column_of_a_network_can_be_picked():
    assert read(Dialect(column=["Tariff=cost"]), Lanes=headed(ROADS, c2="Tariff")).instance == CLEAN


def test_strict_open_xml_and_escapes_are_read():
    source = rewritten(
        workbook(carrier(Depots=[*DEPOTS[:3], ["Wem_x000D_", 30, 4]])),
        (b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"),
        (
            b"schemas.openxmlformats.org/officeDocument/2006/relationships",
            b"purl.oclc.org/ooxml/officeDocument/relationships",
        ),
    )
    assert read_instance(source).instance == CLEAN


def test_a_formula_that_was_never_calculated_is_refused_where_it_is_used():
    def written(lanes):
        with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
            for title, rows in carrier(Lanes=lanes).items():
                sheet = book.add_worksheet(title)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        return Source("book.xlsx", buffer.getvalue())

    assert read_instance(written([*ROADS, ["Total", None, "=SUM(C2:C5)"]])).instance == CLEAN
    uncalculated = written([*ROADS[:4], ["Wem", "Rye", "=3*100", 20, 1]])
    with pytest.raises(InputError, match="sheet 'Lanes', row 5, column 'Cost per truck': cell C5: its formula has no"):
        read_instance(uncalculated)
    assert read_instance(rewritten(uncalculated, (b' fullCalcOnLoad="1"', b""))).instance.lanes[3].cost == 0


def test_an_open_document_spreadsheet_is_read():
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    def table(title, rows):
        body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        return f'<table:table table:name="{title}">{body}</table:table>'

    content = "".join(table(*sheet) for sheet in carrier().items())
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:document-content>{content}</office:document-content>",
    }
    assert read_instance(zipped(parts, "book.ods")).instance == CLEAN


def test_a_stray_cell_in_the_far_corner_does_not_end_the_process():
    with pytest.raises(InputError, match="spans more than the limit"):
        read_instance(rewritten(workbook(carrier()), (b'r="C4"', b'r="XFD1048576"')))


def test_demand_a_hair_below_zero_is_zero():
    published = read_instance(text("2 1 1 2\n1 2 1 9 5\n1 2\n0.5 3\n0.5 -2.5e-008\n", "a.ndp"), outsourcing_cost=9)
    typed = read_scenarios(text("Jam,Tea\n3,-1e-12\n"), CLEAN)
    assert (published.scenarios.demand.tolist(), typed.demand.tolist()) == ([[3], [0]], [[3, 0]])
    assert told("below zero", published.scenarios.notes) and told("below zero", typed.notes)
    with pytest.raises(InputError, match="line 4, K1: must be a number from 0"):
        read_instance(text("2 1 1 1\n1 2 1 9 5\n1 2\n1 -3\n", "a.ndp"), outsourcing_cost=9)
