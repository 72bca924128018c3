"""The state of one run, which its stages share: the designs met, the best bound, the clock and the workers."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.errors import InputError, RunError
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.evaluation.objective import Objective, Penalty, RiskMeasure
from ssnd.evaluation.verification import check_served, contradictions
from ssnd.mip.cutsets import Cut
from ssnd.mip.grouping import fit_groups
from ssnd.mip.task import Mip, MipResult, MipTask, key, solve_mip
from ssnd.model.groups import Groups
from ssnd.model.network import Design, Network
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.annealing.sizes import WORK_PER_SECOND, evaluation_work
from ssnd.solving.bounds.best import FAILED_CHECK, BestBound
from ssnd.solving.bounds.floor import floor_prices
from ssnd.solving.hedging.bundles import Bundles
from ssnd.solving.hedging.figures import Hedged
from ssnd.solving.pool import Pool
from ssnd.solving.result import PROOF, Progress, StageName, relative_gap
from ssnd.solving.sharing import evaluate_shared, evaluation_task, is_dear
from ssnd.solving.workers.team import Team

AT_ONCE = WORK_PER_SECOND  # an evaluation of up to this work is made whatever the clock says: a worker starts no sooner


@dataclass(frozen=True, eq=False)
class Memory:
    """What a run has learnt, from which another run on the same case can go on."""

    network: Network
    pool: Pool
    bound: BestBound
    lp_score: Floats
    cuts: tuple[Cut, ...] = ()

    @classmethod
    def first(cls, case: Case, objective: Objective) -> "Memory":
        """The design that only keeps the pins, and a bound that needs no solver. Neither builds the flow graph."""
        scenarios = case.scenarios
        network = Network.of(case.instance, scenarios.demand)
        return cls(
            network=network,
            pool=Pool(objective, evaluate(network, network.base_design(), scenarios.demand)),
            bound=BestBound(float(scenarios.mean() @ floor_prices(network)), network.cost_unit),
            lp_score=np.zeros(len(network)),
        )


class RunState:
    """One run's state.

    Attributes
    ----------
    objective
        What the run minimises, over all scenarios.
    bundles, hedged
        The bundles once they are made, and how hedging ended.
    lp_score, cuts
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
        self.case, self.scenarios, self.demand = case, case.scenarios, case.scenarios.demand
        measure = RiskMeasure(settings.risk_weight, settings.risk_level)
        self.objective = Objective.of(self.demand, self.scenarios.probability, measure)
        memory = memory or Memory.first(case, self.objective)
        self.network, self.pool, self._bound = memory.network, memory.pool, memory.bound
        self.lp_score, self.cuts = memory.lp_score, memory.cuts
        self.rng = np.random.default_rng(settings.seed)
        self.iteration = 0
        self.bundles: Bundles
        self.hedged: Hedged | None = None
        self.lagrangian_bounds: list[float] = []
        self.cut_short = False
        self.warnings: list[str] = []
        self.trace: list[Progress] = []
        self._stage: StageName = "seeding"
        self._whole_clock, self._progress = clock, progress
        team.heartbeat = self.report

    @property
    def memory(self) -> Memory:
        return Memory(network=self.network, pool=self.pool, bound=self._bound, lp_score=self.lp_score, cuts=self.cuts)

    @property
    def cpu_seconds(self) -> float:
        """The processor time so far, of this thread and of the workers."""
        return time.thread_time() + self.team.cpu_seconds - self._cpu_at_start

    @property
    def best_value(self) -> float:
        return self.pool.best_value

    @property
    def best(self) -> Design:
        return self.pool.best.design

    @property
    def bound(self) -> float:
        """The best lower bound; 0 after a `failure`."""
        return self._bound.value(self.best_value)

    @property
    def failure(self) -> str | None:
        """What went wrong with the numbers, such as a bound above a known design. Nothing is proved after that."""
        return self._bound.failure if self.bound == 0 else None

    @property
    def proved(self) -> bool:
        return not self.failure and relative_gap(self.best_value, self.bound) <= PROOF

    def value_of(self, design: Design) -> float:
        """The true value of a design in the pool."""
        return self.objective.value(self.pool[design])

    def expected_cost(self, design: Design, objective: Objective | None = None) -> float:
        """A design's expected cost, over all scenarios or those of an `objective`."""
        evaluation = self.pool[design] if design in self.pool else evaluate(self.network, design, self.demand)
        return (objective or self.objective).expected(evaluation)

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
    def stage(self, stage: StageName, share: float = 1) -> Iterator[None]:
        """Name a stage, and hold it to a share of the time that is left."""
        self._stage, self.clock = stage, self._whole_clock.share(share)
        self.report()
        yield
        self.clock = self._whole_clock

    def groups(
        self,
        objective: Objective,
        most: int,
        tolerance: float,
        penalty: Penalty | None = None,
        also: Sequence[Evaluation] = (),
    ) -> Groups:
        """Groups of an objective's scenarios that suit the designs met lately, to a share of the best cost."""
        designs = [*also, *self.pool.representative()]
        return fit_groups(objective, designs, most, tolerance * self.best_value, penalty)

    def whole(self, groups: Groups) -> Mip:
        """The MIP over every service."""
        return Mip(groups, self.network.least, self.network.most)

    def run(self, mips: Sequence[Mip]) -> list[MipResult]:
        """Solve MIPs side by side, and pool their designs in an order that does not depend on the workers."""
        known = self.pool.trim()
        mips = [replace(mip, cuts=self.cuts, measure=self.objective.measure) for mip in mips]
        tasks = [MipTask(mip, self.network, self.settings.solver, self.demand, known) for mip in mips]
        results = [result or MipResult() for result in self.team.map(solve_mip, tasks, self.clock)]
        for result in results:
            self.cut_short |= result.timed_out
            for evaluation in result.evaluations:
                self.pool.add(evaluation)
            for design in reversed(result.designs):
                self.pool.add(self.pool[design])
        self.report()
        return results

    def evaluate(self, design: Design) -> float:
        """The true value of a feasible design. A new one is evaluated and pooled at once, whatever the clock says."""
        if (value := self.pool.value_of(design)) is not None:
            return value
        self.pool.trim()
        self.pool.add(evaluate(self.network, design, self.demand))
        return self.value_of(design)

    def evaluation_in_time(self, design: Design) -> Evaluation | None:
        """Any design's evaluation, not pooled. A slow one is left to the workers, and given up as the run ends."""
        if design in self.pool:
            return self.pool[design]
        if evaluation_work(self.demand) <= AT_ONCE:
            return evaluate(self.network, design, self.demand)
        evaluation = evaluate_shared(self.network, design, self.demand, self.team, self._whole_clock)
        self.cut_short |= evaluation is None
        return evaluation

    def offer(self, design: Design) -> None:
        """Pool a feasible design, if it can be evaluated in time."""
        if self.pool.value_of(design) is None and (evaluation := self.evaluation_in_time(design)):
            self.pool.trim()
            self.pool.add(evaluation)

    def evaluate_all(self, designs: Iterable[Design]) -> None:
        """Have the workers evaluate those designs that are new, as far as the clock allows, and pool them."""
        new = {key(design): design for design in designs if self.pool.value_of(design) is None}
        if len(new) == 1 and is_dear(self.demand):
            self.offer(*new.values())
            return
        tasks = [(self.network, design, self.demand) for design in new.values()]
        for evaluation in self.team.map(evaluation_task, tasks, self.clock):
            if evaluation is None:
                self.cut_short = True
            else:
                self.pool.add(evaluation)
        self.pool.trim()

    def raise_bound(self, bound: float) -> None:
        """Take a bound that holds for the whole problem."""
        if bound > self.bound:
            self._bound.offer(bound)
            self.report()

    def verify(self) -> None:
        """Check the best design's rules, flows and cost in the user's own units, and note any `failure`."""
        if self.cut_short and not self.proved and not self.serves(self.best):
            ended = "was cancelled" if self.clock.cancelled() else f"reached its limit of {self.settings.seconds:g} s"
            raise RunError(
                f"The run {ended} before it found a schedule that carries all the freight that may never be "
                "outsourced. Give it longer."
            )
        check_served(
            self.network, self.best, self.demand, self.scenarios.probability, schedule="the best schedule found"
        )
        if faults := contradictions(self.network, self.pool.best, self.demand):
            self._bound.failure = " ".join([FAILED_CHECK, *faults])

    def report(self, disagreement: float | None = None) -> None:
        """Tell the caller how things stand. The trace keeps only reports in which more than the time has changed."""
        now = Progress(
            seconds=self._whole_clock.elapsed,
            stage=self._stage,
            iteration=self.iteration,
            objective=self.best_value,
            lower_bound=self.bound,
            disagreement=disagreement,
        )
        if not self.trace or self.trace[-1].replace(seconds=now.seconds) != now:
            self.trace.append(now)
        if self._progress:
            self._progress(now)
