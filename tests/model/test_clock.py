"""Docks, standing costs and limits on transfers, on a hub that can be worked by hand."""

import numpy as np
import pytest

from ssnd.errors import InputError
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case, Scenarios
from tests.solving.small import run


def hub(limit=None, dock=0, transit=4, **changes):
    """Hires go from A to H and on to B, for 10 each and 1 a period. 8 units are ready at noon, and 8 at 18:00."""
    freight = {"origin": "A", "destination": "B", "transit_periods": transit, "outsourcing_cost": 20}
    instance = Instance(
        periods=8,
        period_hours=6,
        vehicles=[{"name": "hire", "one_way": True, "period_cost": 1}],
        terminals=[{"name": "A"}, {"name": "H", "transfer_limit": limit, "dock_periods": dock}, {"name": "B"}],
        lanes=[{"from": a, "to": b, "cost": 10, "capacity": 20} for a, b in ("AH", "HB")],
        commodities=[freight | {"name": "noon", "release": 2}, freight | {"name": "late", "release": 3}],
    )
    return Case(instance.replace(**changes), Scenarios.equally_likely(("noon", "late"), np.array([[8.0, 8]])))


@pytest.mark.parametrize(
    ("case", "optimum"),
    [
        (hub(), 22),
        (hub(dock=1), 23),
        (hub(dock=3), 16 * 20),  # the dock leaves no time for the second trip
        (hub(limit=0), 16 * 20),
        (hub(limit=8), 33),  # a second truck brings the noon freight to the hub before midnight
        (hub(limit=8, dock=1), 23 + 8 * 20),  # with the dock, both arrive on the second day
    ],
)
@pytest.mark.parametrize("method", ["extensive", "pha", "annealing"])
def test_the_optimum_by_hand(request, case, optimum, method):
    if method == "annealing":
        request.getfixturevalue("searched")
    result = run(case, method=method.replace("annealing", "search"))
    assert result.objective == pytest.approx(optimum)
    assert result.lower_bound <= optimum + 1e-6


def test_periods_are_named_by_the_clock_unless_they_are_weekdays():
    instance = hub().instance
    assert [instance.period_name(period) for period in (0, 3, 5, 9)] == [
        "Mon 00:00",
        "Mon 18:00",
        "Tue 06:00",
        "Mon 06:00",
    ]
    assert instance.replace(period_hours=3).period_name(7) == "21:00"
    days = instance.replace(period_names=["Mon", *"bcdefgh"])
    assert (days.has_clock, days.day_of(3), instance.day_of(3), instance.format) == (False, 3, 0, "ssnd-instance/3")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"most_changes": 2}, "counts changes to the current schedule"),
        ({"vehicles": [{"name": "hire", "one_way": True, "tour_periods": 4}]}, "makes no tours"),
    ],
)
def test_a_rule_that_could_not_apply_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        hub(**changes)
