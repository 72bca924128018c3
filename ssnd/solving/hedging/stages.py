"""The stages of a hedging run on MIPs. A stage's number is its share of the time that is left."""

from collections.abc import Callable
from dataclasses import replace

from ssnd.scenarios.types import Case
from ssnd.solving.bounds.relaxations import aggregated_bound, lagrangian_bound, relaxed_bound
from ssnd.solving.ending import out_of_time
from ssnd.solving.findings import Findings
from ssnd.solving.hedging.bundles import Bundles
from ssnd.solving.hedging.fast import Fast
from ssnd.solving.hedging.features import bundle
from ssnd.solving.hedging.independent import Independent
from ssnd.solving.hedging.literal import Literal
from ssnd.solving.hedging.loop import Hedged, hedge
from ssnd.solving.neighbourhoods.polishing import polish
from ssnd.solving.neighbourhoods.seeding import BRIEF, seed
from ssnd.solving.state import Search
from ssnd.solving.strategy import check_whole_network

BUNDLING = 0.3  # only bundling by each scenario's own solution takes long
FAST = 0.3  # with fast subproblems it is mostly the polish that improves the design
INDEPENDENT = 0.8  # a comparison is about hedging; the rest is enough to polish its best design
POLISHING = 0.93  # the bound that follows is one LP
POLISHING_BEFORE_LAGRANGIAN = 0.6  # that bound is one more MIP a bundle


def make_bundles(search: Search, case: Case) -> Bundles:
    """The first stage of hedging at any size."""
    with search.stage("bundling", BUNDLING):
        bundling = bundle(case, search.settings, search.team, search.clock)
        search.cut_short |= search.settings.features == "solution" and search.clock.over()
    return Bundles.of(bundling)


def hedging(search: Search, case: Case) -> Findings:
    """Bundle and hedge; then, with hedging's figures frozen, polish the best design and bound it."""
    settings = search.settings
    bundles = make_bundles(search, case)
    hedged = _HEDGE[settings.subproblems or "fast"](search, case, bundles)
    findings = hedged.findings
    polishes = settings.subproblems != "literal" and not settings.hedging_only

    if polishes:
        with search.stage("polishing", POLISHING_BEFORE_LAGRANGIAN if settings.lagrangian else POLISHING):
            if settings.subproblems == "independent":
                seed(search, BRIEF)  # the polish needs to know which services the relaxation of all scenarios likes
            polish(search)
    with search.stage("bounding"):
        if settings.lagrangian:
            bound = lagrangian_bound(search, bundles.parts, bundles.probability, hedged.weights)
            findings = replace(findings, lagrangian_bound=bound)
        if polishes:
            aggregated_bound(search)
    if polishes and search.cut_short and not out_of_time(search):
        # A stage was cut short to save time that the later ones did not need.
        with search.stage("polishing"):
            polish(search, until_over=True)
    return findings


def _fast(search: Search, case: Case, bundles: Bundles) -> Hedged:
    with search.stage("seeding"):
        seed(search)
    with search.stage("hedging", 1 if search.settings.hedging_only else FAST):
        return hedge(search, Fast(search, bundles.parts), bundles)


def _independent(search: Search, case: Case, bundles: Bundles) -> Hedged:
    responder = Independent(search, case, bundles)
    with search.stage("hedging", 1 if search.settings.hedging_only else INDEPENDENT):
        hedged = hedge(search, responder, bundles)
    for design in responder.unfinished:
        search.price(design)
    return hedged


def _literal(search: Search, case: Case, bundles: Bundles) -> Hedged:
    largest = max(len(part.rows) for part in bundles.parts)
    check_whole_network(search.network, "subproblems: 'literal'", "more bundles, or 'independent'", scenarios=largest)
    with search.stage("seeding"):
        relaxed_bound(search)
    with search.stage("hedging"):
        return hedge(search, Literal(search, bundles.parts, bundles.probability), bundles)


_HEDGE: dict[str, Callable[[Search, Case, Bundles], Hedged]] = {
    "fast": _fast,
    "independent": _independent,
    "literal": _literal,
}
