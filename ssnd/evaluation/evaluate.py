"""The true cost of a design: the best flows and outsourcing in every scenario."""

from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.evaluation.arcs import ArcRecourse
from ssnd.evaluation.flows import Flows
from ssnd.evaluation.paths import PathRecourse
from ssnd.model.network import Design, Network

MANY_COMMODITIES = 100  # with fewer, the arc LP wins: one of its bases often settles many scenarios
ALIKE = 1e5  # the widest ratio to a typical load that leaves the path LP enough digits
DEAR = 1e4  # typical prices of a unit: the most that the path LP is told outsourcing costs
NEARLY = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A design with its fixed cost, its recourse cost by scenario, and that cost's slope by scenario and commodity."""

    design: Design
    fixed: float
    recourse: Floats
    slope: Floats
    flows: Flows | None = None


def evaluate(network: Network, design: Design, demand: Floats, *, flows: bool = False) -> Evaluation:
    """A design's costs on each row of `demand` and, if asked, its flows.

    Freight that may never be outsourced, but that the design leaves behind, is charged a big M, which steers a search.
    Before a cost is shown, `ssnd.evaluation.verification.check_served` must pass.
    """
    if not design.any() and not flows:
        slope = np.broadcast_to(network.outsourcing_cost, demand.shape)
        return Evaluation(design, 0.0, demand @ network.outsourcing_cost, slope)
    return Evaluation(design, float(network.cost @ design), *_recourse(network, design, demand, flows))


def _recourse(network: Network, design: Design, demand: Floats, flows: bool) -> tuple[Floats, Floats, Flows | None]:
    """Over paths where that is quicker and the amounts are alike enough, and otherwise over arcs.

    The path LP has one scale, so huge outsourcing costs are cut for it. That changes nothing in a scenario where no
    such freight is on the verge of being outsourced. The other scenarios are solved over arcs.
    """
    capacity = network.capacity[(design > 0) & (network.capacity > 0)]
    alike = len(capacity) and capacity.min() > network.freight_unit / ALIKE
    if len(network.commodities) >= MANY_COMMODITIES and alike:
        ceiling = DEAR * network.cost_unit / network.freight_unit
        cut = network.outsourcing_cost > ceiling
        milder = replace(network, outsourcing_cost=network.outsourcing_cost.clip(max=ceiling)) if cut.any() else network
        cost, slope, routed = PathRecourse(milder, design).solve(demand, flows=flows)
        understated = (cut & (demand > 0) & (slope >= NEARLY * ceiling)).any(axis=1)
        if not understated.any():
            return cost, slope, routed
        if not flows:
            cost[understated], slope[understated], _ = ArcRecourse(network, design, demand).solve(demand[understated])
            return cost, slope, None
    return ArcRecourse(network, design, demand).solve(demand, flows=flows)


def best_flows(network: Network, design: Design, demand: Floats) -> Flows:
    """The flows of `evaluate`."""
    flows = evaluate(network, design, demand, flows=True).flows
    assert flows is not None
    return flows
