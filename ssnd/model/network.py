"""The space-time network: every service that a design may use, and the freight that it is for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.instance.fields import as_number
from ssnd.instance.types import Instance, Lane, Service
from ssnd.model import balancing, tours
from ssnd.model.balancing import Completed
from ssnd.model.graph import FlowGraph, GraphBuilder
from ssnd.model.resources import Resources
from ssnd.model.scales import Scales
from ssnd.model.timetable import NO_FLEET_LIMIT, Design, Timetable

__all__ = ["Completed", "Design", "Network", "Service"]

SMALL = 50_000  # services × commodities, up to which it is quicker to keep the whole graph and cut it down
AMPLE = 10  # times what can be carried: demand is cut only where it would dwarf the capacities


@dataclass(frozen=True, eq=False)
class Network(Timetable):
    """An instance as arrays of finite numbers. `Timetable` has those of the services and the kinds of vehicle.

    Attributes
    ----------
    handling_cost, transfer_limit
        By terminal; no limit is an infinite one. It is for `resources` to say which freight they apply to.
    commodities
        Their names.
    outsourcing_cost
        By commodity. Where `never` holds, this is a big M, so dear that a search avoids it. A cost that includes it
        is no real cost: see `ssnd.evaluation.verification`.
    ends
        The commodities' origins, then their destinations.
    times
        Their release periods, then the lengths of their windows.
    cost_unit, freight_unit
        The typical cost of a service, and a typical load. They make penalties and tolerances independent of the units,
        and of amounts that stand for "no limit".
    """

    handling_cost: Floats
    transfer_limit: Floats
    commodities: tuple[str, ...]
    outsourcing_cost: Floats
    never: Bools
    ends: Ints
    times: Ints
    cost_unit: float
    freight_unit: float

    @classmethod
    def of(cls, instance: Instance, demand: Floats | None = None) -> "Network":
        """The network of an instance.

        `demand`, scenario by commodity, gives better typical sizes, and cuts capacities that it could never fill.
        """
        place = {terminal.name: index for index, terminal in enumerate(instance.terminals)}
        table, freight = _timetable(instance, place), instance.commodities
        handling_cost = np.array([terminal.handling_cost for terminal in instance.terminals], dtype=float)
        outsourcing_cost = np.array([as_number(commodity.outsourcing_cost) for commodity in freight], dtype=float)
        transfer_limits = [terminal.transfer_limit for terminal in instance.terminals]
        never = np.isinf(outsourcing_cost)

        scales = Scales.of(table, outsourcing_cost, demand)
        outsourcing_cost = np.where(never, scales.big_m(table, outsourcing_cost, handling_cost), outsourcing_cost)
        table = replace(table, capacity=np.minimum(table.capacity, scales.largest_capacity))

        return cls(
            **vars(table),
            handling_cost=handling_cost,
            transfer_limit=np.array([np.inf if limit is None else limit for limit in transfer_limits], dtype=float),
            commodities=instance.commodity_names,
            outsourcing_cost=outsourcing_cost,
            never=never,
            ends=np.array([(place[commodity.origin], place[commodity.destination]) for commodity in freight]).T,
            times=np.array([(commodity.release or 0, instance.window(commodity)) for commodity in freight]).T,
            cost_unit=scales.cost,
            freight_unit=scales.freight,
        )

    @cached_property
    def resources(self) -> Resources:
        return Resources(self, self.ends[1], self.handling_cost, self.transfer_limit)

    @cached_property
    def graph(self) -> FlowGraph:
        """The flow graph on all services that may run. It is built on first use; see `flow_arcs` before that."""
        return self._builder(self.most > 0).build()

    @cached_property
    def flow_arcs(self) -> int:
        """About how many arcs `graph` has, without building it."""
        return self.flow_arcs_on(self.most > 0)

    def flow_arcs_on(self, services: Bools) -> int:
        """About how many arcs `graph_on` would give."""
        return self._builder(services).size()

    def graph_on(self, services: Bools) -> FlowGraph:
        """The flow graph when only some services run. On a large network, this never builds the whole graph."""
        small = len(self) * len(self.commodities) <= SMALL
        if (small or "graph" in vars(self)) and self.most[services].all():
            return self.graph.on(services)
        return self._builder(services).build()

    def arc_costs(self, graph: FlowGraph) -> Floats:
        """The cost of a unit of freight on each arc."""
        costs = np.zeros(len(graph))
        costs[graph.moving] = self.resources.cost[self.arc_legs(graph)]
        return costs

    def arc_legs(self, graph: FlowGraph) -> Ints:
        """The leg of each moving arc."""
        return self.resources.leg(graph.service[graph.moving], graph.commodity[graph.moving])

    @cached_property
    def most_carried(self) -> Floats:
        """By commodity, an amount that is well above what any design could carry. Demand beyond it is outsourced."""
        return self.carried_at_most(self.most)

    def carried_at_most(self, design: Design) -> Floats:
        """As `most_carried`, for one design: a multiple of the capacity that leaves the origin or reaches the end."""
        capacity = self.capacity * design
        leaving = np.bincount(self.origin, capacity, len(self.terminals))[self.ends[0]]
        arriving = np.bincount(self.destination, capacity, len(self.terminals))[self.ends[1]]
        return AMPLE * np.minimum(leaving, arriving)

    def broken_rules(self, design: Design) -> Iterator[str]:
        broken = list(super().broken_rules(design))
        yield from broken
        if not broken and tours.split(self, design) is None:
            yield "the trips do not make tours that come home within their kind's limits on time away and on driving"

    @cached_property
    def long_tours(self) -> list[tours.Trips]:
        """Today's tours that break a limit. They may stay, and annealing makes up no others like them."""
        return balancing.long_tours(self)

    def base_design(self) -> Design:
        """The cheapest vehicles that keep the rules, often none. Rules that cannot all hold raise `InputError`."""
        return self._base_design.copy()

    def completed(self, services: Iterable[Service]) -> Completed:
        """The cheapest balanced design that holds a schedule, and where the schedule was unbalanced."""
        return balancing.complete(self, self.counted(services))

    def nearest(self, design: Design) -> Design:
        """A feasible design that keeps the most of one that may break any rule."""
        return balancing.nearest(self, design, self.long_tours)

    @cached_property
    def nearest_to_today(self) -> Design:
        return self.nearest(self.today)

    def _builder(self, services: Bools) -> GraphBuilder:
        return GraphBuilder(self, self.ends, self.times, services, self.resources.usable[self.resources.onward])

    @cached_property
    def _base_design(self) -> Design:
        return balancing.base_design(self, self.long_tours)


def _timetable(instance: Instance, place: dict[str, int]) -> Timetable:
    """The services of an instance, with infinite capacities where they are unlimited."""
    periods, kinds = instance.periods or 1, instance.vehicles
    kind_index = {kind.name: index for index, kind in enumerate(kinds)}
    holding_arcs = [
        Lane.model_construct(
            origin=stop.name,
            destination=stop.name,
            vehicle=kind,
            cost=stop.holding_cost,
            capacity=0,
            max_vehicles=stop.parking,
        )
        for kind in instance.parked_kinds()
        for stop in instance.terminals
    ]
    links = [*instance.lanes, *holding_arcs]

    def whole(values: Iterable[int]) -> Ints:
        return np.repeat(np.fromiter(values, dtype=np.int64), periods)

    def real(values: Iterable[float]) -> Floats:
        return np.repeat(np.fromiter(values, dtype=np.float64), periods)

    room = whole(link.max_vehicles for link in links)
    kind = whole(kind_index[link.vehicle] if link.vehicle else 0 for link in links)
    timed = instance.periods is not None
    travel = timed * whole([*instance.travel_times(), *[1] * len(holding_arcs)])
    standing_cost = np.array([each.period_cost for each in kinds] or [0.0])[kind]
    unpinned = Timetable(
        terminals=tuple(place),
        periods=instance.periods,
        period_names=tuple(map(instance.period_name, range(periods))),
        day=np.array([instance.day_of(period) for period in range(periods)]),
        pins=instance.pins,
        most_changes=instance.most_changes,
        kinds=tuple(kind_index) or (None,),
        one_way=np.array([kind.one_way for kind in kinds] or [False]),
        fleet=np.array([NO_FLEET_LIMIT if kind.fleet is None else kind.fleet for kind in kinds] or [NO_FLEET_LIMIT]),
        tour_limit=np.array([each.tour_periods or np.inf for each in kinds] or [np.inf], dtype=float),
        driving_limit=np.array([each.driving_periods or np.inf for each in kinds] or [np.inf], dtype=float),
        origin=whole(place[link.origin] for link in links),
        destination=whole(place[link.destination] for link in links),
        kind=kind,
        depart=np.tile(np.arange(periods), len(links)),
        travel=travel,
        driving=timed * whole([*(lane.travel_periods for lane in instance.lanes), *[0] * len(holding_arcs)]),
        cost=real(link.cost for link in links) + standing_cost * travel,
        capacity=real(as_number(link.capacity) for link in links),
        unit_cost=real(link.unit_cost for link in links),
        room=room,
        least=np.zeros_like(room),
        most=room,
        today=np.zeros_like(room),
    )
    least, most = unpinned.pinned(instance.pins)
    return replace(unpinned, least=least, most=most, today=unpinned.counted(instance.current_schedule or ()))
