"""Group scenarios as coarsely as possible, yet finely enough that no known design looks better than it is."""

from collections.abc import Sequence

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.evaluation.evaluate import Evaluation
from ssnd.evaluation.objective import Objective, Penalty
from ssnd.model.groups import Groups

CELLS = 4_000_000  # designs × scenarios × commodities looked at, which bounds time and memory


def fit_groups(
    objective: Objective,
    designs: Sequence[Evaluation],
    most: int,
    tolerance: float,
    penalty: Penalty | None = None,
) -> Groups:
    """At most `most` groups, under which no design seems cheaper than the best is, by more than `tolerance`.

    Recourse cost is convex in demand, so a group's mean hides some of it. Each step takes the design that seems
    cheapest, and splits the group that hides the most of its cost. `designs` come in order of importance.
    """
    designs = designs[: max(CELLS // (len(objective.rows) * objective.demand.shape[1]), 2)]
    costs = np.array([objective.value(evaluation, penalty) for evaluation in designs])
    planes = _Planes(objective, designs, penalty)
    cells = [np.arange(len(objective.rows))]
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
    label = np.empty(len(objective.rows), dtype=np.int64)
    for number, cell in enumerate(cells):
        label[cell] = number
    return Groups(planes.demand, objective.weight, label)


class _Planes:
    """For each design and scenario, the tangent plane of recourse cost as a function of demand.

    `stress` is what the measure of risk adds to a scenario's weight under each design.
    """

    def __init__(self, objective: Objective, designs: Sequence[Evaluation], penalty: Penalty | None) -> None:
        self.demand, self.weight = objective.own_demand, objective.weight
        self.cost = np.array([evaluation.recourse[objective.rows] for evaluation in designs])
        self.slope = np.array([evaluation.slope[objective.rows] for evaluation in designs])
        self.stress = np.array([objective.weights(evaluation, penalty) for evaluation in designs]) - self.weight
        self.intercept = self.cost - np.einsum("jsk,sk->js", self.slope, self.demand)

    def hidden(self, cell: Ints) -> Floats:
        """For each design, at most how much of its value the cell's mean hides."""
        cost, weight, at_mean = self.cost[:, cell], self.weight[cell], self._at_mean(cell).max(axis=1)
        in_tail = (self.stress[:, cell] * (cost - at_mean[:, None] / weight.sum())).sum(axis=1)
        return cost @ weight - at_mean + in_tail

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
        cuts = [centred @ axis > 0, above > 1e-6 * above.max(), along > np.average(along, weights=weight)]
        cuts.append(self.stress[design, cell] / weight > self.stress[design, cell].sum() / weight.sum())
        options = [[cell[cut], cell[~cut]] for cut in cuts if cut.any() and not cut.all()]
        focus = flattered / flattered.sum() + (np.arange(len(flattered)) == design)
        return min(options, key=lambda halves: focus @ sum(map(self.hidden, halves)), default=[])

    def _at_mean(self, cell: Ints) -> Floats:
        """Each plane's height at the cell's mean demand, times the cell's probability."""
        weight = self.weight[cell]
        return self.intercept[:, cell] * weight.sum() + self.slope[:, cell] @ (weight @ self.demand[cell])
