"""A made-up network with a current schedule, for a planner who has no files at hand."""

from collections import Counter
from functools import cache
from math import ceil

from ssnd.instance.carrier import DAYS, PALLETS, Carrier, generate_carrier
from ssnd.instance.demand import Triangular
from ssnd.instance.types import Instance, Service

CARRIER = Carrier(terminals=6, pallets=45)  # small enough to plan within a minute


@cache
def planning_example() -> Instance:
    """A carrier that today sends all freight through one hub, with the same trucks on every day."""
    instance = generate_carrier(CARRIER)
    lanes_from = Counter(lane.origin for lane in instance.lanes)
    ((hub, _),) = lanes_from.most_common(1)
    schedule = []
    for spoke in (lane.destination for lane in instance.lanes if lane.origin == hub):
        trucks = ceil(_daily_pallets(instance, spoke) / PALLETS)
        for origin, destination in ((hub, spoke), (spoke, hub)):
            schedule += [
                Service(origin=origin, destination=destination, depart=day, vehicles=trucks) for day in range(len(DAYS))
            ]
    description = f"{instance.description} Today every truck runs to or from {hub}."
    return instance.replace(name="Example carrier", description=description, current_schedule=schedule)


def _daily_pallets(instance: Instance, terminal: str) -> float:
    """What a terminal most likely sends or receives on a day, whichever is more."""
    sent = received = 0.0
    for commodity in instance.commodities:
        assert isinstance(commodity.demand, Triangular)
        sent += commodity.demand.mode * (commodity.origin == terminal)
        received += commodity.demand.mode * (commodity.destination == terminal)
    return max(sent, received) / len(DAYS)
