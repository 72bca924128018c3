"""List a small neighbourhood. Once few services are in dispute, that is quicker than a MIP, and exact."""

import numpy as np

from ssnd.arrays import Ints
from ssnd.model.network import Design, Network

MOST_FREE = 40  # services
MOST_PARTIAL = 1000  # designs that are kept while some services are still undecided


def balanced_between(network: Network, least: Design, most: Design) -> Ints | None:
    """Every design from `least` to `most` whose vehicles balance, (designs, services). None if there are too many."""
    free = np.flatnonzero(most > least)
    if len(free) > MOST_FREE or not network.periods:
        return None
    free = free[np.argsort(network.depart[free], kind="stable")]  # so that each node is settled soon
    balance, spans = network.balance(), (most - least)[free]
    effect = balance[:, free].toarray().T  # (free, nodes): of one vehicle more
    widest = effect * spans[:, None]
    # What the services after each one can still add to a node's balance, and take from it.
    can_add, can_take = (part.sum(axis=0) - part.cumsum(axis=0) for part in (widest.clip(0), -widest.clip(max=0)))

    extra, imbalance = np.zeros((1, 0), dtype=np.int64), (balance @ least)[None]
    for place, span in enumerate(spans):
        if len(extra) * (span + 1) > MOST_PARTIAL:
            return None
        before, vehicles = np.divmod(np.arange(len(extra) * (span + 1)), span + 1)
        imbalance = imbalance[before] + vehicles[:, None] * effect[place]
        mendable = ((imbalance <= can_take[place]) & (imbalance >= -can_add[place])).all(axis=1)
        extra, imbalance = np.c_[extra[before], vehicles][mendable], imbalance[mendable]
    designs = np.tile(least, (len(extra), 1))
    designs[:, free] += extra
    return designs[~imbalance.any(axis=1)]
