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


class Offers(NamedTuple):
    """What each wave offers to freight: the best terms of any of its services."""

    capacity: Floats  # of one vehicle
    last_cost: Floats  # of a unit on its last leg
    onward_cost: Floats
    hub: Ints  # the limit on transfers that its onward legs all count towards; else the last, which has no price
    scale: Floats  # a cost by which to size steps


class Prices(NamedTuple):
    """The multipliers."""

    potential: Singles  # (nodes, groups): what a unit at a node has still to pay
    space: Singles  # (waves, groups): what a unit pays for its place on a vehicle
    transfer: Singles  # (limits on transfers + 1, groups): what it pays for its place at a hub


class NodeFlows(NamedTuple):
    """What the waves would carry at these prices. All but the first are (nodes, groups)."""

    transferred: Singles  # as `Prices.transfer`
    arriving: Singles
    leaving: Singles
    traffic: Singles  # the running mean of both, as a share of the demand
    drift: Singles  # the potential's last move, as a share of its stride


class FractionalDesign(NamedTuple):
    """The fractional design. Wave `w` has the services ``service[first[w]:first[w + 1]]``."""

    first: Ints
    service: Ints
    least: Floats  # a value a service, as are the next four
    most: Floats
    cost: Floats  # with the prices of balance and fleets
    mean: Floats  # moves slowly, by the sum of past gains
    trial: Floats  # the mean, and a response to the present gain, which damps the swings
    earned: Floats  # a value a wave: what its first vehicle earned when last looked at
    awake: Bools  # a value an arc: whether it was nearly worth using when last looked at


class Constants(NamedTuple):
    """The constants of the method. `ascent.CONSTANTS` gives their values and reasons."""

    momentum: float
    ramp: float
    space_damping: float
    waiting_damping: float
    mean_step: float
    trial_step: float
    least_vehicles: float
    least_traffic: float
    traffic_memory: float
    sleep: int
    arc_margin: float
    wave_margin: float


class Steps(NamedTuple):
    """How far one iteration moves."""

    constants: Constants
    size: float  # as a share of a price
    iteration: int
    scarcity: float  # by how much a shortage of vehicles has lifted prices, and with them the steps
    markup: Singles  # (groups,): by how much the freight pays more than usual


class Scratch(NamedTuple):
    """Working space for one wave or one stay."""

    amount: Singles  # (arcs of a wave, groups)
    arc: Ints
    charge: Singles  # (2, groups): all that a unit pays on the wave, as its last leg and as an onward one
    load: Singles  # (groups,), as are the next five
    on_ramp: Singles
    surplus: Singles
    steepness: Singles
    stride: Singles
    imbalance: Singles
    pool_value: Floats  # (nodes of a stay,), as are the next two
    pool_weight: Floats
    pool_size: Ints
