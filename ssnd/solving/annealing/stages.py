"""The stages of a hedging run on the local search. A stage's number is its share of the time that is left."""

from collections.abc import Iterable

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.model.network import Design
from ssnd.scenarios.types import Case
from ssnd.solving.annealing.precompile import prepare_workers
from ssnd.solving.annealing.recombining import RIVALS
from ssnd.solving.annealing.rounds import Rounds
from ssnd.solving.annealing.sizes import holds_small_mips, is_quick_to_price
from ssnd.solving.annealing.subproblems import Searched
from ssnd.solving.findings import Findings
from ssnd.solving.hedging.loop import every_design, hedge
from ssnd.solving.hedging.stages import make_bundles
from ssnd.solving.neighbourhoods.polishing import polish
from ssnd.solving.state import Search

FAST = 0.15  # with shared designs it is the later rounds that improve the design
INDEPENDENT = 0.6  # a comparison is about hedging; the rest is enough to make a good schedule
BEFORE_MIPS = 0.55  # where MIPs can finish the design: they see the scenarios themselves, not a stand-in


def hedging(search: Search, case: Case) -> Findings:
    """Bundle and hedge; then, with hedging's figures frozen, bound the problem and improve the best design."""
    settings, rounds = search.settings, Rounds(search)
    bundles = make_bundles(search, case)
    independent = settings.subproblems == "independent"
    with search.stage("seeding"):
        prepare_workers(search)
        if not (independent and settings.hedging_only):  # no independent bundle sees this design; the user does
            rounds.seed()

    with search.stage("hedging"):
        # Pricing is held to the whole clock only, or a consensus could be reached and then not be priced.
        share = 1 if settings.hedging_only else INDEPENDENT if independent else FAST
        responder = Searched(search, case, bundles, search.clock.share(share), None if independent else rounds.tuning)
        to_price = _consensus
        if independent:
            to_price = every_design if is_quick_to_price(search.demand) else _most_central
        findings = hedge(search, responder, bundles, to_price).findings
    if settings.lagrangian:
        search.warnings.append("This case is too large for the Lagrangian bound from hedging's weights.")
    if settings.hedging_only:
        return findings

    with search.stage("bounding"):
        rounds.bound()
    _polish(search, rounds)
    return findings


def _polish(search: Search, rounds: Rounds) -> None:
    """Anneal, and then finish with MIPs where they are quick. A user who names a time limit is willing to wait."""
    patient = search.settings.time_limit is not None
    if not holds_small_mips(search.network):
        with search.stage("polishing"):
            rounds.polish(patient=patient)
        return
    with search.stage("polishing", BEFORE_MIPS):
        rounds.polish()
    with search.stage("polishing"):
        search.appeal = np.mean([priced.design > 0 for priced in search.pool.ranked()[:RIVALS]], axis=0)
        polish(search, until_over=patient or search.cut_short)


def _most_central(designs: Ints, average: Floats) -> Iterable[Design]:
    return [designs[np.abs(designs - average).sum(axis=1).argmin()]]


def _consensus(designs: Ints, average: Floats) -> Iterable[Design]:
    return designs[:1] if (designs == designs[0]).all() else []
