"""The preset `night` as a line-haul planner keeps it: a workbook to fill in, and an export of consignments."""

import datetime
from collections.abc import Callable

import numpy as np
from pandas import DataFrame

from ssnd.files.network.roles import GUIDE
from ssnd.files.network.timetable import clock_time
from ssnd.files.tabular.delimited import csv_line
from ssnd.files.tabular.periods import WORKING_DAYS
from ssnd.files.tabular.writing import workbook_bytes
from ssnd.instance import night

FIRST_MONDAY, WEEKS = datetime.date(2026, 1, 5), 8
CANCELLED = 0.01  # of the consignments
ADVICE = {
    "Depots": "A row a depot. Freight is ready at the cut-off, and must be there by the latest arrival. "
    "Max transfers is the freight that may change vehicles there in a night: 0 for a depot that is no hub.",
    "Distances km": "From the depot on the left to the one above. Leave a pair blank if no vehicle may run there. "
    "For miles, say so in the sheet's title, and give the vehicles' rate per mile.",
    "Run times": "Hours and minutes on the road, without time at the dock.",
    "Vehicles": "A row for each kind. Each may run on every lane. A column 'Rate per hour' adds a cost by run time.",
    "Timetable": "What runs today, a row for each leg. The legs of a tour share a number, with a letter each. "
    "If all weekdays are alike, one night is planned; otherwise a week.",
    "Rates and rules": "A row named after a service gives the working days that it may take. Whatever is missing here "
    "is asked for. For vehicles hired one way, add 'Spot hire €/km'.",
    "Freight": "An estimate of each night's pallets. Delete this sheet if you bring an export of consignments.",
    "Consignments": "Come as a file of their own: a date, an origin, a destination, a service and pallets in each row.",
}


def linehaul_workbook(*, with_freight: bool) -> bytes:
    """The workbook. With its estimate of the freight, it reads back as the preset; without, it needs consignments."""
    times = {"Cut-off": clock_time(night.CUT_OFF), "Latest arrival": clock_time(night.LATEST_ARRIVAL)}
    rules = {
        "Name": night.NAME,
        "Description": night.DESCRIPTION,
        "Subcontractor €/pallet": night.OUTSOURCING,
        "Sort time (min)": night.SORT_MINUTES,
        "Max driving hours": night.DRIVING_HOURS,
        "Max hours away": night.TOUR_HOURS,
    }
    sheets = {
        "Depots": [
            {"Depot": town.name, "Lat": town.latitude, "Lon": town.longitude, **times}
            | {"Max transfers": night.HUB_LIMIT if town.name == night.HUB else night.DEPOT_LIMIT}
            | {"Handling €/pallet": night.HANDLING}
            for town in night.DEPOTS
        ],
        "Distances km": _matrix(night.KM.get),
        "Run times": _matrix(lambda pair: clock_time(night.RUN_MINUTES[pair])),
        "Vehicles": [
            dict(
                zip(("Vehicle type", "Pallet spaces", "Rate €/km", "Standing cost €/day", "Fleet"), truck, strict=True)
            )
            for truck in night.TRUCKS
        ],
        "Timetable": [
            {"Trunk": trunk.name, "From": trunk.origin, "To": trunk.destination, "Depart": clock_time(trunk.minute)}
            | {"Days": "Mon-Fri" if trunk.minute == night.OUT else "Tue-Sat", "Vehicle type": trunk.truck}
            for trunk in night.timetable()
        ],
        "Rates and rules": [{"Item": item, "Value": value} for item, value in (rules | night.SERVICES).items()],
    }
    if with_freight:
        sheets["Freight"] = [
            {
                "From": origin,
                "To": destination,
                "Service": service,
                "Min": each.min,
                "Most likely": each.mode,
                "Max": each.max,
            }
            for (origin, destination, service), each in night.freight().items()
        ]
    guide = [{"sheet": title, "holds": text} for title, text in ADVICE.items() if with_freight or title != "Freight"]
    return workbook_bytes({title: DataFrame(rows) for title, rows in (sheets | {GUIDE: guide}).items()})


def _matrix(cell: Callable[[tuple[str, str]], object]) -> list[dict]:
    names = [town.name for town in night.DEPOTS]
    return [
        {"From / To": start} | {end: None if start == end else cell((start, end)) for end in names} for start in names
    ]


def consignments_csv() -> str:
    """Some weeks of consignments, drawn from the preset's demand."""
    rng, lines = np.random.default_rng(0), ["Consignment,Date,From,To,Service,Pallets,Status\n"]
    for day in (
        FIRST_MONDAY + datetime.timedelta(7 * week + day) for week in range(WEEKS) for day in range(WORKING_DAYS)
    ):
        for flow, demand in night.freight().items():
            if pallets := round(rng.triangular(demand.min, demand.mode, demand.max)):
                status = "Cancelled" if rng.random() < CANCELLED else "Delivered"
                lines.append(csv_line([f"C{len(lines):05}", str(day), *flow, float(pallets), status]))
    return "".join(lines)
