"""Where a schedule falls short, which its totals would hide: freight that it gives away, and hubs that are full."""

import numpy as np
import pandas as pd

from ssnd.instance.units import Units
from ssnd.planning.operations import Operations
from ssnd.planning.today import scenario_noun
from ssnd.words import counted, listed, number, percent, some_of

MOSTLY = 0.5  # the share of a pair's freight above which it is mostly outsourced
MOST_GROUPS = 4  # origins that one sentence names
FULL = 1 - 1e-6  # of a limit
OFTEN = 0.05  # a limit that is reached once a month is worth a word


def mostly_outsourced(work: Operations, before: Operations | None = None) -> pd.DataFrame:
    """The pairs of terminals, by service, whose freight is mostly outsourced, the largest amounts first."""
    pairs = _by_pair(work)
    pairs = pairs[pairs["Outsourced, %"] > 100 * MOSTLY]
    if before:
        pairs = pairs.assign(**{"Before, %": _by_pair(before)["Outsourced, %"].reindex(pairs.index)})
    table = pairs.sort_values("Expected outsourced", ascending=False, kind="stable").reset_index()
    return table if table["Service"].any() else table.drop(columns="Service")


def _by_pair(work: Operations) -> pd.DataFrame:
    scenarios = work.case.scenarios
    keys = [(each.origin, each.destination, each.service or "") for each in work.case.instance.commodities]
    amounts = {"Expected demand": scenarios.mean(), "Expected outsourced": scenarios.probability @ work.outsourced}
    index = pd.MultiIndex.from_tuples(keys, names=["From", "To", "Service"])
    pairs = pd.DataFrame(amounts, index).groupby(level=index.names, sort=False).sum()
    return pairs.assign(**{"Outsourced, %": 100 * pairs["Expected outsourced"] / pairs["Expected demand"]})


def outsourced_sentence(work: Operations, before: Operations | None) -> str | None:
    """Such as "Now mostly outsourced: Next day from York to Bath and Hull (6 of 7 pallets a night)."."""
    pairs, units = mostly_outsourced(work, before), Units.of(work.case.instance)
    if pairs.empty or not work.departures:
        return None
    parts = {"Mostly outsourced": pairs}
    if before:
        was_so = pairs["Before, %"] > 100 * MOSTLY
        parts = {"Now mostly outsourced": pairs[~was_so], "Mostly outsourced, as before": pairs[was_so]}

    def amount(rows: pd.DataFrame) -> str:
        return f"{number(rows['Expected outsourced'].sum(), 2)} of {units.freight(rows['Expected demand'].sum(), 2)}"

    return " ".join(
        f"{lead}: {_named(rows)} ({amount(rows)} a {units.cycle})." for lead, rows in parts.items() if len(rows)
    )


def _named(pairs: pd.DataFrame) -> str:
    groups = list(pairs.groupby(["From", pairs.get("Service", pd.Series("", pairs.index))], sort=False)["To"])
    named = [
        f"{service} from {origin} to {some_of(list(to))}".strip() for (origin, service), to in groups[:MOST_GROUPS]
    ]
    others = sum(len(to) for _, to in groups[MOST_GROUPS:])
    return "; ".join(named + [f"and {counted(others, 'other pair')}"] * bool(others))


def transfer_table(work: Operations) -> pd.DataFrame:
    """For each terminal with a limit on its transfers: those of its busiest day, and how often they reach it."""
    resources, probability = work.network.resources, work.case.scenarios.probability
    hubs = np.array([resources.hub_and_day(row)[0] for row in resources.shared])
    rows = []
    for place, terminal in enumerate(work.case.instance.terminals):
        if terminal.transfer_limit:
            busiest = work.routing.shared_load[:, hubs == place].max(axis=1, initial=0)
            at_limit = probability @ (busiest >= FULL * terminal.transfer_limit)
            rows.append((terminal.name, terminal.transfer_limit, probability @ busiest, 100 * at_limit))
    return pd.DataFrame(rows, columns=["Terminal", "Limit", "Expected transfers", "At the limit, %"])


def limit_sentence(work: Operations) -> str | None:
    """Such as "Warrington is at its limit on transfers in 35% of nights."."""
    table = transfer_table(work).sort_values("At the limit, %", ascending=False, kind="stable")
    full = table[table["At the limit, %"] >= 100 * OFTEN]
    shares = [
        f"{name} in {percent(share / 100)}"
        for name, share in zip(full["Terminal"], full["At the limit, %"], strict=True)
    ]
    return f"At the limit on transfers: {listed(shares)} of {scenario_noun(work.case)}s." if shares else None
