"""How much a heuristic MIP may cost. It is counted in columns and nodes, never seconds, so that runs repeat."""

from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network

WORK = 200_000  # nodes × flow columns, which is about a second of branching
NODES = (60, 150)  # fewer seldom reach a design; after more, a fresh neighbourhood gains more
FREE_ARCS = 180  # flow arcs on the services that are free to change, at which those nodes often finish the search
SERVICES = (24, 56)  # free to change: enough for a few whole rotations, and few enough to branch on


def flow_columns(network: Network, most: Design) -> int:
    """The flow variables of one group."""
    return len(network.graph.on(most > 0)) + len(network.outsourcing_cost)


def affordable_services(network: Network) -> int:
    """How many services may be free: fewer where many commodities can use each."""
    fewest, most = SERVICES
    return min(max(FREE_ARCS * len(network) // max(len(network.graph.moving), 1), fewest), most)


def affordable_groups(network: Network, most: Design, columns: int) -> int:
    return max(columns // flow_columns(network, most), 2)


def affordable_nodes(network: Network, most: Design, groups: Groups, cap: int = NODES[1]) -> int:
    return min(max(WORK // (flow_columns(network, most) * len(groups)), NODES[0]), cap)
