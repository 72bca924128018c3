"""A week on one road, small enough to work by hand."""

from ssnd.planning.briefing import Briefing
from ssnd.planning.operations import Operations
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


def briefed(case, services):
    return Briefing.of(Operations.of(case, services))


def changed(case, **fields):
    return Case(case.instance.replace(**fields), case.scenarios)
