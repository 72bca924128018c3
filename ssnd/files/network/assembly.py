"""An instance from its tables, with each fault traced to its row and column."""

from collections.abc import Mapping
from typing import Any

from ssnd import limits
from ssnd.errors import Fault, InputError
from ssnd.files.network.amounts import named_units
from ssnd.files.network.cells import Context
from ssnd.files.network.columns import PARAMETERS
from ssnd.files.network.departures import departures_of, row_a_day
from ssnd.files.network.freight import commodities_of
from ssnd.files.network.parts import parts_of, without_number_plates
from ssnd.files.network.records import Entry, InstanceTable
from ssnd.files.raw.questions import SettingNeededError
from ssnd.files.raw.source import Dialect
from ssnd.files.tabular.names import Names, folded
from ssnd.files.tabular.periods import Calendar, implied_week
from ssnd.files.tabular.sheet import Table, listed
from ssnd.instance.types import Instance

DEPARTURES = ("pins", "current_schedule")
ADD_PERIODS = (
    "releases and deadlines need the length of the cycle. Add a sheet or file 'settings' with 'periods' in one "
    "cell and that length, such as 5, in the next; or give them as weekdays"
)
ASKS = {
    "transit_days": "the days that it may take",
    "outsourcing_cost": "what another carrier charges for each unit",
}


def assemble(
    tables: Mapping[str, Table], settings: Mapping[str, Any], outsourcing_cost: float | None, dialect: Dialect
) -> Instance:
    """The instance of some tables and its other fields. Notes are left on the tables.

    Raises
    ------
    InputError
        Where a fault lies in a cell, its path is the table, the row's position from 0, and the column.
    """
    parts = parts_of(tables, dialect, optional=() if outsourcing_cost is None else ("outsourcing_cost",))
    fields = {**settings, **_horizon(parts, settings, dialect), **named_units(parts.values(), settings)}
    if dialect.period_hours:
        fields["period_hours"] = dialect.period_hours
    if "vehicles" not in parts and (kinds := _kinds_on_lanes(parts["lanes"])):
        fields["vehicles"] = [{"name": kind} for kind in kinds]
    else:
        kinds = parts["vehicles"].texts("name") if "vehicles" in parts else []
    context = Context(Names(parts["terminals"].texts("name")), Names(kinds), _calendar(fields))

    faults: list[Fault] = []
    records = {title: part.records(context, faults) for title, part in parts.items()}
    _fill_in(parts["commodities"], records["commodities"], context.calendar, outsourcing_cost)
    records["commodities"] = commodities_of(parts["commodities"], records["commodities"], context.calendar, faults)
    for title in (title for title in DEPARTURES if title in parts):
        records[title] = departures_of(parts[title], records[title], context.calendar)
    instance = _validated(fields, parts, records, faults)
    _note_gaps(instance, tables)
    return instance


def with_schedule(instance: Instance, table: Table, dialect: Dialect) -> Instance:
    """An instance with the current schedule that a table holds. Notes are left on the table."""
    terminals = Names(terminal.name for terminal in instance.terminals)
    part = InstanceTable.of("current_schedule", row_a_day(table), dialect).without_summaries(terminals)
    part = without_number_plates(part, has_kinds=bool(instance.vehicles))
    fields = dict(instance)
    # Weekdays fit five to seven periods that have no names.
    week = None if instance.period_names else implied_week(part.texts("depart"), instance.periods or 0)
    calendar = _calendar(fields | {"period_names": week or instance.period_names})
    context = Context(terminals, Names(kind.name for kind in instance.vehicles), calendar)
    faults: list[Fault] = []
    services = departures_of(part, part.records(context, faults), calendar)
    if not services:
        raise InputError(f"{table.place}: has column names, but no departures below them")
    return _validated(fields, {part.title: part}, {part.title: services}, faults)


def _horizon(parts: Mapping[str, InstanceTable], settings: Mapping[str, Any], dialect: Dialect) -> dict[str, Any]:
    """The periods and their names, as far as the settings leave them to be inferred."""
    commodities, periods = parts["commodities"], settings.get("periods")
    if names := settings.get("period_names"):
        return {"periods": len(names) if periods is None else periods}
    cells = commodities.texts("release", "deadline")
    if "release" not in commodities.at and (commodities.texts("transit_periods") or dialect.transit_days):
        cells.append("daily")
    departures = [text for title in parts.keys() & DEPARTURES for text in parts[title].texts("depart")]
    if week := implied_week([*cells, *departures], periods):
        commodities.table.note(
            f"the cycle was taken to be {len(week)} periods, {week[0]} to {week[-1]}. "
            "For another, add a table 'periods' that lists them under 'name'."
        )
        return {"periods": len(week), "period_names": week}
    if "periods" not in settings:
        if cells:
            raise InputError(f"{commodities.table.place}: {ADD_PERIODS}")
        commodities.table.note("there is no release or deadline, so the network is static: it has no periods.")
    return {}


def _calendar(fields: Mapping[str, Any]) -> Calendar:
    """The calendar of fields that are not validated yet. What is out of range is refused with the instance."""
    periods, hours = fields.get("periods"), fields.get("period_hours")
    count = int(min(max(periods, 1), limits.PERIODS)) if periods else None
    return Calendar(count, fields.get("period_names") or (), hours if hours and hours > 0 else None)


def _kinds_on_lanes(lanes: InstanceTable) -> list[str]:
    """The kinds of vehicle where no table lists them."""
    spellings: dict[str, str] = {}
    for text in lanes.texts("vehicle"):
        spellings.setdefault(folded(text), text)
    kinds = list(spellings.values())
    if kinds:
        lanes.table.note(
            f"the kinds of vehicle are {listed(kinds)}. To limit a fleet or hire by the trip, add a table 'vehicles'."
        )
    return kinds


def _fill_in(part: InstanceTable, rows: list[Entry], calendar: Calendar, outsourcing_cost: float | None) -> None:
    """Give rows of freight what the user has said apart from the table."""
    given: dict[str, Any] = {} if outsourcing_cost is None else {"outsourcing_cost": outsourcing_cost}
    if calendar.count and not {"deadline", "transit_periods"} & part.at.keys():
        if not (days := part.dialect.transit_days):
            advice = f"add a column 'deadline' or 'transit days', or give {ASKS['transit_days']}"
            raise SettingNeededError(
                f"{part.table.place}: does not say when freight is due; {advice}.", ["transit_days"]
            )
        given["transit_periods"] = calendar.duration(days, "days", allowed=True)
    if calendar.count and "release" not in part.at and "deadline" not in part.at:
        given["release"] = calendar.periods("daily")
        part.table.note("there is no column 'release', so freight is taken to be ready on every day.")
    for row in rows:
        row.fields |= given


def _validated(
    fields: Mapping[str, Any],
    parts: Mapping[str, InstanceTable],
    records: Mapping[str, list[Entry]],
    faults: list[Fault],
) -> Instance:
    """The instance, unless there are `faults` already or its validation finds some."""
    try:
        instance = Instance.parse({**fields, **{title: [r.fields for r in rows] for title, rows in records.items()}})
    except InputError as error:
        unread = {fault.path for fault in faults}  # a cell that was not read is not also missing
        in_cells = dict.fromkeys(_in_cell(_in_row(fault, records)) for fault in error.faults)
        faults = [*faults, *(fault for fault in in_cells if fault.path not in unread)]
    if faults:
        message = InputError.of(Fault(_place(fault, parts), fault.cause) for fault in faults)
        raise InputError(str(message), tuple(faults))
    return instance


def _note_gaps(instance: Instance, tables: Mapping[str, Table]) -> None:
    """Point out what is valid, but more likely a slip."""
    pairs = {(lane.origin, lane.destination) for lane in instance.lanes}
    if instance.parked_kinds() and not any(pair[::-1] in pairs for pair in pairs):
        tables["lanes"].note("lanes are one-way, and none has a row for the way back. Vehicles must be able to return.")
    served = {name for pair in pairs for name in pair}
    if alone := [terminal.name for terminal in instance.terminals if terminal.name not in served]:
        tables["terminals"].note(f"no lane starts or ends at {listed(alone)}.")
    running = {instance.link(lane)[2] for lane in instance.lanes}
    if idle := [kind.name for kind in instance.vehicles if kind.name not in running]:
        tables["lanes"].note(f"no lane has the vehicle {listed(idle)}.")


def _in_row(fault: Fault, records: Mapping[str, list[Entry]]) -> Fault:
    """A fault by the row of its table, which may have made several records."""
    match fault.path:
        case (str(title), int(position), *rest) if title in records:
            return Fault((title, records[title][position].row, *rest), fault.cause)
    return fault


def _in_cell(fault: Fault) -> Fault:
    """A distribution's fields have columns of their own."""
    match fault.path:
        case ("commodities", row, "demand", law, field) if field in PARAMETERS:
            cause = f"has no meaning for {law} demand; leave it blank" if "known field" in fault.cause else fault.cause
            return Fault(("commodities", row, field), cause)
        case ("commodities", row, "demand", *_):
            return Fault(("commodities", row, "distribution"), fault.cause)
    return fault


def _place(fault: Fault, parts: Mapping[str, InstanceTable]) -> tuple[str | int, ...]:
    match fault.path:
        case (str(title), int(row), str(field)) if title in parts:
            table, column = parts[title].table, parts[title].at.get(field)
            if column is None:
                return (f"{table.place}, row {table.rows[row]}, column {field!r}",)
            return (table.at(row, column),)
        case (str(title),) if title in parts:
            return (parts[title].table.place,)
    return fault.path
