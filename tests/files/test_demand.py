import datetime

import pytest

from ssnd.errors import InputError
from ssnd.files.demand import read_demand, read_scenarios
from ssnd.files.raw.questions import Dialect
from tests.files.examples import static, text, workbook

TWO = static("K1", "K2")
HEAVY = static("K1", "K2", capacity=24_000)
DEMAND = [[1234.5, 2], [3, 0.25]]


def demand(content, instance=TWO, **dialect):
    return read_scenarios(text(content), instance, dialect=Dialect(**dialect)).demand.tolist()


@pytest.mark.parametrize(
    "content",
    [
        "K1,K2\n1234.5,2\n3,0.25",
        "k2 , K1 \r\n 2 , 1234.5\r\n\r\n  \r\n.25,3\r\n,\r\n",
        "K1,K2,\r1.2345e3,2.0,\r3,0.25,\r",
        '"K1" , "K2"\n"1,234.5", "2"\n"3","0.25"\n',
        "K1;K2\n1.234,5;2\n3;0,25\n",
        "sep=;\nK1;K2\n1\xa0234,5;2\n3;0,25\n",
        "K1\tK2\n1'234.5\t2\n3\t0.25\n",
        "K1|K2\n1234,5|2\n3|0,25\n",
        "Demand, by week\n\nWeek;Remarks;K1 (pallets);K2\n1;ok, fine;1234,5;2\n2;;3;0,25\nTotal;;1237,5;2,25\n",
        ",K1,K2\n0,1234.5,2\n1,3,0.25\n",
        "```csv\nK1,K2\n1234.5,2\n3,0.25\n```\n",
        "date,commodity,quantity\n5/1/2024,K1,1234.5\n05/01/2024,k2,2\n6/1/2024,K2,0.25\n6/1/2024,K1,3\n",
        "Qty;To;From;Date\n1000;B;A;x\n234,5;b;a;x\n2;C;A;x\n3;B;A;y\n0,25;C;A;y\n",
        "year,week,commodity,demand\n2023,1,K1,1234.5\n2023,1,K2,2\n2024,1,K1,3\n2024,1,K2,0.25\n",
        "date,commodity,qty\n2024-01-05 08:00,K1,1234.5\n2024-01-05 9:30,K2,2\n2024-01-06,K1,3\n2024-01-06,K2,0.25\n",
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(content):
    assert demand(content) == DEMAND


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250", "cp1257"])
def test_any_encoding_that_spells_the_commodities_is_found(encoding):
    source = text("Łódź,Gdańsk\n1234.5,2\n3,0.25\n", encoding=encoding)
    assert read_scenarios(source, static("Łódź", "Gdańsk")).demand.tolist() == DEMAND


def test_names_that_look_like_numbers_or_gaps_stay_names():
    assert demand("NA,1.10,007\n1,2,3\n", static("007", "NA", "1.10")) == [[3, 1, 2]]
    assert read_scenarios(workbook({"S": [[1.1, 7], [1, 2]]}), static("007", "1.10")).demand.tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("content", "instance", "expected"),
    [
        ("K1,K2\n1.234,5\n", HEAVY, [[1.234, 5]]),
        ("K1;K2\n1,234;5\n", HEAVY, [[1.234, 5]]),
        ('K1,K2\n"1,234",5\n', HEAVY, [[1234, 5]]),
        ("K1;K2\n1.234;5,5\n", TWO, [[1234, 5.5]]),
        ("K1\tK2\n1.234\t0.500\n", HEAVY, [[1.234, 0.5]]),
        ("K1\tK2\n" + "6,514\t7,000\n" * 3, TWO, [[6.514, 7]] * 3),
        ("K1\n1,5\n2,25\n3\n", static("K1"), [[1.5], [2.25], [3]]),
    ],
)
def test_a_doubtful_number_is_settled_by_the_rest_of_the_file(content, instance, expected):
    assert demand(content, instance) == expected


@pytest.mark.parametrize(
    ("content", "instance"),
    [
        ("K1;K2\n5;1.234\n", TWO),
        ("K1\tK2\n5\t1,234\n", HEAVY),
        ("K2;K1\n1.234;1.234\n" + "6.514;7.000\n" * 9, static("K2", "K1", capacity=24_000)),
        ('K1,K2\n"5,5",1.234\n', HEAVY),
        ("K1;K2\n5.5;1,234\n", HEAVY),
    ],
)
def test_an_ambiguous_number_is_refused_with_its_place(content, instance):
    with pytest.raises(InputError, match=r"row 2, column 'K2': '1.234' is ambiguous: it may mean 1.234 or 1234"):
        demand(content, instance)


def test_a_row_of_data_is_not_taken_for_names_that_look_like_numbers():
    assert demand("Demand,\n2,1\n5,6\n", static("1", "2")) == [[6, 5]]
    with pytest.raises(InputError, match="row 1: has no column for the commodity '1', '2'"):
        demand("A,B\n5,6\n2,1\n7,8\n", static("1", "2"))


def test_the_dialect_settles_an_ambiguous_number():
    assert [demand("K1;K2\n5;1.234\n", decimal=mark) for mark in ".,"] == [[[5, 1.234]], [[5, 1234]]]


@pytest.mark.parametrize(
    ("weights", "expected", "note"),
    [
        (["0.25", "0.75"], [0.25, 0.75], None),
        (["8.2%", "91.8 %"], [0.082, 0.918], None),
        (["0.33"] * 3, [1 / 3] * 3, "rounded"),
        (["25", "75"], [0.25, 0.75], "percentages"),
        (["33.3"] * 3, [1 / 3] * 3, "percentages"),
        (["1", "3", "0"], [0.25, 0.75, 0], "counts"),
    ],
)
def test_probabilities_are_scaled_only_with_a_note(weights, expected, note):
    scenarios = read_scenarios(text("Probability (%),K1,K2\n" + "".join(f"{w},1,2\n" for w in weights)), TWO)
    assert scenarios.probability.tolist() == pytest.approx(expected, abs=1e-15)
    assert [f"taken as {note}" in sentence for sentence in scenarios.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "demand.csv: is empty"),
        ("K1,K2\n", "no rows of demand"),
        ("K1,K3\n1,2\n", "row 1: has no column for the commodity 'K2'.*found 'K1', 'K3'"),
        ("K1,K2,k1\n1,2,3\n", "columns 1 .* and 3 .* both give 'K1'"),
        ("K1,K2\n1,2\n\n3,\n", "row 4, column 'K2': is empty"),
        ("K1,K2\n1,2\n3\n", "row 3, column 'K2': is empty"),
        ("K1,K2\n1,-2\n", "row 2, column 'K2': must not be negative"),
        ("K1,K2\nnan,2\n", "row 2, column 'K1': must be a finite number, not 'nan'"),
        ("K1,K2\n1e999,2\n", "must be a finite number"),
        ("K1,K2\n1_0,2\n", "must be a finite number"),
        ("K1,K2\n1,234.5,2\n", "row 2, column 3: '2' has no column name"),
        ("K1;K2\n1,5;2.5\n", "column 'K2': '2.5' is not a number where the decimal mark is a comma"),
        ('K1,K2,note\n1,2,"open\n3,4,x\n', "row 2: a quotation mark"),
        ("probability,K1,K2\n0.25,1,2\n0.35,1,2\n", "sum to 0.6, which rounding does not explain"),
        ("probability,K1,K2\n0,1,2\n", "sum to 0"),
        ("commodity,quantity\nK1,1\n", "has no column 'date'"),
        ("date,commodity,quantity\n1,K1,1\n1,K3,1\n", "row 3, column 'commodity': 'K3' is not a commodity"),
        ("date,commodity,quantity\n1,K1,1\n", "has no row for 'K2'"),
        ("date,commodity,quantity\n1,K1,1\n,K2,1\n", "row 3, column 'date': is empty"),
        ("date,commodity,quantity\n2024-01-05,K1,1\n5/1/2024,K2,1\n", "row 3, column 'date': .* is spelt unlike"),
        ("ship date,order date,commodity,qty\n2024-01-05,2024-01-02,K1,1\n", "both give 'date'"),
        (
            "date,commodity,quantity,probability\n1,K1,1,1\n1,K2,1,0.5\n",
            "row 3, column 'probability': differs from row 2",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        demand(content)


def test_a_route_that_several_commodities_share_needs_their_names():
    with pytest.raises(InputError, match="row 2, column 'from': 'A → C' fits each of 'K2', 'K3'"):
        demand("date,from,to,quantity\n1,A,C,1\n", static("K1", "K2", "K3"))


def test_all_that_was_skipped_added_or_zeroed_is_told():
    content = "Shipments\ndate,commodity,quantity,driver\nx,K1,1,Al\nx,K1,2,Bo\nx,K2,5,Al\ny,K1,4,Al\nTotal,,12,\n"
    understood = read_demand(text(content), TWO)
    assert (understood.layout, understood.labels) == ("long", ("x", "y"))
    assert understood.scenarios.demand.tolist() == [[3, 5], [4, 0]]
    assert "Each 'date' is a scenario: 2 in all, from x to y. All are equally likely." in understood.description
    told = [
        "'Shipments'",
        "not used: 'driver'",
        "added up; the first is 'K1' on x",
        "0; the first is 'K2' on y",
        "of 5 rows (12 units), used: 4 rows (12 units). Left out: 1 row of totals or statistics, from row 7.",
    ]
    assert all(words in note for words, note in zip(told, understood.scenarios.notes, strict=True))


def test_an_unlabelled_total_is_pointed_out():
    scenarios = read_scenarios(text("K1,K2\n1,2\n3,4\n5,6\n9,12\n"), TWO)
    assert len(scenarios) == 4
    assert "row 5 is the sum of the rows above it" in scenarios.notes[0]


def test_the_sheet_of_demand_is_found_among_others():
    days = [datetime.date(2024, 1, day) for day in (5, 12)]
    rows = [[], [None, "Date", "K1", "K2"], [None, days[0], "1.234,5", 2], [None, days[1], 3, 0.25, None, "check"]]
    understood = read_demand(workbook({"Read me": [["From the warehouse"]], "2024": rows}), TWO)
    assert (understood.scenarios.demand.tolist(), understood.labels) == (DEMAND, ("2024-01-05", "2024-01-12"))
    assert "not used: 'Read me'" in understood.scenarios.notes[0]
    with pytest.raises(InputError, match="a later sheet has the same freight for the same day"):
        read_demand(workbook({"2023": rows, "2024": rows}), TWO)
