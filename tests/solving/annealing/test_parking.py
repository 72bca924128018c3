"""Where nothing may park, a vehicle keeps driving until it is back on time, which may take several cycles."""

from itertools import pairwise

import numpy as np
import pytest

from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case, Scenarios
from tests.solving.small import run
from tests.strategies import textbook_cost


def network(ways, periods, parking=""):
    """Each way is a walk along lanes, such as "ABA". Freight crosses every lane in every period."""
    pairs = [pair for way in ways for pair in pairwise(way)]
    freight = [
        {"name": f"{a}{b}{t}", "origin": a, "destination": b, "release": t, "transit_periods": 3}
        for a, b in pairs
        for t in range(periods)
    ]
    instance = Instance(
        periods=periods,
        terminals=[{"name": name, "parking": int(name in parking)} for name in sorted(set("".join(ways)))],
        lanes=[{"from": a, "to": b, "cost": 100, "capacity": 30, "max_vehicles": 5} for a, b in pairs],
        commodities=[each | {"outsourcing_cost": 50} for each in freight],
    )
    return Case(instance, Scenarios.equally_likely(instance.commodity_names, np.full((1, len(freight)), 9.0)))


@pytest.mark.parametrize(
    ("ways", "periods", "parking"),
    [(["ABA"], 5, ""), (["ABA"], 9, ""), (["ABCA"], 5, ""), (["ABA", "ACA"], 7, ""), (["ABA", "ACA"], 5, "C")],
    ids=["shuttle", "long cycle", "one-way ring", "star", "star with one yard"],
)
def test_annealing_finds_the_optimum(searched, ways, periods, parking):
    case = network(ways, periods, parking)
    assert run(case, method="search").objective == pytest.approx(textbook_cost(case))
