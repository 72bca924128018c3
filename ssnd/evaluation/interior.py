"""The second stage on a congested network, by an interior point method that generates its paths as it goes.

When most vehicles are full, a change of demand reroutes everything, and the simplex method crawls. HiGHS's own interior
point method must start again whenever paths are added. This one need not, and it eliminates the commodities' rows by
hand, which leaves a small dense system in the tolls. It proves each answer by duality, or gives none.

Columns are paths, and for each commodity its outsourcing. Amounts are in typical loads, and costs in typical prices.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from ssnd.arrays import Floats, Ints
from ssnd.compiled import borrowing_kernel

EXACT = 1e-9  # the gap between the flows' cost and the tolls' bound, as a share, at which an answer is proved
LEAST_COST = 0.01  # of a typical trip: a smaller cost counts as this in that share
MOST_ITERATIONS = 200  # twenty to forty are usual
# Paths are looked for once the gap is below the first. The others are by how much it must shrink before the next
# look, if some were found and if none were: a look takes as long as an iteration.
FIRST_LOOK, AFTER_SOME, AFTER_NONE = 0.5, 0.5, 0.01
# The start, which matters little: the tolls and the least excess, in typical prices, and the slack as a share of room.
FIRST_PRICE, FIRST_SLACK = 0.5, 0.3
ROW_WEIGHT = 0.1  # of its room; a column's weight is its commodity's demand
INSIDE = 0.995  # of the longest step that keeps everything positive
NEWCOMER = 0.1  # of its commodity's demand, the most that a new path starts with
CORRECTORS = 2
AMBITION = 0.3  # by which a corrector tries to lengthen the step
SPREAD = 10  # times its target, or parts of it, within which a product needs no correcting
REGULARISATION = 1e-13


@dataclass(frozen=True, eq=False)
class Columns:
    """`usage` is (rows, columns), and the others are (columns,)."""

    commodity: Ints
    cost: Floats
    usage: sparse.csc_array

    def __add__(self, other: "Columns") -> "Columns":
        usage = sparse.hstack([self.usage, other.usage], format="csc")
        return Columns(np.r_[self.commodity, other.commodity], np.r_[self.cost, other.cost], usage)


# At some tolls, new columns for the commodities that have a path below their price, (commodities,).
Pricing = Callable[[Floats, Floats], Columns]


class Interior:
    """The flows and slacks, and their duals: each column's `excess` over its commodity's price, and the tolls.

    `primal` is the flows and then the slacks, and `dual` the excesses and then the tolls. Each product of the two is
    led to 0 in proportion to a weight.
    """

    def __init__(self, paths: Columns, outsourcing: Floats, demand: Floats, room: Floats) -> None:
        """Every commodity has some `demand`. The first columns are the commodities' `outsourcing`, at those costs."""
        self.demand, self.room = demand, room
        self._take(Columns(np.arange(len(demand)), outsourcing, sparse.csc_array((len(room), len(demand)))) + paths)
        toll = np.full(len(room), FIRST_PRICE)
        price = self.columns.cost + toll @ self.columns.usage
        excess = price - self._least(price)[self.columns.commodity] + FIRST_PRICE
        share = 1 / excess
        flow = (demand / self._sum(share))[self.columns.commodity] * share
        self.primal, self.dual = np.r_[flow, FIRST_SLACK * room], np.r_[excess, toll]

    @property
    def flow(self) -> Floats:
        return self.primal[: len(self.columns.cost)]

    @property
    def toll(self) -> Floats:
        return self.dual[len(self.columns.cost) :]

    def solve(self, pricing: Pricing) -> bool:
        """Whether the flows were proved to be the best over all paths."""
        due = FIRST_LOOK
        for _ in range(MOST_ITERATIONS):
            price = self._least(self.columns.cost + self.toll @ self.columns.usage)
            cost, bound = float(self.columns.cost @ self.flow), price @ self.demand - self.toll @ self.room
            settled = abs(cost - bound) <= EXACT * max(cost, LEAST_COST) and self._is_feasible()
            gap = self.primal @ self.dual / max(cost, LEAST_COST)
            if settled or gap < due:
                if len((new := pricing(self.toll, price)).cost):
                    self._add(new, price)
                    due = gap * AFTER_SOME
                elif settled:
                    return True
                else:
                    due = gap * AFTER_NONE
            elif gap < EXACT**2:  # rounding is all that is left
                return False
            try:
                self._step()
            except LinAlgError:
                return False
        return False

    def _take(self, columns: Columns) -> None:
        self.columns = columns
        self._order = np.argsort(columns.commodity, kind="stable")
        self._first = np.searchsorted(columns.commodity[self._order], np.arange(len(self.demand) + 1))
        self._weight = np.r_[self.demand[columns.commodity], ROW_WEIGHT * self.room]

    def _sum(self, by_column: Floats) -> Floats:
        return np.bincount(self.columns.commodity, by_column, len(self.demand)).astype(np.float64, copy=False)

    def _least(self, by_column: Floats) -> Floats:
        return np.minimum.reduceat(by_column[self._order], self._first[:-1])

    def _is_feasible(self) -> bool:
        fits = (self.columns.usage @ self.flow <= self.room * (1 + EXACT)).all()
        return bool(fits and np.allclose(self._sum(self.flow), self.demand, rtol=EXACT, atol=0))

    def _add(self, new: Columns, price: Floats) -> None:
        """Take in at most one column a commodity. The commodity's price falls, so that each has an excess."""
        old, count = self.columns, len(self.columns.cost)
        centre, excess = self.primal @ self.dual / self._weight.sum(), self.dual[:count]
        saving = price[new.commodity] - new.cost - self.toll @ new.usage
        at_first = self._least(excess)[new.commodity] - saving  # the new columns' excess, which may be negative
        own, fall = np.maximum(at_first, np.maximum(np.sqrt(centre) / SPREAD, saving / 2)), np.zeros(len(self.demand))
        fall[new.commodity] = own - at_first
        flow = self.demand[new.commodity] * np.minimum(centre / own, NEWCOMER)
        self.primal = np.r_[self.primal[:count], flow, self.primal[count:]]
        self.dual = np.r_[excess + fall[old.commodity], own, self.dual[count:]]
        self._take(old + new)

    def _step(self) -> None:
        """Mehrotra's predictor and corrector, and Gondzio's further correctors for the products that lag."""
        primal, dual, newton = self.primal, self.dual, self._newton()
        product = primal * dual
        move, shift = newton(-product)
        predicted = (primal + _reach(primal, move) * move) @ (dual + _reach(dual, shift) * shift)
        target = (predicted / product.sum()) ** 3 * product.sum() / self._weight.sum() * self._weight
        change = target - product - move * shift
        move, shift = newton(change)
        for _ in range(CORRECTORS):
            reaches = np.array([_reach(primal, move), _reach(dual, shift)])
            further = np.minimum(reaches + AMBITION, 1)
            trial = (primal + further[0] * move) * (dual + further[1] * shift)
            corrected = change + np.maximum(trial.clip(target / SPREAD, SPREAD * target) - trial, -SPREAD * target)
            other_move, other_shift = newton(corrected)
            if _reach(primal, other_move) + _reach(dual, other_shift) <= reaches.sum():
                break
            change, move, shift = corrected, other_move, other_shift
        self.primal = primal + min(INSIDE * _reach(primal, move), 1) * move
        self.dual = dual + min(INSIDE * _reach(dual, shift), 1) * shift

    def _newton(self) -> Callable[[Floats], tuple[Floats, Floats]]:
        """Gives the moves of `primal` and `dual` that change their products by some amounts, and mend the rows."""
        commodity, usage, count = self.columns.commodity, self.columns.usage, len(self.columns.cost)
        ease, slack_ease = np.split(self.primal / self.dual, [count])
        total_ease = self._sum(ease)
        system = np.diag(slack_ease)
        _add_exchanges(system, self._first, self._order, ease, total_ease, usage.indptr, usage.indices, usage.data)
        system[np.diag_indices_from(system)] *= 1 + REGULARISATION
        factor = cho_factor(system.T, overwrite_a=True, check_finite=False, lower=True)
        unmet, spare = self.demand - self._sum(self.flow), self.room - usage @ self.flow - self.primal[count:]

        def newton(change: Floats) -> tuple[Floats, Floats]:
            push = change / self.dual
            rise = (unmet - self._sum(push[:count])) / total_ease
            toll = cho_solve(
                factor, usage @ (push[:count] + ease * rise[commodity]) + push[count:] - spare, check_finite=False
            )
            dearer = toll @ usage
            excess = dearer - (rise + self._sum(ease * dearer) / total_ease)[commodity]
            return push - np.r_[ease * excess, slack_ease * toll], np.r_[excess, toll]

        return newton


def _reach(values: Floats, move: Floats) -> float:
    """The longest step, up to 1, that keeps the values from going below 0."""
    return 1 / max(float((-move / values).max()), 1)


@borrowing_kernel
def _add_exchanges(
    system: Floats, first: Ints, order: Ints, ease: Floats, total_ease: Floats, starts: Ints, rows: Ints, uses: Floats
) -> None:
    """Add how the loads answer the tolls: freight shifts between each two columns of a commodity.

    Summed by pairs, no digits are lost where one column carries nearly all. The last three hold the usage.
    """
    for commodity in range(len(total_ease)):
        own = order[first[commodity] : first[commodity + 1]]
        for one in own:
            rest = 0.0
            for other in own:
                if other != one:
                    shared = ease[one] * ease[other] / total_ease[commodity]
                    rest += shared
                    for i in range(starts[one], starts[one + 1]):
                        for j in range(starts[other], starts[other + 1]):
                            system[rows[i], rows[j]] -= shared * uses[i] * uses[j]
            for i in range(starts[one], starts[one + 1]):
                for j in range(starts[one], starts[one + 1]):
                    system[rows[i], rows[j]] += rest * uses[i] * uses[j]
