"""The state of one run, which its stages share: the designs met, the best bound, the clock and the workers."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.model.cutsets import Cut
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.model.penalty import Penalty
from ssnd.model.pricing import Priced, price
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.bounds.floor import floor_prices
from ssnd.solving.mips.grouping import Part, fit_groups
from ssnd.solving.mips.subproblem import Order, Outcome, Subproblem, fulfil, key
from ssnd.solving.pool import Pool
from ssnd.solving.result import PROOF, Progress, Stage, relative_gap
from ssnd.solving.workers.clock import Clock
from ssnd.solving.workers.team import Team


class Search:
    """Starts from the empty design, which outsources everything, and a bound that needs no solver."""

    def __init__(
        self, case: Case, settings: Settings, team: Team, clock: Clock, progress: Callable[[Progress], None] | None
    ) -> None:
        self.settings, self.team, self.clock = settings, team, clock
        self.scenarios, self.demand = case.scenarios, case.scenarios.demand
        self.network = network = Network.of(case.instance)
        self.everything = Part.of(np.arange(len(case.scenarios)), case.scenarios.probability)
        self.pool = Pool(self.everything, price(network, network.empty_design(), self.demand))
        self.bound = float(case.scenarios.mean() @ floor_prices(network))
        self.rng = np.random.default_rng(settings.seed)
        self.appeal = np.zeros(len(network))  # how much the relaxations like each service
        self.cuts: tuple[Cut, ...] = ()
        self.iteration = 0
        self.cut_short = False  # whether the clock has changed the course of the run
        self.warnings: list[str] = []
        self.trace: list[Progress] = []
        self._stage: Stage = "seeding"
        self._whole_clock, self._progress = clock, progress
        self._cpu_at_start = time.thread_time() + team.cpu_seconds
        team.heartbeat = self.report

    @property
    def cpu_seconds(self) -> float:
        """The processor time so far, of this thread and of the workers."""
        return time.thread_time() - self._cpu_at_start + self.team.cpu_seconds

    @property
    def objective(self) -> float:
        return self.pool.objective

    @property
    def best(self) -> Design:
        return self.pool.best.design

    @property
    def proved(self) -> bool:
        return relative_gap(self.objective, self.bound) <= PROOF

    def cost(self, design: Design) -> float:
        """The true cost of a design in the pool."""
        return self.everything.cost(self.pool[design])

    def over(self) -> bool:
        """Whether the stage must end now."""
        over = self.clock.over()
        self.cut_short |= over
        return over

    @contextmanager
    def stage(self, stage: Stage, share: float = 1) -> Iterator[None]:
        """Name a stage, and hold it to a share of the time that is left."""
        self._stage, self.clock = stage, self._whole_clock.share(share)
        self.report()
        yield
        self.clock = self._whole_clock

    def groups(
        self, part: Part, most: int, tolerance: float, penalty: Penalty | None = None, also: Sequence[Priced] = ()
    ) -> Groups:
        """Groups of a part's scenarios that suit the designs met lately, to a share of the best cost."""
        designs = [*also, *self.pool.telling()]
        return fit_groups(part, self.demand, designs, most, tolerance * self.objective, penalty)

    def whole(self, groups: Groups) -> Subproblem:
        """The subproblem over every service."""
        return Subproblem(groups, self.network.empty_design(), self.network.most)

    def run(self, subproblems: Sequence[Subproblem]) -> list[Outcome]:
        """Solve subproblems side by side, and pool their designs in an order that does not depend on the workers."""
        known = self.pool.trim()
        orders = [
            Order(replace(problem, cuts=self.cuts), self.network, self.settings.solver, self.demand, known)
            for problem in subproblems
        ]
        outcomes = [outcome or Outcome() for outcome in self.team.map(fulfil, orders, self.clock)]
        for outcome in outcomes:
            self.cut_short |= outcome.timed_out
            for priced in outcome.priced:
                self.pool.add(priced)
            for design in reversed(outcome.designs):
                self.pool.add(self.pool[design])
        self.report()
        return outcomes

    def price(self, design: Design) -> float:
        """The true cost of a feasible design. A new one is priced here and now, whatever the clock says, and pooled."""
        if (cost := self.pool.cost(design)) is not None:
            return cost
        self.pool.trim()
        self.pool.add(price(self.network, design, self.demand))
        return self.cost(design)

    def price_all(self, designs: Iterable[Design]) -> None:
        """Have the workers price those designs that are new, as far as the clock allows, and pool them."""
        new = {key(design): design for design in designs if self.pool.cost(design) is None}
        tasks = [(self.network, design, self.demand) for design in new.values()]
        for priced in self.team.map(_priced, tasks, self.clock):
            if priced is None:
                self.cut_short = True
            else:
                self.pool.add(priced)
        self.pool.trim()

    def raise_bound(self, bound: float) -> None:
        """Take a bound that holds for the whole problem."""
        if bound > self.bound:
            self.bound = bound
            self.report()

    def report(self, disagreement: float | None = None) -> None:
        # A solver's tolerance can put its bound a hair above the true cost.
        self.bound = min(self.bound, self.objective)
        state = {"stage": self._stage, "iteration": self.iteration, "disagreement": disagreement}
        now = Progress(seconds=self._whole_clock.elapsed, objective=self.objective, lower_bound=self.bound, **state)
        if not self.trace or self.trace[-1].replace(seconds=now.seconds) != now:
            self.trace.append(now)
        if self._progress:
            self._progress(now)


def _priced(task: tuple[Network, Design, Floats], clock: Clock) -> Priced:
    return price(*task)
