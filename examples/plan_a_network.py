"""Build a network in code, plan it, and price the plan on weeks that it has not seen."""

from itertools import permutations

import numpy as np
import pandas as pd

import ssnd

KILOMETRES = {("Leeds", "York"): 40, ("Hull", "York"): 65, ("Hull", "Leeds"): 100}
TOWNS = ["Hull", "Leeds", "York"]

instance = ssnd.Instance(
    name="Yorkshire",
    periods=3,
    period_names=["Mon", "Wed", "Fri"],
    currency="GBP",
    unit="pallets",
    terminals=[ssnd.Terminal(name=town, holding_cost=60) for town in TOWNS],
    lanes=[
        ssnd.Lane(origin=origin, destination=destination, cost=80 + 2 * distance, capacity=26, max_vehicles=2)
        for pair, distance in KILOMETRES.items()
        for origin, destination in permutations(pair)
    ],
    commodities=[
        ssnd.Commodity(name="Fish", origin="Hull", destination="Leeds", release=0, deadline=1, outsourcing_cost=45),
        ssnd.Commodity(name="Cloth", origin="Leeds", destination="Hull", release=1, deadline=0, outsourcing_cost=35),
        ssnd.Commodity(name="Sweets", origin="York", destination="Hull", release=2, deadline=0, outsourcing_cost=30),
    ],
)


def weeks(count: int, seed: int) -> pd.DataFrame:
    """Made-up pallets a week. Your own history would go here: a row for each week, a column for each commodity."""
    pallets = np.random.default_rng(seed).poisson([22, 14, 9], size=(count, 3))
    return pd.DataFrame(pallets, columns=["Fish", "Cloth", "Sweets"])


case = ssnd.make_case(instance, weeks(26, seed=1))
result = ssnd.solve(case)
print(ssnd.plan(case, result)["Timetable"].to_string(index=False))
print(f"Expected cost: £{result.objective:,.2f} a week")

unseen = ssnd.evaluate(ssnd.make_case(instance, weeks(500, seed=2)), result)
print(f"On 500 other weeks: £{unseen.objective:,.2f}, and over £{unseen.risk.value_at_risk:,.2f} in one week of 20")
