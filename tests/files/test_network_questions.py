"""Networks as planners keep them. Each is read rightly, or raises a question whose answer reads it rightly."""

import pytest

from ssnd.errors import InputError
from ssnd.files.instances import read_instance
from ssnd.files.raw.questions import QuestionError
from tests.files.examples import DEPOTS, ROADS, carrier, opened, read_tables, saved, told

WEEKLY = read_tables().instance


@pytest.mark.parametrize(
    ("heading", "cells"), [("Currency", ["EUR", "PLN", "EUR", "EUR"]), ("Ccy", ["TRY", "BGN", "TRY", "TRY"])]
)
def test_two_currencies_in_a_column_are_refused(heading, cells):
    with pytest.raises(InputError, match=f"row 3, column '{heading}': is in {cells[1]}"):
        read_tables(Lanes=[[*row, cell] for row, cell in zip(ROADS, [heading, *cells], strict=True)])


def test_a_workbook_s_hidden_sheets_formats_and_long_times():
    lanes = [
        [*ROADS[0][:4], "Travel time"],
        *([*row[:2], 7, 20, time] for row, time in zip(ROADS[1:], (2, 30, 27 / 24, 1), strict=True)),
    ]
    book = opened(carrier(**{"Lanes 2026": lanes}))
    book["Lanes"].sheet_state = "hidden"
    for cell, look in zip(book["Lanes 2026"]["E"][1:], ('0 "h"', r"0.0\ \h\r\s", "h:mm", "h:mm"), strict=True):
        cell.number_format = look
    assert [(lane.cost, lane.travel_periods) for lane in read_instance(saved(book)).instance.lanes] == [
        (7, 1),
        (7, 2),
        (7, 2),
        (7, 1),
    ]


def test_days_by_number_are_asked_about_unless_they_show_where_they_start():
    def departures(days, **dialect):
        today = [["From", "To", "Day", "Trucks"], *(["Ely", "Rye", day, 1] for day in days)]
        return [each.depart for each in read_tables(Today=today, dialect=dialect).instance.current_schedule]

    with pytest.raises(QuestionError, match="1 may be Mon or Tue"):
        departures([1, 2])
    assert (departures([1, 2], answer=["first_day=1"]), departures([0, 2]), departures([1, 5])) == (
        [0, 1],
        [0, 2],
        [0, 4],
    )


def test_costs_may_be_a_matrix():
    matrix = [["From/To", "Ely", "Rye", "Wem"], ["Ely", None, 200], ["Rye", 200, "-", 300], ["Wem", None, 300]]
    with pytest.raises(QuestionError, match="--answer capacity="):
        read_tables(Lanes=matrix)
    assert read_tables(Lanes=matrix, dialect={"answer": ["capacity=20"]}).instance == WEEKLY


def test_no_travel_time_is_one_period_and_a_status_is_not_passed_over():
    depots = [[*row, cell] for row, cell in zip(DEPOTS, ["Active", "Y", "N", "Y"], strict=True)]
    loaded = read_tables(Depots=depots, Lanes=[ROADS[0], [*ROADS[1][:4], 0], *ROADS[2:], ["Rates as agreed in May"]])
    assert loaded.instance == WEEKLY
    assert (told("time of 0 in row 2", loaded.report()[0]), told("'Active' reads", loaded.report()[0])) == (True, True)
