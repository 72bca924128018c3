"""The value of the stochastic solution (VSS) and of perfect information (EVPI), as ranges that are sure to hold them.

With RP the least expected cost, EEV the expected cost of the design that is best for mean demand, and WS the expected
cost of designing after demand is known: VSS = EEV − RP and EVPI = RP − WS. Unproved solves bound each term.
"""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ssnd.arrays import Floats, Ints
from ssnd.clock import Clock
from ssnd.evaluation.evaluate import evaluate
from ssnd.instance.units import BARE, Units
from ssnd.model.network import Design, Network
from ssnd.scenarios.types import Scenarios
from ssnd.settings import Settings
from ssnd.solving.exact.alone import Alone, solve_alone
from ssnd.solving.result import PROOF, relative_gap
from ssnd.solving.workers.team import Team
from ssnd.values import Value

NODES = 1_000_000  # in effect, the clock decides
MOST_ROWS = 500  # scenarios that are solved alone; the others borrow their bounds
ROUND = 8  # rows solved before the designs that they found are priced and passed on
NOISE = 1e-9  # the share of a cost below which a difference of costs is rounding
MEAN_SHARE = 0.5  # the share of the time for the mean-demand problem, without which VSS has no upper end


class Range(Value):
    """Two figures between which the truth lies for certain. They are equal where it is proved."""

    low: float
    high: float

    @classmethod
    def around(cls, *, low: float, found: float, high: float, scale: float) -> "Range":
        """The range of a figure that cannot be negative: just the value `found`, if a cost of `scale` proves it."""
        low, found, high = (value if value > NOISE * scale else 0.0 for value in (low, found, high))
        return cls(low=found, high=found) if high - low <= PROOF * scale else cls(low=low, high=high)

    @property
    def proved(self) -> bool:
        return self.low == self.high

    def text(self, units: Units = BARE) -> str:
        low, high = units.money(self.low, 5), units.money(self.high, 5)
        return low if self.proved else f"between {low} and {high}"


class Information(Value):
    """The two values of information on a case's own scenarios.

    Attributes
    ----------
    optimum, wait_and_see
        RP and WS.
    mean_design_cost, mean_design_proved
        The expected cost of the best design found for mean demand, which is EEV if that design was proved best.
    contradicted
        Whether a solver's bound was dropped. It is not stored; an assessment's notes say so.
    """

    vss: Range
    evpi: Range
    optimum: Range
    wait_and_see: Range
    mean_design_cost: float
    mean_design_proved: bool
    contradicted: bool = Field(False, exclude=True)


class Knowledge:
    """The designs seen so far, each priced on every scenario, and bounds on each scenario's own optimum.

    Attributes
    ----------
    designs, expected
        Each design and its expected cost, by its bytes.
    lower, upper
        (scenarios,): what each scenario would cost at least and at most, if it were known in advance.
    contradicted
        Whether a solver's bound lay above a known cost, and was dropped.
    """

    def __init__(self, network: Network, scenarios: Scenarios) -> None:
        self.network = network
        self.scenarios = scenarios
        self.designs: dict[bytes, Design] = {}
        self.expected: dict[bytes, float] = {}
        self.lower = np.zeros(len(scenarios))
        self.upper = np.full(len(scenarios), np.inf)
        self.contradicted = False

    def add_design(self, design: Design) -> float:
        """Price a design, and return its expected cost."""
        key = design.tobytes()
        if key not in self.designs:
            priced = evaluate(self.network, design, self.scenarios.demand)
            costs = priced.fixed + priced.recourse
            self.designs[key] = design
            self.expected[key] = float(self.scenarios.probability @ costs)
            self.upper = np.minimum(self.upper, costs)
        return self.expected[key]

    def add_bound(self, demand: Floats, alone: Alone) -> None:
        """Spread a bound for one demand to every scenario: a unit less saves at most its outsourcing cost."""
        shortfall = np.maximum(demand - self.scenarios.demand, 0)  # (scenarios, commodities)
        self.lower = np.maximum(self.lower, alone.bound - shortfall @ self.network.outsourcing_cost)
        self.contradicted |= alone.contradicted

    def doubt(self) -> Floats:
        """(scenarios,): what each adds to the range of WS. It is 0 where the scenario's optimum is proved."""
        width = self.upper - self.lower
        return np.where(width > PROOF * self.upper, self.scenarios.probability * width, 0)


def information(
    network: Network,
    scenarios: Scenarios,
    designs: Sequence[Design],
    lower_bound: float,
    settings: Settings,
    team: Team,
    clock: Clock,
) -> Information:
    """VSS and EVPI, given some designs and a valid bound on the optimum. More time gives narrower ranges."""
    settings = Settings(solver=settings.solver, mip_gap=0)
    known = Knowledge(network, scenarios)
    for design in (network.base_design(), *designs):
        known.add_design(design)
    for_mean = _solve_mean(known, designs, settings, team, clock.share(MEAN_SHARE))
    # A quick bound for many scenarios narrows the range more than a proof for a few, so it comes first.
    _solve_scenarios(known, settings, team, clock, nodes=0)
    _solve_scenarios(known, settings, team, clock, nodes=NODES)
    return _ranges(known, for_mean, lower_bound)


def _solve_mean(known: Knowledge, designs: Sequence[Design], settings: Settings, team: Team, clock: Clock) -> Alone:
    """Solve for mean demand, and for the least demand, whose bound holds in full for every scenario."""
    mean = known.scenarios.mean()
    least = known.scenarios.demand.min(axis=0)
    rows = np.array([mean, least])
    for_mean, for_least = solve_alone(known.network, rows, designs, settings, team, clock, nodes=NODES)
    known.add_bound(mean, for_mean)
    known.add_bound(least, for_least)
    known.add_design(for_mean.design)
    return for_mean


def _solve_scenarios(known: Knowledge, settings: Settings, team: Team, clock: Clock, *, nodes: int) -> None:
    """Solve scenarios alone, first those that add most to the range of WS."""
    demand = known.scenarios.demand
    tried = np.zeros(len(demand), dtype=bool)
    while not clock.over() and tried.sum() < MOST_ROWS:
        doubt = np.where(tried, 0, known.doubt())
        count = min(ROUND, np.count_nonzero(doubt))
        if not count:
            return
        chosen: Ints = np.argsort(-doubt, kind="stable")[:count]
        tried[chosen] = True
        designs = list(known.designs.values())
        answers = solve_alone(known.network, demand[chosen], designs, settings, team, clock, nodes=nodes)
        for scenario, alone in zip(chosen, answers, strict=True):
            known.add_bound(demand[scenario], alone)
            known.upper[scenario] = min(known.upper[scenario], alone.cost)
            if not clock.over():
                known.add_design(alone.design)


def _ranges(known: Knowledge, for_mean: Alone, lower_bound: float) -> Information:
    """Bound RP, WS and EEV from both sides, and from them the two differences."""
    probability = known.scenarios.probability
    ws_low = float(probability @ known.lower)
    ws_high = float(probability @ known.upper)

    rp_high = min(known.expected.values())
    # By Jensen's inequality the mean-demand problem bounds RP, as WS does.
    rp_low = min(max(lower_bound, for_mean.bound, ws_low), rp_high)

    eev_found = known.add_design(for_mean.design)
    proved = relative_gap(for_mean.cost, for_mean.bound) <= PROOF
    if proved:
        eev_low = eev_high = eev_found
    else:
        # The best design for the mean is unknown. It is no better than RP, and can outsource all above the mean.
        eev_low = rp_high
        eev_high = for_mean.cost + _outsourcing_above_mean(known)

    return Information(
        vss=Range.around(low=eev_low - rp_high, found=eev_found - rp_high, high=eev_high - rp_low, scale=rp_high),
        evpi=Range.around(low=rp_low - ws_high, found=rp_high - ws_high, high=rp_high - ws_low, scale=rp_high),
        optimum=Range.around(low=rp_low, found=rp_high, high=rp_high, scale=rp_high),
        wait_and_see=Range.around(low=ws_low, found=ws_high, high=ws_high, scale=rp_high),
        mean_design_cost=eev_found,
        mean_design_proved=proved,
        contradicted=known.contradicted,
    )


def _outsourcing_above_mean(known: Knowledge) -> float:
    """The expected cost of outsourcing whatever demand exceeds its mean."""
    scenarios = known.scenarios
    excess = np.maximum(scenarios.demand - scenarios.mean(), 0)  # (scenarios, commodities)
    return float(scenarios.probability @ excess @ known.network.outsourcing_cost)
