"""The true cost of a design: the best flows and outsourcing in every scenario."""

from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.evaluation.arcs import Recourse
from ssnd.evaluation.paths import PathRecourse, suits_paths
from ssnd.model.network import Design, Network

__all__ = ["Evaluation", "Recourse", "evaluate"]

DEAR = 1e4  # typical prices of a unit: the most that the path LP is told outsourcing costs
NEARLY = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A design with its fixed cost, its recourse cost by scenario, and that cost's slope by scenario and commodity."""

    design: Design
    fixed: float
    recourse: Floats
    slope: Floats


def evaluate(network: Network, design: Design, demand: Floats) -> Evaluation:
    """Price a design on each row of `demand`.

    Freight that may never be outsourced, but that the design leaves behind, is charged its stand-in cost, which steers
    a search. Before a cost is shown, `ssnd.evaluation.verification.check_served` must pass.
    """
    if design.any():
        recourse, slope = _recourse(network, design, demand)
    else:
        recourse, slope = demand @ network.outsourcing_cost, np.broadcast_to(network.outsourcing_cost, demand.shape)
    return Evaluation(design=design, fixed=float(network.cost @ design), recourse=recourse, slope=slope)


def _recourse(network: Network, design: Design, demand: Floats) -> tuple[Floats, Floats]:
    """Costs and slopes: over paths where that is quicker, and otherwise over arcs.

    The path LP has one scale, so huge outsourcing costs are cut for it. That changes nothing in a scenario where no
    such freight is on the verge of being outsourced. The other scenarios are priced over arcs.
    """
    ceiling = DEAR * network.cost_unit / network.freight_unit
    cut = network.outsourcing_cost > ceiling
    milder = replace(network, outsourcing_cost=np.minimum(network.outsourcing_cost, ceiling)) if cut.any() else network
    if not suits_paths(milder, design):
        return Recourse(network, design, demand).costs(demand)
    cost, slope = PathRecourse(milder, design).costs(demand)
    understated = (cut & (demand > 0) & (slope >= NEARLY * ceiling)).any(axis=1)
    if understated.any():
        cost[understated], slope[understated] = Recourse(network, design, demand).costs(demand[understated])
    return cost, slope
