"""The table of freight that a history of shipments implies, for a network that has none."""

from collections.abc import Mapping
from dataclasses import replace

from ssnd.errors import InputError
from ssnd.files.history.grouping import Timing
from ssnd.files.history.headings import Recogniser
from ssnd.files.history.summaries import without_summaries
from ssnd.files.network.assembly import ASKS
from ssnd.files.network.parts import parts_of
from ssnd.files.raw.questions import SettingNeededError
from ssnd.files.raw.source import Dialect
from ssnd.files.tabular.header import find_headings
from ssnd.files.tabular.names import Names
from ssnd.files.tabular.sheet import Sheet, Table, listed, read_table
from ssnd.files.tabular.units import heading


def freight_in(
    history: Sheet, network: Mapping[str, Table], unit: str | None, outsourcing_cost: float | None, dialect: Dialect
) -> tuple[Table, str | None]:
    """A row for each pair of terminals that has shipments, ready on every day; and the shipments' unit, if named."""
    recognise = Recogniser((), unit, dialect)
    header = find_headings(history, recognise)
    headings = recognise.headings(history.place, header)
    # The copies take this reading's notes, which the real one will make again.
    copies = {title: replace(network[title], notes=[]) for title in ("terminals", "lanes")}
    terminals = Names(parts_of(copies, dialect)["terminals"].texts("name"))
    shipments = without_summaries(read_table(history, header), headings, terminals.names)
    timing = Timing.of(shipments, headings.dates) if shipments.rows else None
    has_days = timing is not None and (timing.day is not None or timing.weekday is not None)
    if not has_days or not {"origin", "destination"} <= headings.at.keys():
        raise InputError(
            f"{history.place}: without a table 'commodities', a history needs each shipment's day, origin and "
            "destination. Add those columns, or that table"
        )
    _check_given(history.place, {"transit_days": dialect.transit_days, "outsourcing_cost": outsourcing_cost})

    ends = (shipments.texts(headings.at[end]) for end in ("origin", "destination"))
    spelt = dict.fromkeys(tuple(map(terminals.spelling, pair)) for pair in dict.fromkeys(zip(*ends, strict=True)))
    known = set(terminals.names)
    pairs = [
        (origin, destination)
        for origin, destination in spelt
        if origin != destination and {origin, destination} <= known
    ]
    if not pairs:
        raise InputError(f"{history.place}: no row runs between two of the terminals {listed(terminals.names)}")
    columns = {
        "name": [f"{origin}-{destination}" for origin, destination in pairs],
        "origin": [origin for origin, _ in pairs],
        "destination": [destination for _, destination in pairs],
        "release": ["daily"] * len(pairs),
    }
    freight = Table(history.place, list(columns), list(columns.values()), rows=range(1, len(pairs) + 1))
    freight.note(
        f"there is no table of freight, so its {len(pairs):,} pairs of terminals are the freight, ready daily."
    )
    return freight, heading(header.labels[headings.at["quantity"]]).named("freight")


def _check_given(place: str, given: Mapping[str, float | None]) -> None:
    if open_settings := [name for name, value in given.items() if value is None]:
        raise SettingNeededError(
            f"There is no table of freight, so the commodities are made from {place}. "
            f"For all its freight, give {', and '.join(ASKS[name] for name in open_settings)}.",
            open_settings,
        )
