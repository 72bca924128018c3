"""Files as a planner would make them, and Hypothesis strategies for instances."""

import io
import zipfile

import numpy as np
import openpyxl
from hypothesis import strategies as st

from ssnd.files.instances import read_instance
from ssnd.files.raw.questions import DETECT, Dialect
from ssnd.files.raw.source import Source
from ssnd.instance.types import Instance, Terminal
from ssnd.scenarios.types import Scenarios

TERMINALS = [["Depot", "Waiting cost (€/day)"], ["Köln", 20], ["NA", 15.5], ["007", 0]]
LANES = [
    ["Origin", "Destination", "Cost per truck", "Capacity (pallets)"],
    ["Köln", "NA", 1200.5, 33],
    ["na", "KÖLN", 1200, 33],
    ["NA", 7, 300, 24],
    [7, "NA", 300, 24],
]
COMMODITIES = [
    ["Commodity", "From", "To", "Ready", "Due", "Outsourcing cost", "Min", "Most likely", "Max"],
    ["Beer", "Köln", "007", "Monday", "thu", 90, 2, 10, 30],
    ["Empties", "007", "Köln", "Fri", "Tues", 40, 0, None, 12],
]
HAND_MADE = {"Terminals": TERMINALS, "Lanes": LANES, "Commodities": COMMODITIES}


def workbook(sheets, name="book.xlsx", merged=()):
    """A workbook written by openpyxl alone. `merged` has ranges such as 'Lanes!E2:E3'."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for title, _, cells in (area.partition("!") for area in merged):
        book[title].merge_cells(cells)
    book.save(buffer := io.BytesIO())
    return Source(name, buffer.getvalue())


def text(content, name="demand.csv", encoding="utf-8"):
    return Source(name, content.encode(encoding))


def as_csv(rows, separator=","):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def zipped(files, name="files.zip", compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", compression) as archive:
        for path, data in files.items():
            archive.writestr(path, data)
    return Source(name, buffer.getvalue())


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {path: archive.read(path) for path in archive.namelist()}


def static(*names, capacity=12):
    """Commodities that all leave A, the first for B and the others for C."""
    return Instance(
        terminals=[{"name": name} for name in "ABC"],
        lanes=[{"from": "A", "to": end, "cost": 1, "capacity": capacity} for end in "BC"],
        commodities=[
            {"name": name, "origin": "A", "destination": "C" if k else "B", "outsourcing_cost": 5}
            for k, name in enumerate(names)
        ],
    )


AWKWARD = [
    *(
        "NA",
        "nan",
        "None",
        "TRUE",
        "#N/A",
        "007",
        "7",
        "7.0",
        "1e3",
        "1,234",
        "0",
        "1",
        "2024-01-05",
        "Total",
        "a",
        "A",
    ),
    *("=1+1", "'=1+1", "+1", "-", "@A1", "'", '"', 'a" ,b', "a;b", "a|b", "sep=;", "```", "<b>", "../x", "_x0041_"),
    *("Daily", "Mon-Fri", "2 days", "2/day", "never", "unlimited", "EUR", "kg", "yes"),
    *("name", "date", "quantity", "commodity", "p", "value", "Mon", "Tuesday", "K (kg)", "K", "Łódź", "東京"),
]
names = st.sampled_from(AWKWARD) | st.text(st.characters(exclude_categories=("C", "M")), min_size=1, max_size=6).map(
    str.strip
).filter(bool)
amounts = st.floats(0, 1e9) | st.sampled_from([0.1 + 0.2, 1.234, 1e-7, 1200.0])
positives = amounts.filter(bool)


def distinct(least, most):
    return st.lists(names, min_size=least, max_size=most, unique_by=lambda name: Terminal(name=name).name)


@st.composite
def demands(draw):
    low, middle, high = sorted(draw(st.lists(positives, min_size=3, max_size=3, unique=True)))
    options = [
        None,
        {"distribution": "triangular", "min": low, "mode": middle, "max": high},
        {"distribution": "uniform", "min": low, "max": high},
        {"distribution": "truncated_normal", "mean": middle, "sd": low},
        {"distribution": "truncated_normal", "mean": middle, "sd": low, "min": low, "max": high},
        {"distribution": "lognormal", "mean": middle, "sd": high},
        {"distribution": "fixed", "value": low},
    ]
    return draw(st.sampled_from(options))


@st.composite
def instances(draw):
    """Small instances that use every field, with names and numbers that are hard on a spreadsheet."""
    places, goods, periods = draw(distinct(2, 4)), draw(distinct(1, 3)), draw(st.none() | st.integers(2, 5))
    routes = st.sampled_from([(a, b) for a in places for b in places if a != b])
    spots = st.just({}) | st.fixed_dictionaries({"x": st.floats(-1e6, 1e6), "y": amounts})
    degrees = st.just({}) | st.fixed_dictionaries({"latitude": st.floats(-90, 90), "longitude": st.floats(-180, 180)})
    terminals = [
        {"name": name, "holding_cost": draw(amounts), "parking": draw(st.integers(0, 3))}
        | {"handling_cost": draw(st.just(0) | amounts)}
        | {"dock_periods": draw(st.integers(0, 2)) if periods else 0, "transfer_limit": draw(st.none() | amounts)}
        | draw(spots)
        | draw(degrees)
        for name in places
    ]
    kinds = draw(distinct(1, 2) | st.just([]))
    vehicles = [
        {"name": name, "fleet": draw(st.none() | st.integers(0, 9)), "one_way": draw(st.booleans())} for name in kinds
    ]
    for kind in vehicles if periods else ():
        limits = st.none() if kind["one_way"] else st.none() | st.integers(1, 9)
        kind |= {"period_cost": draw(amounts), "tour_periods": draw(limits), "driving_periods": draw(limits)}
    lanes = [
        {"from": a, "to": b, "vehicle": draw(st.sampled_from([None, *kinds])), "cost": draw(amounts)}
        | {"capacity": draw(positives | st.just("unlimited")), "unit_cost": draw(amounts)}
        | {"travel_periods": draw(st.integers(1, 3)), "max_vehicles": draw(st.integers(0, 3))}
        for a, b in draw(st.lists(routes, min_size=1, max_size=4, unique=True))
    ]
    commodities = []
    for name in goods:
        origin, destination = draw(routes)
        release, deadline = draw(st.permutations(range(periods)))[:2] if periods else (None, None)
        transit = draw(st.none() | st.integers(1, 7)) if periods else None
        fields = {
            "release": release,
            "deadline": None if transit else deadline,
            "transit_periods": transit,
            "outsourcing_cost": draw(amounts | st.just("never")),
            "demand": draw(demands()),
            "service": draw(st.none() | names),
        }
        commodities.append({"name": name, "origin": origin, "destination": destination} | fields)
    departures = st.builds(
        lambda lane, depart: {key: lane[key] for key in ("from", "to", "vehicle")} | {"depart": depart},
        st.sampled_from(lanes),
        st.integers(0, periods - 1) if periods else st.none(),
    )
    pins = [each | {"max": draw(st.none() | st.integers(0, 2))} for each in draw(st.lists(departures, max_size=2))]
    services = st.builds(
        lambda each, count, name: each | {"vehicles": count, "name": name},
        departures,
        st.integers(0, 5),
        st.none() | names,
    )
    today = draw(st.none() | st.lists(services, max_size=3))
    loading = np.array([draw(st.floats(-1, 1)) for _ in goods])
    matrix = np.where(np.eye(len(goods), dtype=bool), 1, np.outer(loading, loading)).tolist()
    return Instance(
        name=draw(names),
        description=draw(st.none() | st.sampled_from(["", " x ", '"x"', "=A1", "a\r\nb", "5"]) | st.text(max_size=9)),
        periods=periods,
        period_names=draw(st.none() | distinct(periods, periods)) if periods else None,
        demand_correlation=draw(st.floats(0, 1) | st.just(matrix)),
        period_hours=draw(st.none() | st.floats(0.5, 48) | st.sampled_from([0.25, 6, 12])),
        currency=draw(st.none() | names),
        unit=draw(st.none() | names),
        vehicles=vehicles,
        terminals=terminals,
        lanes=lanes,
        commodities=commodities,
        pins=pins,
        current_schedule=today,
        most_changes=None if today is None else draw(st.none() | st.integers(0, 9)),
    )


@st.composite
def scenarios_for(draw, commodities):
    rows = draw(st.lists(st.tuples(*[amounts] * len(commodities)), min_size=1, max_size=5))
    weights = np.array([draw(st.integers(1, 3)) for _ in rows])
    return Scenarios(commodities, np.array(rows), weights / weights.sum())


# A small carrier, as its planner keeps it.
DEPOTS = [["Depot", "Holding cost", "Parking"], ["Ely", 40, 4], ["Rye", 50, 4], ["Wem", 30, 4]]
ROADS = [
    ["From", "To", "Cost per truck", "Capacity", "Travel days"],
    ["Ely", "Rye", 200, 20, 1],
    ["Rye", "Ely", 200, 20, 1],
    ["Rye", "Wem", 300, 20, 1],
    ["Wem", "Rye", 300, 20, 1],
]
FREIGHT = [
    ["Name", "From", "To", "Ready", "Due", "Outsourcing cost", "Min", "Most likely", "Max"],
    ["Jam", "Ely", "Wem", "Mon", "Thu", 60, 2, 8, 19],
    ["Tea", "Wem", "Rye", "Wed", "Fri", 45, 1, 5, 11],
]
DAILY = [
    ["From", "To", "Ready", "Transit days", "Spot rate per pallet"],
    ["Ely", "Rye", "Daily", 2, 60],
    ["Wem", "Rye", "Mon, Wed", 1, 45],
]


def carrier(**sheets):
    """The small carrier's sheets, with some replaced, added, or left out as None."""
    every = {"Depots": DEPOTS, "Lanes": ROADS, "Freight": FREIGHT} | sheets
    return {title: rows for title, rows in every.items() if rows is not None}


def read_carrier(*files, dialect=DETECT, **sheets):
    return read_instance([workbook(carrier(**sheets)), *files], dialect=dialect)


def headed(rows, **headings):
    """A table with other headings in the columns c0, c1 and so on."""
    return [[headings.get(f"c{column}", label) for column, label in enumerate(rows[0])], *rows[1:]]


def told(words, notes):
    return any(words in note for note in notes)


# An overnight network, as its line-haul planner keeps it. Rye is the hub, and the rigid is not needed.
LINEHAUL = {
    "Depots": [
        ["Code", "Depot name", "Type", "Cut-off", "Latest arrival", "Max pallets/night", "Handling £/pallet"],
        ["ELY", "Ely", "Depot", "18:00", "07:00", None, 0],
        ["RYE", "Rye hub", "Hub", "18:00", "07:00", 300, 3],
        ["WEM", "Wem", "Depot", "18:30", "06:00", None, 0],
    ],
    "Distances km": [
        ["From / To", "ELY", "RYE", "WEM"],
        ["ELY", None, 100, 240],
        ["RYE", 100, None, 150],
        ["WEM", 240, 150],
    ],
    "Run times": [
        [None, "ELY", "RYE", "WEM"],
        ["ELY", None, "1:30", "3:30"],
        ["RYE", "1:30", None, "2:00"],
        ["WEM", "3:30", "2:00"],
    ],
    "Vehicles": [
        ["Vehicle type", "Pallet spaces", "Rate £/km", "Standing cost £/day", "Number in fleet"],
        ["Artic", 26, 1.5, 120, 4],
        ["Rigid", 12, 1, 72, 2],
    ],
    "Timetable": [
        ["Trunk No", "From", "To", "Depart", "Days", "Vehicle type"],
        ["K1A", "ELY", "RYE", "19:00", "Mon-Fri", "Artic"],
        ["K1B", "RYE", "ELY", "00:30", "Tue-Sat", "Artic"],
        ["K2A", "ELY", "RYE", "20:00", "Mon-Fri", "Rigid"],
        ["K2B", "RYE", "ELY", "00:30", "Tue-Sat", "Rigid"],
        ["K3A", "WEM", "RYE", "19:00", "Mon-Fri", "Artic"],
        ["K3B", "RYE", "WEM", "00:30", "Tue-Sat", "Artic"],
    ],
    "Rates": [
        ["Item", "Value"],
        ["Subcontractor £/pallet", 50],
        ["Spot hire £/km", 2],
        ["Hub sort time (min)", 60],
        ["Max driving hours", 9],
        ["Saver", "deliver within two days"],
    ],
}


def consignments(extra=(), name="consignments.csv"):
    """Ten working days from 2 February 2026, with a local and a cancelled row."""
    days = [f"{day:02}/02/2026" for day in (2, 3, 4, 5, 6, 9, 10, 11, 12, 13)]
    rows = [[day, "ELY", "WEM", "Next day", 10 + number, "Delivered"] for number, day in enumerate(days)]
    rows += [[day, "Wem", "Ely", "Saver", 6, "Delivered"] for day in days]
    rows += [[days[0], "RYE", "RYE", "Saver", 3, "Delivered"], [days[1], "ELY", "WEM", "Saver", 9, "Cancelled"]]
    return text(as_csv([["Date", "Coll Depot", "Del Depot", "Service", "Pallets", "Status"], *rows, *extra]), name)


def read_tables(*files, dialect=None, **sheets):
    """The carrier as CSV files, with the dialect as a dictionary."""
    tables = [text(as_csv(rows, ";"), f"{title}.csv") for title, rows in carrier(**sheets).items()]
    return read_instance(tables, demand=files, dialect=Dialect(**dialect or {}))


def saved(book, name="book.xlsx"):
    book.save(buffer := io.BytesIO())
    return Source(name, buffer.getvalue())


def opened(sheets):
    return openpyxl.load_workbook(io.BytesIO(workbook(sheets).data))
