"""Anneal for all scenarios, in rounds of growing length. Each starts from the best design, and tunes the next."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ssnd.clock import Clock
from ssnd.solving.annealing.cooling import Cooled, Cooling, Tuning, cool
from ssnd.solving.annealing.recombining import recombine
from ssnd.solving.annealing.sizes import WORK_PER_SECOND, is_quick_to_price, is_stiff, pricing_work, unit_work
from ssnd.solving.annealing.variants import RUNS, first_runs, later_runs
from ssnd.solving.bounds.dual import BoundOrder, dual_bound
from ssnd.solving.bounds.work import work_for
from ssnd.solving.ending import out_of_time
from ssnd.solving.state import Search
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
MARGIN = 1.6  # on the time that pricing took before: a design that is not priced in time is lost
RESERVE = 0.015  # of the time limit, for checking and handing in the result


class Rounds:
    """The search for the best design. The runs of a round do not depend on the workers, unless time is short."""

    def __init__(self, search: Search) -> None:
        self.search, self.tuning = search, Tuning()
        self._unit = unit_work(search.network, search.demand, search.scenarios.probability)
        self._pricing_work = pricing_work(search.demand)
        self._pricing_seconds = self._pricing_work / WORK_PER_SECOND  # these two until they have been measured
        self._work_per_second = WORK_PER_SECOND
        self._turn = 0

    def seed(self) -> None:
        """A first design, soon."""
        self._round(first_runs(self._order(self._unit)))

    def bound(self) -> None:
        """Compute the bound on one worker, and meanwhile anneal on another."""
        search = self.search
        bound_work = min(BOUND * self._unit, BOUND_SHARE * search.settings.seconds * WORK_PER_SECOND)
        bound = BoundOrder(
            network=search.network,
            demand=search.demand,
            probability=search.scenarios.probability,
            work=work_for(bound_work / WORK_PER_SECOND),
            upper_bound=search.objective,
        )
        runs = max(int(bound_work // (SECOND_ROUND * self._unit + self._pricing_work)), 1)
        work = bound_work / runs - self._pricing_work
        self._round(later_runs(self._order(work), runs if work >= self._unit else 0, self._turn), bound)

    def polish(self, *, patient: bool = False) -> None:
        """Go on until the rounds no longer gain, or the time is up."""
        search, length, fruitless = self.search, SECOND_ROUND, 0.0
        longest = LONGEST_STIFF_ROUND if is_stiff(search.network) else LONGEST_ROUND
        patience = LONG_PATIENCE if patient else PATIENCE
        while fruitless < patience and not search.proved and not search.over():
            length, before = min(GROWTH * length, longest), search.objective
            work = length * self._unit
            runs = RUNS if work > RUNS * self._pricing_work else RUNS // 2
            if LAST_ROUND * self._seconds(runs, work) > search.clock.left:  # one long run beats two short ones
                self._last_round()
                return
            self._round(later_runs(self._order(work), runs, self._turn))
            if is_quick_to_price(search.demand) and not is_stiff(search.network):
                recombine(search, self.tuning.width)
            if length == longest:
                fruitless = fruitless + runs * work if search.objective > before * (1 - GAIN) else 0

    def _last_round(self) -> None:
        """Anneal for all the time that is left, if the design can still be priced."""
        search = self.search
        search.cut_short = True
        if search.clock.left > MARGIN * self._pricing_seconds:
            self._round(later_runs(self._order(math.inf), len(search.team.workers), self._turn))
        elif not out_of_time(search):
            search.warnings.append(
                f"Pricing a schedule takes about {self._pricing_seconds:.0f} s here, so the time limit left no room "
                "to improve this one. Give the run longer, or use fewer scenarios."
            )

    def _order(self, work: float) -> Cooling:
        search = self.search
        return Cooling(
            network=search.network,
            demand=search.demand,
            probability=search.scenarios.probability,
            starts=(search.best,),
            work=work,
            seed=0,
            tuning=self.tuning,
        )

    def _seconds(self, runs: int, work: float) -> float:
        """How long a round would take."""
        return math.ceil(runs / len(self.search.team.workers)) * (work / self._work_per_second + self._pricing_seconds)

    def _round(self, orders: Sequence[Cooling], bound: BoundOrder | None = None) -> None:
        """Give each run a seed and the seconds that it may cool for, and run them side by side."""
        search = self.search
        tasks: list[tuple[Task, Any]] = [(dual_bound, bound)] if bound else []
        turns = math.ceil((len(tasks) + len(orders)) / len(search.team.workers))
        each = (search.clock.left - RESERVE * search.settings.seconds) / turns
        seconds = max(each - MARGIN * self._pricing_seconds, each / 10, 0.1)
        orders = [replace(order, seed=int(search.rng.integers(2**32)), seconds=seconds) for order in orders]
        outputs = search.team.map(_perform, [*tasks, *((cool, order) for order in orders)], search.clock)
        if bound and (found := outputs.pop(0)):
            search.raise_bound(found.bound)
        search.cut_short |= search.clock.over() or any(run is None or run.hurried for run in outputs)
        self._learn([(order, run) for order, run in zip(orders, outputs, strict=True) if run])
        self._turn += 1
        search.report()

    def _learn(self, runs: Sequence[tuple[Cooling, Cooled]]) -> None:
        """Pool the designs, and take the tuning and the pace from their runs."""
        if not runs:
            return
        search = self.search
        for _, run in runs:
            assert run.priced is not None
            search.pool.add(run.priced)
        order, best = min(runs, key=lambda pair: search.cost(pair[1].design))
        search.pool.trim()
        hottest = max(each.tuning.melting for each, _ in runs)
        measured = [run.tuning for each, run in runs if each.tuning.melting == hottest]
        self.tuning = Tuning(
            melting=float(np.mean([tuning.melting for tuning in measured])),
            freezing=float(np.mean([tuning.freezing for tuning in measured])),
            width=math.sqrt(order.tuning.width * best.tuning.width),
        )
        self._pricing_seconds = max(run.pricing_seconds for _, run in runs)
        if not best.hurried:
            self._work_per_second = order.work / max(best.cooling_seconds, 1e-3)


def _perform(task: tuple[Task, Any], clock: Clock) -> Any:
    function, order = task
    return function(order, clock)
