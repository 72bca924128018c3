"""A design as the tables that a planner takes away."""

import numpy as np
import pandas as pd

from ssnd.arrays import Bools, Ints
from ssnd.errors import InputError
from ssnd.model.rotations import rotations
from ssnd.planning.columns import in_order, leg_table
from ssnd.planning.operations import Operations


def tables_of(work: Operations) -> dict[str, pd.DataFrame]:
    """What the vehicles do, what they carry and what that costs. A static network has no rotations."""
    tours = {"Rotations": rotation_table(work)} if work.network.periods else {}
    freight = {"Loads": load_table(work), "Outsourcing": outsourcing_table(work), "Costs": cost_table(work)}
    return {"Timetable": timetable(work)} | tours | freight


def timetable(work: Operations) -> pd.DataFrame:
    """Every service in order of departure. Waiting vehicles are included, except on the clock."""
    network = work.network
    used = in_order(network, (work.design > 0) & _listed(work))
    vehicles = work.design[used]
    return leg_table(network, used).assign(
        Activity=_activity(work, used), Vehicles=vehicles, Cost=network.cost[used] * vehicles
    )


def rotation_table(work: Operations) -> pd.DataFrame:
    """Each vehicle's legs in one cycle. In a rotation of several cycles, each then takes on the next one's legs."""
    network, periods = work.network, work.network.periods or 1
    rows, fleet = [], 0
    for number, rotation in enumerate(rotations(network, work.design), 1):
        time = network.depart[rotation.services[0]]
        for leg in rotation.services:
            vehicle = fleet + 1 + time // periods % rotation.cycles  # a vehicle for each cycle of the tour
            rows.append((vehicle, network.depart[leg], leg, number, rotation.cycles))
            time += network.travel[leg]
        fleet += rotation.cycles
    found = np.array(sorted(rows), dtype=np.int64).reshape(-1, 5)
    vehicles, _, legs, numbers, cycles = found[_listed(work)[found[:, 2]]].T
    table = leg_table(network, legs).assign(Activity=_activity(work, legs), Rotation=numbers)
    table["Cycles to repeat"] = cycles
    table.insert(0, "Vehicle", vehicles)
    return table


def load_table(work: Operations) -> pd.DataFrame:
    """How full each trip runs. One of unlimited capacity has no capacity or load factor."""
    used = in_order(work.network, work.room > 0)
    capacity = np.where(np.isfinite(work.room[used]), work.room[used], np.nan)
    load = work.routing.mean_load[used]
    figures = {
        "Vehicles": work.design[used],
        "Capacity": capacity,
        "Expected load": load,
        "Load factor, %": 100 * load / capacity,
        "Peak load factor, %": 100 * work.routing.peak_load[used] / capacity,
    }
    return leg_table(work.network, used).assign(**figures)


def outsourcing_table(work: Operations) -> pd.DataFrame:
    """The chance and amount of outsourcing by commodity."""
    scenarios = work.case.scenarios
    demand, amount = scenarios.mean(), scenarios.probability @ work.outsourced
    return pd.DataFrame(
        {
            "Commodity": scenarios.commodities,
            "Expected demand": demand,
            "Chance of outsourcing, %": 100 * scenarios.probability @ (work.outsourced > 0),
            "Expected outsourced": amount,
            "Share of demand, %": 100 * amount / np.where(demand > 0, demand, 1),
            "Most outsourced": work.outsourced[scenarios.probability > 0].max(axis=0),
            "Expected cost": np.where(
                work.network.never & (amount > 0), np.nan, amount * work.network.outsourcing_cost
            ),
        }
    )


def cost_table(work: Operations) -> pd.DataFrame:
    """The parts of the expected cost of one cycle, and its risk."""
    network, risk = work.network, work.risk
    rates = np.array([kind.period_cost for kind in work.case.instance.vehicles] or [0.0])
    standing = rates[network.kind] * network.travel * work.design
    fixed = network.cost * work.design - standing
    handling = {"Handling freight, expected": work.routing.handling_cost}
    costs = {
        "Trips": fixed[~network.waits].sum(),
        "Waiting vehicles": fixed[network.waits].sum(),
        **({"Standing costs": standing.sum()} if rates.any() else {}),
        "Carrying freight, expected": work.routing.carrying_cost,
        **(handling if network.resources.handling.any() else {}),
        "Outsourcing, expected": work.case.scenarios.probability @ work.outsourced @ network.outsourcing_cost,
        "Total, expected": risk.mean,
        "Total, 95% value at risk": risk.value_at_risk,
        "Total, mean of the worst 5%": risk.tail_mean,
        "Total, worst scenario": risk.worst,
    }
    table = pd.DataFrame({"Item": list(costs), "Cost": list(costs.values())})
    if work.stranded:  # such freight has no price
        table.loc[table["Item"].str.startswith(("Outsourcing", "Total")), "Cost"] = np.nan
    return table


def route_table(work: Operations, scenario: int) -> pd.DataFrame:
    """Where the freight goes in one scenario, a row number from 0."""
    network, scenarios = work.network, work.case.scenarios
    if not 0 <= scenario < len(scenarios):
        raise InputError(f"scenario: there is no scenario {scenario + 1}; choose one from 1 to {len(scenarios):,}")

    def stop(a: int) -> str:
        when = network.period_name(network.depart[a]) if network.periods else None
        how = ", ".join(filter(None, [when, network.kinds[network.kind[a]]]))
        return network.terminals[network.origin[a]] + (f" ({how})" if how else "")

    def path(legs: list[int]) -> str:
        return " → ".join([*map(stop, legs), network.terminals[network.destination[legs[-1]]]])

    carried = work.routes((np.arange(len(scenarios)) == scenario).astype(float))
    outsourced = [(k, amount, "Outsourced") for k, amount in enumerate(work.outsourced[scenario].tolist()) if amount]
    routes = sorted([*((k, amount, path(legs)) for k, amount, legs in carried), *outsourced], key=lambda row: row[0])
    rows = [(scenarios.commodities[k], amount, way) for k, amount, way in routes]
    return pd.DataFrame(rows, columns=["Commodity", "Quantity", "Route"])


def _listed(work: Operations) -> Bools:
    """On the clock, a row for each period of waiting would bury the trips."""
    return ~(work.network.waits & work.case.instance.has_clock)


def _activity(work: Operations, legs: Ints) -> np.ndarray:
    return np.where(work.network.waits[legs], "Waits", "Drives")
