"""Tours that come home, and few changes, on a line of three terminals that can be worked by hand."""

import json
import runpy

import numpy as np
import pytest

from ssnd.errors import InputError
from ssnd.files.demand import scenarios_csv
from ssnd.instance.types import Instance, Service
from ssnd.model.network import Network
from ssnd.scenarios.types import Case, Scenarios
from tests.solving.small import run
from tests.strategies import textbook_cost, toured_case

METHODS = ["extensive", "exact", "pha", "annealing"]
RING = [("A", "B", 0), ("B", "C", 2), ("C", "A", 4)]


def ring(limits, **changes):
    """Freight goes round A, B, C, two periods a trip. One truck could take it all, for 30 and 2 periods of waiting."""
    instance = Instance(
        periods=8,
        period_hours=3,
        vehicles=[{"name": "own"} | limits],
        terminals=[{"name": name, "holding_cost": 1, "parking": 3} for name in "ABC"],
        lanes=[
            {"from": a, "to": b, "cost": 10, "capacity": 5, "travel_periods": 2} for a in "ABC" for b in "ABC" if a != b
        ],
        commodities=[
            {"name": a, "origin": a, "destination": b, "release": t, "transit_periods": 2, "outsourcing_cost": 9}
            for a, b, t in RING
        ],
    )
    return Case(instance.replace(**changes), Scenarios.equally_likely(tuple("ABC"), np.full((1, 3), 5.0)))


def trips(*rows):
    return [{"from": a, "to": b, "depart": t, "vehicles": 1} for a, b, t in rows]


def solved(request, case, method):
    if method == "annealing":
        request.getfixturevalue("searched")
    return run(case, method=method.replace("annealing", "search"))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("case", "optimum"),
    [
        (ring({"tour_periods": 6}), 32),
        (ring({"driving_periods": 4}), 40 + 24),  # a truck from B goes to A and to C, and a second one serves C
        (ring({"tour_periods": 3}), 3 * 45),  # no truck can come home
        (ring({"driving_periods": 4}, current_schedule=trips(*RING)), 32),  # today's tour may stay
        (ring({"driving_periods": 4}, current_schedule=[], most_changes=3), 24 + 2 * 45),
    ],
)
def test_the_optimum_by_hand(request, case, optimum, method):
    result = solved(request, case, method)
    assert result.objective == pytest.approx(optimum)
    assert result.lower_bound <= optimum + 1e-6
    assert sum(len(tour.legs) * tour.vehicles for tour in result.tours) == sum(
        service.vehicles for service in result.services if service.origin != service.destination
    )
    assert any("breaks a limit" in note for note in result.warnings) == bool(case.instance.current_schedule)


def test_a_design_that_breaks_either_rule_is_refused():
    waits = [("A", "A", 6), ("A", "A", 7)]
    services = [Service.parse(row) for row in trips(*RING, *waits)]
    with pytest.raises(InputError, match="do not make tours that come home"):
        Network.of(ring({"driving_periods": 4}).instance).design(services)
    with pytest.raises(InputError, match="3 departures change, but at most 2 may"):
        Network.of(ring({}, current_schedule=[], most_changes=2).instance).design(services)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (ring({"tour_periods": 3}, pins=[{"from": "A", "to": "B", "depart": 0, "min": 1}]), "no tours within"),
        (ring({}, current_schedule=trips(RING[0]), most_changes=0), "0 are too few"),
    ],
)
def test_rules_that_leave_no_design_are_named(case, message):
    with pytest.raises(InputError, match=message):
        run(case)


def test_a_mip_refuses_more_tours_than_it_can_list():
    lanes = [{"from": a, "to": b, "cost": 10, "capacity": 5} for a in "ABC" for b in "ABC" if a != b]
    with pytest.raises(InputError, match="too many possible tours"):
        run(ring({"tour_periods": 40}, lanes=lanes), method="extensive")


@pytest.mark.parametrize("seed", range(12))
def test_annealing_keeps_every_rule_by_the_textbook_and_the_checker(searched, reference, tmp_path, seed):
    case = toured_case(seed)
    result = run(case, max_iterations=3)
    assert result.objective == pytest.approx(textbook_cost(case, result.services), abs=1e-6)
    assert result.lower_bound <= textbook_cost(case) + 1e-6
    text = case.instance.model_dump_json(exclude_none=True).replace('"unlimited"', "1e6")
    (tmp_path / "case.json").write_text(text)
    (tmp_path / "demand.csv").write_text(scenarios_csv(case.scenarios))
    checker = runpy.run_path(str(reference / "check_result.py"))
    files = checker["read_case"](tmp_path / "case.json", tmp_path / "demand.csv")
    assert checker["check"](*files, json.loads(result.model_dump_json())) == pytest.approx(result.objective, abs=1e-5)
