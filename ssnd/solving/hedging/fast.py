"""Fast subproblems: a few groups of scenarios, a few candidate services, and every known design as a start."""

from collections.abc import Sequence

import numpy as np

from ssnd.arrays import Floats
from ssnd.evaluation.objective import Penalty
from ssnd.solving.interfaces import Response
from ssnd.solving.neighbourhoods.restricted import GAP, ROUNDS, misled, restricted
from ssnd.solving.neighbourhoods.scores import among_leaders
from ssnd.solving.state import RunState

WIDE = 2  # iterations on all candidates; later ones keep to the services that the bundles last chose
REST = 3  # iterations that a bundle just picks among known designs, after a narrow solve that found nothing new


class Fast:
    def __init__(self, state: RunState) -> None:
        self.state, self.objectives = state, state.bundles.objectives
        self.gap = GAP if state.settings.mip_gap is None else state.settings.mip_gap
        self.least, self.most = among_leaders(state)
        self.due = np.zeros(len(state.bundles), dtype=int)  # the iteration of each bundle's next solve

    def respond(self, penalties: Sequence[Penalty | None], average: Floats | None) -> list[Response] | None:
        state, objectives = self.state, self.objectives
        cpu_seconds = np.zeros(len(objectives))
        unsettled = np.flatnonzero(self.due <= state.iteration).tolist()
        for _ in range(ROUNDS):
            problems = [
                restricted(state, objectives[b], self.least, self.most, penalties[b], self.gap)
                for b in unsettled
                if not state.over()
            ]
            results = state.run(problems)
            if len(problems) < len(unsettled) or any(result.timed_out for result in results):
                return None
            cpu_seconds[unsettled] += [result.cpu_seconds for result in results]
            if state.iteration >= WIDE:
                rests = [0 if result.evaluations else REST for result in results]
                self.due[unsettled] = state.iteration + 1 + np.array(rests)
            unsettled = [
                b
                for b, problem, result in zip(unsettled, problems, results, strict=True)
                if misled(state, objectives[b], problem, result)
            ]

        answers = [
            state.pool.cheapest(objective, penalty) for objective, penalty in zip(objectives, penalties, strict=True)
        ]
        if state.iteration + 1 >= WIDE:
            designs = [state.best, *(evaluation.design for evaluation in answers)]
            self.least, self.most = np.min(designs, axis=0), np.max(designs, axis=0)
        return [
            Response(evaluation.design, seconds, objective.value(evaluation))
            for evaluation, seconds, objective in zip(answers, cpu_seconds, objectives, strict=True)
        ]
