"""Tiny cases with huge and tiny amounts planted in them, and their answers by brute force in exact fractions."""

import math
from fractions import Fraction
from itertools import permutations, product

import numpy as np

from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case, Scenarios
from tests.strategies import departures, seeds, window_of

NEVER = Fraction(10) ** 60  # a unit's cost that outweighs all others
MOST_DESIGNS = 30_000  # before balance


def extreme_case(seed, *, words=True):
    """Two or three terminals, with up to three fields made huge or tiny on some or most of their rows."""
    rng = np.random.default_rng(seed)

    def pick(*values):
        return values[rng.integers(len(values))]

    names, periods = pick(("ABC", None), ("ABC", 2), ("AB", 3), ("ABC", 2))
    pairs = list(permutations(names, 2))
    terminals = [{"name": name, "holding_cost": pick(0, 1, 2), "parking": pick(0, 1, 1)} for name in names]
    lanes = [
        {"from": a, "to": b, "cost": pick(3, 5, 8.5, 12), "capacity": pick(7.5, 10, 16), "unit_cost": pick(0, 0, 0.3)}
        | {"max_vehicles": pick(1, 1, 2)}
        for a, b in pairs
    ]
    commodities = [
        dict(
            zip(("origin", "destination"), pick(*pairs), strict=True), name=f"K{k}", outsourcing_cost=pick(2, 5, 9, 40)
        )
        | ({"release": pick(0, 1), "transit_periods": pick(1, 2, 3)} if periods else {})
        for k in range(pick(2, 3))
    ]
    demand = rng.uniform(-2, 14, (pick(1, 2, 3), len(commodities))).clip(0).round(pick(0, 3))

    fields = [(lanes, "cost"), (lanes, "capacity"), (lanes, "unit_cost"), (terminals, "holding_cost")]
    fields += [(terminals, "handling_cost"), (commodities, "outsourcing_cost"), (commodities, "outsourcing_cost")]
    for _ in range(pick(1, 2, 3)):
        amount, share = pick(1e6, 999_999_999, 1e9, 1e12, 1e-6, 1e-9), pick(0.3, 0.3, 0.8)
        if rng.random() < 0.15:
            demand[:, rng.integers(len(commodities))] *= amount / 20
            demand = demand.clip(0, 1e12)
            continue
        rows, field = pick(*fields)
        if words and rng.random() < 0.3:
            amount = {"capacity": "unlimited", "outsourcing_cost": "never"}.get(field, amount)
        for row in [pick(*rows), *(row for row in rows if rng.random() < share)]:
            row[field] = amount

    if seed % 5 == 0:  # one freak demand, in one scenario
        demand[0, -1] = pick(1e6, 1e9, 1e12, 1e-9)

    while True:
        instance = Instance(periods=periods, terminals=terminals, lanes=lanes, commodities=commodities)
        if math.prod(x.most + 1 for x in departures(instance)) <= MOST_DESIGNS:
            return Case(instance, Scenarios.equally_likely(instance.commodity_names, demand))
        lane = pick(*lanes)
        lane["max_vehicles"] = max(lane["max_vehicles"] - 1, 0)


extreme_cases = seeds.map(extreme_case)


def exact_optimum(case):
    """The least cost over all designs; infinite if each leaves freight behind that may never be outsourced."""
    offered, periods = departures(case.instance), case.instance.periods
    designs = np.indices([x.most + 1 for x in offered]).reshape(len(offered), -1).T
    if periods:
        for terminal, t in product(case.instance.terminals, range(periods)):
            leaves = np.array([(x.origin, x.depart) == (terminal.name, t) for x in offered])
            arrives = np.array(
                [(x.destination, (x.depart + x.travel) % periods) == (terminal.name, t) for x in offered]
            )
            designs = designs[designs @ leaves == designs @ arrives]
    fixed = designs @ [x.cost for x in offered]
    least_recourse = _recourse(case, {x: x.most for x in offered if x.most})
    best = math.inf
    for row in np.argsort(fixed, kind="stable"):
        if fixed[row] + least_recourse >= best:
            break
        used = {x: int(count) for x, count in zip(offered, designs[row], strict=True) if count}
        best = min(best, fixed[row] + _recourse(case, used))
    return best


def exact_cost(case, services):
    """The expected cost of a design; infinite if it leaves freight behind that may never be outsourced."""
    offered = {x[:3]: x for x in departures(case.instance)}
    used = {offered[x.origin, x.destination, x.depart or 0]: x.vehicles for x in services}
    return sum(x.cost * count for x, count in used.items()) + _recourse(case, used)


def _recourse(case, vehicles):
    """Outsource everything, then save the most by putting freight on paths."""
    instance, moving = case.instance, [x for x in vehicles if x.lane]
    handling = {terminal.name: Fraction(terminal.handling_cost) for terminal in instance.terminals}
    price = [NEVER if k.outsourcing_cost == "never" else Fraction(k.outsourcing_cost) for k in instance.commodities]
    paths = [(k, path) for k, freight in enumerate(instance.commodities) for path in _paths(instance, freight, moving)]
    savings = [
        price[k] - sum(Fraction(x.lane.unit_cost) for x in path) - sum(handling[x.origin] for x in path[1:])
        for k, path in paths
    ]
    limited = [x for x in moving if x.lane.capacity != "unlimited"]
    rows = [[k == commodity for k, _ in paths] for commodity in range(len(price))]
    rows += [[x in path for _, path in paths] for x in limited]
    expected = 0
    for probability, demand in zip(case.scenarios.probability, case.scenarios.demand, strict=True):
        amounts = [Fraction(amount) for amount in demand]
        limits = amounts + [Fraction(x.lane.capacity) * vehicles[x] for x in limited]
        everything = sum(amount * cost for amount, cost in zip(amounts, price, strict=True))
        expected += Fraction(probability) * (everything - _maximum(savings, rows, limits))
    return math.inf if expected > 10**30 else float(expected)


def _paths(instance, commodity, moving, path=(), age=0):
    here = path[-1].destination if path else commodity.origin
    if here == commodity.destination:
        yield path
        return
    for x in moving:
        arrival = age + (x.depart - (commodity.release or 0) - age) % (instance.periods or 1) + x.travel
        new = all(x.destination != earlier.origin for earlier in path)
        if x.origin == here and new and arrival <= window_of(instance, commodity):
            yield from _paths(instance, commodity, moving, (*path, x), arrival)


def _maximum(gains, rows, limits):
    """max gains·f with rows·f <= limits and f >= 0, by the simplex method with Bland's rule."""
    count = len(rows)
    table = [[*map(int, row), *(int(i == j) for j in range(count)), limits[i]] for i, row in enumerate(rows)]
    table.append([*(-gain for gain in gains), *[0] * (count + 1)])
    basis = [len(gains) + i for i in range(count)]
    while (enters := next((j for j, cost in enumerate(table[-1][:-1]) if cost < 0), None)) is not None:
        *_, leaves = min((Fraction(r[-1]) / r[enters], basis[i], i) for i, r in enumerate(table[:-1]) if r[enters] > 0)
        pivot = table[leaves]
        if pivot[enters] != 1:
            pivot = [Fraction(entry) / pivot[enters] for entry in pivot]
        table = [
            [a - r[enters] * b if b else a for a, b in zip(r, pivot, strict=True)] if r[enters] else r for r in table
        ]
        table[leaves], basis[leaves] = pivot, enters
    return table[-1][-1]
