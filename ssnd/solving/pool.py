"""Every design that a run has met, evaluated on all scenarios."""

from ssnd.evaluation.evaluate import Evaluation
from ssnd.evaluation.objective import Objective, Penalty
from ssnd.mip.task import key
from ssnd.model.network import Design

CELLS = 40_000_000  # numbers kept, of 8 bytes each; past this only the costs of the dearest designs are remembered
LEADERS = 6  # the cheapest designs are the likeliest to be flattered by coarse groups
RECENT = 30  # about two iterations of hedging, or a few rounds of the polish


class Pool:
    def __init__(self, objective: Objective, first: Evaluation) -> None:
        self._objective = objective
        self._evaluations: dict[bytes, Evaluation] = {}  # the most recently met comes last
        self._values: dict[bytes, float] = {}
        self.best, self.best_value = first, objective.value(first)
        self.add(first)

    def __getitem__(self, design: Design) -> Evaluation:
        return self._evaluations[key(design)]

    def __contains__(self, design: Design) -> bool:
        return key(design) in self._evaluations

    def value_of(self, design: Design) -> float | None:
        """A design's true value, if it was ever evaluated."""
        return self._values.get(key(design))

    def add(self, evaluation: Evaluation) -> None:
        """Take in a design, or note that it was met again. A tie leaves the best design as it is."""
        name = key(evaluation.design)
        self._evaluations[name] = self._evaluations.pop(name, evaluation)
        self._values[name] = value = self._objective.value(evaluation)
        if value < self.best_value * (1 - 1e-12):
            self.best, self.best_value = evaluation, value

    def ranked(self) -> list[Evaluation]:
        """Cheapest first."""
        return [self._evaluations[name] for name in sorted(self._evaluations, key=self._values.__getitem__)]

    def cheapest(self, bundle: Objective, penalty: Penalty | None) -> Evaluation:
        """The best design for some scenarios under a penalty. A tie goes to the one that is cheaper overall."""
        return min(self.ranked(), key=lambda evaluation: bundle.value(evaluation, penalty))

    def representative(self, recent: int = RECENT) -> list[Evaluation]:
        """The designs that say most about how to group scenarios: the best, the latest, then the runners-up."""
        latest = list(reversed(self._evaluations.values()))[:recent]
        return list(dict.fromkeys([self.best, *latest, *self.ranked()[:LEADERS]]))

    def trim(self) -> frozenset[bytes]:
        """Forget what memory cannot hold, and return the keys of the rest."""
        room = max(CELLS // (self.best.slope.size + self.best.recourse.size + self.best.design.size), 2)
        for evaluation in self.ranked()[room:]:
            if evaluation is not self.best:
                del self._evaluations[key(evaluation.design)]
        return frozenset(self._evaluations)
