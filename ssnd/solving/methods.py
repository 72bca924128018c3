"""The three methods, each as a sequence of stages. A stage's number is its share of the time that is left."""

from collections.abc import Callable
from dataclasses import replace

from ssnd.scenarios.types import Case
from ssnd.settings import Method
from ssnd.solving.annealing import stages as on_search
from ssnd.solving.annealing.sizes import needs_search
from ssnd.solving.exact.proof import close_gap
from ssnd.solving.findings import Findings
from ssnd.solving.hedging import stages as on_mips
from ssnd.solving.neighbourhoods.polishing import polish
from ssnd.solving.neighbourhoods.seeding import seed
from ssnd.solving.result import PROOF
from ssnd.solving.state import Search
from ssnd.solving.strategy import FEW_ARCS


def hedging(search: Search, case: Case) -> Findings:
    """On MIPs where they are quick or the settings ask for what only they can give, else on the local search."""
    settings = search.settings
    proofs = (
        settings.subproblems == "independent" and settings.mip_gap is not None and search.network.flow_arcs <= FEW_ARCS
    )
    if settings.subproblems == "literal" or proofs or not needs_search(search.network):
        return on_mips.hedging(search, case)
    return on_search.hedging(search, case)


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
