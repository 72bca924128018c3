"""Seeded random instances."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from ssnd.arrays import Bools, Floats
from ssnd.instance.demand import Triangular, seasons
from ssnd.instance.types import Commodity, Instance, Lane, Terminal
from ssnd.settings import Seed
from ssnd.values import Value

CAPACITY = 12  # as in the paper
MEAN_DEMAND = 8  # as in the paper
MOST_SLACK = 3  # periods that a commodity has beyond its fastest route
SIDE = 100  # terminals lie in a square of this side

# The paper gives no costs, so these are made up.
TRIP_COST = 1
PERIOD_COST = 3  # of a vehicle, on the road or waiting
DISTANCE_A_COST = 10


class Blueprint(Value):
    """What a random instance looks like. The defaults give the paper's size and demand."""

    terminals: int = Field(12, ge=2, le=100, title="Terminals", description="Placed at random in a square.")
    periods: int = Field(5, ge=2, le=28, title="Periods", description="The length of the repeating schedule.")
    commodities: int = Field(6, ge=1, le=500, title="Commodities", description="Each with a window that it can meet.")
    neighbours: int | None = Field(
        None, ge=1, title="Neighbours", description="Lanes join each terminal to this many nearest ones, or to all."
    )
    longest_trip: int = Field(1, ge=1, le=4, title="Longest trip", description="Periods that the longest lanes take.")
    max_vehicles: int = Field(1, ge=1, le=20, title="Vehicles a departure", description="Also the parking places.")
    unit_cost: float = Field(0, ge=0, le=1e6, title="Unit cost", description="Per unit carried on a lane.")
    outsourcing_cost: float = Field(80, ge=0, le=1e6, title="Outsourcing cost, λ", description="Per unit not carried.")
    volatility: float = Field(
        0.375, gt=0, le=3, title="Volatility", description="How far demand may rise above its mode, as a share of it."
    )
    correlation: float = Field(0.4, ge=0, le=1, title="Correlation", description="Between any two commodities.")
    regimes: float = Field(
        0,
        ge=0,
        lt=1,
        title="Regimes",
        description="A quarter of all cycles have this share less demand, and a quarter this share more. 0 for none.",
    )
    seed: Seed = 0

    @model_validator(mode="after")
    def _feasible(self) -> Self:
        if self.longest_trip >= self.periods:
            raise ValueError(f"longest_trip: must be less than the {self.periods} periods, or nothing arrives in time")
        return self


def generate(blueprint: Blueprint) -> Instance:
    """A connected network whose lanes cost more the longer they are."""
    rng = np.random.default_rng(blueprint.seed)
    places = rng.uniform(0, SIDE, (blueprint.terminals, 2)).round(1)
    distance = np.linalg.norm(places[:, None] - places, axis=2) + 1e-6  # SciPy would read a 0 as no link
    joined = _join(distance, blueprint.neighbours)
    travel = np.ceil(distance / distance[joined].max() * blueprint.longest_trip).astype(int)
    terminals = tuple(
        Terminal(name=_name(place), x=x, y=y, holding_cost=PERIOD_COST, parking=blueprint.max_vehicles)
        for place, (x, y) in enumerate(places.tolist())
    )
    lanes = tuple(
        Lane(
            origin=_name(i),
            destination=_name(j),
            cost=round(TRIP_COST + PERIOD_COST * travel[i, j] + distance[i, j] / DISTANCE_A_COST),
            capacity=CAPACITY,
            travel_periods=int(travel[i, j]),
            unit_cost=blueprint.unit_cost,
            max_vehicles=blueprint.max_vehicles,
        )
        for i, j in np.argwhere(joined)
    )
    return Instance(
        name=f"random-{blueprint.seed}",
        periods=blueprint.periods,
        demand_correlation=blueprint.correlation,
        demand_regimes=seasons(blueprint.regimes),
        terminals=terminals,
        lanes=lanes,
        commodities=tuple(_commodities(blueprint, shortest_path(travel * joined), rng)),
    )


def _name(terminal: int) -> str:
    return f"T{terminal + 1}"


def _commodities(blueprint: Blueprint, fastest: Floats, rng: np.random.Generator) -> Iterator[Commodity]:
    """Freight between random pairs, each with time to spare. `fastest` is in periods, (origins, destinations)."""
    reachable = np.argwhere((fastest > 0) & (fastest < blueprint.periods))
    spread = MEAN_DEMAND * blueprint.volatility
    demand = Triangular(min=max(MEAN_DEMAND - spread, 1), mode=MEAN_DEMAND, max=MEAN_DEMAND + spread)
    for number, (origin, destination) in enumerate(rng.choice(reachable, blueprint.commodities), 1):
        release = int(rng.integers(blueprint.periods))
        slack = rng.integers(1, MOST_SLACK + 1)
        window = min(int(fastest[origin, destination] + slack), blueprint.periods - 1)
        yield Commodity(
            name=f"K{number}",
            origin=_name(origin),
            destination=_name(destination),
            release=release,
            deadline=(release + window) % blueprint.periods,
            outsourcing_cost=blueprint.outsourcing_cost,
            demand=demand,
        )


def _join(distance: Floats, neighbours: int | None) -> Bools:
    """Two-way lanes to the nearest neighbours, plus a spanning tree that keeps the network in one piece."""
    rank = distance.argsort(axis=1).argsort(axis=1)
    joined = (rank <= (neighbours or len(distance))) | (minimum_spanning_tree(distance).toarray() > 0)
    return (joined | joined.T) & ~np.eye(len(distance), dtype=bool)
