"""Whether MIPs over the whole network can hold a case."""

from ssnd import limits
from ssnd.errors import InputError
from ssnd.model.network import Network

# The relaxation's time grows with the flow arcs and with the commodities that share them. With 660 commodities on
# 23,000 arcs it outlasts a minute; with 80 on 72,000 it does not.
FEW_ARCS = 20_000
ARCS_BY_COMMODITIES = 10_000_000


def check_whole_network(network: Network, asked: str, instead: str, *, scenarios: int = 1) -> None:
    """Refuse what was `asked` for, if it needs MIPs on the whole network that would never get under way.

    `scenarios` is how many one MIP must hold apart.
    """
    arcs, commodities = network.flow_arcs, len(network.commodities)
    hopeless = arcs > FEW_ARCS and arcs * commodities > ARCS_BY_COMMODITIES
    if hopeless or arcs * scenarios > limits.MIP_COLUMNS:
        raise InputError(
            f"{asked} needs MIPs over the whole network, and this case is too large for them: {commodities:,} "
            f"commodities and about {arcs * scenarios:,} flow variables. Use {instead}."
        )
