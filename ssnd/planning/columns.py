"""What the plan's tables share: where and when a service runs, and what each column measures.

Titles stay bare for programs, and gain units for readers.
"""

import numpy as np
import pandas as pd

from ssnd.arrays import Bools, Ints
from ssnd.instance.units import Units
from ssnd.model.network import Network

SCHEDULES = ("today", "plan", "original plan", "what-if")
MONEY = ("Cost", "Expected cost", "Saves", "Saved so far", *(f"Cost: {schedule}" for schedule in SCHEDULES))
FREIGHT = (
    "Capacity",
    "Expected load",
    "Expected demand",
    "Expected outsourced",
    "Most outsourced",
    "Expected freight",
    "Quantity",
    "Outsourced",
    "Limit",
    "Expected transfers",
)


def in_order(network: Network, chosen: Bools) -> Ints:
    """The chosen services by period of departure, and then by terminal."""
    services = np.flatnonzero(chosen)
    return services[np.lexsort((network.origin[services], network.depart[services]))]


def leg_table(network: Network, legs: Ints) -> pd.DataFrame:
    """Where and when some services run, and by which kind of vehicle if the instance has kinds."""
    columns = {
        "From": [network.terminals[terminal] for terminal in network.origin[legs]],
        "To": [network.terminals[terminal] for terminal in network.destination[legs]],
    }
    if network.periods:
        on_the_road = np.where(network.waits[legs], 1, network.driving[legs])  # the time at the dock comes after
        arrive = (network.depart[legs] + on_the_road) % network.periods
        columns["Departs"] = [network.period_name(period) for period in network.depart[legs]]
        columns["Arrives"] = [network.period_name(period) for period in arrive]
    if any(network.kinds):
        columns["Kind"] = [str(network.kinds[kind]) for kind in network.kind[legs]]
    return pd.DataFrame(columns, dtype=str)


def with_units(table: pd.DataFrame, units: Units) -> pd.DataFrame:
    """A table whose titles name the currency, the unit of freight and the kind of period."""
    titles = {title: units.money_title(title) for title in MONEY}
    titles |= {title: units.freight_title(title) for title in FREIGHT}
    return table.rename(columns=titles | {"Period": units.period.capitalize()})
