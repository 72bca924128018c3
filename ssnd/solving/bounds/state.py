"""The arrays on which the dual ascent's compiled loops work.

Each innermost loop runs over the groups of scenarios, which come last in every shape, and so vectorises. The search
works in single precision; the bound does not depend on its accuracy.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssnd.arrays import Bools, Floats, Ints

Singles = NDArray[np.float32]

# A plain number in a loop would turn it to double precision, at half the speed.
ZERO, HALF, ONE, TWO = np.float32(0), np.float32(0.5), np.float32(1), np.float32(2)
TINY, TRACE = np.float32(1e-30), np.float32(1e-20)


class Commodities(NamedTuple):
    """The data of commodities and groups."""

    demand: Singles  # (commodities, groups)
    weight: Floats  # (groups,): their probabilities
    outsourcing_cost: Floats  # (commodities,)
    least_scale: Floats  # (commodities,): a price by which to size steps while the commodity's own is lower


class Services(NamedTuple):
    """The data of services."""

    capacity: Floats
    last_cost: Floats  # of a unit on its last leg
    onward_cost: Floats
    least: Ints
    most: Ints
    scale: Floats  # a cost by which to size steps


class Prices(NamedTuple):
    """The multipliers."""

    potential: Singles  # (nodes, groups): what a unit at a node has still to pay
    space: Singles  # (services, groups): what a unit pays for its place on a vehicle


class NodeFlows(NamedTuple):
    """What the services would carry at these prices. All are (nodes, groups)."""

    arriving: Singles
    leaving: Singles
    traffic: Singles  # the running mean of both, as a share of the demand
    drift: Singles  # the potential's last move, as a share of its stride


class FractionalDesign(NamedTuple):
    """The fractional design, a value a service."""

    cost: Floats  # with the prices of balance and fleets
    mean: Floats  # moves slowly, by the sum of past gains
    trial: Floats  # the mean, and a response to the present gain, which damps the swings
    gain: Floats  # of one more vehicle, as a share of the service's scale
    awake: Bools  # a value an arc: whether it was nearly worth using when last looked at


class Constants(NamedTuple):
    """The constants of the method. `ascent.CONSTANTS` gives their values and reasons."""

    momentum: float
    ramp: float
    space_damping: float
    mean_step: float
    trial_step: float
    least_vehicles: float
    least_traffic: float
    traffic_memory: float
    sleep: int
    arc_margin: float
    service_margin: float


class Steps(NamedTuple):
    """How far one iteration moves."""

    constants: Constants
    size: float  # as a share of a price
    iteration: int
    scarcity: float  # by how much a shortage of vehicles has lifted prices, and with them the steps
    markup: Singles  # (groups,): by how much the freight pays more than usual


class Scratch(NamedTuple):
    """Working space for one service or one stay."""

    amount: Singles  # (arcs of a service, groups)
    arc: Ints
    load: Singles  # (groups,), as are the next five
    on_ramp: Singles
    surplus: Singles
    steepness: Singles
    stride: Singles
    imbalance: Singles
    pool_value: Floats  # (nodes of a stay,), as are the next two
    pool_weight: Floats
    pool_size: Ints
