"""The table of freight that a history of shipments implies, for a network that has none."""

from ssnd.errors import InputError
from ssnd.files.history.account import History
from ssnd.files.history.days import Timing
from ssnd.files.tabular.names import Names, folded
from ssnd.files.tabular.sheet import Table, listed


def freight_in(history: History, timing: Timing, terminals: Names) -> Table:
    """A row for each pair of terminals and each service that has shipments, ready on every day."""
    place, at = history.table.place, history.headings.at
    if (timing.day is None and timing.weekday is None) or not {"origin", "destination"} <= at.keys():
        raise InputError(
            f"{place}: without a table 'commodities', a history needs each shipment's day, origin and "
            "destination. Add those columns, or that table"
        )
    found, _ = history.combinations([at[name] for name in ("origin", "destination", "service") if name in at])
    services: dict[str, str] = {}  # each as it is first spelt
    flows = dict.fromkeys(
        (
            terminals.spelling(origin),
            terminals.spelling(destination),
            services.setdefault(folded("".join(rest)), "".join(rest)),
        )
        for origin, destination, *rest in found
    )
    rows = [flow for flow in flows if flow[0] != flow[1] and {*flow[:2]} <= terminals.known]
    if not rows:
        raise InputError(f"{place}: no row runs between two of the terminals {listed(terminals.names)}")
    columns = {
        "name": [f"{origin}-{destination} {service}".rstrip() for origin, destination, service in rows],
        **{name: [row[part] for row in rows] for part, name in enumerate(("origin", "destination", "service"))},
        "release": ["daily"] * len(rows),
    }
    freight = Table(place, list(columns), list(columns.values()), rows=range(1, len(rows) + 1))
    pairs = f"{len({row[:2] for row in rows}):,} pairs of terminals" + ", by service," * ("service" in at)
    freight.note(f"there is no table of freight, so its {pairs} are the freight, ready daily.")
    return freight
