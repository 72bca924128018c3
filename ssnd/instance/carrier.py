"""A made-up carrier of any size, with freight between every pair of its terminals on every working day."""

import numpy as np
from pydantic import Field
from scipy.sparse.csgraph import shortest_path

from ssnd.arrays import Bools, Floats
from ssnd.instance.demand import Triangular
from ssnd.instance.towns import TOWNS, Town
from ssnd.instance.types import Commodity, Instance, Lane, Terminal
from ssnd.settings import Seed
from ssnd.values import Value

DAYS = {"Mon": 1.1, "Tue": 1.05, "Wed": 1.0, "Thu": 1.0, "Fri": 0.85}  # each day's freight, against the mean
PALLETS = 33  # on a truck
MOST_TRUCKS = 6  # on one departure
PARKING = 20

EARTH_RADIUS = 6371  # km
DETOUR = 1.2  # a road against the straight line
OVERNIGHT = 750  # km: the longest lane
NEAR = 500  # km up to which freight has two days; farther freight has three

# Made-up prices, in euros.
TRUCK_DAY = 200  # whether it waits or drives
TRUCK_KM = 1.1
PALLET_LEG = 2  # to load and unload
OUTSOURCED_PALLET = 55
OUTSOURCED_PALLET_KM = 0.12


class Carrier(Value):
    """What a made-up carrier looks like. The defaults give the preset."""

    terminals: int = Field(
        12, ge=2, le=100, title="Terminals", description=f"Towns in France; after {len(TOWNS)}, depots near them."
    )
    pallets: float = Field(
        70, ge=1, le=1000, title="Pallets a day", description="What the average terminal sends on the average day."
    )
    correlation: float = Field(0.1, ge=0, le=1, title="Correlation", description="Between any two commodities.")
    seed: Seed = 0


def generate_carrier(carrier: Carrier) -> Instance:
    """A week of five days, with a commodity for each ordered pair of terminals and each day."""
    rng = np.random.default_rng(carrier.seed)
    towns = _towns(carrier.terminals, rng)
    distance = road_distance(towns)
    joined = (distance <= OVERNIGHT) & ~np.eye(len(towns), dtype=bool)
    terminals = tuple(
        Terminal(name=name, latitude=latitude, longitude=longitude, holding_cost=TRUCK_DAY, parking=PARKING)
        for name, latitude, longitude, _ in towns
    )
    lanes = tuple(
        Lane(
            origin=towns[origin].name,
            destination=towns[destination].name,
            cost=round(TRUCK_DAY + TRUCK_KM * distance[origin, destination]),
            capacity=PALLETS,
            unit_cost=PALLET_LEG,
            max_vehicles=MOST_TRUCKS,
        )
        for origin, destination in np.argwhere(joined)
    )
    return Instance(
        name="carrier" if carrier == Carrier() else f"carrier-{carrier.terminals}",
        description=(
            f"A made-up carrier with {len(towns)} terminals in France, and freight between every two of them on every "
            f"working day. A truck holds {PALLETS} pallets, and drives one lane a night."
        ),
        periods=len(DAYS),
        period_names=tuple(DAYS),
        currency="€",
        unit="pallets",
        demand_correlation=carrier.correlation,
        terminals=terminals,
        lanes=lanes,
        commodities=_freight(towns, distance, joined, _daily_pallets(towns, distance, carrier.pallets, rng)),
    )


def _towns(count: int, rng: np.random.Generator) -> list[Town]:
    towns = list(TOWNS[:count])
    for town in TOWNS[: count - len(towns)]:
        north, east = rng.uniform(0.2, 0.4, 2) * np.sign([46.5 - town.latitude, 2.5 - town.longitude])  # inland
        towns.append(Town(f"{town.name} 2", round(town.latitude + north, 2), round(town.longitude + east, 2), 0.4))
    return towns


def road_distance(towns: list[Town]) -> Floats:
    """Kilometres, (towns, towns), by the haversine formula."""
    latitude, longitude = np.radians([(town.latitude, town.longitude) for town in towns]).T
    along = np.sin((latitude[:, None] - latitude) / 2) ** 2
    across = np.outer(np.cos(latitude), np.cos(latitude)) * np.sin((longitude[:, None] - longitude) / 2) ** 2
    return DETOUR * 2 * EARTH_RADIUS * np.arcsin(np.sqrt(along + across))


def _daily_pallets(towns: list[Town], distance: Floats, each: float, rng: np.random.Generator) -> Floats:
    """Mean freight on an average day, (origins, destinations): more between large towns and near ones, and uneven."""
    size = np.array([town.size for town in towns])
    pull = np.outer(size, size) / np.sqrt(NEAR + distance) * rng.lognormal(sigma=0.4, size=distance.shape)
    np.fill_diagonal(pull, 0)
    return pull * each * len(towns) / pull.sum()


def _freight(towns: list[Town], distance: Floats, joined: Bools, pallets: Floats) -> tuple[Commodity, ...]:
    legs = shortest_path(joined, unweighted=True)
    days = np.maximum(np.where(distance <= NEAR, 2, 3), legs).astype(int)
    return tuple(
        Commodity(
            name=f"{towns[origin].name}–{towns[destination].name} {day}",
            origin=towns[origin].name,
            destination=towns[destination].name,
            release=release,
            deadline=int(release + days[origin, destination]) % len(DAYS),
            outsourcing_cost=round(OUTSOURCED_PALLET + OUTSOURCED_PALLET_KM * distance[origin, destination]),
            demand=_demand(busyness * pallets[origin, destination]),
        )
        for origin, destination in np.argwhere(pallets > 0)
        for release, (day, busyness) in enumerate(DAYS.items())
    )


def _demand(mean: float) -> Triangular:
    """Skewed towards busy days. Small flows swing most, for their size."""
    mean = max(mean, 0.01)
    swing = mean * min(0.4 + 1 / np.sqrt(mean), 0.9)
    return Triangular(min=round(mean - swing, 3), mode=round(mean - swing / 2, 3), max=round(mean + 1.5 * swing, 3))
