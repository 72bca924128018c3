"""Climb the Lagrangian dual of the strong relaxation, with flow conservation and the vehicles' rules relaxed.

Each commodity has a potential at each node and in each group of scenarios. Freight pays the potential of its source,
and gives a wave the fall in potential along it. An onward leg pays a price at a hub that limits its transfers, and the
hub is paid for its whole limit. What remains is a knapsack on each wave, which a price of space bounds. Any such prices
give a valid bound, so the steps here decide only how good it is. Limits on tours and on changes are left out.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.clock import Clock
from ssnd.model.groups import Groups
from ssnd.model.network import Network
from ssnd.model.resources import NO_ROW
from ssnd.solving.bounds.arcs import Arcs, Stays, floor_potentials
from ssnd.solving.bounds.groups import quantiles
from ssnd.solving.bounds.knapsacks import load_waves, surpluses
from ssnd.solving.bounds.potentials import move_potentials
from ssnd.solving.bounds.state import (
    TINY,
    Commodities,
    Constants,
    FractionalDesign,
    NodeFlows,
    Offers,
    Prices,
    Scratch,
    Singles,
    Steps,
)
from ssnd.solving.bounds.vehicles import ROUNDING, Earnings, FleetSizes, VehicleRules
from ssnd.solving.bounds.waves import Waves
from ssnd.solving.bounds.work import LANES

CONSTANTS = Constants(
    momentum=0.85,  # carries prices the long way into the peak scenarios; at 0.9 the design swings out of control
    ramp=6.0,  # steps wide, so that one step moves only a part of the freight that is undecided
    space_damping=0.7,  # of a wave's room; bounds the Newton step where no freight is on the ramp
    waiting_damping=0.2,  # of the freight just below the ramp, which would swamp a wave whose price fell too far
    mean_step=0.6,  # times a service's vehicles and its gain
    trial_step=3.0,  # five times the mean's, which damps the swing between vehicles and prices
    least_vehicles=0.1,  # steps go by a wave's vehicles and this, so that an empty one can start
    least_traffic=0.02,  # likewise for the freight at a node
    traffic_memory=0.9,  # a mean over some ten iterations
    sleep=8,  # iterations for which an arc or a wave that is far from paying is passed over
    arc_margin=0.6,  # ramps: how far from paying an arc must be, for that
    wave_margin=0.05,  # and a wave, as a share of its scale
)
RULE_STEP = 0.1  # of a typical cost, for the prices of balance and fleets; at 0.3 they swing out of control
TRANSFER_STEP = 2.0  # times the step, for the prices of transfers
TILT = 4.0  # the highest demand starts at e^TILT times the prices of the lowest, which saves half of the iterations
USUAL_MARKUP = 1.3  # over the floor price; where freight pays more, the ramps widen to match
FREE_SCALE = 0.1  # of a typical price: sizes the steps of freight whose floor price is zero
# Vehicles beyond those that the freight fills earn less than the price of space. These shares of it bound how much.
DISCOUNTS = np.array([1.0, 0.9, 0.0])
DESIGN_WEIGHT = 8  # the averaged design remembers about the last eighth of the iterations
CHUNK = 10_000_000  # arcs or nodes × groups between two looks at the clock


class Ascent:
    """The multipliers and the fractional design, and the steps that improve them."""

    def __init__(self, waves: Waves, arcs: Arcs, stays: Stays, groups: Groups, sizes: FleetSizes) -> None:
        self.waves, self.arcs, self.stays, self.groups = waves, arcs, stays, groups
        self.network = network = waves.network
        self.iterations = 0
        self.design = np.zeros(len(network))
        self.demand = np.ascontiguousarray(groups.mean(groups.demand).T)  # (commodities, groups)

        self.offers = _offers(waves, arcs, peak=groups.demand.max(axis=0))
        self.transfer_limit = network.resources.size[network.resources.shared]
        lane_capacity = self.offers.capacity.reshape(-1, waves.phases).max(axis=1).repeat(waves.periods)
        fillable = replace(network, capacity=lane_capacity)  # gives first prices of the right size
        potential = floor_potentials(fillable, stays)
        floor = potential[stays.source]
        self.freight = Commodities(
            demand=self.demand.astype(np.float32),
            weight=groups.weight,
            outsourcing_cost=network.outsourcing_cost.astype(np.float64),
            least_scale=np.where(floor > 0, floor, FREE_SCALE * network.cost_unit / network.freight_unit),
        )
        self.prices = _first_prices(waves, fillable, groups, potential, floor)
        self.rules = VehicleRules(waves, sizes)
        self.vehicles = FractionalDesign(
            first=waves.first,
            service=waves.services,
            least=network.least.astype(np.float64),
            most=network.most.astype(np.float64),
            cost=network.cost.astype(np.float64),
            mean=network.least.astype(np.float64),
            trial=np.zeros(len(network)),
            earned=np.full(len(waves), np.inf),
            awake=np.ones(len(arcs.tail), dtype=bool),
        )
        self.flows = NodeFlows(
            np.zeros_like(self.prices.transfer), *np.zeros((4, len(potential), len(groups)), dtype=np.float32)
        )
        self.scratch = _scratch(arcs, stays, len(groups))
        self.scarcity, self.markup = 1.0, self._markup()

    def iterate(self, step: float, clock: Clock) -> int | None:
        """Move every price by a step of this share. Return the number of arcs seen, or None if the clock ran out."""
        steps = Steps(CONSTANTS, size=step, iteration=self.iterations, scarcity=self.scarcity, markup=self.markup)
        freight, prices, flows, vehicles, scratch = self.freight, self.prices, self.flows, self.vehicles, self.scratch

        seen = 0
        vehicles.cost[:] = self.rules.vehicle_cost()
        for start, stop in self._chunks(self.arcs.first):
            if clock.over():
                return None
            seen += load_waves(start, stop, self.arcs, freight, self.offers, prices, flows, vehicles, steps, scratch)
        self._move_transfer_prices(step)
        self.rules.move_prices(vehicles.trial, vehicles.mean, RULE_STEP, steps.scarcity)
        for start, stop in self._chunks(self.stays.first):
            if clock.over():
                return None
            move_potentials(start, stop, self.stays, freight, prices, flows, steps, scratch)
        self.iterations += 1
        self.design += (vehicles.mean - self.design) * min(1, DESIGN_WEIGHT / self.iterations)
        if self.iterations % CONSTANTS.sleep == 0:
            self.scarcity, self.markup = self._scarcity(), self._markup()
        return seen

    def bound(self, clock: Clock, *, with_lp: bool) -> float:
        """The bound that the present prices prove, in double precision and over every arc.

        An LP can find better prices for the vehicles' rules than the ascent's own, which follow the phases.
        """
        if not all(np.isfinite(price).all() for price in self.prices):
            return -np.inf
        weight = self.groups.weight
        surplus = np.empty((len(self.waves), 1 + len(DISCOUNTS)))
        for start, stop in self._chunks(self.arcs.first):
            if clock.over():
                return -np.inf
            by_group = np.zeros((stop - start, surplus.shape[1], len(weight)))
            surpluses(start, stop, self.arcs, self.demand, self.offers, self.prices, DISCOUNTS, by_group)
            surplus[start:stop] = by_group @ weight

        rent = self.offers.capacity * (self.prices.space @ weight)
        earnings = Earnings(
            fixed=np.c_[np.zeros(len(rent)), surplus[:, 1:]],
            each=np.c_[rent + surplus[:, 0], np.outer(rent, DISCOUNTS)],
        )
        price = np.minimum(self.prices.potential[self.stays.source], self.freight.outsourcing_cost[:, None])
        paid = float((price * self.demand).sum(axis=0) @ weight)
        owed = float(self.transfer_limit @ self.prices.transfer[:-1] @ weight)
        return (
            paid * (1 - ROUNDING)
            - owed * (1 + ROUNDING)
            + self.rules.least_net_cost(earnings, clock.left if with_lp else 0)
        )

    def _move_transfer_prices(self, step: float) -> None:
        """Raise the price at each hub that is over its limit, by the excess as a share of its freight."""
        price, load, limit = self.prices.transfer[:-1], self.flows.transferred[:-1], self.transfer_limit[:, None]
        scale = price + self.network.cost_unit / self.network.freight_unit
        price[:] = np.maximum(price + TRANSFER_STEP * step * scale * (load - limit) / (abs(load) + limit), 0)
        self.flows.transferred[:] = 0

    def _scarcity(self) -> float:
        """How many times its cost a vehicle in use earns, but at least 1. It earns more where vehicles are short."""
        running = self.waves.each(np.add, self.vehicles.mean)
        return max(float(running @ self.vehicles.earned / (running @ self.offers.scale + TINY)), 1.0)

    def _markup(self) -> Singles:
        """How many times its usual price the freight of each group typically pays, but at least 1."""
        over_floor = self.prices.potential[self.stays.source] / self.freight.least_scale[:, None]
        logarithm = (self.demand * np.log(np.maximum(over_floor, 1))).sum(axis=0)
        typical = np.exp(logarithm / (self.demand.sum(axis=0) + TINY))
        return np.maximum(typical / USUAL_MARKUP, 1).astype(np.float32)

    def _chunks(self, first: Ints) -> Iterator[tuple[int, int]]:
        """Ranges of waves or stays, each of which a kernel gets through well within a tenth of a second."""
        size = CHUNK // (len(self.groups) + LANES)
        before = first + np.arange(len(first))  # a wave without arcs takes time and memory too
        return pairwise([0, *np.searchsorted(before, range(size, before[-1], size)).tolist(), len(first) - 1])


def _first_prices(waves: Waves, network: Network, groups: Groups, potential: Floats, floor: Floats) -> Prices:
    """The prices of full vehicles, shifted towards the groups of high demand, which in the end pay for most of them."""
    level = np.exp(TILT * groups.mean(quantiles(groups.demand @ floor, groups.probability)))
    level = (level / (level @ groups.weight)).astype(np.float32)
    space = np.divide(network.cost, network.capacity, out=np.zeros(len(network)), where=network.capacity > 0)
    return Prices(
        potential=np.outer(potential.astype(np.float32), level),
        space=np.outer(waves.each(np.minimum, space).astype(np.float32), level),
        transfer=np.zeros((len(network.resources.shared) + 1, len(groups)), dtype=np.float32),
    )


def _offers(waves: Waves, arcs: Arcs, peak: Floats) -> Offers:
    """A capacity counts only up to the freight that could use it, which keeps an unlimited one from upsetting steps."""
    network, resources = waves.network, waves.network.resources
    used = np.flatnonzero(np.diff(arcs.first))
    could_use = np.zeros(len(waves))
    could_use[used] = np.add.reduceat(peak[arcs.commodity], arcs.first[used])
    last_cost, onward_cost = np.split(resources.prices(), 2)
    row, other_row = (waves.each(end, resources.shared_row[resources.onward]) for end in (np.minimum, np.maximum))
    return Offers(
        capacity=np.minimum(waves.each(np.maximum, network.capacity), could_use),
        last_cost=waves.each(np.minimum, last_cost),
        onward_cost=waves.each(np.minimum, onward_cost),
        hub=np.where((row == other_row) & (row != NO_ROW), row - len(network), len(resources.shared)).astype(np.int64),
        scale=np.maximum(waves.each(np.minimum, network.cost), network.cost_unit / 2),
    )


def _scratch(arcs: Arcs, stays: Stays, groups: int) -> Scratch:
    busiest, longest = np.diff(arcs.first).max(), np.diff(stays.first).max()
    load, on_ramp, surplus, steepness, stride, imbalance = np.zeros((6, groups), dtype=np.float32)
    return Scratch(
        amount=np.empty((busiest, groups), dtype=np.float32),
        arc=np.empty(busiest, dtype=np.int64),
        charge=np.empty((2, groups), dtype=np.float32),
        load=load,
        on_ramp=on_ramp,
        surplus=surplus,
        steepness=steepness,
        stride=stride,
        imbalance=imbalance,
        pool_value=np.empty(longest),
        pool_weight=np.empty(longest),
        pool_size=np.empty(longest, dtype=np.int64),
    )
