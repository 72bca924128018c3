"""One annealing run, as a task for a worker: cool a design, evaluate it, and say how to do better next time."""

import math
import time
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.evaluation.objective import Objective, Penalty
from ssnd.model.network import Design, Network
from ssnd.solving.annealing.sizes import Spread, hires_compete, is_stiff
from ssnd.solving.course import Course

if TYPE_CHECKING:
    from ssnd.solving.annealing.chain import Chain

STEPS = 60  # temperatures of a run
QUENCH = 0.04  # the last share of a run is spent far below freezing, to take the gains that are left
QUENCHED = 0.3  # of the freezing temperature
LONGEST_STEP = 500_000  # work
# A design has melted where its cost is this much above the final one, and frozen where it is within this much. Work
# outside that range gains little.
MELTED = 0.06
FROZEN = 0.004
COLDEST = (0.14, 0.05)  # a short run lags, and puts both too low; no network tried did better below these
WARMER = 1.15  # the next run starts this much warmer if this one never melted
# Where outsourcing is very dear, no vehicle can ever be dropped. So a run starts with a load's outsourcing held to a
# few trips, and lets it rise as it cools.
SOFT_OUTSOURCING = (15, 60)
# A hire is the quick way to carry a load, and then stands in the way of the several tours that would do it for less.
# So a hot run starts with hires this many times as dear, and has their price right after this share of its course.
# That saved 3% on an overnight network. The way back is open: one move turns a tour into hires.
DEAR_HIRES, DEAR_UNTIL = 2.5, 0.75
# A blurred run starts at this share of the melting temperature, and is sharp again after this share of its course.
BLURRED_MELTING, BLURRED_UNTIL = 0.55, 0.92
WIDTHS = (0.1, 2.0)
BISECTIONS = 5
AGREEMENT = 1e-3  # a surrogate cost this much above the true one still counts as equal


@dataclass(frozen=True)
class Tuning:
    """The temperatures between which a run cools, in typical trips, and the surrogate's width.

    The defaults span every network tried. Each run measures values that suit its own.
    """

    melting: float = 0.3
    freezing: float = 0.03
    width: float = 0.6


@dataclass(frozen=True, eq=False)
class Cooling:
    """What to anneal.

    Attributes
    ----------
    starts
        The run begins from the one that is cheapest under the surrogate.
    work, seconds
        As in `Course`.
    blur
        The `Chain.blur` at the start.
    evaluates
        Whether to evaluate the design on the scenarios, and to fit the width to that.
    """

    network: Network
    objective: Objective
    starts: tuple[Design, ...]
    work: float
    seed: int
    tuning: Tuning = field(default_factory=Tuning)
    penalty: Penalty | None = None
    seconds: float = math.inf
    blur: float = 0
    evaluates: bool = True


@dataclass(frozen=True, eq=False)
class Cooled:
    """What a run gave.

    Attributes
    ----------
    tuning
        What the run suggests for the next.
    hurried
        Whether the clock changed its course.
    cooling_seconds, evaluation_seconds
        The wall time of each part, from which later runs are planned. Compiling is in neither.
    """

    design: Design
    surrogate: float
    evaluation: Evaluation | None
    tuning: Tuning
    hurried: bool
    moves: int
    cpu_seconds: float
    cooling_seconds: float
    evaluation_seconds: float


def cool(task: Cooling, clock: Clock) -> Cooled:
    from ssnd.solving.annealing.chain import Chain  # numba takes a while to load, and only workers need it

    network, cpu, pace = task.network, time.thread_time(), Clock(task.seconds)
    spread = Spread.of(task.objective)
    chains = [
        Chain(network, spread, start, width=task.tuning.width, seed=task.seed, clock=clock, penalty=task.penalty)
        for start in task.starts
    ]
    chain, began = min(chains, key=lambda each: each.cost), time.monotonic()
    start, start_cost = chain.design, chain.cost
    curve, hurried = _cool(chain, task, Clock(pace.left, clock.over))
    tuning = task.tuning if task.blur else _measured(curve, chain.cost, task.tuning)
    # Under a penalty the start may be the very design that the bundles are agreeing on, and must not be lost by chance.
    design, surrogate = (start, start_cost) if task.penalty and start_cost <= chain.cost else (chain.design, chain.cost)
    cooled = time.monotonic()

    evaluation = evaluate(network, design, task.objective.demand) if task.evaluates else None
    if evaluation:
        tuning = replace(tuning, width=fitted_width((task, evaluation), clock))
    return Cooled(
        design=design,
        surrogate=surrogate,
        evaluation=evaluation,
        tuning=tuning,
        hurried=hurried or clock.over(),
        moves=chain.moves,
        cpu_seconds=time.thread_time() - cpu,
        cooling_seconds=cooled - began,
        evaluation_seconds=time.monotonic() - cooled,
    )


def _cool(chain: "Chain", task: Cooling, pace: Clock) -> tuple[Floats, bool]:
    """Cool geometrically. Returns each step's temperature and cost, (steps, 2), and whether the clock set the pace."""
    melting, freezing = task.tuning.melting * (BLURRED_MELTING if task.blur else 1), task.tuning.freezing
    freezing = min(freezing, melting / WARMER**2)
    course = Course(task.work, min(task.work / STEPS, LONGEST_STEP), pace)
    soften, (first, last) = is_stiff(task.network) and not task.penalty, SOFT_OUTSOURCING
    network, heat = task.network, min(task.tuning.melting / Tuning.melting, 1)
    surcharges = hires_compete(network) and not task.penalty
    curve = [(melting, chain.cost)]
    for progress, work in course:
        temperature = melting * (freezing / melting) ** progress if progress < 1 - QUENCH else QUENCHED * freezing
        if task.blur:
            chain.blur(task.blur * max(1 - progress / BLURRED_UNTIL, 0))
        if soften:
            chain.limit_outsourcing(first * (last / first) ** progress if progress < 1 - 2 * QUENCH else math.inf)
        if surcharges:
            chain.surcharge_hires(DEAR_HIRES ** (heat * max(1 - progress / DEAR_UNTIL, 0)))
        chain.run(work, temperature)
        curve.append((temperature, chain.cost))
    chain.blur(0)
    chain.surcharge_hires(1)
    chain.limit_outsourcing(math.inf)
    chain.settle()
    return np.array(curve), course.hurried


def _measured(curve: Floats, final: float, tuning: Tuning) -> Tuning:
    """The tuning with the temperatures at which a run was last molten, and last not yet frozen."""
    temperature, excess = np.maximum(curve[:, 0], tuning.freezing), curve[:, 1] - final
    molten, loose = (np.flatnonzero(excess > share * abs(final)) for share in (MELTED, FROZEN))
    melting = temperature[molten[-1]] if len(molten) else WARMER * tuning.melting
    freezing = temperature[loose[-1]] / WARMER if len(loose) else tuning.freezing
    melting, freezing = np.maximum((melting, freezing), COLDEST)
    return replace(tuning, melting=float(melting), freezing=float(min(freezing, melting / WARMER**3)))


def fitted_width(run: tuple[Cooling, Evaluation], clock: Clock) -> float:
    """The largest width at which the spread of demand adds no more to the surrogate than to the true cost.

    Of all widths, about that one also tells best which of two designs is the cheaper. What the surrogate overstates
    with next to no spread is left aside: it comes of chunks that cannot be split, and no width would mend it.
    """
    from ssnd.solving.annealing.chain import Chain

    (task, evaluation), (narrow, wide) = run, WIDTHS
    spread = Spread.of(task.objective)
    # A new chain, because the run's own has packed its chunks more neatly than real freight would lie.
    chain = Chain(task.network, spread, evaluation.design, width=task.tuning.width, seed=task.seed, clock=clock)
    at_mean = evaluate(task.network, evaluation.design, spread.mean[None])
    chain.widen(narrow)
    overstated = max(chain.cost - at_mean.fixed - float(at_mean.recourse[0]), 0)
    target = (task.objective.value(evaluation) + overstated) * (1 + AGREEMENT)
    for _ in range(BISECTIONS):
        chain.widen(middle := math.sqrt(narrow * wide))
        narrow, wide = (middle, wide) if chain.cost <= target else (narrow, middle)
    return math.sqrt(narrow * wide)
