"""The load plan's rules as a dock reads them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ssnd.evaluation.flows import NO_SERVICE
from ssnd.evaluation.replay.replay import Replay
from ssnd.planning.operations import Operations
from ssnd.planning.tours import NamedTour, keeps_tours, trunks_of
from ssnd.words import number

OUTSOURCE, NEXT_CHOICE = "Outsource", ".\n"
HOW_TO_READ = (
    "Book freight all the way when it is ready. Give all freight its first choice, in the order of “Turn”, and then "
    "each further choice likewise. “Leave 4” keeps that much room free on every leg, for freight that needs it more. "
    "What is left is outsourced."
)


def load_plan_table(work: Operations, replay: Replay, tours: Sequence[NamedTour]) -> pd.DataFrame:
    """A row for each commodity, by its origin: its itineraries in the order in which they are tried."""
    network, instance, rules = work.network, work.case.instance, replay.load_plan
    legs, paths = _legs(work, tours), rules.itineraries.paths
    choices: dict[int, list[str]] = defaultdict(list)
    for commodity, services, margin in zip(paths.commodity.tolist(), paths.services, rules.margin, strict=True):
        way = ", ".join(legs[service] for service in services[services != NO_SERVICE])
        choices[commodity].append(f"{way}; leave {number(margin)}" if margin else way)
    mean, rows = work.case.scenarios.mean(), []
    for k in np.lexsort((network.times[1], network.ends[1], network.times[0], network.ends[0])).tolist():
        freight, (first, *others) = instance.commodities[k], choices[k] or [OUTSOURCE]
        ready = freight.origin, instance.period_name(freight.release or 0), freight.destination, freight.service or ""
        when_full = NEXT_CHOICE.join(others) or OUTSOURCE * bool(choices[k])
        rows.append((*ready, rules.turn[k] + 1, first, when_full, mean[k]))
    titles = ["Terminal", "Period", "Destination", "Service", "Turn", "Send to", "When full", "Expected freight"]
    table = pd.DataFrame(rows, columns=titles)
    return table.drop(columns=["Period"] * (not network.periods) + ["Service"] * (not table["Service"].any()))


def _legs(work: Operations, tours: Sequence[NamedTour]) -> dict[int, str]:
    """Each trip, such as "Derby on T02A (20:00)", or by whole days "Derby (Mon)"."""
    network, instance = work.network, work.case.instance
    trunks: dict[int, list[str]] = defaultdict(list)
    if keeps_tours(instance) or any(row.name for row in instance.current_schedule or ()):
        for trip, name in trunks_of(tours):
            trunks[trip].append(name)
    words = {}
    for trip in work.trips.tolist():
        when = network.period_name(network.depart[trip]) if network.periods else None
        how = ", ".join(filter(None, [when, None if trunks[trip] else network.kinds[network.kind[trip]]]))
        on = f" on {' or '.join(trunks[trip])}" if trunks[trip] else ""
        words[trip] = network.terminals[network.destination[trip]] + on + (f" ({how})" if how else "")
    return words
