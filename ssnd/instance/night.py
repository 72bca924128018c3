"""A made-up pallet network that runs overnight, in the figures that a line-haul planner keeps, and as an instance."""

import math
from itertools import permutations
from typing import Any, NamedTuple

from ssnd.instance.carrier import road_distance
from ssnd.instance.demand import Triangular
from ssnd.instance.draft import DAY_MINUTES
from ssnd.instance.towns import TOWNS
from ssnd.instance.types import Instance


class Truck(NamedTuple):
    name: str
    pallets: int
    km_rate: float
    day_rate: float
    fleet: int


class Trunk(NamedTuple):
    """One leg of today's timetable. It leaves at a minute from midnight."""

    name: str
    origin: str
    destination: str
    minute: int
    truck: str


NAME = "Night network"
DESCRIPTION = "A made-up pallet network. Today every trunk runs to the hub in the evening, and home in the small hours."
HUB = "Paris"
DEPOTS = [town for town in TOWNS if town.name in (HUB, "Lille", "Rouen", "Tours", "Dijon", "Reims", "Le Mans")]
TRUCKS = (Truck("Double deck", 48, 1.45, 192, 10), Truck("Artic", 33, 1.25, 168, 8))
SERVICES = {"Next day": 1, "Economy": 2}  # working days

MINUTES = 30  # in a period
CUT_OFF, LATEST_ARRIVAL = 19 * 60, 7 * 60
SORT_MINUTES, DRIVING_HOURS, TOUR_HOURS = 60, 9, 13
HANDLING, OUTSOURCING = 4, 60  # for a pallet
HUB_LIMIT, DEPOT_LIMIT = 600, 40  # pallets transferred in a night
SPEED = 72  # km an hour
PALLETS = 2.6  # a night and service, between two towns of size 1
SPARE = 1.3  # today's room against the likeliest freight
OUT, HOME = 19 * 60 + 30, 60  # when today's trunks leave
PARKING = 200  # as where a planner's files give no limit

_DISTANCE = road_distance(DEPOTS)
KM = {(DEPOTS[a].name, DEPOTS[b].name): round(_DISTANCE[a, b]) for a, b in permutations(range(len(DEPOTS)), 2)}
RUN_MINUTES = {pair: MINUTES * math.ceil(60 * km / SPEED / MINUTES) for pair, km in KM.items()}


def freight() -> dict[tuple[str, str, str], Triangular]:
    """The pallets of a night, by origin, destination and service."""
    size = {town.name: town.size for town in DEPOTS}
    likely = {pair: PALLETS * size[pair[0]] * size[pair[1]] for pair in KM}
    return {
        (*pair, service): Triangular(min=round(0.4 * mode, 1), mode=round(mode, 1), max=round(1.9 * mode, 1))
        for pair, mode in likely.items()
        for service in SERVICES
    }


def timetable() -> list[Trunk]:
    """Each depot sends a double deck to the hub, and as many artics as it needs for a busy night."""
    trunks: list[Trunk] = []
    for depot in (town.name for town in DEPOTS if town.name != HUB):
        pallets = SPARE * sum(demand.mode for (origin, _, _), demand in freight().items() if origin == depot)
        artics = max(math.ceil((pallets - TRUCKS[0].pallets) / TRUCKS[1].pallets), 0)
        for truck in (TRUCKS[0], *[TRUCKS[1]] * artics):
            number = f"N{len(trunks) // 2 + 1:02}"
            trunks += [
                Trunk(f"{number}A", depot, HUB, OUT, truck.name),
                Trunk(f"{number}B", HUB, depot, HOME, truck.name),
            ]
    return trunks


def night_network() -> Instance:
    """The network on half hours. The cycle is one night."""
    periods, dock = DAY_MINUTES // MINUTES, SORT_MINUTES // MINUTES
    limits = {"tour_periods": 60 * TOUR_HOURS // MINUTES + dock, "driving_periods": 60 * DRIVING_HOURS // MINUTES}
    every_depot: dict[str, Any] = {"parking": PARKING, "handling_cost": HANDLING, "dock_periods": dock}
    return Instance.parse(
        {
            "name": NAME,
            "description": DESCRIPTION,
            "periods": periods,
            "period_hours": MINUTES / 60,
            "currency": "€",
            "unit": "pallets",
            "vehicles": [
                {"name": truck.name, "fleet": truck.fleet, "period_cost": truck.day_rate / periods} | limits
                for truck in TRUCKS
            ],
            "terminals": [
                {"name": town.name, "latitude": town.latitude, "longitude": town.longitude, **every_depot}
                | {"transfer_limit": HUB_LIMIT if town.name == HUB else DEPOT_LIMIT}
                for town in DEPOTS
            ],
            "lanes": [
                {"from": pair[0], "to": pair[1], "vehicle": truck.name, "cost": round(km * truck.km_rate, 6)}
                | {
                    "capacity": truck.pallets,
                    "travel_periods": RUN_MINUTES[pair] // MINUTES,
                    "max_vehicles": truck.fleet,
                }
                for truck in TRUCKS
                for pair, km in KM.items()
            ],
            "commodities": [
                {"name": f"{origin}-{destination} {service}", "origin": origin, "destination": destination}
                | {"service": service, "release": CUT_OFF // MINUTES, "outsourcing_cost": OUTSOURCING, "demand": demand}
                | {"transit_periods": (SERVICES[service] * DAY_MINUTES + LATEST_ARRIVAL - CUT_OFF) // MINUTES + dock}
                for (origin, destination, service), demand in freight().items()
            ],
            "current_schedule": [
                {"name": trunk.name, "from": trunk.origin, "to": trunk.destination, "vehicle": trunk.truck}
                | {"depart": trunk.minute // MINUTES, "vehicles": 1}
                for trunk in timetable()
            ],
        }
    )
