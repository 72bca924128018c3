"""Dated shipments, summed by pair, weekday and week. 2 February 2026 is a Monday."""

import datetime

import pytest

from ssnd.errors import InputError
from ssnd.files.demand import read_demand
from ssnd.files.instances import instance_json, read_instance
from ssnd.files.raw.questions import Dialect, QuestionError
from tests.files.examples import DAILY, as_csv, read_carrier, text, told

WEEKLY = read_carrier().instance  # Jam, from Ely to Wem on Monday; Tea, from Wem to Rye on Wednesday
EVERY_DAY = read_carrier(Freight=DAILY).instance  # Ely to Rye on each day, then Wem to Rye on Monday and Wednesday
HEADER = ["Date", "Origin", "Destination", "Pallets"]
# Days after that Monday, origin and pallets.
SHIPMENTS = [(0, "Ely", 3), (0, "Ely", 4), (2, "Wem", 5), (4, "Ely", 6), (7, "Wem", 1), (8, "Ely", 2), (11, "Ely", 8)]
TWO_WEEKS = [[7, 0, 0, 0, 6, 0, 5], [0, 2, 0, 0, 8, 1, 0]]


def export(shipments=SHIPMENTS, spelling="%Y-%m-%d", header=HEADER, name="export.csv"):
    monday = datetime.datetime(2026, 2, 2, 14, 30)
    rows = [[f"{monday + datetime.timedelta(day):{spelling}}", origin, "Rye", size] for day, origin, size in shipments]
    return text(as_csv([header, *rows], ";"), name)


def scenarios(source, instance=EVERY_DAY, **dialect):
    return read_demand(source, instance, dialect=Dialect(**dialect)).scenarios


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d",
        "%Y-%m-%dT%H:%M:%SZ",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y",
        "%a %d %b %Y",
        "%B %d, %Y",
        "%Y%m%d",
    ],
)
def test_each_whole_week_is_a_scenario(spelling):
    understood = read_demand(export(SHIPMENTS[::-1], spelling), EVERY_DAY)
    assert (understood.scenarios.demand.tolist(), understood.labels) == (TWO_WEEKS, ("2026-02-02", "2026-02-09"))


def test_dates_that_read_both_ways_are_asked_about():
    source = export(SHIPMENTS[:4], "%d/%m/%Y")
    with pytest.raises(QuestionError, match="'04/02/2026' is ambiguous: it may mean 2026-02-04 or 2026-04-02"):
        scenarios(source)
    assert scenarios(source, date_order="dmy").demand.tolist() == TWO_WEEKS[:1]


def test_a_day_that_does_not_exist_is_named():
    source = text(export(spelling="%d/%m/%Y").data.decode().replace("09/02", "30/02"))
    with pytest.raises(InputError, match="row 6, column 'Date': '30/02/2026' is not a real date"):
        scenarios(source)


def test_part_weeks_weekends_and_empty_weeks_are_told():
    later = [(day + 7 * (day > 6), origin, size) for day, origin, size in SHIPMENTS]
    found = scenarios(export([(-4, "Ely", 9), (-1, "Ely", 20), *later, (21, "Ely", 5)]))
    assert found.demand.tolist() == [[27, *TWO_WEEKS[0][1:]], TWO_WEEKS[1]]
    assert told("(Sun) counts on the next working day: 1 row (a quantity of 20, or 32% of", found.notes)
    assert told(
        "2 rows (14 pallets, 22% of the freight) in the weeks of '2026-01-26', '2026-02-23', which the file does not",
        found.notes,
    )
    assert told("no freight were taken to be closures or gaps in the file: the week of '2026-02-09'", found.notes)


def test_freight_on_another_day_waits_for_its_next_ready_day():
    found = scenarios(export([*SHIPMENTS, (1, "Wem", 10), (3, "Wem", 20)]))
    assert (found.demand[0, 5:].tolist(), told("next ready day", found.notes)) == ([20, 15], True)


def test_less_than_a_week_is_refused():
    with pytest.raises(InputError, match="no whole week of freight; its dates run from 2026-02-02 to 2026-02-04"):
        scenarios(export(SHIPMENTS[:3]))


def test_a_week_and_a_weekday_do_for_a_date():
    rows = [[day // 7, "MTWTF"[day % 7] + "ouehr"[day % 7], origin, "Rye", size] for day, origin, size in SHIPMENTS]
    assert scenarios(text(as_csv([["Week", "Day", *HEADER[1:]], *rows]))).demand.tolist() == TWO_WEEKS


@pytest.mark.parametrize("mark", ".,")
def test_serial_numbers_with_times_of_day_are_dates(mark):
    rows = "46055.25;Jam;2\n46055.75;Jam;3\n46055.5;Tea;4\n46062.3;Jam;6\n46062.9;Tea;7\n".replace(".", mark)
    understood = read_demand(text("Ship date;Product;Qty\n" + rows), WEEKLY)
    assert (understood.scenarios.demand.tolist(), understood.labels) == ([[5, 4], [6, 7]], ("2026-02-02", "2026-02-09"))


def test_unknown_pairs_are_refused_with_advice_that_works():
    source = export([*SHIPMENTS, (1, "Rye", 2), (1, "Hull", 9)])
    with pytest.raises(QuestionError, match=r"row 10, column 'Origin': 'Hull → Rye' is not .* use --skip-unknown"):
        scenarios(source)
    found = scenarios(source, skip_unknown=True)
    assert found.demand.tolist() == TWO_WEEKS
    assert told(
        "the same terminal, from row 9; 1 row (9 pallets, 22% of the freight) for which the network has no commodity",
        found.notes,
    )


@pytest.mark.parametrize(
    "header",
    [
        ["Order Date", "Origin Port", "Destination Port", "Unit quantity"],
        ["BookingDate", "Source airport", "Dest. airport", "No. of pallets"],
        ["ship_date", "from_depot_name", "to_depot_name", "total_pallets"],
    ],
)
def test_headings_may_have_a_further_word(header):
    assert scenarios(export(header=header)).demand.tolist() == TWO_WEEKS


def test_a_heading_that_cannot_be_guessed_is_picked():
    source = export(header=["Booked", *HEADER[1:]])
    with pytest.raises(QuestionError, match="--column Booked=date") as caught:
        scenarios(source)
    assert [(each.subject, list(each.choices)) for each in caught.value.questions] == [("date", ["Booked"])]
    assert scenarios(source, column=["booked=date"]).demand.tolist() == TWO_WEEKS


def test_the_quantity_is_the_one_in_the_network_s_unit():
    content = "Week,Origin,Destination,Weight (kg),Volume (m3),Pallets\n1,Ely,Wem,900,4,2\n1,Wem,Rye,800,6,3\n"
    assert scenarios(text(content), WEEKLY.replace(unit="pallets")).demand.tolist() == [[2, 3]]
    assert scenarios(text(content), WEEKLY.replace(unit="kg")).demand.tolist() == [[900, 800]]
    with pytest.raises(InputError, match="'Tonnes' is in tonnes, where the network is in pallets"):
        scenarios(export(header=[*HEADER[:3], "Tonnes"]))


@pytest.mark.parametrize("name", ["shipments.csv", "freight 2026.csv", "export.csv"])
def test_a_history_is_found_beside_the_network_under_any_name(name):
    assert read_carrier(export(name=name), Freight=DAILY).scenarios.demand.tolist() == TWO_WEEKS


def test_periods_without_names_are_taken_for_weekdays():
    network = text(instance_json(EVERY_DAY.replace(period_names=None)), "a.json")
    found = read_instance([export(), network]).scenarios
    assert (found.demand.tolist(), told("taken to be Monday", found.notes)) == (TWO_WEEKS, True)


def test_without_a_freight_sheet_the_history_makes_the_commodities():
    with pytest.raises(QuestionError, match=r"export.csv: does not say when") as caught:
        read_carrier(export(), Freight=None)
    assert {question.setting for question in caught.value.questions} == {"transit_days", "outsourcing_cost"}
    loaded = read_carrier(export(), Freight=None, Settings=[["Spot rate", 60]], dialect=Dialect(transit_days=2))
    assert loaded.instance.commodities[:5] == EVERY_DAY.commodities[:5]
    assert loaded.scenarios.demand.tolist() == [[7, 0, 0, 0, 6, 0, 0, 5, 0, 0], [0, 2, 0, 0, 8, 1, 0, 0, 0, 0]]
