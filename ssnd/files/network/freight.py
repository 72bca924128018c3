"""Commodities from rows of freight, which may be ready on several days and may give a transit time."""

from collections import Counter
from typing import Any

from ssnd import limits
from ssnd.errors import Fault, InputError
from ssnd.files.network.cells import Transit
from ssnd.files.network.columns import DISTRIBUTIONS, PARAMETERS
from ssnd.files.network.records import Entry, InstanceTable
from ssnd.files.tabular.names import squeezed
from ssnd.files.tabular.periods import Calendar
from ssnd.files.tabular.units import heading

IMPLIED_LAWS = {("min", "mode", "max"): "triangular", ("min", "max"): "uniform", ("value",): "fixed"}


def commodities_of(part: InstanceTable, rows: list[Entry], calendar: Calendar, faults: list[Fault]) -> list[Entry]:
    """A commodity for each row and each day on which it is ready. What cannot be understood adds to `faults`."""
    count = sum(len(row.fields.get("release", [None])) for row in rows)
    if count > limits.COMMODITIES:
        raise InputError(f"{part.table.place}: makes {count:,} commodities; the limit is {limits.COMMODITIES:,}")
    if count > len(rows):
        _check_daily_demand(part)
        part.table.note(
            f"freight that is ready on several days is a commodity for each, so {len(rows):,} rows make {count:,}. "
            "A row's demand is that of each day."
        )
    if "name" not in part.at:
        _name_by_route(rows, calendar)
        part.table.note("there is no column 'name', so each commodity is named by its origin and destination.")
    # Under our own heading a transit time stays one, so that an export reads back equal.
    keeps_transit = squeezed(part.label("transit_periods")) == squeezed("transit_periods")
    if not keeps_transit and (both := [row for row in rows if {"deadline", "transit_periods"} <= row.fields.keys()]):
        part.table.note("where a row has both a due day and a transit time, the due day is used.")
        for row in both:
            del row.fields["transit_periods"]
    commodities = []
    for row in rows:
        if cause := _gather_demand(row.fields):
            faults.append(Fault((part.title, row.row, "distribution"), cause))
        for fields in _each_day(row.fields, calendar):
            _settle_deadline(fields, calendar, keeps_transit)
            commodities.append(Entry(row.row, fields))
    return commodities


def _each_day(fields: dict[str, Any], calendar: Calendar) -> list[dict[str, Any]]:
    days = fields.get("release", [None])
    if len(days) == 1 or "name" not in fields:
        return [fields | {"release": day} for day in days]
    return [fields | {"release": day, "name": f"{fields['name']}-{calendar.name(day)}"} for day in days]


def _settle_deadline(fields: dict[str, Any], calendar: Calendar, keeps_transit: bool) -> None:
    """Turn a transit time into a deadline wherever one can express it."""
    if isinstance(fields.get("deadline"), Transit):
        fields["transit_periods"], keeps_transit = fields.pop("deadline").periods, False
    transit, release = fields.get("transit_periods"), fields["release"]
    if keeps_transit or transit is None or release is None or calendar.count is None:
        return
    if transit in range(1, calendar.count):
        fields["deadline"] = (release + fields.pop("transit_periods")) % calendar.count


def _name_by_route(rows: list[Entry], calendar: Calendar) -> None:
    """'Leeds-York', with each row's number if the names would repeat. `_each_day` then adds the day."""
    for row in rows:
        row.fields["name"] = (
            f"{row.fields.get('origin')}-{row.fields.get('destination')} {row.fields.get('service', '')}".rstrip()
        )
    names = Counter(fields["name"] for row in rows for fields in _each_day(row.fields, calendar))
    if max(names.values(), default=1) > 1:
        for number, row in enumerate(rows, 1):
            row.fields["name"] += f" {number}"


def _check_daily_demand(part: InstanceTable) -> None:
    for name in PARAMETERS:
        if heading(part.label(name)).named("time") == "weeks":
            raise InputError(
                f"{part.table.place}: the column {part.label(name)!r:.60} is per week, but freight that is ready on "
                "several days needs the demand of one day. Convert its numbers and correct its heading, or remove it"
            )


def _gather_demand(fields: dict[str, Any]) -> str | None:
    """Move a commodity's distribution and its numbers under `demand`, or say why they make none."""
    given = {name: fields.pop(name) for name in PARAMETERS if name in fields}
    if list(given) == ["mean"] and "distribution" not in fields:
        given = {"value": given["mean"]}  # an average is all that is known
    law = fields.pop("distribution", None) or IMPLIED_LAWS.get(tuple(given))
    if law:
        fields["demand"] = {"distribution": law, **given}
    elif given:
        return f"is needed to make sense of {' and '.join(given)}; choose from {', '.join(DISTRIBUTIONS)}"
    return None
