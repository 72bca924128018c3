"""Exports as transport systems write them. Each is read rightly, or raises a question whose answer reads it rightly."""

import datetime
import re
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from ssnd.errors import InputError
from ssnd.files.demand import carried_over, read_demand
from ssnd.files.instances import read_instance
from ssnd.files.raw.questions import Dialect, QuestionError
from ssnd.files.tabular import workbooks
from tests.files.examples import (
    DAILY,
    FREIGHT,
    ROADS,
    as_csv,
    carrier,
    headed,
    opened,
    read_tables,
    saved,
    text,
    told,
    workbook,
    zipped,
)

HEADER = ["Date", "From", "To", "Pallets"]
ROWS = [
    ["2026-02-02", "Ely", "Wem", 8],
    ["2026-02-04", "Wem", "Rye", 5],
    ["2026-02-09", "Ely", "Wem", 17],
    ["2026-02-11", "Wem", "Rye", 2],
    ["2026-02-16", "Ely", "Wem", 6],
    ["2026-02-18", "Wem", "Rye", 9],
]
USUAL = [[8, 5], [17, 2], [6, 9]]
EXTRA = ["2026-02-09", "Ely", "Wem", 4]


WEEKLY, EVERY_DAY = read_tables().instance, read_tables(Freight=DAILY).instance
IN_PALLETS = WEEKLY.replace(unit="pallets")


def export(rows=ROWS, header=HEADER, name="export.csv"):
    return text(as_csv([header, *rows], ";"), name)


def beside(heading, cells, rows=ROWS):
    return export([[*row, cell] for row, cell in zip(rows, cells, strict=True)], [*HEADER, heading])


def demand(files, instance=WEEKLY, **dialect):
    return read_demand(files, instance, dialect=Dialect(**dialect)).scenarios.demand.tolist()


def question(files, instance=WEEKLY, **dialect):
    with pytest.raises(QuestionError) as caught:
        demand(files, instance, **dialect)
    (needed,) = [each for each in caught.value.questions if each.needed]
    return needed


def advised(asked):
    """The first option that a question's message advises, as a field of the dialect."""
    words = shlex.split(re.split(r",? or ", str(asked).partition("In a command, use ")[2].rstrip("."))[0])
    return {words[0][2:].replace("-", "_"): words[1::2] or True}


@pytest.mark.parametrize(
    "spell",
    [
        lambda day: f"{day:%d-%b-%y} 10.15.00.000000 AM".upper(),
        lambda day: f"{day:%Y-%m-%d}-10.15.00.000000",
        lambda day: f"{day:%d%b%Y}:10:15:00".upper(),
        lambda day: f"{day:%a %b %d} 10:15:00 GMT {day:%Y}",
        lambda day: f"{day:%Y%m%d}101500",
        lambda day: f"{day.day}. Februar {day.year}",
        lambda day: f"{day.day} févr. {day.year}",
        lambda day: f"{day.year}年{day.month}月{day.day}日",
        lambda day: f"{day:%Y-%b-%d}",
        lambda day: int(day.replace(hour=10, tzinfo=datetime.UTC).timestamp()),
    ],
)
def test_dates_in_the_forms_of_databases_and_other_languages(spell):
    assert demand(export([[spell(datetime.datetime.fromisoformat(day)), *rest] for day, *rest in ROWS])) == USUAL


@pytest.mark.parametrize(
    ("heading", "spell"), [("Date", lambda day: f"{day[8:]}|{day[5:7]}|26"), ("Day", lambda day: day[8:])]
)
def test_what_may_be_days_is_never_taken_for_weeks_unasked(heading, spell):
    assert question(export([[spell(day), *rest] for day, *rest in ROWS], [heading, *HEADER[1:]])).setting == "totals"


@pytest.mark.parametrize("month", [2, "Feb"])
def test_a_date_may_be_in_three_columns(month):
    rows = [[int(day[8:]), month, 2026, *rest] for day, *rest in ROWS]
    assert demand(export(rows, ["Day", "Month", "Year", *HEADER[1:]])) == USUAL


def test_a_week_may_cross_a_month_s_end_unless_weeks_count_within_months():
    def dated(*labels):
        return export(
            [[*label.split(), *row[1:]] for label, row in zip(labels, ROWS, strict=True)],
            ["Month", "Week", *HEADER[1:]],
        )

    assert demand(dated("Mar 13", "Mar 13", "Mar 14", "Apr 14", "Apr 15", "Apr 15")) == USUAL
    assert demand(dated("Mar 1", "Mar 1", "Apr 1", "Apr 1", "May 1", "May 1")) == USUAL


def test_a_week_and_a_day_s_number_do_for_a_date():
    source = export([[6, day, "Ely", "Rye", 10 * day] for day in range(1, 6)], ["Week", "Day", *HEADER[1:]])
    assert demand(source, EVERY_DAY, **advised(question(source, EVERY_DAY)))[0][:5] == [10, 20, 30, 40, 50]


def test_an_answer_that_has_no_bearing_is_not_passed_over():
    doubts, _ = read_tables(export(), dialect={"service": ["Economy=2"], "answer": ["tour_hours=9"]}).report()
    assert (told("services were not used", doubts), told("times of day: tour hours", doubts)) == (True, True)


def test_a_wide_table_with_a_row_a_day_is_summed_by_week():
    rows = [[day, size * (origin == "Ely"), size * (origin == "Wem")] for day, origin, _, size in ROWS]
    assert demand(export(rows, ["Date", "Jam", "Tea"])) == USUAL
    by_weekday = [[position // 2, ("Mon", "Wed")[position % 2], *row[1:]] for position, row in enumerate(rows)]
    assert demand(export(by_weekday, ["Week", "Day", "Jam", "Tea"])) == USUAL


@pytest.mark.parametrize(
    ("heading", "spelling"), [("Month", "2026-0{}"), ("Date", "2026-0{}-01"), ("Period", "0{}/2026")]
)
def test_monthly_totals_are_not_taken_for_weeks(heading, spelling):
    source = export([[spelling.format(1 + row // 2), *ROWS[row][1:]] for row in range(6)], [heading, *HEADER[1:]])
    assert "is a month" in question(source).doubt
    assert demand(source, answer=["totals=cycle"]) == USUAL
    assert demand(source, answer=["totals=spread"])[0] == pytest.approx([8 * 7 / 30.44, 5 * 7 / 30.44], rel=1e-3)


@pytest.mark.parametrize(
    "row",
    [
        *(
            [day, *EXTRA[1:]]
            for day in ("1899-12-30", "01/01/1970", "9999-12-31", "0000-00-00", "2062-02-09", "", "NULL")
        ),
        *([*EXTRA[:3], size] for size in ("NULL", "", "#N/A", -40)),
    ],
)
def test_a_row_that_cannot_be_read_is_named_and_has_a_way_past(row):
    asked = question(source := export([*ROWS, row]))
    assert ("row 8" in asked.doubt, advised(asked)) == (True, {"skip_bad": True})
    assert demand(source, skip_bad=True) == USUAL


def test_midnights_in_utc_ask_for_the_time_zone():
    rows = [[f"2026-06-{day:02}T22:00:00.000Z", "Ely", "Rye", day] for day in (7, 8, 9, 10, 11)]
    assert question(export(rows), EVERY_DAY).setting == "time_zone"
    for zone in ("Europe/Paris", "+2"):
        assert demand(export(rows), EVERY_DAY, answer=[f"time_zone={zone}"])[0][:5] == [7, 8, 9, 10, 11]
    with pytest.raises(InputError, match="'Paris' is not a time zone"):
        demand(export(rows), EVERY_DAY, answer=["time_zone=Paris"])


def test_serial_dates_count_from_the_workbook_s_own_day():
    monday = (datetime.date(2026, 2, 2) - datetime.date(1904, 1, 1)).days
    book = opened({"a": [HEADER, *([monday + day, "Ely", "Rye", day + 1] for day in range(5))]})
    book.epoch = CALENDAR_MAC_1904
    assert demand(saved(book), EVERY_DAY)[0][:5] == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("headings", "other", "instance"),
    [
        (["Pieces", "Amount"], "${}.50", IN_PALLETS),
        (["Lifts", "Value"], "{}", IN_PALLETS),
        (["Pallets", "Quantity"], "{}", WEEKLY),
    ],
)
def test_money_or_a_second_quantity_is_not_taken_for_the_freight(headings, other, instance):
    source = export([[*row, other.format(48 * row[3])] for row in ROWS], [*HEADER[:3], *headings])
    assert headings[0] in question(source, instance).choices
    assert demand(source, instance, column=[f"{headings[0]}=quantity"]) == USUAL


def test_money_that_only_a_cell_s_format_shows_is_not_freight():
    book = opened({"a": [[*HEADER[:3], "Amount", "Pieces"], *([*row[:3], 48 * row[3], row[3]] for row in ROWS)]})
    for cell in book["a"]["D"]:
        cell.number_format = '"£"#,##0.00'
    assert "Pieces" in question(saved(book)).choices


@pytest.mark.parametrize(
    ("heading", "usual", "odd"),
    [
        ("Status", "Delivered", "Cancelled"),
        ("Stage", "Done", "VOID"),
        ("Cancelled", "", "Y"),
        ("Zustand", "ok", "storniert"),
    ],
)
def test_rows_that_never_ran_raise_a_question_whose_advice_works(heading, usual, odd):
    asked = question(source := beside(heading, [*[usual] * 6, odd], [*ROWS, EXTRA]))
    assert demand(source, **advised(asked)) == USUAL
    assert demand(source, keep=[f"{heading}=*"])[1] == [21, 2]


def test_a_column_of_units_names_the_odd_row():
    rows = [[*row, unit] for row, unit in zip([*ROWS, EXTRA], [*["PAL"] * 5, "plt", "KG"], strict=True)]
    source = export(rows, [*HEADER[:3], "Quantity", "UoM"])
    for instance in (IN_PALLETS, WEEKLY):
        assert "row 8, column 'UoM': is in 'KG'" in (asked := question(source, instance)).doubt
        assert demand(source, instance, **advised(asked)) == USUAL


def test_any_other_column_of_a_few_values_is_offered_as_a_filter():
    source = beside("Division", [*"AAAAAA", "B"], [*ROWS, EXTRA])
    (offered,) = read_tables(source).questions
    assert (offered.subject, list(offered.choices), offered.needed) == ("Division", ["A", "B"], False)
    assert demand(source, keep=["division=a"]) == USUAL
    for keep, message in (("Region=A", "has no column 'Region'"), ("Division=C", "no row has 'C' as 'Division'")):
        with pytest.raises(InputError, match=message):
            demand(source, keep=[keep])


@pytest.mark.parametrize("heading", ["Shipment ID", "Sendung"])
def test_shipments_listed_twice_are_asked_about(heading):
    source = beside(heading, [f"S{number}" for number in (1, 2, 3, 4, 5, 6, 3)], [*ROWS, ROWS[2]])
    assert demand(source, **advised(question(source))) == USUAL
    assert demand(source, answer=["repeats=all"])[1] == [34, 2]


def test_a_negative_row_corrects_its_shipment():
    found = read_tables(beside("Ref", [f"S{number}" for number in (1, 2, 3, 4, 5, 6, 3)], [*ROWS, [*EXTRA[:3], -5]]))
    assert (found.scenarios.demand[1].tolist(), told("taken as corrections", found.report()[0])) == ([12, 2], True)


def test_a_commodity_that_contradicts_its_ends_is_refused():
    source = beside("Commodity", ["Jam", "Tea"] * 3 + ["Jam"], [*ROWS, ["2026-02-09", "Rye", "Ely", 4]])
    assert "row 8, column 'Commodity': 'Jam, Rye → Ely'" in question(source).doubt


def test_hidden_rows_are_told_of_and_can_be_left_out():
    book = opened({"a": [HEADER, *ROWS, EXTRA]})
    book["a"].row_dimensions[8].hidden = True
    assert told("row 8: is hidden", read_tables(source := saved(book)).report()[0])
    assert demand(source, answer=["hidden_rows=skip"]) == USUAL


def test_a_report_s_pages_and_footer_are_accounted_for():
    understood = read_demand(
        export([*ROWS[:3], ["Page 1 of 2"], HEADER, *ROWS[3:], [], ["Filters: Year is 2026"]]), WEEKLY
    )
    assert understood.scenarios.demand.tolist() == USUAL
    assert [(part.reason, part.rows) for part in understood.account.left_out] == [
        ("repeating the headings", 1),
        ("of text alone", 2),
    ]


@pytest.mark.parametrize(
    ("row", "cell"), [("<tr>{}</tr>", "<td> {}&nbsp;</td>"), ("<Row>{}</Row>", "<Cell><Data>{}</Data></Cell>")]
)
def test_markup_under_the_ending_xls_is_read(row, cell):
    table = "".join(row.format("".join(map(cell.format, cells))) for cells in [HEADER, *ROWS])
    assert demand(text(f"<html><table>{table}</table></html>", "export.xls")) == USUAL


def test_several_sheets_and_files_make_one_history():
    reordered = export([row[::-1] for row in ROWS[3:]], ["Qty", "Destination", "Origin", "Ship date"], "later.csv")
    book = workbook({"Early": [HEADER, *ROWS[:3]], "Read me": [["Made by hand"]], "Late": [HEADER, *ROWS[3:]]})
    both = zipped({"a.csv": export(ROWS[:3]).data, "b.csv": reordered.data})
    assert demand([reordered, export(ROWS[:3])]) == demand(book) == demand(both) == USUAL
    assert read_instance([workbook(carrier()), export(ROWS[:3]), reordered]).scenarios.demand.tolist() == USUAL


def test_exports_that_overlap_are_asked_about():
    files = [export(ROWS[:4], name="a.csv"), export(ROWS[2:], name="b.csv")]
    assert "a.csv, row 4" in question(files).doubt
    assert demand(files, answer=["repeats=once"]) == USUAL


@given(
    st.lists(
        st.tuples(
            st.sampled_from([*(f"2026-02-{day:02}" for day in range(1, 29)), "", "1900-01-01"]),
            st.sampled_from([("Ely", "Rye"), ("Wem", "Rye"), ("Rye", "Rye"), ("Hull", "Rye")]),
            st.integers(-3, 9) | st.just("NULL"),
            st.sampled_from(["Delivered", "Cancelled"]),
        ),
        max_size=25,
    )
)
@settings(max_examples=40)
def test_the_account_adds_up_to_the_file_and_to_the_scenarios(extra):
    rows = [[f"2026-02-{day:02}", "Ely", "Rye", 20, "Delivered"] for day in (2, 6, 9, 13, 16, 20)]
    rows += [[day, *ends, size, status] for day, ends, size, status in extra]
    dialect = Dialect(keep=["Status=Delivered"], skip_bad=True, skip_unknown=True)
    understood = read_demand(export(rows, [*HEADER, "Status"]), EVERY_DAY, dialect=dialect)
    whole = understood.account.whole
    assert (whole.rows, whole.freight) == (len(rows), sum(row[3] for row in rows if row[3] != "NULL"))
    assert understood.account.used.freight == understood.scenarios.demand.sum()


def test_weights_are_the_freight_where_the_lanes_are_in_kilograms():
    source, answers = export(header=[*HEADER[:3], "Weight (kg)"]), {"transit_days": 2}
    loaded = read_tables(
        source, dialect=answers, Lanes=headed(ROADS, c3="Capacity (kg)"), Freight=None, Settings=[["Spot rate", 1]]
    )
    assert (loaded.instance.commodity_names[0], loaded.scenarios.demand[:, 0].tolist()) == ("Ely-Wem-Mon", [8, 17, 6])


def test_names_in_capitals_are_found_in_turkish_and_without_accents():
    def renamed(rows, *names):
        return [[dict(zip(("Ely", "Wem", "Rye"), names, strict=True)).get(cell, cell) for cell in row] for row in rows]

    sheets = {title: renamed(rows, "İzmir", "Bandırma", "Köln") for title, rows in carrier().items()}
    assert read_tables(export(renamed(ROWS, "İZMİR", "BANDIRMA", "KOLN")), **sheets).scenarios.demand.tolist() == USUAL


@pytest.mark.parametrize(
    ("factor", "today", "doubt"),
    [
        (400, None, "may not be in the unit of the vehicles' capacity"),
        (0.001, None, "may not be in the unit of the vehicles' capacity"),
        (
            1,
            [["Wem", "Rye", "Wed"]],
            "outsource at least 66% of the freight, so a saving against it may be false: it has no way to deliver Jam",
        ),
        (9, [["Ely", "Rye", "Mon"], ["Rye", "Wem", "Tue"], ["Wem", "Rye", "Wed"]], "too few or too small"),
        (1, [["Ely", "Rye", "Mon"], ["Rye", "Wem", "Tue"], ["Wem", "Rye", "Wed"]], None),
    ],
)
def test_what_defies_common_sense_comes_first(factor, today, doubt):
    source = export([[*row[:3], str(factor * row[3]).replace(".", ",")] for row in ROWS])
    doubts, notes = read_tables(
        source, dialect={"decimal": ","}, Today=today and [["From", "To", "Day"], *today]
    ).report()
    assert (doubt in doubts[0] if doubt else not doubts, "every row was used" in notes[-1]) == (True, True)


def test_a_commodity_that_given_demand_lacks_is_named():
    names = read_tables(Freight=[*FREIGHT, ["Oil", *FREIGHT[1][1:]]]).instance.commodity_names
    given = carried_over(read_tables(export()).scenarios, names)
    assert (given.demand[0].tolist(), "has nothing for 'Oil'" in given.notes[0]) == ([8, 5, 0], True)
    assert not told("'Oil'", carried_over(given, names[:2]).notes)


def test_a_workbook_s_reader_that_hangs_is_ended(monkeypatch, tmp_path):
    (tmp_path / "hangs.py").write_text("import time; time.sleep(600)")
    monkeypatch.setattr(workbooks, "EXTRACTION", tmp_path / "hangs.py")
    monkeypatch.setattr(workbooks, "LEAST_SECONDS", 0.2)
    with pytest.raises(InputError, match=r"slow.xlsx: could not be read within"):
        demand(workbook({"a": [HEADER]}, "slow.xlsx"))
