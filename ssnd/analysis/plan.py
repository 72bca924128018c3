"""A design as the tables that a planner takes away."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ssnd.analysis.operations import Operations
from ssnd.analysis.rotations import rotations
from ssnd.analysis.routes import routes
from ssnd.arrays import Ints
from ssnd.errors import InputError
from ssnd.model.network import Service
from ssnd.scenarios.types import Case


def plan_tables(case: Case, services: Iterable[Service]) -> dict[str, pd.DataFrame]:
    """The whole plan, by title."""
    return tables_of(Operations.of(case, services))


def tables_of(work: Operations) -> dict[str, pd.DataFrame]:
    """The whole plan, for a caller that has routed the freight already. A static network has no rotations."""
    tours = {"Rotations": rotation_table(work)} if work.network.periods else {}
    freight = {"Loads": load_table(work), "Outsourcing": outsourcing_table(work), "Costs": cost_table(work)}
    return {"Timetable": timetable(work)} | tours | freight


def timetable(work: Operations) -> pd.DataFrame:
    """Every service in order of departure, waiting vehicles included."""
    used = _in_order(work, work.design > 0)
    figures = {"Vehicles": work.design[used], "Cost": (work.network.cost * work.design)[used]}
    return _legs(work, used).assign(Activity=_activity(work, used), **figures)


def rotation_table(work: Operations) -> pd.DataFrame:
    """Each vehicle's legs in one cycle. In a rotation of several cycles, each then takes on the next one's legs."""
    network, rows, fleet = work.network, [], 0
    for number, rotation in enumerate(rotations(network, work.design), 1):
        time = network.depart[rotation.services[0]]
        for a in rotation.services:
            cycle = time // (network.periods or 1) % rotation.cycles
            time += network.travel[a]
            rows.append((fleet + cycle + 1, network.depart[a], a, number, rotation.cycles))
        fleet += rotation.cycles
    vehicle, _, legs, tour, cycles = np.array(sorted(rows), dtype=np.int64).reshape(-1, 5).T
    table = _legs(work, legs).assign(Activity=_activity(work, legs), Rotation=tour, **{"Cycles to repeat": cycles})
    table.insert(0, "Vehicle", vehicle)
    return table


def load_table(work: Operations) -> pd.DataFrame:
    """How full each trip runs."""
    used = _in_order(work, (work.design > 0) & (work.network.capacity > 0))
    capacity = (work.network.capacity * work.design)[used]
    figures = {
        "Vehicles": work.design[used],
        "Capacity": capacity,
        "Expected load": work.mean_load[used],
        "Load factor, %": 100 * work.mean_load[used] / capacity,
        "Peak load factor, %": 100 * work.peak_load[used] / capacity,
    }
    return _legs(work, used).assign(**figures)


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
            "Expected cost": amount * work.network.outsourcing_cost,
        }
    )


def cost_table(work: Operations) -> pd.DataFrame:
    """The parts of the expected cost of one cycle, and its risk."""
    network, risk = work.network, work.risk
    fixed, waits = network.cost * work.design, network.origin == network.destination
    costs = {
        "Trips": fixed[~waits].sum(),
        "Waiting vehicles": fixed[waits].sum(),
        "Carrying freight, expected": network.unit_cost @ work.mean_load,
        "Outsourcing, expected": work.case.scenarios.probability @ work.outsourced @ network.outsourcing_cost,
        "Total, expected": risk.mean,
        "Total, 95% value at risk": risk.value_at_risk,
        "Total, mean of the worst 5%": risk.tail_mean,
        "Total, worst scenario": risk.worst,
    }
    return pd.DataFrame({"Item": list(costs), "Cost": list(costs.values())})


def route_table(work: Operations, scenario: int) -> pd.DataFrame:
    """Where the freight goes in one scenario, a row number from 0."""
    network, scenarios = work.network, work.case.scenarios
    if not 0 <= scenario < len(scenarios):
        raise InputError(f"scenario: there is no scenario {scenario + 1}; choose one from 1 to {len(scenarios):,}")

    def stop(a: int) -> str:
        when = f" ({work.case.instance.period_name(network.depart[a])})" if network.periods else ""
        return network.terminals[network.origin[a]] + when

    def path(legs: tuple[int, ...]) -> str:
        return " → ".join([*map(stop, legs), network.terminals[network.destination[legs[-1]]]])

    rows = [
        (scenarios.commodities[r.commodity], r.quantity, path(r.services) if r.services else "Outsourced")
        for r in routes(network, work.design, scenarios.demand[scenario])
    ]
    return pd.DataFrame(rows, columns=["Commodity", "Quantity", "Route"])


def _in_order(work: Operations, chosen: np.ndarray) -> Ints:
    used = np.flatnonzero(chosen)
    return used[np.lexsort((work.network.origin[used], work.network.depart[used]))]


def _activity(work: Operations, legs: Ints) -> np.ndarray:
    return np.where(work.network.origin[legs] == work.network.destination[legs], "Waits", "Drives")


def _legs(work: Operations, legs: Ints) -> pd.DataFrame:
    network, name = work.network, work.case.instance.period_name
    columns = {
        "From": [network.terminals[i] for i in network.origin[legs]],
        "To": [network.terminals[i] for i in network.destination[legs]],
    }
    if network.periods:
        columns["Departs"] = [name(t) for t in network.depart[legs]]
        columns["Arrives"] = [name(t) for t in (network.depart + network.travel)[legs]]
    return pd.DataFrame(columns, dtype=str)
