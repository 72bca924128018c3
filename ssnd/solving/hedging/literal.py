"""The paper's subproblems: all of a bundle's scenarios on the whole network, with nothing shared between bundles."""

from collections.abc import Sequence
from dataclasses import replace

from ssnd.arrays import Floats
from ssnd.evaluation.evaluate import Evaluation
from ssnd.mip.grouping import Part
from ssnd.mip.task import Subproblem
from ssnd.model.penalty import Penalty
from ssnd.solving.hedging.responses import Response
from ssnd.solving.state import Search

GAP = 0.05  # the paper's


class Literal:
    def __init__(self, search: Search, parts: Sequence[Part], probability: Floats) -> None:
        self.search, self.parts, self.probability = search, parts, probability
        self.gap = GAP if search.settings.mip_gap is None else search.settings.mip_gap
        self.last: list[Evaluation] = []

    def respond(self, penalties: Sequence[Penalty | None]) -> list[Response] | None:
        search = self.search
        outcomes = search.run([self.subproblem(b, penalty) for b, penalty in enumerate(penalties)])
        if not self.last:  # with no weights yet, the bundles' bounds add up to a bound
            search.raise_bound(float(self.probability @ [outcome.bound for outcome in outcomes]))
        if any(outcome.timed_out or not outcome.designs for outcome in outcomes):
            return None
        self.last = [search.pool[outcome.designs[0]] for outcome in outcomes]
        return [
            Response(priced.design, outcome.cpu_seconds, part.cost(priced), proved=outcome.closed)
            for priced, outcome, part in zip(self.last, outcomes, self.parts, strict=True)
        ]

    def subproblem(self, bundle: int, penalty: Penalty | None) -> Subproblem:
        part = self.parts[bundle]
        problem = self.search.whole(part.apart(self.search.demand))
        if not self.last:
            return replace(problem, penalty=penalty, relative_gap=self.gap)
        # The penalty shifts the objective by an arbitrary constant, so the gap is a share of the bundle's own cost.
        own = self.last[bundle]
        return replace(problem, penalty=penalty, start=own.design, gap=self.gap * part.cost(own))
