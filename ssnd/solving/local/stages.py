"""The stages of a hedging run on the local search. A stage's number is its share of the time that is left."""

from collections.abc import Iterable

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Design
from ssnd.scenarios.types import Case
from ssnd.solving.findings import Findings
from ssnd.solving.hedging.loop import hedge
from ssnd.solving.hedging.stages import make_bundles
from ssnd.solving.local.rounds import Rounds
from ssnd.solving.local.sizes import WORK_PER_SECOND, pricing_work
from ssnd.solving.local.subproblems import Searched
from ssnd.solving.search import Search

FAST = 0.15  # with shared designs it is the later rounds that improve the design
INDEPENDENT = 0.6  # a comparison is about hedging; the rest is enough to make a good schedule
CHEAP_PRICING = 2  # seconds a design, up to which every design of an independent bundle is priced on all scenarios


def hedging(search: Search, case: Case) -> Findings:
    """Bundle and hedge; then, with hedging's figures frozen, bound the problem and improve the best design."""
    settings, rounds = search.settings, Rounds(search)
    bundles = make_bundles(search, case)
    independent = settings.subproblems == "independent"
    if not independent:
        with search.stage("seeding"):
            rounds.seed()

    with search.stage("hedging"):
        # Pricing is held to the whole clock only, or a consensus could be reached and then not be priced.
        share = 1 if settings.hedging_only else INDEPENDENT if independent else FAST
        responder = Searched(search, case, bundles, search.clock.share(share), None if independent else rounds.tuning)
        to_price = _consensus
        if independent:
            cheap = pricing_work(search.demand) <= CHEAP_PRICING * WORK_PER_SECOND
            to_price = _all if cheap else _most_central
        findings = hedge(search, responder, bundles, to_price).findings
    if settings.lagrangian:
        search.warnings.append("This case is too large for the Lagrangian bound from hedging's weights.")
    if settings.hedging_only:
        return findings

    if independent:
        with search.stage("seeding"):
            rounds.seed()
    with search.stage("bounding"):
        rounds.bound()
    with search.stage("polishing"):
        rounds.polish()
    return findings


def _all(designs: Ints, average: Floats) -> Iterable[Design]:
    return designs


def _most_central(designs: Ints, average: Floats) -> Iterable[Design]:
    return [designs[np.abs(designs - average).sum(axis=1).argmin()]]


def _consensus(designs: Ints, average: Floats) -> Iterable[Design]:
    return designs[:1] if (designs == designs[0]).all() else []
