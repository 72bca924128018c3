"""What is plain before any schedule is made: freight that cannot arrive in time, and fleets that limit nothing."""

from itertools import compress

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from ssnd.arrays import Floats, Ints
from ssnd.instance.fields import NEVER
from ssnd.instance.types import Commodity, Instance

MOST_NAMED = 10  # further commodities that cannot arrive are only counted


def least_travel(terminals: int, origin: Ints, destination: Ints, travel: Ints) -> Floats:
    """The least sum of `travel` over some links, terminal by terminal; infinite where they lead no way."""
    direct = np.full((terminals, terminals), np.inf)
    np.minimum.at(direct, (origin, destination), travel)
    return dijkstra(csgraph_from_dense(direct, null_value=np.inf))


def _fastest(instance: Instance) -> Floats:
    """Each commodity's least travel time."""
    place = {terminal.name: index for index, terminal in enumerate(instance.terminals)}
    is_open = [lane.max_vehicles > 0 for lane in instance.lanes]
    usable = list(compress(instance.lanes, is_open))
    periods = least_travel(
        len(place),
        origin=np.array([place[lane.origin] for lane in usable], dtype=np.int64),
        destination=np.array([place[lane.destination] for lane in usable], dtype=np.int64),
        travel=np.array(instance.travel_times(), dtype=np.int64)[is_open],
    )
    origins = [place[commodity.origin] for commodity in instance.commodities]
    destinations = [place[commodity.destination] for commodity in instance.commodities]
    return periods[origins, destinations]


def _late(instance: Instance, commodity: Commodity, fastest: float) -> str:
    if np.isinf(fastest):
        cause = f"no lanes lead from {commodity.origin} to {commodity.destination}"
    else:
        cause = f"its fastest route takes {fastest:.0f} periods and its window is {instance.window(commodity)}"
    fate = "It may never be outsourced." if commodity.outsourcing_cost == NEVER else "All of it will be outsourced."
    return f"{commodity.name} cannot arrive in time: {cause}. {fate}"


def arrival_warnings(instance: Instance) -> list[str]:
    """Sentences on the commodities that no schedule can deliver in time."""
    fastest = _fastest(instance)
    too_late = np.isinf(fastest)
    if instance.periods:
        too_late |= fastest > [instance.window(commodity) for commodity in instance.commodities]
    late = np.flatnonzero(too_late)
    warnings = [_late(instance, instance.commodities[k], fastest[k]) for k in late[:MOST_NAMED]]
    if len(late) > MOST_NAMED:
        warnings.append(f"In all, {len(late):,} of the {len(fastest):,} commodities cannot arrive in time.")
    return warnings


def fleet_warnings(instance: Instance) -> list[str]:
    """Sentences on the fleets that limit nothing, because their vehicles do not circulate."""
    cause = "it is hired one way" if instance.periods else "the network is static"
    return [
        f"The fleet of {kind.name} limits nothing, because {cause}. Use its lanes' max_vehicles instead."
        for kind in instance.vehicles
        if kind.fleet is not None and kind.name not in instance.parked_kinds()
    ]
