"""The stages of a hedging run on MIPs. A stage's number is its share of the time that is left."""

from dataclasses import replace

from ssnd.scenarios.types import Case
from ssnd.solving.findings import Findings
from ssnd.solving.hedging.bundles import Bundles
from ssnd.solving.hedging.fast import Fast
from ssnd.solving.hedging.features import bundle
from ssnd.solving.hedging.literal import Literal
from ssnd.solving.hedging.loop import hedge
from ssnd.solving.mips.bounds import aggregated_bound, lagrangian_bound, relaxed_bound
from ssnd.solving.mips.polishing import polish
from ssnd.solving.mips.seeding import seed
from ssnd.solving.search import Search


def make_bundles(search: Search, case: Case) -> Bundles:
    """The first stage of hedging at any size."""
    with search.stage("bundling", 0.3):
        bundling = bundle(case, search.settings, search.team, search.clock)
        search.cut_short |= search.settings.features == "solution" and search.clock.over()
    return Bundles.of(bundling)


def hedging(search: Search, case: Case) -> Findings:
    settings, fast = search.settings, search.settings.subproblems != "literal"
    bundles = make_bundles(search, case)
    parts, probability = bundles.parts, bundles.probability
    with search.stage("seeding"):
        (seed if fast else relaxed_bound)(search)
    with search.stage("hedging", 0.3 if fast else 1):
        hedged = hedge(search, Fast(search, parts) if fast else Literal(search, parts, probability), bundles)
    findings = hedged.findings
    if fast:
        with search.stage("polishing", 0.6 if settings.lagrangian else 0.93):
            polish(search)
    with search.stage("bounding"):
        if settings.lagrangian:
            findings = replace(findings, lagrangian_bound=lagrangian_bound(search, parts, probability, hedged.weights))
        if fast:
            aggregated_bound(search)
    return findings
