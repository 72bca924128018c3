"""The state of one run, which its stages share: the designs met, the best bound, the clock and the workers."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.errors import InputError
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.evaluation.verification import check_served, contradictions
from ssnd.mip.cutsets import Cut
from ssnd.mip.grouping import Part, fit_groups
from ssnd.mip.task import Order, Outcome, Subproblem, fulfil, key
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.model.penalty import Penalty
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.best_bound import FAILED_CHECK, BestBound
from ssnd.solving.bounds.floor import floor_prices
from ssnd.solving.pool import Pool
from ssnd.solving.result import PROOF, Progress, Stage, relative_gap
from ssnd.solving.workers.team import Team


@dataclass(frozen=True, eq=False)
class Memory:
    """What a search has learnt, from which another search of the same case can go on."""

    network: Network
    pool: Pool
    bound: BestBound
    appeal: Floats
    cuts: tuple[Cut, ...] = ()

    @classmethod
    def first(cls, case: Case, everything: Part) -> "Memory":
        """The design that only keeps the pins, and a bound that needs no solver. Neither builds the flow graph."""
        scenarios = case.scenarios
        network = Network.of(case.instance, scenarios.demand)
        return cls(
            network=network,
            pool=Pool(everything, evaluate(network, network.base_design(), scenarios.demand)),
            bound=BestBound(float(scenarios.mean() @ floor_prices(network)), network.cost_unit),
            appeal=np.zeros(len(network)),
        )


class Search:
    """One run's state.

    Attributes
    ----------
    everything
        All the scenarios, as a `Part`.
    appeal, cuts
        How much the relaxations like each service, and the cut-sets that were found to tighten them.
    cut_short
        Whether the clock has changed the course of the run.
    warnings
        Sentences for the result.
    """

    def __init__(
        self,
        case: Case,
        settings: Settings,
        team: Team,
        clock: Clock,
        progress: Callable[[Progress], None] | None = None,
        *,
        memory: Memory | None = None,
    ) -> None:
        self._cpu_at_start = time.thread_time() + team.cpu_seconds
        self.settings, self.team, self.clock = settings, team, clock
        self.scenarios, self.demand = case.scenarios, case.scenarios.demand
        self.everything = Part.of(np.arange(len(case.scenarios)), case.scenarios.probability)
        memory = memory or Memory.first(case, self.everything)
        self.network, self.pool, self._bound = memory.network, memory.pool, memory.bound
        self.appeal, self.cuts = memory.appeal, memory.cuts
        self.rng = np.random.default_rng(settings.seed)
        self.iteration = 0
        self.cut_short = False
        self.warnings: list[str] = []
        self.trace: list[Progress] = []
        self._stage: Stage = "seeding"
        self._whole_clock, self._progress = clock, progress
        team.heartbeat = self.report

    @property
    def memory(self) -> Memory:
        return Memory(network=self.network, pool=self.pool, bound=self._bound, appeal=self.appeal, cuts=self.cuts)

    @property
    def cpu_seconds(self) -> float:
        """The processor time so far, of this thread and of the workers."""
        return time.thread_time() + self.team.cpu_seconds - self._cpu_at_start

    @property
    def objective(self) -> float:
        return self.pool.objective

    @property
    def best(self) -> Design:
        return self.pool.best.design

    @property
    def bound(self) -> float:
        """The best lower bound; 0 after a `failure`."""
        return self._bound.value(self.objective)

    @property
    def failure(self) -> str | None:
        """What went wrong with the numbers, such as a bound above a known design. Nothing is proved after that."""
        return self._bound.failure if self.bound == 0 else None

    @property
    def proved(self) -> bool:
        return not self.failure and relative_gap(self.objective, self.bound) <= PROOF

    def cost(self, design: Design) -> float:
        """The true cost of a design in the pool."""
        return self.everything.cost(self.pool[design])

    def serves(self, design: Design) -> bool:
        """Whether a design carries all the freight that may never be outsourced. Only then is its cost a real one."""
        try:
            check_served(self.network, design, self.demand, self.scenarios.probability)
        except InputError:
            return False
        return True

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
        self, part: Part, most: int, tolerance: float, penalty: Penalty | None = None, also: Sequence[Evaluation] = ()
    ) -> Groups:
        """Groups of a part's scenarios that suit the designs met lately, to a share of the best cost."""
        designs = [*also, *self.pool.telling()]
        return fit_groups(part, self.demand, designs, most, tolerance * self.objective, penalty)

    def whole(self, groups: Groups) -> Subproblem:
        """The subproblem over every service."""
        return Subproblem(groups, self.network.least, self.network.most)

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
        self.pool.add(evaluate(self.network, design, self.demand))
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
            self._bound.offer(bound)
            self.report()

    def verify(self) -> None:
        """Check the best design's rules, flows and cost in the user's own units, and note any `failure`."""
        found = "the best schedule found in the time given" if self.cut_short else "the best schedule found"
        check_served(self.network, self.best, self.demand, self.scenarios.probability, schedule=found)
        if faults := contradictions(self.network, self.pool.best, self.demand):
            self._bound.failure = " ".join([FAILED_CHECK, *faults])

    def report(self, disagreement: float | None = None) -> None:
        """Tell the caller how things stand. The trace keeps only reports in which more than the time has changed."""
        now = Progress(
            seconds=self._whole_clock.elapsed,
            stage=self._stage,
            iteration=self.iteration,
            objective=self.objective,
            lower_bound=self.bound,
            disagreement=disagreement,
        )
        if not self.trace or self.trace[-1].replace(seconds=now.seconds) != now:
            self.trace.append(now)
        if self._progress:
            self._progress(now)


def _priced(task: tuple[Network, Design, Floats], clock: Clock) -> Evaluation:
    return evaluate(*task)
