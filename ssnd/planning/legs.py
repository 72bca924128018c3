"""Services as rows of a table."""

import numpy as np
import pandas as pd

from ssnd.arrays import Bools, Ints
from ssnd.model.network import Network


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
