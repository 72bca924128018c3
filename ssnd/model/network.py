"""The space-time network: every service that a design may use."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from pydantic import Field
from scipy import sparse

from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.instance.types import Instance
from ssnd.model.graph import FlowGraph, incidence
from ssnd.values import Value

Design = Ints  # the paper's x: the vehicles on each of a network's services


class Service(Value):
    """Vehicles that leave a terminal in a period. They wait there if `origin` equals `destination`."""

    origin: str = Field(alias="from")
    destination: str = Field(alias="to")
    depart: int | None = None
    vehicles: int = Field(ge=0)


@dataclass(frozen=True, eq=False)
class Network:
    """An instance as arrays. From `origin` to `most` they hold one value a service.

    Link `l` departing in period `t` is service ``l * periods + t``. The links are the lanes, then the holding arcs,
    which have no capacity. A static network has one period, no travel time and no holding arcs.
    """

    terminals: tuple[str, ...]
    periods: int | None
    origin: Ints
    destination: Ints
    depart: Ints
    travel: Ints
    cost: Floats
    capacity: Floats
    unit_cost: Floats
    most: Ints
    outsourcing_cost: Floats
    ends: Ints  # the commodities' origins, then their destinations
    times: Ints  # their release periods, then the lengths of their windows
    graph: FlowGraph

    @classmethod
    def of(cls, instance: Instance) -> "Network":
        place = {terminal.name: index for index, terminal in enumerate(instance.terminals)}
        periods, timed = instance.periods or 1, instance.periods is not None
        links = [
            (place[a.origin], place[a.destination], a.travel_periods, a.max_vehicles, a.cost, a.capacity, a.unit_cost)
            for a in instance.lanes
        ]
        links += [(i, i, 1, n.parking, n.holding_cost, 0, 0) for i, n in enumerate(instance.terminals) if timed]
        columns = np.repeat(np.array(links, dtype=float), periods, axis=0).T.copy()
        origin, destination, travel, most = columns[:4].astype(np.int64)
        cost, capacity, unit_cost = columns[4:]
        travel *= timed
        depart = np.tile(np.arange(periods), len(links))
        graph = FlowGraph.of(instance, origin, destination, depart, travel).on(most > 0)
        outsourcing = np.array([commodity.outsourcing_cost for commodity in instance.commodities], dtype=float)
        ends = np.array([(place[c.origin], place[c.destination]) for c in instance.commodities]).T
        times = np.array([(c.release or 0, instance.window(c)) for c in instance.commodities]).T
        arrays = (origin, destination, depart, travel, cost, capacity, unit_cost, most, outsourcing, ends, times)
        return cls(tuple(place), instance.periods, *arrays, graph)

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def tail(self) -> Ints:
        """The space-time node that each service leaves."""
        return self.origin * (self.periods or 1) + self.depart

    @property
    def head(self) -> Ints:
        """The space-time node that each service reaches."""
        return self.destination * (self.periods or 1) + (self.depart + self.travel) % (self.periods or 1)

    @property
    def crossings(self) -> Ints:
        """How often each service crosses the end of the horizon. Summed over a design, this is its fleet size."""
        return (self.depart + self.travel) // (self.periods or 1)

    @property
    def cost_unit(self) -> float:
        """The mean cost of a service, which makes penalties and tolerances independent of the currency."""
        return float(self.cost.mean() or (self.outsourcing_cost.mean() * self.capacity.mean()) or 1)

    def balance(self) -> sparse.csr_array:
        """Vehicles out less vehicles in, space-time node by service."""
        return incidence(self.tail, self.head, len(self.terminals) * (self.periods or 1))

    def empty_design(self) -> Design:
        return np.zeros(len(self), dtype=np.int64)

    def allows(self, design: Design) -> bool:
        """Whether a design is feasible."""
        balanced = self.periods is None or not (self.balance() @ design).any()
        return balanced and bool(((design >= 0) & (design <= self.most)).all())

    def services(self, design: Design) -> tuple[Service, ...]:
        """The services that a design uses, in the order of `np.flatnonzero(design)`."""
        return tuple(
            Service(
                origin=self.terminals[self.origin[a]],
                destination=self.terminals[self.destination[a]],
                depart=int(self.depart[a]) if self.periods else None,
                vehicles=int(design[a]),
            )
            for a in np.flatnonzero(design)
        )

    def design(self, services: Iterable[Service]) -> Design:
        """The design that a list of services describes, or an error that says why it is not feasible."""
        names = np.array(self.terminals, dtype=object)
        keys = zip(names[self.origin], names[self.destination], self.depart.tolist(), strict=True)
        index = {key: a for a, key in enumerate(keys)}
        design = self.empty_design()
        for row, service in enumerate(services):
            depart = service.depart if self.periods else service.depart or 0
            a = index.get((service.origin, service.destination, depart))
            what = f"services[{row}]: from {service.origin!r} to {service.destination!r} in period {service.depart}"
            if a is None:
                raise InputError(f"{what} is not a service of this instance")
            if int(design[a]) + service.vehicles > self.most[a]:
                raise InputError(f"{what} has more vehicles than the {self.most[a]} allowed")
            design[a] += service.vehicles
        if self.periods and not self.allows(design):
            terminal, period = divmod(int(np.flatnonzero(self.balance() @ design)[0]), self.periods)
            raise InputError(f"services: vehicles in and out differ at {self.terminals[terminal]!r} in period {period}")
        return design
