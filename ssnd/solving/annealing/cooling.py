"""One annealing run, as a task for a worker: cool a design, price it truly, and say how to do better next time."""

import math
import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ssnd.arrays import Floats
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import Evaluation, evaluate
from ssnd.model.network import Design, Network
from ssnd.model.penalty import Penalty
from ssnd.solving.annealing.sizes import is_stiff
from ssnd.solving.annealing.standin import Spread

if TYPE_CHECKING:
    from ssnd.solving.annealing.chain import Chain

STEPS = 60  # temperatures of a run
QUENCH = 0.04  # the last share of a run is spent far below freezing, to take the gains that are left
QUENCHED = 0.3  # of the freezing temperature
LONGEST_STEP = 500_000  # work; a run that the clock paces looks at it this often
# A design has melted where its cost is this much above the final one, and frozen where it is within this much. Work
# outside that range gains little.
MELTED = 0.06
FROZEN = 0.004
COLDEST = (0.14, 0.05)  # a short run lags, and puts both too low; no network tried did better below these
WARMER = 1.15  # the next run starts this much warmer if this one never melted
# Where outsourcing is very dear, no vehicle can ever be dropped. So a run starts with a load's outsourcing held to a
# few trips, and lets it rise as it cools.
SOFT_OUTSOURCING = (15, 60)
WIDTHS = (0.1, 2.0)
BISECTIONS = 5
AGREEMENT = 1e-3  # a stand-in cost this much above the true one still counts as equal


@dataclass(frozen=True)
class Tuning:
    """The temperatures between which a run cools, in typical trips, and the stand-in's width.

    The defaults span every network tried. Each run measures values that suit its own.
    """

    melting: float = 0.3
    freezing: float = 0.03
    width: float = 0.6


@dataclass(frozen=True, eq=False)
class Cooling:
    """What to anneal, for the scenarios `demand` and `probability`.

    Attributes
    ----------
    starts
        The run begins from the one that is cheapest under the stand-in.
    work, seconds
        Whichever would run out first paces the run, so that it always ends cold.
    priced
        Whether to price the design on the scenarios, and to fit the width to that.
    """

    network: Network
    demand: Floats
    probability: Floats
    starts: tuple[Design, ...]
    work: float
    seed: int
    tuning: Tuning = field(default_factory=Tuning)
    penalty: Penalty | None = None
    seconds: float = math.inf
    priced: bool = True


@dataclass(frozen=True, eq=False)
class Cooled:
    """What a run gave.

    Attributes
    ----------
    tuning
        What the run suggests for the next.
    hurried
        Whether the clock changed its course.
    cooling_seconds, pricing_seconds
        The wall time of each part, from which later runs are planned. Compiling is in neither.
    """

    design: Design
    stand_in: float
    priced: Evaluation | None
    tuning: Tuning
    hurried: bool
    moves: int
    cpu_seconds: float
    cooling_seconds: float
    pricing_seconds: float


def cool(order: Cooling, clock: Clock) -> Cooled:
    from ssnd.solving.annealing.chain import Chain  # numba takes a while to load, and only workers need it

    network, cpu, pace = order.network, time.thread_time(), Clock(order.seconds)
    spread = Spread.of(order.demand, order.probability)
    chains = [
        Chain(network, spread, start, width=order.tuning.width, seed=order.seed, clock=clock, penalty=order.penalty)
        for start in order.starts
    ]
    chain, began = min(chains, key=lambda each: each.cost), time.monotonic()
    start, start_cost = chain.design, chain.cost
    curve, hurried = _cool(chain, order, Clock(pace.left, clock.over))
    melting, freezing = _range(curve, chain.cost, order.tuning)
    # Under a penalty the start may be the very design that the bundles are agreeing on, and must not be lost by chance.
    design, stand_in = (start, start_cost) if order.penalty and start_cost <= chain.cost else (chain.design, chain.cost)
    cooled = time.monotonic()

    priced, width = None, order.tuning.width
    if order.priced:
        priced = evaluate(network, design, order.demand)
        # A new chain, because the old one has packed its chunks more neatly than real freight would lie.
        fresh = Chain(network, spread, design, width=width, seed=order.seed, clock=clock)
        width = _fitted_width(fresh, priced.fixed + float(order.probability @ priced.recourse))
    return Cooled(
        design=design,
        stand_in=stand_in,
        priced=priced,
        tuning=Tuning(melting=melting, freezing=freezing, width=width),
        hurried=hurried or clock.over(),
        moves=chain.moves,
        cpu_seconds=time.thread_time() - cpu,
        cooling_seconds=cooled - began,
        pricing_seconds=time.monotonic() - cooled,
    )


def _cool(chain: "Chain", order: Cooling, pace: Clock) -> tuple[Floats, bool]:
    """Cool geometrically. Returns each step's temperature and cost, (steps, 2), and whether the clock set the pace."""
    melting, freezing = order.tuning.melting, order.tuning.freezing
    step_work = min(order.work / STEPS, LONGEST_STEP)
    soften, (first, last) = is_stiff(order.network) and not order.penalty, SOFT_OUTSOURCING
    curve, done, hurried = [(melting, chain.cost)], 0.0, False
    while done < order.work and not pace.over():
        # The clock takes over only once it is clearly ahead, so that a slow first step changes nothing.
        hurried |= pace.elapsed / pace.seconds > done / order.work + 0.1 or math.isinf(order.work)
        progress = max(done / order.work, pace.elapsed / pace.seconds if hurried else 0)
        temperature = melting * (freezing / melting) ** progress if progress < 1 - QUENCH else QUENCHED * freezing
        if soften:
            chain.limit_outsourcing(first * (last / first) ** progress if progress < 1 - 2 * QUENCH else math.inf)
        chain.run(step_work / (10 if hurried else 1), temperature)
        done += step_work / (10 if hurried else 1)
        curve.append((temperature, chain.cost))
    chain.limit_outsourcing(math.inf)
    chain.settle()
    return np.array(curve), hurried or done < order.work


def _range(curve: Floats, final: float, tuning: Tuning) -> tuple[float, float]:
    """The temperatures at which a run was last molten, and last not yet frozen."""
    temperature, excess = np.maximum(curve[:, 0], tuning.freezing), curve[:, 1] - final
    molten, loose = (np.flatnonzero(excess > share * abs(final)) for share in (MELTED, FROZEN))
    melting = temperature[molten[-1]] if len(molten) else WARMER * tuning.melting
    freezing = temperature[loose[-1]] / WARMER if len(loose) else tuning.freezing
    melting, freezing = np.maximum((melting, freezing), COLDEST)
    return float(melting), float(min(freezing, melting / WARMER**3))


def _fitted_width(chain: "Chain", true_cost: float) -> float:
    """The largest width at which the stand-in makes a design no dearer than it truly is.

    Of all widths, about that one also tells best which of two designs is the cheaper.
    """
    narrow, wide = WIDTHS
    for _ in range(BISECTIONS):
        chain.widen(middle := math.sqrt(narrow * wide))
        narrow, wide = (middle, wide) if chain.cost <= true_cost * (1 + AGREEMENT) else (narrow, middle)
    return math.sqrt(narrow * wide)
