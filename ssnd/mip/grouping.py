"""Group scenarios as coarsely as possible, yet finely enough that no known design looks better than it is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.evaluation.evaluate import Evaluation
from ssnd.model.groups import Groups
from ssnd.model.penalty import Penalty

CELLS = 4_000_000  # designs × scenarios × commodities looked at, which bounds time and memory


@dataclass(frozen=True, eq=False)
class Part:
    """Some scenarios as row numbers, with positive weights that sum to 1: a bundle, or the whole set."""

    rows: Ints
    weight: Floats

    @classmethod
    def of(cls, rows: Ints, probability: Floats) -> "Part":
        rows = rows[probability[rows] > 0]
        return cls(rows, probability[rows] / probability[rows].sum())

    def cost(self, priced: Evaluation, penalty: Penalty | None = None) -> float:
        """A design's true expected cost in these scenarios, with the penalty if there is one."""
        cost = priced.fixed + float(self.weight @ priced.recourse[self.rows])
        return cost + (penalty.of(priced.design) if penalty else 0)

    def apart(self, demand: Floats) -> Groups:
        return Groups.apart(demand[self.rows], self.weight)

    def together(self, demand: Floats) -> Groups:
        return Groups(demand[self.rows], self.weight, np.zeros(len(self.rows), dtype=np.int64))


def fit_groups(
    part: Part,
    demand: Floats,
    designs: Sequence[Evaluation],
    most: int,
    tolerance: float,
    penalty: Penalty | None = None,
) -> Groups:
    """At most `most` groups, under which no design seems cheaper than the best is, by more than `tolerance`.

    Recourse cost is convex in demand, so a group's mean hides some of it. Each step takes the design that seems
    cheapest, and splits the group that hides the most of its cost. `designs` come in order of importance.
    """
    designs = designs[: max(CELLS // (len(part.rows) * demand.shape[1]), 2)]
    costs = np.array([part.cost(priced, penalty) for priced in designs])
    planes = _Planes(part, demand, designs)
    cells = [np.arange(len(part.rows))]
    hidden = [planes.hidden(cells[0])]
    while len(cells) < most:
        seeming = costs - np.sum(hidden, axis=0)
        design = int(seeming.argmin())
        if seeming[design] >= costs.min() - tolerance:
            break
        worst = int(np.argmax([cell[design] for cell in hidden]))
        halves = planes.split(cells[worst], design, seeming < costs.min() - tolerance)
        if not halves:
            break
        cells[worst : worst + 1], hidden[worst : worst + 1] = halves, [planes.hidden(half) for half in halves]
    label = np.empty(len(part.rows), dtype=np.int64)
    for number, cell in enumerate(cells):
        label[cell] = number
    return Groups(planes.demand, part.weight, label)


class _Planes:
    """For each design and scenario, the tangent plane of recourse cost as a function of demand."""

    def __init__(self, part: Part, demand: Floats, designs: Sequence[Evaluation]) -> None:
        self.demand, self.weight = demand[part.rows], part.weight
        self.cost = np.array([priced.recourse[part.rows] for priced in designs])
        self.slope = np.array([priced.slope[part.rows] for priced in designs])
        self.intercept = self.cost - np.einsum("jsk,sk->js", self.slope, self.demand)

    def hidden(self, cell: Ints) -> Floats:
        """For each design, at most how much expected cost the cell's mean hides."""
        return self.cost[:, cell] @ self.weight[cell] - self._at_mean(cell).max(axis=1)

    def split(self, cell: Ints, design: int, flattered: Bools) -> list[Ints]:
        """The halves that hide least of the flattered designs' costs, among a few ways to cut for one design."""
        slope, weight = self.slope[design, cell], self.weight[cell]
        tangent = cell[self._at_mean(cell)[design].argmax()]
        above = (
            self.cost[design, cell] - self.intercept[design, tangent] - self.demand[cell] @ self.slope[design, tangent]
        )
        centred = slope - np.average(slope, axis=0, weights=weight)
        axis = np.linalg.eigh((centred.T * weight) @ centred)[1][:, -1]
        along = self.demand[cell] @ axis
        cuts = centred @ axis > 0, above > 1e-6 * above.max(), along > np.average(along, weights=weight)
        options = [[cell[cut], cell[~cut]] for cut in cuts if cut.any() and not cut.all()]
        focus = flattered / flattered.sum() + (np.arange(len(flattered)) == design)
        return min(options, key=lambda halves: focus @ sum(map(self.hidden, halves)), default=[])

    def _at_mean(self, cell: Ints) -> Floats:
        """Each plane's height at the cell's mean demand, times the cell's probability."""
        weight = self.weight[cell]
        return self.intercept[:, cell] * weight.sum() + self.slope[:, cell] @ (weight @ self.demand[cell])
