"""The value of the stochastic solution (VSS) and of perfect information (EVPI), as ranges that are sure to hold them.

With RP the least expected cost, EEV the expected cost of the design that is best for mean demand, and WS the expected
cost of designing after demand is known: VSS = EEV − RP and EVPI = RP − WS. Unproved solves bound each term.
"""

from collections.abc import Sequence

import numpy as np

from ssnd.analysis.words import number
from ssnd.arrays import Floats, Ints
from ssnd.model.network import Design, Network
from ssnd.model.pricing import price
from ssnd.scenarios.types import Scenarios
from ssnd.settings import Settings
from ssnd.solving.mips.alone import solve_alone
from ssnd.solving.result import PROOF, relative_gap
from ssnd.solving.workers.clock import Clock
from ssnd.solving.workers.team import Team
from ssnd.values import Value

NODES = 1_000_000  # in effect, the clock decides
MOST_ROWS = 500  # scenarios that are solved alone; the others borrow their bounds
ROUND = 8  # rows solved before the designs that they found are priced and passed on


class Range(Value):
    """Two figures between which the truth lies for certain. They are equal where it is proved."""

    low: float
    high: float

    @classmethod
    def around(cls, low: float, found: float, high: float, scale: float) -> "Range":
        """The range of a figure that cannot be negative: just the value `found`, if a cost of `scale` proves it."""
        low, found, high = (value if value > 1e-9 * scale else 0.0 for value in (low, found, high))
        return cls(low=found, high=found) if high - low <= PROOF * scale else cls(low=low, high=high)

    @property
    def proved(self) -> bool:
        return self.low == self.high

    def text(self) -> str:
        return number(self.low) if self.proved else f"between {number(self.low)} and {number(self.high)}"


class Information(Value):
    """The two values of information on a case's own scenarios.

    Attributes
    ----------
    optimum, wait_and_see
        RP and WS.
    mean_design_cost, mean_design_proved
        The expected cost of the best design found for mean demand, which is EEV if that design was proved best.
    """

    vss: Range
    evpi: Range
    optimum: Range
    wait_and_see: Range
    mean_design_cost: float
    mean_design_proved: bool


class Knowledge:
    """The designs seen so far, each priced on every scenario, and bounds on each scenario's own optimum."""

    def __init__(self, network: Network, scenarios: Scenarios) -> None:
        self.network, self.scenarios = network, scenarios
        self.designs: dict[bytes, Design] = {}
        self.expected: dict[bytes, float] = {}
        self.upper, self.lower = np.full(len(scenarios), np.inf), np.zeros(len(scenarios))

    def add_design(self, design: Design) -> float:
        """Price a design, and return its expected cost."""
        if (key := design.tobytes()) not in self.designs:
            priced = price(self.network, design, self.scenarios.demand)
            costs = priced.fixed + priced.recourse
            self.designs[key], self.expected[key] = design, float(self.scenarios.probability @ costs)
            self.upper = np.minimum(self.upper, costs)
        return self.expected[key]

    def add_bound(self, demand: Floats, bound: float) -> None:
        """Spread a bound for one demand to every scenario: a unit less saves at most its outsourcing cost."""
        saving = np.maximum(demand - self.scenarios.demand, 0) @ self.network.outsourcing_cost
        self.lower = np.maximum(self.lower, bound - saving)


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
    known, settings = Knowledge(network, scenarios), Settings(solver=settings.solver, mip_gap=0)
    for design in (network.empty_design(), *designs):
        known.add_design(design)
    mean, least = scenarios.mean(), scenarios.demand.min(axis=0)
    rows = np.array([mean, least])  # the least demand's bound holds in full for every scenario
    average, lightest = solve_alone(network, rows, designs, settings, team, clock.share(0.5), nodes=NODES)
    known.add_bound(mean, average.bound)
    known.add_bound(least, lightest.bound)
    mean_cost = known.add_design(average.design)
    for nodes in (0, NODES):  # a quick bound for many scenarios narrows the range more than a proof for a few
        _solve_scenarios(known, settings, team, clock, nodes)

    best = min(known.expected.values())
    ws_low, ws_high = float(scenarios.probability @ known.lower), float(scenarios.probability @ known.upper)
    # By Jensen's inequality the mean-demand problem bounds RP, as WS does.
    bound = min(max(lower_bound, average.bound, ws_low), best)
    proved = relative_gap(average.cost, average.bound) <= PROOF
    # Unproved, the best design for the mean is unknown; but it can outsource all demand above the mean.
    excess = float(scenarios.probability @ np.maximum(scenarios.demand - mean, 0) @ network.outsourcing_cost)
    eev = (mean_cost, mean_cost) if proved else (best, average.cost + excess)
    return Information(
        vss=Range.around(eev[0] - best, mean_cost - best, eev[1] - bound, best),
        evpi=Range.around(bound - ws_high, best - ws_high, best - ws_low, best),
        optimum=Range.around(bound, best, best, best),
        wait_and_see=Range.around(ws_low, ws_high, ws_high, best),
        mean_design_cost=mean_cost,
        mean_design_proved=proved,
    )


def _solve_scenarios(known: Knowledge, settings: Settings, team: Team, clock: Clock, nodes: int) -> None:
    """Solve scenarios alone, first those that add most to the range of WS."""
    scenarios = known.scenarios
    untried = np.ones(len(scenarios), dtype=bool)
    while not clock.over() and np.sum(~untried) < MOST_ROWS:
        width = known.upper - known.lower
        width = scenarios.probability * width * (untried & (width > PROOF * known.upper))
        chosen: Ints = np.argsort(-width, kind="stable")[: min(ROUND, np.count_nonzero(width))]
        if not len(chosen):
            return
        untried[chosen] = False
        rows, designs = scenarios.demand[chosen], list(known.designs.values())
        answers = solve_alone(known.network, rows, designs, settings, team, clock, nodes=nodes)
        for s, alone in zip(chosen, answers, strict=True):
            known.add_bound(scenarios.demand[s], alone.bound)
            known.upper[s] = min(known.upper[s], alone.cost)
            if not clock.over():
                known.add_design(alone.design)
