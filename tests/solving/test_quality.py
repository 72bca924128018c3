"""Solution quality, on generated cases whose optimum is known by construction."""

from itertools import permutations

import numpy as np
import pytest

from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case, Scenarios
from tests.solving.small import run
from tests.strategies import textbook_cost

CAPACITY, SCENARIOS = 12, 5


def planted(seed, terminals, trucks, periods):
    """A case, and its optimum: some trucks drive round at random, and the peak scenario fills them exactly.

    Terminals lie on a grid and a trip costs its length. Freight rides one or two trips, and never goes out of its way.
    So a design that carries the peak drives at least as far as these trucks, and to outsource a unit of the peak costs
    more than its share of a full truck.
    """
    rng = np.random.default_rng(seed)
    place = np.divmod(rng.choice(25, terminals, replace=False), 5)
    length = sum(np.abs(axis[:, None] - axis) for axis in place)
    commodities, peak, optimum = [], [], 0

    def add(origin, destination, release, transit, amount):
        ends = {"origin": f"T{origin}", "destination": f"T{destination}", "release": release % periods}
        cost = 3 * SCENARIOS * float(length[origin, destination]) / CAPACITY
        window = transit + int(rng.integers(2))
        commodities.append(ends | {"name": f"K{len(peak)}", "transit_periods": window, "outsourcing_cost": cost})
        peak.append(amount)

    for _ in range(trucks):
        stops, room = rng.choice(terminals, periods, replace=False), np.full(periods, CAPACITY)
        for t in range(periods):
            a, b, c = stops[(t + np.arange(3)) % periods]
            if length[a, b] + length[b, c] == length[a, c]:
                add(a, c, t, 2, amount := int(rng.integers(2, 6)))
                room[[t, (t + 1) % periods]] -= amount
        for t, (a, b) in enumerate(zip(stops, np.roll(stops, -1), strict=True)):
            add(a, b, t, 1, room[t])
            optimum += length[a, b]
    instance = Instance(
        periods=periods,
        terminals=[{"name": f"T{i}", "holding_cost": 0.5, "parking": trucks} for i in range(terminals)],
        lanes=[
            {"from": f"T{a}", "to": f"T{b}", "cost": float(length[a, b]), "capacity": CAPACITY, "max_vehicles": trucks}
            for a, b in permutations(range(terminals), 2)
        ],
        commodities=commodities,
    )
    demand = np.r_[np.ones((1, len(peak))), rng.uniform(0.7, 1, (SCENARIOS - 1, len(peak)))] * peak
    return Case(instance, Scenarios.equally_likely(instance.commodity_names, demand)), float(optimum)


def test_the_planted_cost_is_the_textbook_optimum():
    case, optimum = planted(0, terminals=4, trucks=2, periods=3)
    assert textbook_cost(case) == pytest.approx(optimum)


@pytest.mark.parametrize("method", ["pha", "search"])
@pytest.mark.parametrize("seed", range(2))
def test_small_mips_reach_the_optimum(method, seed):
    case, optimum = planted(seed, terminals=6, trucks=3, periods=4)
    result = run(case, method=method, bundles=2)
    assert result.lower_bound <= optimum + 1e-6
    assert result.objective == pytest.approx(optimum)
    assert bool(result.bundles) == (method == "pha")


@pytest.mark.parametrize("seed", range(2))
def test_annealing_comes_near_the_optimum(searched, monkeypatch, seed):
    monkeypatch.setattr("ssnd.solving.annealing.sizes.WORK_A_CHUNK", 200)
    case, optimum = planted(seed, terminals=10, trucks=5, periods=5)
    result = run(case, method="search")
    assert result.lower_bound <= optimum + 1e-6 <= result.objective + 2e-6 <= 1.1 * optimum
