"""Anneal for all scenarios, in rounds of growing length. Each starts from the best design, and tunes the next."""

import math
import os, sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ssnd.solving.bounds.dual import BoundOrder, dual_bound
from ssnd.solving.bounds.work import work_for
from ssnd.solving.local.cooling import Cooled, Cooling, Tuning, cool
from ssnd.solving.local.sizes import WORK_PER_SECOND, pricing_work, unit_work
from ssnd.solving.search import Search
from ssnd.solving.workers.clock import Clock
from ssnd.solving.workers.team import Task

# The first runs try a narrow stand-in, for freight with many ways to go, and a wide one, for freight with few.
FIRST_WIDTHS = (0.4, 1.0)
GENTLE = Tuning(melting=0.07, freezing=0.03, width=0.4)  # improves a design that the user gave, without melting it
# What the runs of a later round multiply the width and the melting temperature by.
VARIANTS = ((1.0, 1.0), (1.0, 0.85), (1.15, 1.0), (0.87, 1.0))
SECOND_ROUND, LONGEST_ROUND = 3, 24  # in units of work
GROWTH = 3
GAIN = 2e-3  # without a time limit, a round of full length that gains less than this share is the last
PATIENCE = 4  # with one, this many such rounds in a row are
BOUND = 14  # the bound's work, in units
BOUND_SHARE = 0.2  # of the time limit, at most
MARGIN = 1.3  # on the time that pricing took before: a design that is not priced in time is lost
RESERVE = 0.01  # of the time limit, for checking and handing in the result


class Rounds:
    """The search for the best design. The runs of a round do not depend on the workers, unless time is short."""

    def __init__(self, search: Search) -> None:
        self.search, self.tuning = search, Tuning()
        part = search.everything
        self._demand, self._probability = search.demand, search.scenarios.probability
        self.unit = unit_work(search.network, search.demand[part.rows], part.weight)
        self._pricing_work = pricing_work(search.demand)
        self.pricing_seconds = self._pricing_work / WORK_PER_SECOND  # until it has been measured
        self._work_per_second = WORK_PER_SECOND

    def seed(self) -> None:
        """A first design, soon."""
        tunings = [Tuning(width=width) for width in FIRST_WIDTHS]
        if self.search.best.any():
            tunings.insert(0, GENTLE)
        self._round(tunings, self.unit)

    def bound(self) -> None:
        """Compute the bound on one worker, and meanwhile anneal on another."""
        search, work = self.search, SECOND_ROUND * self.unit
        seconds = min(BOUND * self.unit / WORK_PER_SECOND, BOUND_SHARE * search.settings.seconds)
        order = BoundOrder(
            search.network, self._demand, self._probability, work=work_for(seconds), upper_bound=search.objective
        )
        runs = round(seconds * WORK_PER_SECOND / (work + self._pricing_work))
        if runs == 1:  # which may then as well fill the time
            work = max(seconds * WORK_PER_SECOND - self._pricing_work, self.unit)
        self._round(self._variants(runs), work, order)

    def polish(self) -> None:
        """Go on until the rounds no longer gain, or the time is up."""
        search, length, fruitless = self.search, SECOND_ROUND, 0
        patience = 1 if search.settings.time_limit is None else PATIENCE
        while fruitless < patience and not search.proved:
            length, before = min(GROWTH * length, LONGEST_ROUND), search.objective
            work = length * self.unit
            runs = len(VARIANTS) if work > 4 * self._pricing_work else 2
            # One long run beats two short ones, so a round that would leave less than its own time takes it all.
            if 2 * self._seconds(runs, work) > search.clock.left:
                self._round(self._variants(len(search.team.workers)), math.inf)
                search.cut_short = True
                return
            self._round(self._variants(runs), work)
            if length == LONGEST_ROUND:
                fruitless = fruitless + 1 if search.objective > before * (1 - GAIN) else 0

    def _variants(self, count: int) -> list[Tuning]:
        variants = [VARIANTS[number % len(VARIANTS)] for number in range(count)]
        tuning = self.tuning
        return [
            replace(tuning, width=tuning.width * wider, melting=tuning.melting * hotter) for wider, hotter in variants
        ]

    def _seconds(self, runs: int, work: float) -> float:
        """How long a round would take."""
        return math.ceil(runs / len(self.search.team.workers)) * (work / self._work_per_second + self.pricing_seconds)

    def _round(self, tunings: Sequence[Tuning], work: float, bound: BoundOrder | None = None) -> None:
        search = self.search
        turns = math.ceil((len(tunings) + bool(bound)) / len(search.team.workers))
        each = (search.clock.left - RESERVE * search.settings.seconds) / turns
        seconds = max(each - MARGIN * self.pricing_seconds, each / 10, 0.1)
        orders = [
            Cooling(
                network=search.network,
                demand=self._demand,
                probability=self._probability,
                starts=(search.best,),
                work=work,
                seed=int(search.rng.integers(2**32)),
                tuning=tuning,
                seconds=seconds,
            )
            for tuning in tunings
        ]
        tasks: list[tuple[Task, Any]] = [(dual_bound, bound)] if bound else []
        outputs = search.team.map(_perform, [*tasks, *((cool, order) for order in orders)], search.clock)
        if bound and (found := outputs.pop(0)):
            search.raise_bound(found.bound)
        search.cut_short |= search.clock.over() or any(run is None or run.hurried for run in outputs)
        self._learn([(order, run) for order, run in zip(orders, outputs, strict=True) if run])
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
        if os.environ.get("LAB"):
            for o, r in runs:
                print(
                    f"{search._whole_clock.elapsed:.0f}s {o.work:.0e} {o.tuning} true {search.cost(r.design):.1f} stand {r.stand_in:.1f} fleet {search.network.crossings @ r.design} cool {r.cooling_seconds:.1f} price {r.pricing_seconds:.1f} w {r.tuning.width:.2f}",
                    file=sys.stderr,
                )
        search.pool.trim()
        hottest = max(each.tuning.melting for each, _ in runs)
        measured = [run.tuning for each, run in runs if each.tuning.melting == hottest]
        self.tuning = Tuning(
            melting=float(np.mean([tuning.melting for tuning in measured])),
            freezing=float(np.mean([tuning.freezing for tuning in measured])),
            width=math.sqrt(order.tuning.width * best.tuning.width),
        )
        self.pricing_seconds = max(run.pricing_seconds for _, run in runs)
        if not best.hurried:
            self._work_per_second = order.work / max(best.cooling_seconds, 1e-3)


def _perform(task: tuple[Task, Any], clock: Clock) -> Any:
    function, order = task
    return function(order, clock)
