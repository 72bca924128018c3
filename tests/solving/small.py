"""A case that can be worked by hand, a small carrier, and a quick way to solve one."""

import numpy as np

from ssnd.instance.carrier import Carrier, generate_carrier
from ssnd.instance.types import Instance
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling, Settings
from ssnd.solving.solve import solve
from ssnd.solving.workers.team import Inline


def run(case, **chosen):
    return solve(case, Settings(**chosen), workers=[Inline()])


def shuttle(outsourcing_cost=3, **changes):
    """A truck to B and back costs 10 and carries 10. Demand is 4 or 16, and outsourcing costs 3 a unit.

    No truck: 30. One: 10 + ½·6·3 = 19. Two: 20. Alone, the low scenario wants one truck (10) and the high one two (20).
    """
    lanes = [{"from": a, "to": b, "cost": 5, "capacity": 10, "max_vehicles": 2} for a, b in ("AB", "BA")]
    terminals = [{"name": name, "parking": 0} for name in "AB"]
    freight = {"name": "K", "origin": "A", "destination": "B", "release": 0, "deadline": 1}
    commodities = [freight | {"outsourcing_cost": outsourcing_cost}]
    instance = Instance(periods=2, terminals=terminals, lanes=lanes, commodities=commodities, **changes)
    return Case(instance, Scenarios.equally_likely(("K",), np.array([[4.0], [16.0]])))


def trucks(out, back):
    """The shuttle's services, with so many trucks each way."""
    return [
        {"from": "A", "to": "B", "depart": 0, "vehicles": out},
        {"from": "B", "to": "A", "depart": 1, "vehicles": back},
    ]


def carrier(terminals=4, count=8):
    instance = generate_carrier(Carrier(terminals=terminals))
    return Case(instance, sample(instance, Sampling(count=count, generator="lhs")))
