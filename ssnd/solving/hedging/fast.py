"""Fast subproblems: a few groups of scenarios, a few candidate services, and every known design as a start."""

from collections.abc import Sequence

import numpy as np

from ssnd.model.network import Design
from ssnd.model.penalty import Penalty
from ssnd.model.pricing import Priced
from ssnd.solving.hedging.responses import Response
from ssnd.solving.mips.effort import affordable_groups, affordable_nodes, affordable_services
from ssnd.solving.mips.grouping import Part
from ssnd.solving.mips.neighbourhoods import around
from ssnd.solving.mips.padding import padded
from ssnd.solving.mips.subproblem import Subproblem
from ssnd.solving.search import Search

GAP = 0.01
SEEDS = 4  # the designs whose services are candidates
WIDE = 2  # iterations on all candidates; later ones keep to the services that the bundles last chose
ROUNDS = 2  # solves of a bundle in one iteration, if its groups misled the solver
REST = 3  # iterations that a bundle just picks among known designs, after a narrow solve that found nothing new
COLUMNS = 2000


class Fast:
    def __init__(self, search: Search, parts: Sequence[Part]) -> None:
        self.search, self.parts = search, parts
        self.gap = GAP if search.settings.mip_gap is None else search.settings.mip_gap
        seeds = np.array([priced.design for priced in search.pool.ranked()[:SEEDS]])
        disputed = (seeds != search.best).mean(axis=0)
        score = 10 * disputed + np.where(search.best > 0, -search.appeal, search.appeal)
        self.least, self.most = around(search, score, affordable_services(search.network))
        self.due = np.zeros(len(parts), dtype=int)  # the iteration of each bundle's next solve

    def respond(self, penalties: Sequence[Penalty | None]) -> list[Response] | None:
        search, bundles = self.search, range(len(self.parts))
        cpu_seconds = np.zeros(len(self.parts))
        unsettled = [b for b in bundles if self.due[b] <= search.iteration]
        for _ in range(ROUNDS):
            problems = [self._subproblem(b, penalties[b]) for b in unsettled if not search.over()]
            outcomes = search.run(problems)
            if len(problems) < len(unsettled) or any(outcome.timed_out for outcome in outcomes):
                return None
            cpu_seconds[unsettled] += [outcome.cpu_seconds for outcome in outcomes]
            if search.iteration >= WIDE:
                self.due[unsettled] = [search.iteration + 1 + REST * (not outcome.priced) for outcome in outcomes]
            # A new design that is no good has exposed a flaw in the groups, and the next groups will know of it.
            unsettled = [
                b
                for b, problem, outcome in zip(unsettled, problems, outcomes, strict=True)
                if outcome.priced and self._misled(b, problem, outcome.designs[0])
            ]
        answers = [self._best_known(b, penalties[b]) for b in bundles]
        if search.iteration + 1 >= WIDE:
            designs = [search.best, *(priced.design for priced in answers)]
            self.least, self.most = np.min(designs, axis=0), np.max(designs, axis=0)
        return [Response(answers[b].design, cpu_seconds[b], self.parts[b].cost(answers[b])) for b in bundles]

    def _best_known(self, bundle: int, penalty: Penalty | None) -> Priced:
        return self.search.pool.cheapest(self.parts[bundle], penalty)

    def _subproblem(self, bundle: int, penalty: Penalty | None) -> Subproblem:
        search, start = self.search, self._best_known(bundle, penalty)
        least, most = np.minimum(self.least, start.design), np.maximum(self.most, start.design)
        count = affordable_groups(search.network, most, COLUMNS)
        groups = search.groups(self.parts[bundle], count, self.gap, penalty, also=[start])
        groups = padded(search.network, groups, start, self.parts[bundle].cost(start))
        nodes = affordable_nodes(search.network, most, groups)
        return Subproblem(groups, least, most, start.design, penalty, gap=self.gap * search.objective, nodes=nodes)

    def _misled(self, bundle: int, problem: Subproblem, design: Design) -> bool:
        cost, penalty = self.parts[bundle].cost, problem.penalty
        return cost(self.search.pool[design], penalty) > cost(self._best_known(bundle, penalty), penalty) + problem.gap
