"""The instance's current schedule: what it costs, and as a start for the search."""

from collections.abc import Sequence

from ssnd.errors import InputError
from ssnd.evaluation.evaluate import evaluate
from ssnd.model.network import Service
from ssnd.solving.state import Search


def start_from_current(search: Search, schedule: Sequence[Service]) -> float | None:
    """The true cost of a schedule, with the waits and empty runs that it needs; None if it has no finite cost.

    The search gets it as a known design or, if it breaks a rule, the feasible design nearest to it.
    """
    network = search.network
    try:
        completed = network.completed(schedule)
    except InputError as error:
        search.warnings.append(f"The current schedule could not be priced. {error}.")
        search.price(network.nearest(network.counted(schedule)))
        return None
    search.warnings += completed.notes

    if network.allows(completed.design):
        cost = search.price(completed.design)
    else:
        cost = search.everything.cost(evaluate(network, completed.design, search.demand))
        search.price(network.nearest(completed.design))
    if search.serves(completed.design):
        return cost
    search.warnings.append("The current schedule has no cost: it leaves freight behind that may never be outsourced.")
    return None
