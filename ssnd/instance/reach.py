"""How fast each commodity can cross the lanes, whatever the schedule."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ssnd.arrays import Floats
from ssnd.instance.types import Instance


def _fastest(instance: Instance) -> Floats:
    """Each commodity's least travel time; infinite where no lanes lead there."""
    place = {terminal.name: index for index, terminal in enumerate(instance.terminals)}
    usable = [lane for lane in instance.lanes if lane.max_vehicles]
    ends = [place[lane.origin] for lane in usable], [place[lane.destination] for lane in usable]
    graph = sparse.csr_matrix(
        ([lane.travel_periods for lane in usable], ends), shape=(len(place), len(place)), dtype=float
    )
    distance = dijkstra(graph, indices=[place[commodity.origin] for commodity in instance.commodities])
    return np.array([row[place[c.destination]] for row, c in zip(distance, instance.commodities, strict=True)])


def arrival_warnings(instance: Instance) -> list[str]:
    """A sentence for each commodity that no schedule can deliver in time."""
    warnings = []
    for commodity, periods in zip(instance.commodities, _fastest(instance), strict=True):
        if np.isinf(periods):
            cause = f"no lanes lead from {commodity.origin} to {commodity.destination}"
        elif instance.periods and periods > instance.window(commodity):
            cause = f"its fastest route takes {periods:.0f} periods and its window is {instance.window(commodity)}"
        else:
            continue
        warnings.append(f"{commodity.name} cannot arrive in time: {cause}. All of it will be outsourced.")
    return warnings
