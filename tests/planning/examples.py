"""A week on one road and a night through one hub, small enough to work by hand."""

import ssnd
from ssnd.model.network import Network
from ssnd.planning.backtest import Backtest
from ssnd.planning.briefing import Briefing
from ssnd.scenarios.types import Case
from tests.studies.examples import case_of, service

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")


def round_trip(trucks):
    """Out on Monday, back on Tuesday, and three days of waiting: 23 a truck."""
    waits = [service("A", "A", day, trucks) for day in (2, 3, 4)]
    return [service("A", "B", 0, trucks), service("B", "A", 1, trucks), *waits]


def week(today=None, **commodity):
    """Two weeks, with 4 and with 12 pallets from A to B.

    Trucks    1    2    3
    4         23   46   69
    12        35   46   69
    Expected  29   46   69
    """
    freight = [{"origin": "A", "destination": "B", "release": 0, "deadline": 2} | commodity]
    case = case_of([{"from": "A", "to": "B"}, {"from": "B", "to": "A"}], freight, [[4], [12]], periods=5)
    terminals = [terminal.replace(parking=3) for terminal in case.instance.terminals]
    instance = case.instance.replace(
        name="Week", terminals=terminals, period_names=DAYS, currency="GBP", unit="pallets", current_schedule=today
    )
    return Case(instance, case.scenarios)


TRUNKS = {"T1": ("A", 20, 2), "T2": ("A", 21, 3), "T3": ("B", 20, 2), "T10": ("B", 21, 3)}


def trunks(tours):
    """Out to the hub and back, at the given hours."""
    return [
        {"from": a, "to": b, "depart": hour, "vehicles": 1, "name": name + letter}
        for name, (home, out, back) in tours.items()
        for letter, a, b, hour in (("A", home, "H", out), ("B", "H", home, back))
    ]


def night(hub=None, **kind):
    """Four round trips of 224 each, through a hub that sorts for an hour. Outsourcing costs 50 a pallet.

    A sends 8 or 12 pallets to the hub, so its second truck is worth 50. B sends 4 to A, so its second is worth nothing.
    """
    freight = {"release": 19, "transit_periods": 12, "outsourcing_cost": 50}
    instance = ssnd.Instance(
        name="Night",
        periods=24,
        period_hours=1,
        currency="GBP",
        unit="pallets",
        vehicles=[{"name": "Artic", "period_cost": 1} | kind],
        terminals=[
            {"name": name, "parking": 9} | ({"dock_periods": 1} | (hub or {}) if name == "H" else {}) for name in "AHB"
        ],
        lanes=[
            {"from": a, "to": b, "cost": 100, "capacity": 10, "travel_periods": 2, "max_vehicles": 3}
            for a, b in ("AH", "HA", "BH", "HB")
        ],
        commodities=[
            {"name": "AH", "origin": "A", "destination": "H", "service": "Next day"} | freight,
            {"name": "BA", "origin": "B", "destination": "A", "service": "Economy"} | freight,
        ],
        current_schedule=trunks(TRUNKS),
    )
    return ssnd.make_case(instance, [[8, 4], [12, 4]])


def night_plan(case, tours=None):
    """The services of some tours, with their waits: by default, of T1 and T3."""
    tours = {name: TRUNKS[name] for name in ("T1", "T3")} if tours is None else tours
    network = Network.of(case.instance)
    return network.services(
        network.completed(case.instance.replace(current_schedule=trunks(tours)).current_schedule).design
    )


def briefed(case, services, booking=None):
    test = Backtest.of(case, booking, case.scenarios.sampling)
    return Briefing.of(test, test.network.design(services))


def changed(case, **fields):
    return Case(case.instance.replace(**fields), case.scenarios)
