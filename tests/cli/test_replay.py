import json
from pathlib import Path

import pytest

from ssnd.files.instances import instance_json
from tests.planning.examples import round_trip, week


@pytest.fixture
def evaluate(ssnd):
    Path("week.json").write_text(instance_json(week(today=round_trip(1)).instance), encoding="utf-8")
    Path("held.csv").write_text("K0\n4\n12\n")
    Path("known.csv").write_text("K0\n7\n")
    return lambda *more: ssnd("evaluate", "week.json", "--scenarios", "held.csv", "--design", "current", *more)


@pytest.mark.parametrize("booking", ["plan", "daily"])
def test_a_replay_gives_its_cost_and_its_bookings(evaluate, booking):
    ended = evaluate("--replay", booking, "--known", "known.csv", "--bookings", "out.json", "--json")
    assert (ended.json["objective"], ended.json["replay_objective"]) == pytest.approx((29, 29))
    legs = [{"from": "A", "to": "B", "depart": 0, "vehicle": None}]
    assert json.loads(Path("out.json").read_bytes()) == [
        {"scenario": row, "commodity": "K0", "quantity": pytest.approx(amount), "legs": legs}
        for row, amount in enumerate((4, 10))
    ]
    assert "--known" not in ended.err
    alone = evaluate("--replay", booking, "--plan", "--routes", 2)
    assert "--known" in alone.err and "Replayed" in alone.out and "Outsourced" in alone.out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--known", "known.csv"), "needs --replay"),
        (("--bookings", "out.json"), "needs --replay"),
        (("--replay", "weekly"), "weekly"),
        (("--replay", "plan", "--known", "absent.csv"), "absent.csv"),
        (("--replay", "plan", "--bookings", "absent/out.json"), "--bookings"),
        (("--replay", "plan", "--design", "current", "--bookings", "out.json"), "one design"),
    ],
)
def test_a_replay_that_cannot_be_made_names_the_cause(evaluate, options, cause):
    ended = evaluate(*options)
    assert ended.code == 2 and cause in ended.err
