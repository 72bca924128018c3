"""Compile the search and the bound ahead of their first use: ``python -m ssnd.solving.annealing.precompile``."""

from typing import NamedTuple

import numpy as np

from ssnd.clock import Clock
from ssnd.evaluation.objective import Objective
from ssnd.instance.generator import Blueprint, generate
from ssnd.loading import without_collecting
from ssnd.model.network import Network
from ssnd.solving.annealing.cooling import Cooling, cool
from ssnd.solving.annealing.sizes import moves_by_tours
from ssnd.solving.bounds.dual import DualTask, dual_bound
from ssnd.solving.bounds.work import work_for
from ssnd.solving.state import RunState
from ssnd.solving.static.rerouting import SOFT, Rerouting, carriers, reroute

DEMAND = np.array([[6.0, 9.0], [8.0, 5.0]])
PROBABILITY = np.array([0.5, 0.5])
NOTICEABLE = 8  # seconds; loading what was compiled before takes about two


class Kernels(NamedTuple):
    """What to compile: annealing, with or without the moves of whole tours, and perhaps the bound."""

    tours: bool
    bound: bool


def prepare_workers(state: RunState) -> None:
    """Leave every worker ready to search, so that no bundle is charged for compiling."""
    workers, began = len(state.team.workers), state.clock.elapsed
    # All share one cache, so a second worker is best used on the bound meanwhile.
    by_tours = bool(moves_by_tours(state.network).any())
    state.team.map(compile_kernels, [Kernels(by_tours, bound=worker == 1) for worker in range(workers)], state.clock)
    seconds = state.clock.elapsed - began
    if state.settings.time_limit is not None and seconds > NOTICEABLE:
        from ssnd.compiled import outlook  # loads numba, which only workers need otherwise

        state.warnings.append(f"{seconds:.0f} s of the time limit went on compiling the local search. {outlook()}")


@without_collecting()
def compile_kernels(kernels: Kernels, clock: Clock) -> None:
    """Compile the search, or load it from the cache, by running it on a toy."""
    toy = generate(Blueprint(terminals=3, commodities=DEMAND.shape[1]))
    network = Network.of(toy.replace(vehicles=[{"name": "truck", "tour_periods": 2}]) if kernels.tours else toy, DEMAND)
    objective = Objective.of(DEMAND, PROBABILITY)
    if kernels.bound:
        dual_bound(DualTask(network, objective, work=work_for(0.01), upper_bound=1000), clock)
    cool(Cooling(network, objective, (network.base_design(),), work=100, seed=0, evaluates=False), clock)


@without_collecting()
def _compile_rerouting() -> None:
    toy = generate(Blueprint(terminals=3, commodities=DEMAND.shape[1]))
    network = Network.of(toy, DEMAND)
    reroute(Rerouting(network, DEMAND[0], DEMAND, carriers(network), SOFT, work=100), Clock())


if __name__ == "__main__":
    _compile_rerouting()
    compile_kernels(Kernels(tours=False, bound=True), Clock())
    compile_kernels(Kernels(tours=True, bound=False), Clock())
