"""Seeded random instances."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from ssnd.arrays import Bools, Floats
from ssnd.instance.demand import Triangular
from ssnd.instance.types import Commodity, Instance, Lane, Terminal
from ssnd.settings import Seed
from ssnd.values import Value

CAPACITY = 12
MEAN_DEMAND = 8
SIDE = 100  # terminals lie in a square of this side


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
    distance = np.linalg.norm(places[:, None] - places, axis=2) + 1e-6
    joined = _join(distance, blueprint.neighbours)
    travel = np.ceil(distance / distance[joined].max() * blueprint.longest_trip).astype(int)
    terminals = [
        Terminal(name=f"T{i + 1}", x=x, y=y, holding_cost=3, parking=blueprint.max_vehicles)
        for i, (x, y) in enumerate(places.tolist())
    ]
    lanes = [
        Lane(
            origin=terminals[i].name,
            destination=terminals[j].name,
            cost=round(1 + 3 * travel[i, j] + distance[i, j] / 10),
            capacity=CAPACITY,
            travel_periods=int(travel[i, j]),
            unit_cost=blueprint.unit_cost,
            max_vehicles=blueprint.max_vehicles,
        )
        for i, j in np.argwhere(joined)
    ]
    fastest = shortest_path(travel * joined)
    pairs = np.argwhere((fastest > 0) & (fastest < blueprint.periods))
    spread = MEAN_DEMAND * blueprint.volatility
    demand = Triangular(min=max(MEAN_DEMAND - spread, 1), mode=MEAN_DEMAND, max=MEAN_DEMAND + spread)
    commodities = []
    for k, (i, j) in enumerate(rng.choice(pairs, blueprint.commodities)):
        release = int(rng.integers(blueprint.periods))
        window = min(int(fastest[i, j] + rng.integers(1, 4)), blueprint.periods - 1)
        commodities.append(
            Commodity(
                name=f"K{k + 1}",
                origin=terminals[i].name,
                destination=terminals[j].name,
                release=release,
                deadline=(release + window) % blueprint.periods,
                outsourcing_cost=blueprint.outsourcing_cost,
                demand=demand,
            )
        )
    return Instance(
        name=f"random-{blueprint.seed}",
        periods=blueprint.periods,
        demand_correlation=blueprint.correlation,
        terminals=tuple(terminals),
        lanes=tuple(lanes),
        commodities=tuple(commodities),
    )


def _join(distance: Floats, neighbours: int | None) -> Bools:
    """Two-way lanes to the nearest neighbours, plus a spanning tree that keeps the network in one piece."""
    rank = distance.argsort(axis=1).argsort(axis=1)
    joined = (rank <= (neighbours or len(distance))) | (minimum_spanning_tree(distance).toarray() > 0)
    return (joined | joined.T) & ~np.eye(len(distance), dtype=bool)
