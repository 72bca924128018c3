"""Compile the search and the bound ahead of their first use: ``python -m ssnd.solving.local.precompile``."""

import numpy as np

from ssnd.clock import Clock
from ssnd.instance.generator import Blueprint, generate
from ssnd.model.network import Network
from ssnd.solving.bounds.dual import BoundOrder, dual_bound
from ssnd.solving.bounds.work import work_for
from ssnd.solving.local.cooling import Cooling, cool

DEMAND = np.array([[6.0, 9.0], [8.0, 5.0]])
PROBABILITY = np.array([0.5, 0.5])


def _toy() -> Network:
    return Network.of(generate(Blueprint(terminals=3, commodities=DEMAND.shape[1])), DEMAND)


def compile_search(_: None, clock: Clock) -> None:
    """A task that leaves its worker ready, so that no later one is charged for compiling."""
    network = _toy()
    cool(Cooling(network, DEMAND, PROBABILITY, (network.base_design(),), work=100, seed=0, priced=False), clock)


if __name__ == "__main__":
    compile_search(None, Clock())
    dual_bound(BoundOrder(_toy(), DEMAND, PROBABILITY, work=work_for(0.01), upper_bound=1000), Clock())
