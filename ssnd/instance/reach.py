"""How fast and how cheaply each commodity can cross the lanes, whatever the schedule."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats
from ssnd.instance.types import Instance


def shortest(instance: Instance, lengths: Sequence[float]) -> Floats:
    """Each commodity's shortest distance under one length a lane; infinite where no lanes lead there."""
    place = {terminal.name: index for index, terminal in enumerate(instance.terminals)}
    usable = [(lane, length) for lane, length in zip(instance.lanes, lengths, strict=True) if lane.max_vehicles]
    ends = [place[lane.origin] for lane, _ in usable], [place[lane.destination] for lane, _ in usable]
    graph = sparse.csr_matrix(([length for _, length in usable], ends), shape=(len(place), len(place)), dtype=float)
    distance = dijkstra(graph, indices=[place[commodity.origin] for commodity in instance.commodities])
    return np.array([row[place[c.destination]] for row, c in zip(distance, instance.commodities, strict=True)])


def arrival_warnings(instance: Instance) -> list[str]:
    """A sentence for each commodity that no schedule can deliver in time."""
    warnings = []
    fastest = shortest(instance, [lane.travel_periods for lane in instance.lanes])
    for commodity, periods in zip(instance.commodities, fastest, strict=True):
        if np.isinf(periods):
            cause = f"no lanes lead from {commodity.origin} to {commodity.destination}"
        elif instance.periods and periods > instance.window(commodity):
            cause = f"its fastest route takes {periods:.0f} periods and its window is {instance.window(commodity)}"
        else:
            continue
        warnings.append(f"{commodity.name} cannot arrive in time: {cause}. All of it will be outsourced.")
    return warnings
