"""What is minimised: the scenarios, their weights, the measure of risk, and hedging's penalty."""

from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.evaluation.evaluate import Evaluation
from ssnd.model.groups import Groups
from ssnd.model.network import Design

LEVEL = 0.95


@dataclass(frozen=True)
class Risk:
    """A cost distribution in four figures.

    Attributes
    ----------
    value_at_risk
        The least cost that is not exceeded with a probability of 95%.
    tail_mean
        The mean cost of the worst 5% of outcomes, also called the conditional value at risk.
    """

    mean: float
    value_at_risk: float
    tail_mean: float
    worst: float


def risk(costs: Floats, probability: Floats, level: float = LEVEL) -> Risk:
    """The risk in costs with these probabilities. A scenario that straddles the level counts in part."""
    order = np.argsort(costs)
    # The margin keeps 19 × 0.05, which sums to a hair under 0.95, from being read as short of it.
    at_risk = costs[order[np.searchsorted(np.cumsum(probability[order]), level - 1e-10)]]
    tail = at_risk + probability @ np.maximum(costs - at_risk, 0) / (1 - level)
    return Risk(float(probability @ costs), float(at_risk), float(tail), float(costs[probability > 0].max()))


@dataclass(frozen=True)
class RiskMeasure:
    """(1 − `weight`) × the mean cost + `weight` × the mean of the dearest 1 − `level` of outcomes."""

    weight: float = 0
    level: float = LEVEL

    def of(self, costs: Floats, probability: Floats) -> float:
        mean = float(probability @ costs)
        return mean + self.weight * (risk(costs, probability, self.level).tail_mean - mean) if self.weight else mean


NEUTRAL = RiskMeasure()


@dataclass(frozen=True, eq=False)
class Penalty:
    """What hedging adds: ``linear @ x + Σ quadratic · x(x − 1)``. The second part is 0 for single vehicles."""

    linear: Floats
    quadratic: float | Floats = 0

    @classmethod
    def proximal(cls, weights: Floats, rho: float | Floats, average: Floats) -> "Penalty":
        """w·x + ρ/2 ‖x − x̄‖², less its constant. Each service may have its own ρ."""
        return cls(weights + rho / 2 * (1 - 2 * average), rho / 2)

    def of(self, design: Design) -> float:
        return float(self.linear @ design + (self.quadratic * design) @ (design - 1))


@dataclass(frozen=True, eq=False)
class Objective:
    """How designs are judged: for all of a case's scenarios, or for one bundle.

    Attributes
    ----------
    demand
        (scenarios, commodities): the table on which designs are evaluated. Bundles share it, and so share evaluations.
    rows, weight
        The scenarios that count, and their weights, which are positive and sum to 1.
    """

    demand: Floats
    rows: Ints
    weight: Floats
    measure: RiskMeasure = NEUTRAL

    @classmethod
    def of(cls, demand: Floats, probability: Floats, measure: RiskMeasure = NEUTRAL) -> "Objective":
        rows = np.flatnonzero(probability)
        return cls(demand, rows, probability[rows], measure)

    @property
    def own_demand(self) -> Floats:
        """The demand of the scenarios that count, in the order of `weight`."""
        return self.demand if len(self.rows) == len(self.demand) else self.demand[self.rows]

    def bundle(self, rows: Ints, share: Floats) -> "Objective":
        """The same objective for some scenarios, in rising order. Each weighs as its `share`."""
        likely = share > 0
        return replace(self, rows=rows[likely], weight=share[likely] / share[likely].sum())

    def alone(self) -> "Objective":
        """This objective with no trace of the other scenarios."""
        return replace(self, demand=self.own_demand, rows=np.arange(len(self.rows)))

    def value(self, evaluation: Evaluation, penalty: Penalty | None = None) -> float:
        """A design's true value, with the penalty if there is one. Without aversion to risk it is the expected cost."""
        value = evaluation.fixed + self.measure.of(evaluation.recourse[self.rows], self.weight)
        return value + (penalty.of(evaluation.design) if penalty else 0)

    def apart(self) -> Groups:
        return Groups.apart(self.own_demand, self.weight)

    def together(self) -> Groups:
        return Groups(self.own_demand, self.weight, np.zeros(len(self.rows), dtype=np.int64))
