"""How a run ended: its status, and what the user should know."""

from collections.abc import Iterator

from ssnd.solving.result import Status, relative_gap
from ssnd.solving.state import RunState

# A run has reached its time limit with this share of it left, or these seconds: too little to start another step.
LAST_SHARE = 0.1
LAST_SECONDS = 1.0


def status(state: RunState) -> Status:
    settings = state.settings
    if state.cut_short and state.clock.cancelled():
        return "cancelled"
    if state.proved:
        return "optimal"
    if state.cut_short and out_of_time(state):
        return "time_limit"
    if state.hedged:
        return "converged" if state.hedged.agreed else "iteration_limit"
    if settings.method == "search":
        return "converged"
    reached = settings.mip_gap is not None and relative_gap(state.best_value, state.bound) <= settings.mip_gap
    return "converged" if reached else "iteration_limit"


def out_of_time(state: RunState) -> bool:
    return state.clock.left <= max(LAST_SHARE * state.settings.seconds, LAST_SECONDS)


def remarks(state: RunState, status: Status) -> Iterator[str]:
    """Warnings about the run itself."""
    settings, hedged = state.settings, state.hedged
    hedging, agreed = (hedged.figures, hedged.agreed) if hedged else (None, False)
    if not state.best.any() and state.best_value > 0:
        yield _only_outsourcing(status)
    if state.failure:
        yield state.failure
    elif status == "iteration_limit" and settings.method != "pha":
        gap = relative_gap(state.best_value, state.bound)
        yield f"The search stopped with a gap of {gap:.2%} open: its next MIP was too large, or made no progress."
    if hedging and hedging.unproved:
        yield (
            f"A limit stopped the proof of {hedging.unproved} of the {hedging.proved + hedging.unproved} subproblems, "
            "so their designs may lie outside the MIP gap."
        )
    if hedging and not agreed and hedging.iterations < settings.max_iterations and status != "cancelled":
        count = f"{hedging.iterations} iteration{'' if hedging.iterations == 1 else 's'}"
        yield f"Hedging's share of the time ran out after {count}, before the bundles agreed."
    if hedging and agreed and hedging.consensus_objective is None:
        yield "The bundles agreed on a design that leaves freight behind which may never be outsourced."
    if state.team.losses:
        yield "A solver process was lost and its work was done again, which cost only time."


def _only_outsourcing(status: Status) -> str:
    if status == "optimal":
        return "No schedule beats outsourcing everything."
    if status in ("time_limit", "cancelled"):
        return "The run ended before it found a schedule that beats outsourcing everything. Give it longer."
    return "The run found no schedule that beats outsourcing everything."
