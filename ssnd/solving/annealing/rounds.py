"""Anneal for all scenarios, in rounds of growing length. Each starts from the best design, and tunes the next."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ssnd.evaluation.objective import Objective
from ssnd.solving.annealing.cooling import COLDEST, Cooled, Cooling, Tuning, cool, fitted_width
from ssnd.solving.annealing.sizes import WORK_PER_SECOND, evaluation_work, is_stiff, unit_work
from ssnd.solving.annealing.variants import first_runs, later_runs
from ssnd.solving.bounds.dual import DualTask, dual_bound
from ssnd.solving.bounds.work import work_for
from ssnd.solving.ending import out_of_time
from ssnd.solving.sharing import is_dear
from ssnd.solving.state import RunState
from ssnd.solving.workers.team import Task

SECOND_ROUND, LONGEST_ROUND = 3, 24  # the work of one run, in units
LONGEST_STIFF_ROUND = 9  # where all freight must be carried, many short runs beat a few long ones
GROWTH = 3
GAIN = 2e-3  # a round of full length that gains less than this share is fruitless
PATIENCE = 40e6  # the work of fruitless rounds in a row that ends the search
LONG_PATIENCE = 8 * PATIENCE
BOUND = 12  # the bound's work, in units
BOUND_SHARE = 0.15  # of the time limit, at most
LAST_ROUND = 3  # a round takes all the time that is left, if that is less than this many times its own
MARGIN = 1.6  # on the time that an evaluation took before: a design that is not evaluated in time is lost
RESERVE = 0.015  # of the time limit, for checking and handing in the result

RUNS = 4  # of a round, unless evaluating is dear. It is fixed, so that the design does not depend on the workers.
LEADERS = 3  # designs whose worst weights are mixed: one design's alone leave the others too much room

# Where evaluating is dear, the first design is hasty, and leaves room, so that its busy weeks are quick to route.
HASTY, ROOMY = 0.35, Tuning(melting=0.06, freezing=0.03, width=1.1)
FITTED_ROUNDS = 2  # and the width is fitted only after these first rounds


class Rounds:
    """The search for the best design. The runs of a round do not depend on the workers, unless time is short."""

    def __init__(self, state: RunState) -> None:
        self.state, self.tuning = state, Tuning()
        self._unit = unit_work(state.network, state.objective)
        # A dear evaluation is shared among the workers, and is spent only on the most promising run of a round.
        self._dear, work = is_dear(state.demand), evaluation_work(state.demand)
        self._evaluation_work = 0 if self._dear else work  # within a run
        # These two until they have been measured.
        self._evaluation_seconds = work / WORK_PER_SECOND / (len(state.team.workers) if self._dear else 1)
        self._work_per_second = WORK_PER_SECOND
        self._turn = 0

    def seed(self) -> None:
        """A first design, soon."""
        if not self._dear:
            self._round(first_runs(self._task(self._unit)))
            return
        self.tuning = ROOMY
        self._round([self._task(HASTY * self._unit)] * 2)
        self.tuning = replace(self.tuning, melting=COLDEST[0], freezing=COLDEST[1])
        if self._seconds(2, self._unit) * LAST_ROUND < self.state.clock.left:
            self._round(later_runs(self._task(self._unit), 2, self._turn))

    def bound(self) -> None:
        """Compute the bound on one worker, and meanwhile anneal on another."""
        state = self.state
        affordable = BOUND_SHARE * state.settings.seconds * WORK_PER_SECOND
        bound_work = min(BOUND * self._unit, affordable)
        bound = DualTask(
            network=state.network,
            objective=self._objective(),
            work=work_for(bound_work / WORK_PER_SECOND),
            upper_bound=state.best_value,
            branches=3 * bound_work <= affordable,
        )
        runs = 1 if self._dear else max(int(bound_work // (SECOND_ROUND * self._unit + self._evaluation_work)), 1)
        work = bound_work / runs - self._evaluation_work
        self._round(later_runs(self._task(work), runs if work >= self._unit else 0, self._turn), bound)

    def polish(self, *, patient: bool) -> None:
        """Go on until the rounds no longer gain, or the time is up."""
        state, length, fruitless = self.state, SECOND_ROUND, 0.0
        longest = LONGEST_STIFF_ROUND if is_stiff(state.network) else LONGEST_ROUND
        patience = LONG_PATIENCE if patient else PATIENCE
        while fruitless < patience and not state.proved and not state.over():
            length, before = min(GROWTH * length, longest), state.best_value
            work = length * self._unit
            runs = RUNS if work > RUNS * self._evaluation_work and not self._dear else RUNS // 2
            if LAST_ROUND * self._seconds(runs, work) > state.clock.left:  # one long run beats two short ones
                self._last_round()
                return
            self._round(later_runs(self._task(work), runs, self._turn))
            if length == longest:
                fruitless = fruitless + runs * work if state.best_value > before * (1 - GAIN) else 0

    def _last_round(self) -> None:
        """Anneal for all the time that is left, if the design can still be evaluated."""
        state = self.state
        state.cut_short = True
        if state.clock.left > MARGIN * self._evaluation_seconds:
            self._round(later_runs(self._task(math.inf), len(state.team.workers), self._turn))
        elif not out_of_time(state):
            state.warnings.append(
                f"Pricing a schedule takes about {self._evaluation_seconds:.0f} s here, so the time limit left no "
                "room to improve this one. Give the run longer, or use fewer scenarios."
            )

    def _objective(self) -> Objective:
        """The objective as an expectation, which is all that the surrogate and the dual ascent can take."""
        return self.state.objective.reweighted(self.state.pool.ranked()[:LEADERS])

    def _task(self, work: float) -> Cooling:
        state = self.state
        return Cooling(
            network=state.network,
            objective=self._objective(),
            starts=(state.best,),
            work=work,
            seed=0,
            tuning=self.tuning,
            evaluates=not self._dear,
        )

    def _seconds(self, runs: int, work: float) -> float:
        """How long a round would take."""
        turns = math.ceil(runs / len(self.state.team.workers))
        return turns * (work / self._work_per_second + self._evaluation_seconds)

    def _round(self, tasks: Sequence[Cooling], bound: DualTask | None = None) -> None:
        """Give each run a seed and the seconds that it may cool for, and run them side by side."""
        state = self.state
        beside: list[tuple[Task, Any]] = [(dual_bound, bound)] if bound else []
        turns = math.ceil((len(beside) + len(tasks)) / len(state.team.workers))
        each = (state.clock.left - RESERVE * state.settings.seconds) / turns
        seconds = max(each - MARGIN * self._evaluation_seconds, each / 10, 0.1)
        tasks = [replace(task, seed=int(state.rng.integers(2**32)), seconds=seconds) for task in tasks]
        outputs = state.team.each([*beside, *((cool, task) for task in tasks)], state.clock)
        if bound and (found := outputs.pop(0)):
            state.raise_bound(found)
        state.cut_short |= state.clock.over() or any(run is None or run.hurried for run in outputs)
        runs = [(task, run) for task, run in zip(tasks, outputs, strict=True) if run]
        self._learn(self._evaluate_cheapest(runs) if self._dear and runs else runs)
        self._turn += 1
        state.report()

    def _evaluate_cheapest(self, runs: Sequence[tuple[Cooling, Cooled]]) -> list[tuple[Cooling, Cooled]]:
        """The run with the lowest surrogate cost, evaluated; or none, if the time runs out."""
        state, began = self.state, self.state.clock.elapsed
        task, run = min(runs, key=lambda pair: pair[1].surrogate)
        if (evaluation := state.evaluation_in_time(run.design)) is None:
            return []
        state.pool.add(evaluation)
        state.report()
        seconds, tuning = state.clock.elapsed - began, run.tuning
        if self._turn == 0:  # a later design will be fuller, and take longer
            seconds = max(seconds, self._evaluation_seconds)
        if self._turn < FITTED_ROUNDS and state.clock.left > MARGIN * seconds:
            [width] = state.team.map(fitted_width, [(task, evaluation)], state.clock)
            tuning = replace(tuning, width=width or tuning.width)
        evaluated = replace(run, evaluation=evaluation, tuning=tuning, evaluation_seconds=seconds)
        return [(replace(task, tuning=tuning), evaluated)]

    def _learn(self, runs: Sequence[tuple[Cooling, Cooled]]) -> None:
        """Pool the designs, and take the tuning and the pace from their runs."""
        if not runs:
            return
        state = self.state
        for _, run in runs:
            assert run.evaluation is not None
            state.pool.add(run.evaluation)
        task, best = min(runs, key=lambda pair: state.value_of(pair[1].design))
        state.pool.trim()
        hottest = max(each.tuning.melting for each, _ in runs)
        measured = [run.tuning for each, run in runs if each.tuning.melting == hottest]
        self.tuning = Tuning(
            melting=float(np.mean([tuning.melting for tuning in measured])),
            freezing=float(np.mean([tuning.freezing for tuning in measured])),
            width=math.sqrt(task.tuning.width * best.tuning.width),
        )
        self._evaluation_seconds = max(run.evaluation_seconds for _, run in runs)
        if not best.hurried:
            self._work_per_second = task.work / max(best.cooling_seconds, 1e-3)
