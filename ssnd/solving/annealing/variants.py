"""The runs of a round: how they differ in their tuning, their start and their fleet."""

from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ssnd.solving.annealing.cooling import Cooling, Tuning
from ssnd.solving.annealing.sizes import hires_compete, is_stiff

BLUR = 0.6  # on a carrier, a run with this blur ends as cheap as one five times as long without
WIDER = 1.15

# The first runs try a narrow surrogate, for freight with many ways to go, and a wide one, for freight with few.
FIRST = (Tuning(width=0.45), Tuning(width=1.0))
GENTLE = Tuning(melting=0.07, width=0.45)  # improves a design that the user gave, without melting it
# Where all freight must be carried, the cost says little about melting, and these temperatures did best.
STIFF_FRESH = {"melting": 0.5, "freezing": 0.06}
STIFF_WIDTH = 0.95  # the least: a design that carries everything costs the same at any smaller width, so none fits
STIFF_REHEATED = {"melting": 0.25, "freezing": 0.05}


def first_runs(task: Cooling) -> list[Cooling]:
    tunings = [GENTLE, *FIRST] if task.starts[0].any() else FIRST
    return [replace(task, tuning=tuning) for tuning in tunings]


def later_runs(task: Cooling, count: int, turn: int) -> list[Cooling]:
    """Variants of a run from the best design. `turn` is the round's number."""
    tuning = task.tuning
    if is_stiff(task.network):
        variants = _stiff(task, turn)
    else:
        widths = (tuning.width * WIDER, tuning.width / WIDER) if task.evaluates else ()  # else surrogates are compared
        variants = [replace(task, blur=BLUR), replace(task, blur=BLUR / 2)]  # the second keeps more of the best design
        variants += [replace(task, blur=BLUR, tuning=replace(tuning, width=width)) for width in widths]
        if hires_compete(task.network):  # tours oust hires only in a hot run, and the first runs are too short for it
            variants[1] = variants[0]
            variants[0] = replace(task, tuning=replace(tuning, melting=Tuning.melting))
    if task.network.most_changes is not None:  # a run that has spent its changes seldom takes them back
        today = (task.network.nearest_to_today,)
        variants[1::2] = [replace(variant, starts=today) for variant in variants[1::2]]
    return list(islice(cycle(variants), count))


def _stiff(task: Cooling, turn: int) -> list[Cooling]:
    """Such a search buys a vehicle whenever freight is stuck, and never sells it. So each run's fleet is limited."""
    network, best = task.network, task.starts[0]
    tuning = replace(task.tuning, width=max(task.tuning.width, STIFF_WIDTH))
    reheated = replace(task, tuning=replace(tuning, **STIFF_REHEATED))
    fresh = replace(task, starts=(network.base_design(),), tuning=replace(tuning, **STIFF_FRESH))
    if not network.periods:
        return [reheated, fresh]
    used, needed = network.fleets() @ best, network.fleets() @ network.base_design()
    fewer = used - (np.arange(len(used)) == used.argmax()) * max(used.max() // 10, 1)
    return [
        replace(reheated, network=replace(network, fleet=used)),
        replace(fresh, network=replace(network, fleet=np.maximum(fewer, needed))),
        replace(fresh, network=replace(network, fleet=used)),
        replace(fresh, network=replace(network, fleet=used)) if turn % 2 else reheated,
    ]
