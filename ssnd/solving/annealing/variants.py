"""How the runs of one round differ from each other."""

from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ssnd.arrays import Ints
from ssnd.model.network import Network
from ssnd.solving.annealing.cooling import Cooling, Tuning
from ssnd.solving.annealing.sizes import is_stiff

RUNS = 4  # of a round, unless pricing is dear. It is fixed, so that the design does not depend on the workers.
COOLER = 0.85  # a run that starts this much cooler keeps more of the best design
WIDER = 1.15

# The first runs try a narrow stand-in, for freight with many ways to go, and a wide one, for freight with few.
FIRST = (Tuning(width=0.45), Tuning(width=1.0))
GENTLE = Tuning(melting=0.07, width=0.45)  # improves a design that the user gave, without melting it
# Where all freight must be carried, the cost says little about melting, and these temperatures did best.
STIFF_FRESH = {"melting": 0.5, "freezing": 0.06}
STIFF_WIDTH = 0.95  # the least: a design that carries everything costs the same at any smaller width, so none fits
STIFF_REHEATED = {"melting": 0.25, "freezing": 0.05}


def first_runs(order: Cooling) -> list[Cooling]:
    tunings = [GENTLE, *FIRST] if order.starts[0].any() else FIRST
    return [replace(order, tuning=tuning) for tuning in tunings]


def later_runs(order: Cooling, count: int, turn: int) -> list[Cooling]:
    """Variants of a run from the best design. `turn` is the round's number."""
    tuning = order.tuning
    if is_stiff(order.network):
        variants = _stiff(order, turn)
    else:
        tunings = (
            tuning,
            replace(tuning, melting=COOLER * tuning.melting),
            replace(tuning, width=tuning.width * WIDER),
            replace(tuning, width=tuning.width / WIDER),
        )
        variants = [replace(order, tuning=each) for each in tunings]
    return list(islice(cycle(variants), count))


def _stiff(order: Cooling, turn: int) -> list[Cooling]:
    """Such a search buys a vehicle whenever freight is stuck, and never sells it. So each run's fleet is limited."""
    network, best = order.network, order.starts[0]
    tuning = replace(order.tuning, width=max(order.tuning.width, STIFF_WIDTH))
    reheated = replace(order, tuning=replace(tuning, **STIFF_REHEATED))
    fresh = replace(order, starts=(network.base_design(),), tuning=replace(tuning, **STIFF_FRESH))
    if not network.periods:
        return [reheated, fresh]
    used, needed = network.fleets() @ best, network.fleets() @ network.base_design()
    fewer = used - (np.arange(len(used)) == used.argmax()) * max(used.max() // 10, 1)
    return [
        replace(reheated, network=_with_fleet(network, used)),
        replace(fresh, network=_with_fleet(network, np.maximum(fewer, needed))),
        replace(fresh, network=_with_fleet(network, used)),
        replace(fresh, network=_with_fleet(network, used)) if turn % 2 else reheated,
    ]


def _with_fleet(network: Network, fleet: Ints) -> Network:
    return replace(network, fleet=fleet.astype(np.int64))
