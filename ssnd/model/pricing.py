"""The true cost of a design: the best flows and outsourcing in every scenario."""

from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Floats
from ssnd.model.network import Design, Network
from ssnd.model.recourse import Recourse

__all__ = ["Priced", "Recourse", "price"]


@dataclass(frozen=True, eq=False)
class Priced:
    """A design with its fixed cost, its recourse cost by scenario, and that cost's slope by scenario and commodity."""

    design: Design
    fixed: float
    recourse: Floats
    slope: Floats


def price(network: Network, design: Design, demand: Floats) -> Priced:
    """Price a design on each row of `demand`.

    Freight that may never be outsourced, but that the design leaves behind, is charged its stand-in cost, which steers
    a search. Before a cost is shown, `ssnd.model.verification.check_served` must pass.
    """
    if design.any():
        recourse, slope = Recourse(network, design, demand).costs(demand)
    else:
        recourse, slope = demand @ network.outsourcing_cost, np.broadcast_to(network.outsourcing_cost, demand.shape)
    return Priced(design=design, fixed=float(network.cost @ design), recourse=recourse, slope=slope)
