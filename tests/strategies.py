"""Random small cases with every feature of the model, and an answer for them that shares no code with ssnd."""

from itertools import permutations

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case, Scenarios


def random_case(seed):
    """Static or cyclic; sparse lanes, travel times, several vehicles, free services, zero demand and probability."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    names, periods = "ABCD"[: pick(2, 3, 3, 4)], pick(None, 2, 3, 4, 4)
    pairs = list(permutations(names, 2))
    lanes = [
        {"from": a, "to": b, "cost": pick(0, 3, 5, 8.5, 12), "capacity": pick(4, 7.5, 10), "unit_cost": pick(0, 0, 0.3)}
        | {"travel_periods": pick(1, 1, 1, 2, 5), "max_vehicles": pick(0, 1, 1, 1, 2, 3)}
        for index, (a, b) in enumerate(pairs)
        if not index or rng.random() < 0.8
    ]
    commodities = []
    for k in range(pick(1, 2, 3, 4)):
        origin, destination = pick(*pairs)
        commodities.append(
            {"name": f"K{k}", "origin": origin, "destination": destination, "outsourcing_cost": pick(0, 2, 5, 9, 40)}
        )
        if periods:
            release = int(rng.integers(periods))
            commodities[-1] |= {"release": release, "deadline": (release + int(rng.integers(1, periods))) % periods}
    terminals = [{"name": name, "holding_cost": pick(0, 1, 2), "parking": pick(0, 1, 2)} for name in names]
    instance = Instance(periods=periods, terminals=terminals, lanes=lanes, commodities=commodities)
    demand = rng.uniform(-2, 16, (pick(1, 3, 6, 8), len(commodities))).clip(0).round(pick(0, 3))
    weight = np.r_[1, rng.integers(0, 5, len(demand) - 1)]
    return Case(instance, Scenarios(instance.commodity_names, demand, weight / weight.sum()))


cases = st.integers(0, 2**32 - 1).map(random_case)


def textbook_cost(case, services=None):
    """The optimum of the model as the paper writes it, with no pruning or cuts; or the cost of some services."""
    instance, periods, timed = case.instance, case.instance.periods or 1, case.instance.periods is not None
    cost, upper, rows = {}, {}, {}

    def term(row, column, value):
        rows.setdefault(row, {})[column] = rows.get(row, {}).get(column, 0) + value

    links = [(a.origin, a.destination, a.travel_periods * timed, a.cost, a.max_vehicles, a) for a in instance.lanes]
    links += [(n.name, n.name, 1, n.holding_cost, n.parking, None) for n in instance.terminals if timed]
    supply = {}
    for i, j, travel, fixed, most, lane in links:
        for t in range(periods):
            x = ("x", i, j, t)
            cost[x], upper[x] = fixed, most
            if timed:
                term(("fleet", i, t), x, 1)
                term(("fleet", j, (t + travel) % periods), x, -1)
            for s, p in enumerate(case.scenarios.probability):
                for k, commodity in enumerate(instance.commodities):
                    age = (t - (commodity.release or 0)) % periods
                    if age + travel <= instance.window(commodity):
                        y = ("y", s, k, i, j, t)
                        cost[y] = p * lane.unit_cost if lane else 0
                        term(("flow", s, k, i, age), y, 1)
                        term(("flow", s, k, j, age + travel), y, -1)
                        if lane:
                            term(("load", s, x), y, 1)
                if lane:
                    term(("load", s, x), x, -lane.capacity)
    for (s, k), amount in np.ndenumerate(case.scenarios.demand):
        commodity = instance.commodities[k]
        cost["z", s, k] = case.scenarios.probability[s] * commodity.outsourcing_cost
        for end, age, sign in ((commodity.origin, 0, 1), (commodity.destination, instance.window(commodity), -1)):
            term(("flow", s, k, end, age), ("z", s, k), sign)
            supply["flow", s, k, end, age] = sign * amount

    index = {column: number for number, column in enumerate(cost)}
    matrix = np.zeros((len(rows), len(cost)))
    for number, row in enumerate(rows.values()):
        matrix[number, [index[column] for column in row]] = list(row.values())
    high = np.array([supply.get(row, 0) for row in rows])
    low = np.where([row[0] == "load" for row in rows], -np.inf, high)
    whole = np.array([column[0] == "x" for column in cost])
    least, most = np.zeros(len(cost)), np.array([upper.get(column, np.inf) for column in cost], dtype=float)
    if services is not None:
        for service in services:
            least[index["x", service.origin, service.destination, service.depart or 0]] = service.vehicles
        most = np.where(whole, np.minimum(least, most), most)
    rules = {"constraints": LinearConstraint(matrix, low, high), "bounds": Bounds(least, most)}
    answer = milp(list(cost.values()), integrality=whole, options={"mip_rel_gap": 1e-9}, **rules)
    assert answer.success, answer.message
    return answer.fun
