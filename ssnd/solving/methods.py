"""The three methods, each as a sequence of stages. A stage's number is its share of the time that is left."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats
from ssnd.bundling.types import Bundling
from ssnd.scenarios.types import Case
from ssnd.settings import Method
from ssnd.solving.hedging.fast import Fast
from ssnd.solving.hedging.features import bundle
from ssnd.solving.hedging.literal import Literal
from ssnd.solving.hedging.loop import hedge
from ssnd.solving.mips.bounds import aggregated_bound, lagrangian_bound, relaxed_bound
from ssnd.solving.mips.exact import close_gap
from ssnd.solving.mips.grouping import Part
from ssnd.solving.mips.polishing import polish
from ssnd.solving.mips.seeding import seed
from ssnd.solving.result import PROOF
from ssnd.solving.search import Search


@dataclass(frozen=True)
class Findings:
    """What hedging has to tell, beside the best design and bound."""

    bundling: Bundling | None = None
    consensus_objective: float | None = None
    hedging_objective: float | None = None
    lagrangian_bound: float | None = None


def hedging(search: Search, case: Case) -> Findings:
    settings, fast = search.settings, search.settings.subproblems == "fast"
    with search.stage("bundling", 0.3):
        bundling = bundle(case, settings, search.team, search.clock)
        search.cut_short |= settings.features == "solution" and search.clock.over()
    parts, probability = _parts(bundling)

    with search.stage("seeding"):
        (seed if fast else relaxed_bound)(search)
    with search.stage("hedging", 0.3 if fast else 1):
        hedged = hedge(search, Fast(search, parts) if fast else Literal(search, parts, probability), probability)
    consensus = search.everything.cost(hedged.consensus) if hedged.consensus else None
    findings = Findings(bundling, consensus, search.objective)
    if fast:
        with search.stage("polishing", 0.6 if settings.lagrangian else 0.93):
            polish(search)
    with search.stage("bounding"):
        if settings.lagrangian:
            findings = replace(findings, lagrangian_bound=lagrangian_bound(search, parts, probability, hedged.weights))
        if fast:
            aggregated_bound(search)
    return findings


def _parts(bundling: Bundling) -> tuple[list[Part], Floats]:
    """The bundles that can occur, with their probabilities. Copies would always act alike, so they count as one."""
    probability: defaultdict[tuple[int, ...], float] = defaultdict(float)
    for each in bundling.bundles:
        probability[each.scenarios] += each.probability
    likely = {rows: p for rows, p in probability.items() if p > 0}
    weights = np.array(list(likely.values()))
    return [Part.of(np.array(rows), bundling.share) for rows in likely], weights / weights.sum()


def exact(search: Search, case: Case) -> Findings:
    with search.stage("seeding"):
        seed(search)
    with search.stage("polishing", 0.4):
        polish(search)
    with search.stage("proving"):
        close_gap(search)
    return Findings()


def extensive(search: Search, case: Case) -> Findings:
    gap = PROOF / 10 if search.settings.mip_gap is None else search.settings.mip_gap
    problem = search.whole(search.everything.apart(search.demand))
    with search.stage("proving"):
        search.raise_bound(search.run([replace(problem, start=search.best, relative_gap=gap)])[0].bound)
    return Findings()


METHODS: dict[Method, Callable[[Search, Case], Findings]] = {"pha": hedging, "exact": exact, "extensive": extensive}
