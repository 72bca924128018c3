"""How a run ended: its status, and what the user should know."""

from collections.abc import Iterator

from ssnd.solving.findings import Findings
from ssnd.solving.result import Status, relative_gap
from ssnd.solving.state import Search

# A run has reached its time limit with this share of it left, or these seconds: too little to start another step.
LAST_SHARE = 0.1
LAST_SECONDS = 1.0


def status(search: Search, findings: Findings) -> Status:
    settings = search.settings
    if search.cut_short and search.clock.cancelled():
        return "cancelled"
    if search.proved:
        return "optimal"
    if search.cut_short and out_of_time(search):
        return "time_limit"
    if settings.method == "pha":
        return "converged" if findings.agreed else "iteration_limit"
    reached = settings.mip_gap is not None and relative_gap(search.objective, search.bound) <= settings.mip_gap
    return "converged" if reached else "iteration_limit"


def out_of_time(search: Search) -> bool:
    return search.clock.left <= max(LAST_SHARE * search.settings.seconds, LAST_SECONDS)


def remarks(search: Search, findings: Findings, status: Status) -> Iterator[str]:
    """Warnings about the run itself."""
    settings, hedging = search.settings, findings.hedging
    if not search.best.any() and search.objective > 0:
        yield _only_outsourcing(status)
    if search.failure:
        yield search.failure
    elif status == "iteration_limit" and settings.method != "pha":
        gap = relative_gap(search.objective, search.bound)
        yield f"The search stopped with a gap of {gap:.2%} open: its next MIP was too large, or made no progress."
    if hedging and hedging.unproved:
        yield (
            f"A limit stopped the proof of {hedging.unproved} of the {hedging.proved + hedging.unproved} subproblems, "
            "so their designs may lie outside the MIP gap."
        )
    if hedging and not findings.agreed and hedging.iterations < settings.max_iterations and status != "cancelled":
        count = f"{hedging.iterations} iteration{'' if hedging.iterations == 1 else 's'}"
        yield f"Hedging's share of the time ran out after {count}, before the bundles agreed."
    if findings.agreed and findings.consensus_objective is None:
        yield "The bundles agreed on a design that leaves freight behind which may never be outsourced."
    if search.team.losses:
        yield "A solver process was lost and its work was done again, which cost only time."


def _only_outsourcing(status: Status) -> str:
    if status == "optimal":
        return "No schedule beats outsourcing everything."
    if status in ("time_limit", "cancelled"):
        return "The run ended before it found a schedule that beats outsourcing everything. Give it longer."
    return "The run found no schedule that beats outsourcing everything."
