"""The three methods, each as a sequence of stages. A stage's number is its share of the time that is left."""

from collections.abc import Callable
from dataclasses import replace

from ssnd.scenarios.types import Case
from ssnd.settings import Method
from ssnd.solving.findings import Findings
from ssnd.solving.hedging.stages import hedging
from ssnd.solving.mips.exact import close_gap
from ssnd.solving.mips.polishing import polish
from ssnd.solving.mips.seeding import seed
from ssnd.solving.result import PROOF
from ssnd.solving.search import Search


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
