"""The paper's subproblems: all of a bundle's scenarios on the whole network, with nothing shared between bundles."""

from collections.abc import Sequence
from dataclasses import replace

from ssnd.arrays import Floats
from ssnd.evaluation.evaluate import Evaluation
from ssnd.evaluation.objective import Penalty
from ssnd.mip.task import Mip
from ssnd.solving.interfaces import Response
from ssnd.solving.state import RunState

GAP = 0.05  # the paper's


class Literal:
    def __init__(self, state: RunState) -> None:
        self.state, self.objectives, self.probability = state, state.bundles.objectives, state.bundles.probability
        self.gap = GAP if state.settings.mip_gap is None else state.settings.mip_gap
        self.last: list[Evaluation] = []

    def respond(self, penalties: Sequence[Penalty | None], average: Floats | None) -> list[Response] | None:
        state = self.state
        results = state.run([self.subproblem(b, penalty) for b, penalty in enumerate(penalties)])
        if not self.last:  # with no weights yet, the bundles' bounds add up to a bound
            state.raise_bound(float(self.probability @ [result.bound for result in results]))
        if any(result.timed_out or not result.designs for result in results):
            return None
        self.last = [state.pool[result.designs[0]] for result in results]
        return [
            Response(evaluation.design, result.cpu_seconds, objective.value(evaluation), proved=result.closed)
            for evaluation, result, objective in zip(self.last, results, self.objectives, strict=True)
        ]

    def subproblem(self, bundle: int, penalty: Penalty | None) -> Mip:
        objective = self.objectives[bundle]
        problem = self.state.whole(objective.apart())
        if not self.last:
            return replace(problem, penalty=penalty, relative_gap=self.gap)
        # The penalty shifts the objective by an arbitrary constant, so the gap is a share of the bundle's own cost.
        own = self.last[bundle]
        return replace(problem, penalty=penalty, start=own.design, gap=self.gap * objective.value(own))
