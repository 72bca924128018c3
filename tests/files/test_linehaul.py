"""A line-haul planner's own files: matrices, vehicles with rates, a timetable on the clock, and services."""

import datetime
import shlex

import pytest

from ssnd.errors import InputError
from ssnd.files.instances import instance_csv_zip, load_instance, read_instance
from ssnd.files.network.frames import editable_tables, instance_from_tables
from ssnd.files.network.linehaul import consignments_csv, linehaul_workbook
from ssnd.files.raw.questions import Dialect, QuestionError
from ssnd.files.raw.source import Source
from ssnd.files.schedule import read_schedule
from ssnd.instance.presets import preset
from ssnd.model.network import Network
from tests.files.examples import LINEHAUL, as_csv, consignments, headed, text, told

ANSWERS = {"service": ["Saver=2"], "keep": ["Status=Delivered"]}


def read(*demand, answers=(), dialect=ANSWERS, **sheets):
    files = [text(as_csv(rows, ";"), f"{title}.csv") for title, rows in (LINEHAUL | sheets).items() if rows]
    return read_instance([*files, *(demand or [consignments()])], dialect=Dialect(**dialect, answer=answers))


LOADED = read()
NIGHT = LOADED.instance


def vehicles_today(instance):
    network = Network.of(instance)
    return network.cost @ network.completed(instance.current_schedule).design


def freight(instance, name):
    return next(each for each in instance.commodities if each.name == name)


def test_the_files_make_one_night_with_a_scenario_for_each_working_day():
    assert (NIGHT.format, NIGHT.periods, NIGHT.period_hours, NIGHT.currency) == ("ssnd-instance/3", 48, 0.5, "£")
    assert NIGHT.commodity_names == ("ELY-WEM Next day", "WEM-ELY Saver")
    assert LOADED.scenarios.demand.tolist() == [[10 + day, 6] for day in range(10)]
    assert [(stop.dock_periods, stop.transfer_limit, stop.handling_cost) for stop in NIGHT.terminals] == [
        (0, 0, 0),
        (2, 300, 3),
        (0, 0, 0),
    ]
    assert [(each.name, NIGHT.period_name(each.depart)) for each in NIGHT.current_schedule[:2]] == [
        ("K1A", "19:00"),
        ("K1B", "00:30"),
    ]


def test_today_s_vehicles_cost_their_distance_and_their_days():
    # An artic does 2 × 100 km at 1.5 and a rigid the same at 1; a further artic does 2 × 150 km.
    assert vehicles_today(NIGHT) == pytest.approx(300 + 200 + 450 + 2 * 120 + 72)


def test_freight_runs_from_the_cut_off_to_the_latest_arrival_of_its_service():
    windows = [
        (NIGHT.period_name(each.release), each.transit_periods / 2, each.outsourcing_cost) for each in NIGHT.commodities
    ]
    assert windows == [("18:00", 12, 50), ("18:30", 36.5, 50)]


def test_a_hub_s_own_freight_is_due_once_it_is_unloaded():
    instance = read(consignments([["13/02/2026", "ELY", "RYE", "Next day", 1, "Delivered"]])).instance
    assert freight(instance, "ELY-RYE Next day").transit_periods == 2 * 13 + 2


def test_prose_is_asked_about_and_all_at_once():
    with pytest.raises(QuestionError, match="deliver within two days") as caught:
        read(dialect={})
    assert {(each.subject or each.setting): each.needed for each in caught.value.questions} == {
        "Status": True,
        "Saver": True,
        "Next day": False,
        "tour_hours": False,
        "hire_capacity": False,
    }


def test_the_answers_that_are_saved_with_the_case_read_it_again_without_a_question():
    words = shlex.split(LOADED.scenarios.notes[-1].partition(": ")[2])
    given = {
        name: [value for flag, value in zip(words[::2], words[1::2], strict=True) if flag == f"--{name}"]
        for name in ("keep", "service", "answer")
    }
    again = read(answers=given.pop("answer"), dialect=given)
    assert (again.instance, [each.setting for each in again.questions]) == (NIGHT, ["hire_capacity"])


def test_tours_and_hire_follow_the_settings_and_the_answers():
    instance = read(answers=["tour_hours=11", "hire_capacity=26"]).instance
    kinds = [
        (kind.name, kind.fleet, kind.tour_periods, kind.driving_periods, kind.one_way) for kind in instance.vehicles
    ]
    assert kinds == [("Artic", 4, 22, 18, False), ("Rigid", 2, 22, 18, False), ("Hired", None, None, None, True)]
    assert (instance.lanes[-1].cost, instance.lanes[-1].capacity) == (2 * 150, 26)


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Run times": None,
            "Drive minutes": [
                [None, "ELY", "RYE", "WEM"],
                ["ELY", 0, 90, 210],
                ["RYE", 90, 0, 120],
                ["WEM", 210, 120, 0],
            ],
        },
        {"Run times": [["Hours"], [None, "Ely", "Rye hub", "Wem"], ["Ely"], ["Rye hub", "1,5"], ["Wem", "3,5", 2]]},
        {
            "Run times": None,
            "Distances km": None,
            "Legs": [
                ["Origin", "Destination", "Km", "Run time"],
                ["ELY", "RYE", 100, "1:30"],
                ["ELY", "WEM", 240, "3:30"],
                ["RYE", "WEM", 150, "2:00"],
            ],
        },
        {"Depots": headed(LINEHAUL["Depots"], c2="Category", c4="Trunks in", c5="Nightly capacity", c6="Sort £/plt")},
        {
            "Vehicles": headed(
                LINEHAUL["Vehicles"], c0="Class", c1="Floor spaces", c2="£ per km", c3="GBP/day", c4="Qty"
            )
        },
        {"Timetable": None, "Routes": headed(LINEHAUL["Timetable"], c3="STD", c4="Runs", c5="Trucks")},
        {
            "Timetable": [
                [*row[:4], {"Mon-Fri": "MTWTF--", "Tue-Sat": 23456}.get(row[4], row[4]), row[5]]
                for row in LINEHAUL["Timetable"]
            ]
        },
        {
            "Rates": [
                ["Item", "Value"],
                ["Partner", "£50 per pallet"],
                ["Connection time", "60 min"],
                ["Drivers' hours", 9],
            ]
        },
        {"Depots": headed(LINEHAUL["Depots"], c3="Trailers sealed", c4="Morning bell")},
        {
            "Vehicles": None,
            "Cost card": headed(
                LINEHAUL["Vehicles"],
                c0="Trailer type",
                c1="Capacity (pallets)",
                c2="Cost per km",
                c3="Fixed cost per day",
            ),
        },
        {
            "Timetable": [
                [*row[:4], "Mon-Fri" if row[4] == "Tue-Sat" else row[4], *row[5:]] for row in LINEHAUL["Timetable"]
            ]
        },
        {
            "Timetable": [
                [*row[:3], row[3].replace(":", ""), *row[5:]]
                for row in headed(LINEHAUL["Timetable"], c0="Route", c3="ETD")
            ]
        },
        {
            "Timetable": [
                ["Trunk", "From", "To", "Departs", "Vehicle type"],
                *([*row[:3], f"{row[4]} {row[3]}", row[5]] for row in LINEHAUL["Timetable"][1:]),
            ]
        },
        {
            "Rates": None,
            "Assumptions": [
                ["Overflow cost per pallet", "£50"],
                ["Cross-dock time", "1:00"],
                ["Driving limit (hrs)", 9],
            ],
        },
    ],
)
def test_other_layouts_of_the_same_network_read_the_same(sheets):
    instance = read(**sheets).instance
    assert set(instance.lanes) == set(NIGHT.lanes)
    assert instance.replace(lanes=NIGHT.lanes) == NIGHT


def test_a_service_is_known_by_its_values_and_a_cost_that_is_not_used_is_a_doubt():
    export = text(consignments().data.decode().replace("Service", "Product"))
    vehicles = [[*row, cell] for row, cell in zip(LINEHAUL["Vehicles"], ["Tolls £", 30, 10], strict=True)]
    loaded = read(export, Vehicles=vehicles)
    assert (loaded.instance, told("'Tolls £' seems to be a cost, but was not used", loaded.report()[0])) == (
        NIGHT,
        True,
    )


def test_miles_and_hours_are_converted_for_the_rates():
    vehicles = [
        ["Vehicle", "Spaces", "Rate per mile", "Rate per hour"],
        ["Artic", 26, 1.609344, 20],
        ["Rigid", 12, 1, 0],
    ]
    assert read(Vehicles=vehicles).instance.lanes[0].cost == pytest.approx(100 + 30)


def test_without_run_times_the_speed_is_asked_for():
    with pytest.raises(QuestionError, match="--answer speed="):
        read(**{"Run times": None})
    instance = read(answers=["speed=50"], **{"Run times": None}).instance
    assert instance.lanes[0].travel_periods * instance.period_hours == 2


def test_the_period_is_the_longest_that_fits_and_odd_times_are_rounded_up():
    def leaving(time, **dialect):
        loaded = read(
            Timetable=[LINEHAUL["Timetable"][0], ["K1A", "ELY", "RYE", time, "Mon-Fri", "Artic"]],
            dialect=ANSWERS | dialect,
        )
        instance = loaded.instance
        return (
            instance.periods,
            instance.period_name(instance.current_schedule[0].depart),
            told("rounded up", loaded.report()[0]),
        )

    assert [leaving("7:45 pm"), leaving("19:52"), leaving("19:30", period_hours=1)] == [
        (96, "19:45", False),
        (96, "20:00", True),
        (24, "20:00", True),
    ]


def test_a_timetable_that_differs_by_weekday_makes_a_week():
    timetable = [
        [*row[:4], {"K2A": "Mon, Thu", "K2B": "Tue, Fri"}.get(row[0], row[4]), row[5]] for row in LINEHAUL["Timetable"]
    ]
    loaded = read(Timetable=timetable)
    week = loaded.instance
    assert (week.periods, len(week.current_schedule), loaded.scenarios.demand[:, :5].tolist()[1]) == (
        7 * 48,
        24,
        [15, 16, 17, 18, 19],
    )
    friday = freight(week, "ELY-WEM Next day-Fri")
    assert (week.period_name(friday.release), week.period_name(friday.release + friday.transit_periods)) == (
        "Fri 18:00",
        "Mon 06:00",
    )
    assert vehicles_today(week) == pytest.approx(5 * (300 + 450 + 2 * 120 + 72) + 2 * 200)


def test_a_connection_that_the_sort_time_breaks_is_asked_about():
    timetable = [
        *LINEHAUL["Timetable"][:5],
        ["K3A", "WEM", "RYE", "19:00", "Mon-Fri", "Artic"],
        ["K3B", "RYE", "WEM", "21:00", "Mon-Fri", "Artic"],
    ]
    loaded = read(Timetable=timetable)
    assert told("With 60 minutes to sort at RYE, today's timetable cannot deliver 71%", loaded.report()[0])
    assert "seems to outsource" in loaded.report()[0][0]
    assert not told("seems to outsource", read(Timetable=timetable, answers=["sort_minutes:RYE=30"]).report()[0])


def test_missing_cut_offs_come_from_today_s_timetable_or_are_needed():
    depots = [row[:3] for row in LINEHAUL["Depots"]]
    assert [
        each.suggested for each in read(Depots=depots).questions if each.setting in ("cut_off", "latest_arrival")
    ] == ["19:00", "02:30"]
    with pytest.raises(QuestionError, match="--answer latest_arrival="):
        read(Depots=depots, Timetable=None, answers=["cut_off=18:00"])


def test_a_quiet_weekend_s_freight_waits_for_monday():
    scenarios = read(consignments([["07/02/2026", "ELY", "WEM", "Next day", 2, "Delivered"]])).scenarios
    assert (len(scenarios), scenarios.demand[5, 0]) == (10, 17)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Run times": [*LINEHAUL["Run times"][:3], ["WEM", "3:30", "soon"]]},
            "Run times.csv, row 4, column 'RYE': must be a number or a time",
        ),
        (
            {"Timetable": [*LINEHAUL["Timetable"], ["K4A", "ELY", "RYE", "late", "Mon-Fri", "Artic"]]},
            "row 8, column 'Depart'.*time of day",
        ),
        (
            {"Timetable": [*LINEHAUL["Timetable"], ["K4A", "ELY", "RYE", "20:00", "Mon-Fri", "Van"]]},
            "row 8, column 'Vehicle type': unknown kind",
        ),
        (
            {"Vehicles": [*LINEHAUL["Vehicles"], ["Van", None, 1, 0, 1]]},
            "^Vehicles.csv, row 4, column 'Pallet spaces': is missing$",
        ),
        ({"Vehicles": headed(LINEHAUL["Vehicles"], c2="Rate €/km")}, "is in €, but .* in £"),
    ],
)
def test_a_fault_is_named_with_its_place(sheets, message):
    with pytest.raises(InputError, match=message):
        read(**sheets)


def test_the_same_files_can_be_planned_by_whole_days():
    loaded = read(dialect=ANSWERS | {"period_hours": 24}, Timetable=None, Rates=LINEHAUL["Rates"][:2])
    instance = loaded.instance
    assert (
        instance.periods,
        instance.window(freight(instance, "WEM-ELY Saver-Fri")),
        instance.vehicles[0].period_cost,
    ) == (5, 2, 120)


def test_a_saved_case_takes_a_new_export_and_a_new_timetable():
    saved = read_instance(Source("a.zip", instance_csv_zip(NIGHT))).instance
    again = read_instance(consignments(), onto=saved, dialect=Dialect(keep=["Status=Delivered"]))
    assert again.scenarios.demand.tolist() == LOADED.scenarios.demand.tolist()
    bare = saved.replace(current_schedule=None)
    assert read_schedule(text(as_csv(LINEHAUL["Timetable"], ";")), bare).instance == NIGHT


def test_the_editor_shows_and_takes_times_of_day():
    tables = editable_tables(NIGHT)
    assert tables["current_schedule"]["depart"][0] == "19:00"
    tables["current_schedule"].loc[0, "depart"] = "7:30 pm"
    assert instance_from_tables(tables, NIGHT).instance.current_schedule[0].depart == 39


def test_the_preset_s_workbook_reads_back_as_the_preset_or_takes_its_consignments():
    loaded = read_instance(Source("a.xlsx", linehaul_workbook(with_freight=True)))
    assert (loaded.instance, loaded.report()[0]) == (preset("night"), [])
    files = [Source("a.xlsx", linehaul_workbook(with_freight=False)), text(consignments_csv())]
    loaded = read_instance(files, dialect=Dialect(keep=["Status=Delivered"]))
    assert (set(loaded.instance.commodity_names), len(loaded.scenarios)) == (set(preset("night").commodity_names), 40)


def test_a_pallet_network_s_own_files(reference):
    folder = reference / "data" / "trunk"
    dialect = Dialect(keep=["Status=Delivered"], service=["Economy=2"])
    loaded = load_instance(folder / "linehaul.xlsx", demand=Source.open(folder / "consignments.csv"), dialect=dialect)
    weeks = [
        datetime.date.fromisoformat(label).isocalendar().week in range(15, 40) for label in loaded.understood.labels
    ]
    assert (vehicles_today(loaded.instance), loaded.scenarios.demand[weeks].sum()) == (pytest.approx(10_158.84), 61_831)
