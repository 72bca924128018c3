"""Every design that a run has met, priced on all scenarios."""

from ssnd.model.network import Design
from ssnd.model.penalty import Penalty
from ssnd.model.pricing import Priced
from ssnd.solving.mips.grouping import Part
from ssnd.solving.mips.subproblem import key

CELLS = 40_000_000  # slopes kept, of 8 bytes each; past this the dearest designs are forgotten
LEADERS = 6
RECENT = 30


class Pool:
    def __init__(self, everything: Part, first: Priced) -> None:
        self._everything = everything
        self._priced: dict[bytes, Priced] = {}  # the most recently met comes last
        self._cost: dict[bytes, float] = {}
        self.best, self.objective = first, everything.cost(first)
        self.add(first)

    def __getitem__(self, design: Design) -> Priced:
        return self._priced[key(design)]

    def add(self, priced: Priced) -> None:
        """Take in a design, or note that it was met again. A tie leaves the best design as it is."""
        name = key(priced.design)
        self._priced[name] = self._priced.pop(name, priced)
        self._cost[name] = cost = self._everything.cost(priced)
        if cost < self.objective * (1 - 1e-12):
            self.best, self.objective = priced, cost

    def ranked(self) -> list[Priced]:
        """Cheapest first."""
        return [self._priced[name] for name in sorted(self._cost, key=self._cost.__getitem__)]

    def cheapest(self, part: Part, penalty: Penalty | None) -> Priced:
        """The best design for some scenarios under a penalty. A tie goes to the one that is cheaper overall."""
        return min(self.ranked(), key=lambda priced: part.cost(priced, penalty))

    def telling(self, recent: int = RECENT) -> list[Priced]:
        """The designs that say most about how to group scenarios: the best, the latest, then the runners-up."""
        latest = list(reversed(self._priced.values()))[:recent]
        return list(dict.fromkeys([self.best, *latest, *self.ranked()[:LEADERS]]))

    def trim(self) -> frozenset[bytes]:
        """Forget what memory cannot hold, and return the keys of the rest."""
        for priced in self.ranked()[max(CELLS // self.best.slope.size, 2) :]:
            del self._priced[key(priced.design)], self._cost[key(priced.design)]
        return frozenset(self._priced)
