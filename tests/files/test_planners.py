"""Networks as planners keep them: daily freight, times in hours, units, kinds of vehicle and today's schedule."""

import json

import pytest

from ssnd.errors import InputError
from ssnd.files.instances import load_instance, read_instance
from ssnd.files.raw.questions import Dialect, QuestionError
from ssnd.files.raw.source import Source
from ssnd.files.schedule import read_schedule
from tests.files.examples import DAILY, DEPOTS, ROADS, as_csv, carrier, headed, read_carrier, text, told, workbook

TODAY = [["From", "To", "Day", "Trucks"], ["Ely", "Rye", "Mon", 2], ["rye", "ely", "Tue, Thu", 1]]
SERVICES = [("Ely", "Rye", 0, 2), ("Rye", "Ely", 1, 1), ("Rye", "Ely", 3, 1)]


def as_files(**sheets):
    return [text(as_csv(rows, ";"), f"{title}.csv") for title, rows in carrier(**sheets).items()]


def read(dialect=None, **sheets):
    return read_instance(as_files(**sheets), dialect=dialect or Dialect())


def one_row(ready, transit=1, heading="Transit days"):
    return [["From", "To", "Ready", heading, "Spot rate"], ["Ely", "Rye", ready, transit, 60]]


def schedule(instance):
    return [(each.origin, each.destination, each.depart, each.vehicles) for each in instance.current_schedule]


def test_daily_freight_is_a_commodity_a_day_with_a_deadline():
    loaded = read_carrier(Freight=DAILY)
    assert [(c.name, c.release, c.deadline) for c in loaded.instance.commodities] == [
        *[("Ely-Rye-Mon", 0, 2), ("Ely-Rye-Tue", 1, 3), ("Ely-Rye-Wed", 2, 4), ("Ely-Rye-Thu", 3, 0)],
        *[("Ely-Rye-Fri", 4, 1), ("Wem-Rye-Mon", 0, 1), ("Wem-Rye-Wed", 2, 3)],
    ]
    assert (loaded.instance.unit, told("2 rows make 7", loaded.notes)) == ("pallets", True)


@pytest.mark.parametrize(
    ("ready", "periods", "days"),
    [
        ("every day", 5, [0, 1, 2, 3, 4]),
        ("Mon–Fri", 5, [0, 1, 2, 3, 4]),
        ("Tuesday to Thursday", 5, [1, 2, 3]),
        ("Mon/Wed & Fri", 5, [0, 2, 4]),
        ("Tue Thu", 5, [1, 3]),
        ("Mon-Tue, Fri", 5, [0, 1, 4]),
        ("Fri-Mon", 5, [4, 0]),
        ("Sat-Mon", 7, [5, 6, 0]),
    ],
)
def test_days_are_read_as_people_list_them(ready, periods, days):
    instance = read(Freight=one_row(ready)).instance
    assert (instance.periods, [c.release for c in instance.commodities]) == (periods, days)


@pytest.mark.parametrize(("ready", "count"), [("Daily", 7), ("Weekdays", 5)])
def test_only_daily_freight_is_ready_on_weekends(ready, count):
    assert len(read(Freight=one_row(ready), Settings=[["Periods", 7]]).instance.commodities) == count


@pytest.mark.parametrize(
    ("heading", "cell", "window"),
    [("Transit days", 7, 7), ("Transit time (h)", 60, 2), ("Due", "next day", 1), ("Due", "+3", 3)],
)
def test_a_transit_time_stands_for_a_due_day(heading, cell, window):
    instance = read(Freight=one_row("Thu", cell, heading)).instance
    assert instance.window(instance.commodities[0]) == window


def test_a_fault_in_daily_freight_is_named_once_by_its_row():
    with pytest.raises(InputError, match=r"^Freight.csv, row 3, column 'To': unknown terminal 'Hull'$"):
        read(Freight=[*DAILY[:2], ["Ely", "Hull", "Daily", 2, 60]])


@pytest.mark.parametrize(
    ("heading", "times", "settings", "periods"),
    [
        ("Travel hours", [4, 24, 25, "30:00"], None, [1, 1, 2, 2]),
        ("Drive time", [9, 10, 10.5, 31], [["Period length (hours)", 10]], [1, 1, 2, 4]),
        ("Travel time (min)", [90, 360, 361, 30], [["Hours per period", "6 h"]], [1, 1, 2, 1]),
        ("Travel days", [0.5, 1, 1.5, 2], [["Hours per period", 10]], [1, 1, 2, 2]),
    ],
)
def test_travel_times_are_rounded_up_to_periods(heading, times, settings, periods):
    lanes = [[*row[:4], cell] for row, cell in zip(ROADS, [heading, *times], strict=True)]
    assert [lane.travel_periods for lane in read(Lanes=lanes, Settings=settings).instance.lanes] == periods


def test_hours_ask_for_the_length_of_a_period_that_is_no_day():
    sheets = {"Lanes": headed(ROADS, c4="Hours"), "Freight": one_row(0, 2), "Settings": [["periods", 12]]}
    with pytest.raises(QuestionError, match=r"Lanes.csv, column 'Hours': times in hours need") as caught:
        read(**sheets)
    assert [question.setting for question in caught.value.questions] == ["period_hours"]
    instance = read(Dialect(period_hours=8), **sheets).instance
    assert (instance.period_hours, instance.commodities[0].deadline) == (8, 6)


def test_the_currency_and_the_unit_come_from_settings_headings_or_cells():
    stated = read(Settings=[["Currency", "CHF"], ["Unit", "cages"]]).instance
    headings = read(Lanes=headed(ROADS, c2="Cost (GBP/truck)", c3="Capacity, tonnes")).instance
    cells = read(Depots=[*DEPOTS[:3], ["Wem", "€30", 4]]).instance
    found = [(each.currency, each.unit) for each in (stated, headings, cells)]
    assert found == [("CHF", "cages"), ("£", "tonnes"), ("€", None)]


@pytest.mark.parametrize("title", ["Current schedule", "Today", "What we run now", "Routes", "Sheet4"])
def test_the_schedule_is_found_under_any_title(title):
    assert schedule(read(**{title: TODAY}).instance) == SERVICES


def test_a_schedule_may_have_a_column_for_each_day():
    grid = [
        ["From", "To", "Mon", "Tue", "Thu", "Trucks"],
        ["Ely", "Rye", 2, "-", 0, 2],
        ["Rye", "Ely", None, "x", 1, 2],
    ]
    assert schedule(read(Timetable=[*grid, ["Total", None, 2, 1, 1, 4]]).instance) == SERVICES


def test_a_schedule_may_list_single_trucks_and_their_times():
    rows = [["Number", "Vehicle", "From", "To", "Departs"], [17, "AB12 CDE", "Ely", "Rye", "Mon 22:00"]]
    assert schedule(read(Roster=rows).instance) == [("Ely", "Rye", 0, 1)]


def test_a_schedule_may_come_as_a_file_of_its_own():
    instance = read().instance
    services = [dict(zip(("from", "to", "depart", "vehicles"), each, strict=True)) for each in SERVICES]
    for source in (text(as_csv(TODAY, ";"), "x.csv"), text(json.dumps({"services": services}), "x.json")):
        assert schedule(read_schedule(source, instance).instance) == SERVICES
        assert schedule(read_instance(source, onto=instance).instance) == SERVICES
        assert schedule(read_carrier(source, Schedule=TODAY[:2]).instance) == SERVICES
    with pytest.raises(
        InputError, match=r"x.xlsx, sheet 'a', row 4, column 'To': there is no lane from 'Ely' to 'Wem'"
    ):
        read_schedule(workbook({"a": [*TODAY, ["Ely", "Wem", "Daily", 1]]}, "x.xlsx"), instance)


def test_kinds_of_vehicle_pins_and_words_for_no_limit():
    kinds = ["Truck type", "Artic", "artic", "Van", "Hired"]
    lanes = [[*row, kind] for row, kind in zip(ROADS, kinds, strict=True)]
    lanes[1][3] = "No limit"
    assert [kind.name for kind in read(Lanes=lanes).instance.vehicles] == ["Artic", "Van", "Hired"]
    instance = read(
        Lanes=lanes,
        Freight=[*DAILY[:2], ["Wem", "Rye", "Mon", 1, "Never"]],
        Fleet=[["Type", "Available", "One way"], ["Artic", 3, "no"], ["Van", "unlimited"], ["Hired", None, "Yes"]],
        Pins=[["From", "To", "Day", "Truck type", "At most"], ["Rye", "Wem", "Thu-Fri", "van", 0]],
    ).instance
    assert [(kind.fleet, kind.one_way) for kind in instance.vehicles] == [(3, False), (None, False), (None, True)]
    assert [(pin.depart, pin.vehicle, pin.max) for pin in instance.pins] == [(3, "Van", 0), (4, "Van", 0)]
    assert (instance.lanes[0].capacity, instance.commodities[-1].outsourcing_cost) == ("unlimited", "never")


def test_a_list_of_number_plates_is_no_table_of_kinds():
    loaded = read(Trucks=[["Truck", "Bought"], ["AB12 CDE", 2019]])
    assert (loaded.instance.vehicles, told("not used: 'Trucks'", loaded.notes)) == ((), True)


def test_a_planner_s_files_mean_the_same_as_clean_ones(reference):
    folder = reference / "data" / "planner"
    clean = read_instance([Source.open(folder / name) for name in ("clean.json", "clean.26.csv", "current.json")])
    loaded = load_instance(folder / "network.xlsx", demand=Source.open(folder / "shipments.csv"))
    for field in ("period_names", "lanes", "commodities", "current_schedule"):
        assert getattr(loaded.instance, field) == getattr(clean.instance, field)
    assert loaded.scenarios.demand.tolist() == clean.scenarios.demand.tolist()
