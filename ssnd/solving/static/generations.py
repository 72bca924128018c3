"""Generations of runs. Half search the whole network afresh, and half only the services of good designs."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from ssnd.arrays import Bools, Floats
from ssnd.evaluation.evaluate import Evaluation
from ssnd.evaluation.objective import Penalty
from ssnd.model.network import Design
from ssnd.solving.annealing.sizes import WORK_PER_SECOND, evaluation_work
from ssnd.solving.bounds.dual import DualTask, dual_bound
from ssnd.solving.bounds.work import work_for
from ssnd.solving.interfaces import Response
from ssnd.solving.state import RunState
from ssnd.solving.static.rerouting import FIRM, SOFT, Rerouting, carriers, reroute

# A run's work, in arcs looked at. The least takes about a second, and gives a design within some 2% of the best.
LEAST_WORK, WORK_A_COMMODITY = 2e7, 5e4
LENGTHS = (2, 4)  # of the runs of the first generation, and of later ones, in such work
PARENTS = 4  # the latest fresh designs, whose services join those of the best
BEHIND = 0.005  # a manner whose best fresh design is dearer than the other's by this share is given up
GAIN = 1e-4  # a generation that saves a smaller share is fruitless
PATIENCE, LONG_PATIENCE = 1, 3  # fruitless generations in a row that end the search
QUANTILES = (0.7, 0.85, 0.97, 1.0)  # of each commodity's demand, to design for where there are several scenarios
BOUND_SECONDS, BOUND_SHARE = 3, 0.15  # the bound's effort, and the most that it may be of the time limit
RESERVE = 0.02  # of the time limit, for checking and handing in the result
MARGIN = 4  # times the usual time of one evaluation, which a run leaves for its two


class Generations:
    """The search for the best design. Its runs do not depend on the workers, unless time is short."""

    def __init__(self, state: RunState) -> None:
        self.state = state
        self._unit = max(WORK_A_COMMODITY * len(state.network.commodities), LEAST_WORK)
        self._cheapest = dict.fromkeys((FIRM, SOFT), math.inf)  # the value of each manner's best fresh design
        self._parents: deque[Design] = deque(maxlen=PARENTS)

    def seed(self) -> None:
        """A first design, soon. With several scenarios, some for more than their mean demand."""
        state = self.state
        demands = {vector.tobytes(): vector for vector in map(state.scenarios.quantile, QUANTILES)}.values()
        self._run([replace(self._task(each, 0.5), manner=manner) for each in demands for manner in (FIRM, SOFT)])

    def bound(self) -> None:
        """Compute the bound on one worker, and meanwhile search on another."""
        state = self.state
        work = work_for(min(BOUND_SECONDS, BOUND_SHARE * state.settings.seconds))
        tasks = [replace(self._task(state.demand[0], 1), manner=manner) for manner in (FIRM, SOFT)]
        self._run(tasks, DualTask(state.network, state.objective, work, state.best_value))

    def polish(self, *, patient: bool) -> None:
        """Go on until the generations no longer gain, or the time is up."""
        state, fruitless, length = self.state, 0, LENGTHS[0]
        while fruitless < (LONG_PATIENCE if patient else PATIENCE) and not state.proved and not state.over():
            if state.clock.left < 2 * self._reserve():
                state.cut_short = True
                return
            before, lead = state.best_value, (1 + BEHIND) * min(self._cheapest.values())
            manners = [manner for manner, value in self._cheapest.items() if value <= lead or length == LENGTHS[0]]
            fresh, core = self._task(state.demand[0], length), self._core()
            tasks = [fresh, fresh, replace(fresh, allowed=core), replace(fresh, allowed=core)]
            self._run([replace(task, manner=manner) for task, manner in zip(tasks, cycle(manners))])
            fruitless = fruitless + 1 if state.best_value > before * (1 - GAIN) and length == LENGTHS[1] else 0
            length = LENGTHS[1]

    def _task(self, demand: Floats, length: float) -> Rerouting:
        network = self.state.network
        return Rerouting(network, demand, self.state.demand, carriers(network), FIRM, length * self._unit)

    def _core(self) -> Bools:
        """The services of the best design and of the latest fresh ones: about half as many again as any one has."""
        whole = carriers(self.state.network)
        core = whole & np.any([self.state.best, *self._parents], axis=0)
        return core if core.any() else whole

    def _reserve(self) -> float:
        state = self.state
        return RESERVE * state.settings.seconds + MARGIN * evaluation_work(state.demand) / WORK_PER_SECOND

    def _run(self, tasks: Sequence[Rerouting], bound: DualTask | None = None) -> None:
        """Give each run a seed and the seconds that it may take, and run them side by side."""
        state = self.state
        beside = [(dual_bound, bound)] if bound else []
        turns = math.ceil((len(beside) + len(tasks)) / len(state.team.workers))
        seconds = max((state.clock.left - self._reserve()) / turns, 0.1)
        tasks = [replace(task, seed=int(state.rng.integers(2**32)), seconds=seconds) for task in tasks]
        outputs = state.team.each([*beside, *((reroute, task) for task in tasks)], state.clock)
        if bound and (found := outputs.pop(0)):
            state.raise_bound(found)
        state.cut_short |= state.clock.over() or any(run is None or run.hurried for run in outputs)
        for task, run in zip(tasks, outputs, strict=True):
            if run and run.evaluations:
                self._learn(task, run.evaluations)
        state.pool.trim()
        state.report()

    def _learn(self, task: Rerouting, evaluations: Sequence[Evaluation]) -> None:
        state = self.state
        for evaluation in evaluations:
            state.pool.add(evaluation)
        if np.array_equal(task.allowed, carriers(state.network)):
            best = min(evaluations, key=state.objective.value)
            self._parents.append(best.design)
            self._cheapest[task.manner] = min(self._cheapest[task.manner], state.objective.value(best))


class Unanimous:
    """A `Responder` for scenarios that are all the same. Each bundle is the whole problem, and takes its design."""

    def __init__(self, state: RunState) -> None:
        self._state = state

    def respond(self, penalties: Sequence[Penalty | None], average: Floats | None) -> list[Response]:
        state = self._state
        return [Response(state.best, cpu_seconds=state.cpu_seconds / len(penalties), cost=state.best_value)] * len(
            penalties
        )
