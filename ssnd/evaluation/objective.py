"""What is minimised: the scenarios, their weights, the measure of risk, and hedging's penalty."""

from collections.abc import Sequence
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
    """(1 − `weight`) × the mean cost + `weight` × the mean of the *tail*: the dearest 1 − `level` of outcomes.

    The tail's mean has two other forms. It is the least value of t + E[max(cost − t, 0)] / (1 − level), where t comes
    out as the value at risk: that suits a MIP. And it is an expectation under the worst `weights`, so that any fixed
    such weights give a problem without risk whose bounds hold here too: that suits annealing and the dual ascent.

    A bundle holds more or less of the whole set's tail than its probability says. That ratio, `tail`, is the factor on
    its t. It is 1 for all scenarios together.
    """

    weight: float = 0
    level: float = LEVEL

    def of(self, costs: Floats, probability: Floats, tail: float = 1) -> float:
        return float(self.weights(costs, probability, tail) @ costs)

    def weights(self, costs: Floats, probability: Floats, tail: float = 1) -> Floats:
        """The weights under which the mean of these costs is their value."""
        if not self.weight:
            return probability
        return (1 - self.weight) * probability + self.weight * self.in_tail(costs, probability, tail)

    def in_tail(self, costs: Floats, probability: Floats, tail: float = 1) -> Floats:
        """Each outcome's part of the tail. The dearest fill it first, and equal costs share alike."""
        rank = np.unique(-costs, return_inverse=True)[1]
        room = np.bincount(rank, probability) / (1 - self.level)
        taken = np.clip(tail - (np.cumsum(room) - room), 0, room)
        return probability / (1 - self.level) * np.divide(taken, room, out=np.zeros(len(room)), where=room > 0)[rank]

    def certain(self, tail: float = 1) -> float:
        """The weight of a cost that is the same in every scenario."""
        return 1 + self.weight * (tail - 1)


NEUTRAL = RiskMeasure()


@dataclass(frozen=True, eq=False)
class Penalty:
    """What hedging adds: ``linear @ x + Σ quadratic · x(x − 1)``. The second part is 0 for single vehicles.

    `tail` is the price of the `RiskMeasure`'s t, which belongs to the first stage too.
    """

    linear: Floats
    quadratic: float | Floats = 0
    tail: float = 1

    @classmethod
    def proximal(cls, weights: Floats, rho: float | Floats, average: Floats, tail: float = 1) -> "Penalty":
        """w·x + ρ/2 ‖x − x̄‖², less its constant. Each service may have its own ρ."""
        return cls(weights + rho / 2 * (1 - 2 * average), rho / 2, tail)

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
        tail = penalty.tail if penalty else 1
        recourse = self.measure.of(evaluation.recourse[self.rows], self.weight, tail)
        value = self.measure.certain(tail) * evaluation.fixed + recourse
        return value + (penalty.of(evaluation.design) if penalty else 0)

    def expected(self, evaluation: Evaluation) -> float:
        """A design's expected cost, whatever the measure."""
        return evaluation.fixed + float(self.weight @ evaluation.recourse[self.rows])

    def weights(self, evaluation: Evaluation, penalty: Penalty | None = None) -> Floats:
        """The worst weights for a design, in the order of `weight`."""
        return self.measure.weights(evaluation.recourse[self.rows], self.weight, penalty.tail if penalty else 1)

    def reweighted(self, evaluations: Sequence[Evaluation]) -> "Objective":
        """An objective without risk, by the mean of some designs' worst weights. It values no design above this one."""
        if not self.measure.weight:
            return self
        weight = np.mean([self.weights(evaluation) for evaluation in evaluations], axis=0)
        return Objective(self.demand, self.rows[weight > 0], weight[weight > 0])

    def tails(self, bundles: Sequence["Objective"], probability: Floats, answers: Sequence[Evaluation]) -> Floats:
        """The prices of t at which bundles with these designs all choose the same t. Their mean is 1.

        That t is the value at risk of all their outcomes together, and a price is a bundle's part of that one tail.
        """
        costs = [answer.fixed + answer.recourse[bundle.rows] for bundle, answer in zip(bundles, answers, strict=True)]
        owner = np.repeat(np.arange(len(bundles)), [len(bundle.rows) for bundle in bundles])
        weight = probability[owner] * np.concatenate([bundle.weight for bundle in bundles])
        return np.bincount(owner, self.measure.in_tail(np.concatenate(costs), weight)) / probability

    def apart(self) -> Groups:
        return Groups.apart(self.own_demand, self.weight)

    def together(self) -> Groups:
        return Groups(self.own_demand, self.weight, np.zeros(len(self.rows), dtype=np.int64))
