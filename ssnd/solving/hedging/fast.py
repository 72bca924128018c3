"""Fast subproblems: a few groups of scenarios, a few candidate services, and every known design as a start."""

from collections.abc import Sequence

import numpy as np

from ssnd.mip.grouping import Part
from ssnd.model.penalty import Penalty
from ssnd.solving.hedging.responses import Response
from ssnd.solving.neighbourhoods.restricted import GAP, ROUNDS, misled, restricted
from ssnd.solving.neighbourhoods.scores import among_leaders
from ssnd.solving.state import Search

WIDE = 2  # iterations on all candidates; later ones keep to the services that the bundles last chose
REST = 3  # iterations that a bundle just picks among known designs, after a narrow solve that found nothing new


class Fast:
    def __init__(self, search: Search, parts: Sequence[Part]) -> None:
        self.search, self.parts = search, parts
        self.gap = GAP if search.settings.mip_gap is None else search.settings.mip_gap
        self.least, self.most = among_leaders(search)
        self.due = np.zeros(len(parts), dtype=int)  # the iteration of each bundle's next solve

    def respond(self, penalties: Sequence[Penalty | None]) -> list[Response] | None:
        search, parts = self.search, self.parts
        cpu_seconds = np.zeros(len(parts))
        unsettled = np.flatnonzero(self.due <= search.iteration).tolist()
        for _ in range(ROUNDS):
            problems = [
                restricted(search, parts[b], self.least, self.most, penalties[b], self.gap)
                for b in unsettled
                if not search.over()
            ]
            outcomes = search.run(problems)
            if len(problems) < len(unsettled) or any(outcome.timed_out for outcome in outcomes):
                return None
            cpu_seconds[unsettled] += [outcome.cpu_seconds for outcome in outcomes]
            if search.iteration >= WIDE:
                rests = [0 if outcome.priced else REST for outcome in outcomes]
                self.due[unsettled] = search.iteration + 1 + np.array(rests)
            unsettled = [
                b
                for b, problem, outcome in zip(unsettled, problems, outcomes, strict=True)
                if misled(search, parts[b], problem, outcome)
            ]

        answers = [search.pool.cheapest(part, penalty) for part, penalty in zip(parts, penalties, strict=True)]
        if search.iteration + 1 >= WIDE:
            designs = [search.best, *(priced.design for priced in answers)]
            self.least, self.most = np.min(designs, axis=0), np.max(designs, axis=0)
        return [
            Response(priced.design, seconds, part.cost(priced))
            for priced, seconds, part in zip(answers, cpu_seconds, parts, strict=True)
        ]
