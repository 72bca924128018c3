"""Random small cases with every feature of the model, and an answer for them that shares no code with ssnd."""

from collections import defaultdict, namedtuple
from itertools import permutations, product

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case, Scenarios

Departure = namedtuple("Departure", "origin destination depart vehicle travel cost least most lane one_way")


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


def mixed_case(seed):
    """A `random_case` with kinds of vehicle, fleets, one-way hire, handling, long transit, and pins that can hold."""
    case, rng = random_case(seed), np.random.default_rng([seed, 2])
    instance, periods = case.instance, case.instance.periods

    def pick(*values):
        return values[rng.integers(len(values))]

    vehicles = [{"name": "truck", "fleet": pick(None, 0, 1, 2, 3)}, {"name": "other", "one_way": pick(True, False)}]
    lanes = [lane.replace(vehicle=pick(None, "truck")) for lane in instance.lanes]
    lanes += [
        lane.replace(
            vehicle="other", cost=pick(2, 7, 20), capacity=pick(3, 10, 17, "unlimited"), max_vehicles=pick(1, 2)
        )
        for lane in instance.lanes
        if rng.random() < 0.5
    ]
    commodities = [
        freight.replace(deadline=None, transit_periods=int(rng.integers(1, 2 * periods + 2)))
        if periods and rng.random() < 0.6
        else freight
        for freight in instance.commodities
    ]
    terminals = [terminal.replace(handling_cost=pick(0, 0.2, 1.5)) for terminal in instance.terminals]
    instance = instance.replace(vehicles=vehicles, terminals=terminals, lanes=lanes, commodities=commodities)

    offered = [departure for departure in departures(instance) if departure.most]
    for index in rng.permutation(len(offered))[: pick(0, 1, 2, 3)]:
        origin, destination, depart, vehicle, *_ = offered[index]
        pin = {"from": origin, "to": destination, "depart": depart if periods else None, "vehicle": vehicle}
        pinned = instance.replace(pins=[*instance.pins, pin | pick({"min": 1}, {"max": 0}, {"min": 1, "max": 1})])
        if has_a_design(pinned):
            instance = pinned
    return Case(instance, Scenarios(case.scenarios.commodities, *_first_rows(case.scenarios, 4)))


def docked_case(seed):
    """A `mixed_case` with limits on transfers and, where it has time, docks, standing costs and periods in hours."""
    case, rng = mixed_case(seed), np.random.default_rng([seed, 3])
    instance, timed = case.instance, case.instance.periods is not None

    def pick(*values):
        return values[rng.integers(len(values))]

    terminals = [
        terminal.replace(transfer_limit=pick(None, 0, 2, 5.5), dock_periods=timed * pick(0, 0, 0, 1))
        for terminal in instance.terminals
    ]
    vehicles = [kind.replace(period_cost=timed * pick(0, 0.4)) for kind in instance.vehicles]
    # With few direct lanes and dear outsourcing, freight wants to change vehicles.
    direct = {(freight.origin, freight.destination) for freight in instance.commodities}
    lanes = [lane.replace(cost=lane.cost + 30 * ((lane.origin, lane.destination) in direct)) for lane in instance.lanes]
    commodities = [freight.replace(outsourcing_cost=pick(9, 40)) for freight in instance.commodities]
    changes = {"terminals": terminals, "vehicles": vehicles, "lanes": lanes, "commodities": commodities}
    instance = instance.replace(**changes, period_hours=pick(None, 6, 12))
    return Case(instance if has_a_design(instance) else instance.replace(pins=[]), case.scenarios)


def toured_case(seed):
    """A `docked_case` with today's schedule, which may break the limits on tours, and perhaps a limit on changes."""
    case, rng = docked_case(seed), np.random.default_rng([seed, 4])
    instance = case.instance

    def pick(*values):
        return values[rng.integers(len(values))]

    model = Textbook(instance)
    model.cost = {column: rng.normal(0.3, 1) for column in model.cost}
    model.bounds = {column: (least, max(min(most, 1), least)) for column, (least, most) in model.bounds.items()}
    answer = model.solve()
    today = [
        {"from": x.origin, "to": x.destination, "vehicle": x.vehicle, "vehicles": round(count)}
        | ({"depart": x.depart} if instance.periods else {})
        for x, count in zip(model.departures, answer.x if answer.success else [], strict=False)
        if round(count) and x.lane
    ]
    limits = pick({"tour_periods": 3}, {"tour_periods": 5, "driving_periods": 3}, {"driving_periods": 2})
    toured = instance.replace(
        vehicles=[
            kind.replace(**limits) if instance.periods and not kind.one_way else kind for kind in instance.vehicles
        ],
        current_schedule=today if len(today) <= 7 else [],
        most_changes=pick(None, None, 1, 2, 4),
    )
    return Case(toured, case.scenarios) if has_a_design(toured) else case


def _first_rows(scenarios, count):
    probability = scenarios.probability[:count]
    return scenarios.demand[:count], probability / probability.sum()


seeds = st.integers(0, 2**32 - 1)
plain_cases = seeds.map(random_case)
mixed_cases = seeds.map(mixed_case)
cases = plain_cases | mixed_cases | seeds.map(docked_case) | seeds.map(toured_case)


def departures(instance):
    """Every service of an instance, with the vehicles that it must and may have. A holding arc has no lane."""
    timed = instance.periods is not None
    one_way = {kind.name: kind.one_way for kind in instance.vehicles} or {None: False}
    first, dock = next(iter(one_way)), {n.name: n.dock_periods for n in instance.terminals}
    standing = {kind.name: kind.period_cost for kind in instance.vehicles}
    links = [
        (
            a.origin,
            a.destination,
            a.vehicle or first,
            (a.travel_periods + dock[a.destination]) * timed,
            a.cost,
            a.max_vehicles,
            a,
        )
        for a in instance.lanes
    ]
    links += [
        (n.name, n.name, kind, 1, n.holding_cost, n.parking, None)
        for n, kind in product(instance.terminals, one_way)
        if timed and not one_way[kind]
    ]
    found = []
    for (i, j, kind, travel, cost, most, lane), t in product(links, range(instance.periods or 1)):
        pins = [
            p for p in instance.pins if (p.origin, p.destination, p.depart or 0, p.vehicle or first) == (i, j, t, kind)
        ]
        least = max([0, *(pin.min for pin in pins)])
        limit = min([most, *(pin.max for pin in pins if pin.max is not None)])
        cost += travel * standing.get(kind, 0)
        found.append(Departure(i, j, t, kind, travel, cost, least, limit, lane, one_way[kind] or not timed))
    return found


class Textbook:
    """The model as the paper writes it, with no pruning or cuts. Rows and columns are named by tuples."""

    def __init__(self, instance):
        self.instance, self.departures = instance, departures(instance)
        self.cost, self.bounds = {}, {}
        self.rows, self.ranges = defaultdict(lambda: defaultdict(float)), {}
        periods = instance.periods or 1
        for x in self.departures:
            self.cost[x[:4]], self.bounds[x[:4]] = x.cost, (x.least, x.most)
            if not x.one_way:
                self.rows["balance", x.vehicle, x.origin, x.depart][x[:4]] += 1
                self.rows["balance", x.vehicle, x.destination, (x.depart + x.travel) % periods][x[:4]] -= 1
                self.rows["fleet", x.vehicle][x[:4]] += (x.depart + x.travel) // periods
        self.ranges["fleet", None] = (0, np.inf)
        for kind in instance.vehicles:
            self.ranges["fleet", kind.name] = (0, np.inf if kind.fleet is None else kind.fleet)

        self.today = defaultdict(int)
        for row in instance.current_schedule or ():
            self.today[row.origin, row.destination, row.depart or 0, instance.link(row)[2]] += row.vehicles
        for kind in instance.vehicles:
            if kind.tour_periods or kind.driving_periods:
                self._add_tours(kind)
        self.whole = len(self.cost)
        if instance.most_changes is not None:
            self._limit_changes()

    def _add_tours(self, kind):
        """A column for each way from a terminal back to it, within the limits or wholly on today's trips."""
        periods, trips = (
            self.instance.periods,
            [x for x in self.departures if x.vehicle == kind.name and x.lane and x.most],
        )
        for x in self.departures:
            if x.vehicle == kind.name:
                self.rows["tours", x[:4]][x[:4]] += 1
                self.ranges["tours", x[:4]] = (0, 0 if x.lane else np.inf)

        def extend(tour, waits):
            last = tour[-1]
            away, driving = sum(x.travel for x in tour) + len(waits), sum(x.lane.travel_periods for x in tour)
            too_long = away > (kind.tour_periods or np.inf) or driving > (kind.driving_periods or np.inf)
            if too_long and not all(self.today[x[:4]] for x in tour):
                return
            if last.destination == tour[0].origin:
                self.cost["tour", *tour] = 0
                for service in [*(x[:4] for x in tour), *waits]:
                    self.rows["tours", service]["tour", *tour] -= 1
                return
            here, now = last.destination, last.depart + last.travel
            for x in trips:
                if x.origin == here and x not in tour:
                    stay = [(here, here, (now + t) % periods, kind.name) for t in range((x.depart - now) % periods)]
                    extend([*tour, x], waits + stay)

        for x in trips:
            extend([x], [])

    def _limit_changes(self):
        self.ranges["changes",] = (0, self.instance.most_changes)
        for x in (x[:4] for x in self.departures if x.lane):
            self.cost["added", x] = self.cost["dropped", x] = 0
            self.rows["change", x] |= {x: 1, ("added", x): -1, ("dropped", x): 1}
            self.ranges["change", x] = (self.today[x], self.today[x])
            self.rows["changes",] |= {("added", x): 1, ("dropped", x): 1}

    def add_scenario(self, s, probability, demand):
        for x in self.departures:
            if x.lane:
                capacity = demand.sum() if x.lane.capacity == "unlimited" else x.lane.capacity
                self.rows["load", s, x[:4]][x[:4]] -= capacity
                self.ranges["load", s, x[:4]] = (-np.inf, 0)
        for commodity, amount in zip(self.instance.commodities, demand, strict=True):
            self._add_commodity(s, probability, commodity, amount)

    def _add_commodity(self, s, probability, commodity, amount):
        k, periods, window = commodity.name, self.instance.periods or 1, window_of(self.instance, commodity)
        handling = {terminal.name: terminal.handling_cost for terminal in self.instance.terminals}
        limit = {terminal.name: terminal.transfer_limit for terminal in self.instance.terminals}

        def arc(name, cost, tail, head):
            self.cost[name] = probability * cost
            self.rows["flow", s, k, *tail][name] += 1
            self.rows["flow", s, k, *head][name] -= 1

        for terminal, age in product(handling, range(window)):
            arc(("wait", s, k, terminal, age), 0, (terminal, age), (terminal, age + 1))
        for x in self.departures:
            first = (x.depart - (commodity.release or 0)) % periods
            for age in range(first, window - x.travel + 1, periods) if x.lane else ():
                cost = x.lane.unit_cost + handling[x.destination] * (x.destination != commodity.destination)
                arc(("y", s, k, x[:4], age), cost, (x.origin, age), (x.destination, age + x.travel))
                self.rows["load", s, x[:4]]["y", s, k, x[:4], age] += 1
                if x.destination != commodity.destination and limit[x.destination] is not None:
                    day = (x.depart + x.travel) % periods * min(self.instance.period_hours or 24, 24) // 24
                    self.rows["transfers", s, x.destination, day]["y", s, k, x[:4], age] += 1
                    self.ranges["transfers", s, x.destination, day] = (0, limit[x.destination])
        source, sink = (commodity.origin, 0), (commodity.destination, window)
        never = commodity.outsourcing_cost == "never"
        arc(("z", s, k), 0 if never else commodity.outsourcing_cost, source, sink)
        self.bounds["z", s, k] = (0, 0 if never and probability else np.inf)
        self.ranges["flow", s, k, *source], self.ranges["flow", s, k, *sink] = (amount, amount), (-amount, -amount)

    def fix(self, services):
        """Allow only this design, and that only if it keeps the rules."""
        first = self.instance.vehicles[0].name if self.instance.vehicles else None
        vehicles = {(x.origin, x.destination, x.depart or 0, x.vehicle or first): x.vehicles for x in services}
        for x in self.departures:
            count = vehicles.pop(x[:4], 0)
            assert x.least <= count <= x.most, x
            self.bounds[x[:4]] = (count, count)
        assert not vehicles

    def solve(self):
        index = {column: number for number, column in enumerate(self.cost)}
        matrix = np.zeros((len(self.rows) + 1, len(index)))
        for number, row in enumerate(self.rows.values()):
            matrix[number, [index[column] for column in row]] = list(row.values())
        ranges = np.array([self.ranges.get(row, (0, 0)) for row in [*self.rows, None]], dtype=float)
        bounds = np.array([self.bounds.get(column, (0, np.inf)) for column in index], dtype=float)
        return milp(
            list(self.cost.values()),
            integrality=np.arange(len(index)) < self.whole,
            constraints=LinearConstraint(matrix, *ranges.T),
            bounds=Bounds(*bounds.T),
            options={"mip_rel_gap": 1e-9},
        )


def window_of(instance, commodity):
    if instance.periods is None:
        return 0
    return commodity.transit_periods or (commodity.deadline - commodity.release) % instance.periods


def has_a_design(instance):
    """Whether the rules can all hold."""
    return Textbook(instance).solve().success


def textbook_cost(case, services=None):
    """The optimum of the textbook model, or the cost of some services."""
    model = Textbook(case.instance)
    for s, (probability, demand) in enumerate(zip(case.scenarios.probability, case.scenarios.demand, strict=True)):
        model.add_scenario(s, probability, demand)
    if services is not None:
        model.fix(services)
    answer = model.solve()
    assert answer.success, answer.message
    return answer.fun
