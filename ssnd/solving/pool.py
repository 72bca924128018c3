"""Every design that a run has met, priced on all scenarios."""

from ssnd.evaluation.evaluate import Evaluation
from ssnd.mip.grouping import Part
from ssnd.mip.task import key
from ssnd.model.network import Design
from ssnd.model.penalty import Penalty

CELLS = 40_000_000  # numbers kept, of 8 bytes each; past this only the costs of the dearest designs are remembered
LEADERS = 6  # the cheapest designs are the likeliest to be flattered by coarse groups
RECENT = 30  # about two iterations of hedging, or a few rounds of the polish


class Pool:
    def __init__(self, everything: Part, first: Evaluation) -> None:
        self._everything = everything
        self._priced: dict[bytes, Evaluation] = {}  # the most recently met comes last
        self._cost: dict[bytes, float] = {}
        self.best, self.objective = first, everything.cost(first)
        self.add(first)

    def __getitem__(self, design: Design) -> Evaluation:
        return self._priced[key(design)]

    def __contains__(self, design: Design) -> bool:
        return key(design) in self._priced

    def cost(self, design: Design) -> float | None:
        """A design's true cost, if it was ever priced."""
        return self._cost.get(key(design))

    def add(self, priced: Evaluation) -> None:
        """Take in a design, or note that it was met again. A tie leaves the best design as it is."""
        name = key(priced.design)
        self._priced[name] = self._priced.pop(name, priced)
        self._cost[name] = cost = self._everything.cost(priced)
        if cost < self.objective * (1 - 1e-12):
            self.best, self.objective = priced, cost

    def ranked(self) -> list[Evaluation]:
        """Cheapest first."""
        return [self._priced[name] for name in sorted(self._priced, key=self._cost.__getitem__)]

    def cheapest(self, part: Part, penalty: Penalty | None) -> Evaluation:
        """The best design for some scenarios under a penalty. A tie goes to the one that is cheaper overall."""
        return min(self.ranked(), key=lambda priced: part.cost(priced, penalty))

    def telling(self, recent: int = RECENT) -> list[Evaluation]:
        """The designs that say most about how to group scenarios: the best, the latest, then the runners-up."""
        latest = list(reversed(self._priced.values()))[:recent]
        return list(dict.fromkeys([self.best, *latest, *self.ranked()[:LEADERS]]))

    def trim(self) -> frozenset[bytes]:
        """Forget what memory cannot hold, and return the keys of the rest."""
        room = max(CELLS // (self.best.slope.size + self.best.recourse.size + self.best.design.size), 2)
        for priced in self.ranked()[room:]:
            if priced is not self.best:
                del self._priced[key(priced.design)]
        return frozenset(self._priced)
