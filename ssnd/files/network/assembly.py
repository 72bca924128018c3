"""An instance from its tables, with each fault traced to its row and column."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ssnd import limits
from ssnd.errors import Fault, InputError
from ssnd.files.network.cells import Context
from ssnd.files.network.columns import COLUMNS, EXTENSIONS, PARAMETERS
from ssnd.files.network.departures import departures_of, row_a_day
from ssnd.files.network.freight import commodities_of
from ssnd.files.network.parts import named_units, terminal_names, without_number_plates
from ssnd.files.network.rates import add_hire, rated_lanes, standing_costs
from ssnd.files.network.records import Entry, InstanceTable
from ssnd.files.network.times import with_days_and_times
from ssnd.files.network.timetable import choose_cycle, fill_in_times, in_periods
from ssnd.files.raw.questions import Dialect, Question, split
from ssnd.files.tabular.matching import ANY_ROW
from ssnd.files.tabular.names import Names, folded
from ssnd.files.tabular.periods import Calendar, Minutes, implied_week, time_span
from ssnd.files.tabular.sheet import Table, listed
from ssnd.files.tabular.units import HOURS_IN
from ssnd.instance.draft import DAY_HOURS
from ssnd.instance.types import Instance
from ssnd.words import counted

DEPARTURES = ("pins", "current_schedule")
PLANNERS_OWN = {
    title: {column.name for column in columns}.difference(column.name for column in COLUMNS[title])
    for title, columns in EXTENSIONS.items()
}
SERVICES_UNUSED = "The days that were given for services were not used, since the freight has deadlines of its own."
ADD_PERIODS = (
    "releases and deadlines need the length of the cycle. Add a sheet or file 'settings' with 'periods' in one "
    "cell and that length, such as 5, in the next; or give them as weekdays"
)


@dataclass(frozen=True)
class Terms:
    """What holds for a whole network, and is no field of the instance.

    Attributes
    ----------
    outsourcing_cost, handling_cost
        For every commodity, and for every terminal that has none of its own.
    hire
        The rate by distance of a vehicle that is hired one way, and the label that gives its units.
    remarks
        The settings' rows that were not understood, each with its text. They may say what a service means.
    by_clock
        Whether the tables have weekdays, times of day and minutes, of which a cycle is to be made.
    """

    outsourcing_cost: float | None = None
    handling_cost: float | None = None
    hire: tuple[float, str] | None = None
    remarks: Mapping[str, str] = field(default_factory=dict)
    by_clock: bool = False


def assemble(
    parts: Mapping[str, InstanceTable], settings: Mapping[str, Any], terms: Terms, asked: list[Question]
) -> Instance:
    """The instance of some tables and its other fields. Notes are left on the tables, and questions added to `asked`.

    Raises
    ------
    InputError
        Where a fault lies in a cell, its path is the table, the row's position from 0, and the column.
    """
    dialect = parts["lanes"].dialect
    fields = {
        **settings,
        **named_units(parts.values(), settings),
        **({} if terms.by_clock else _horizon(parts, settings, dialect)),
    }
    if dialect.period_hours:
        fields["period_hours"] = dialect.period_hours
    kinds = parts["vehicles"].texts("name") if "vehicles" in parts else _kinds_on_lanes(parts["lanes"])
    calendar = Minutes() if terms.by_clock else _calendar(fields)
    context = Context(terminal_names(parts["terminals"]), Names(kinds), calendar)

    faults: list[Fault] = []
    records = {title: part.records(context, faults) for title, part in parts.items()}
    if kinds and "vehicles" not in parts:
        records["vehicles"] = [Entry(0, {"name": kind}) for kind in kinds]
    for terminal in records["terminals"] if terms.handling_cost else ():
        terminal.fields.setdefault("handling_cost", terms.handling_cost)
    _fill_in(parts["commodities"], records["commodities"], calendar, terms, asked)
    if terms.by_clock:
        fill_in_times(parts, records, faults, asked)
    rated_lanes(parts, records, faults, terms.by_clock)
    add_hire(parts["lanes"], records, terms.hire, asked)
    cycle = choose_cycle(parts, records, fields.get("period_hours")) if terms.by_clock else None

    records["commodities"] = commodities_of(parts["commodities"], records["commodities"], calendar, faults)
    for title in (title for title in DEPARTURES if title in parts):
        records[title] = departures_of(parts[title], records[title], calendar)
    periods_a_day = DAY_HOURS / fields["period_hours"] if calendar.has_clock else 1
    if cycle:
        in_periods(records, cycle)
        fields |= {"periods": cycle.periods, "period_hours": cycle.minutes / 60}
        periods_a_day = cycle.periods_a_working_day
    if "vehicles" in parts:
        standing_costs(parts["vehicles"], records["vehicles"], periods_a_day)
    instance = _validated(fields, parts, records, faults)
    _note_gaps(instance, {title: part.table for title, part in parts.items()})
    return instance


def with_schedule(instance: Instance, table: Table, dialect: Dialect) -> Instance:
    """An instance with the current schedule that a table holds. Notes are left on the table."""
    terminals = Names(terminal.name for terminal in instance.terminals)
    table = with_days_and_times(row_a_day(table), dialect) if instance.has_clock else row_a_day(table)
    part = InstanceTable.of("current_schedule", table, dialect).without_summaries(terminals)
    part = without_number_plates(part, has_kinds=bool(instance.vehicles))
    fields = dict(instance)
    # Weekdays fit five to seven periods that have no names.
    week = (
        None
        if instance.period_names or instance.has_clock
        else implied_week(part.texts("depart"), instance.periods or 0)
    )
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
    if "release" not in commodities.at and (commodities.texts("transit_periods", "service") or dialect.transit_days):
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


def _fill_in(part: InstanceTable, rows: list[Entry], calendar: Calendar, terms: Terms, asked: list[Question]) -> None:
    """Give rows of freight what the user has said apart from the table."""
    given: dict[str, Any] = {} if terms.outsourcing_cost is None else {"outsourcing_cost": terms.outsourcing_cost}
    if not given and "outsourcing_cost" not in part.at:
        doubt = f"{part.table.place}: does not say what another carrier charges for each unit of freight."
        asked.append(Question("outsourcing_cost", ANY_ROW["outsourcing_cost"], doubt))
        given["outsourcing_cost"] = 0
    if calendar.count and not {"deadline", "transit_periods", "due_time"} & part.at.keys():
        services = dict.fromkeys(row.fields.get("service", "") for row in rows)
        days = {service: _days_allowed(part, service, terms.remarks, asked) for service in services}
        for row in rows:
            row.fields["transit_periods"] = calendar.duration(days[row.fields.get("service", "")], "days", allowed=True)
        if unknown := [name for name, _ in map(split, part.dialect.service) if Names(services).find(name) is None]:
            part.table.doubt(f"no freight has the service {listed(unknown)}; there are {listed(services)}.")
    elif part.dialect.service:
        part.table.doubt(SERVICES_UNUSED)
    if calendar.count and "release" not in part.at and "deadline" not in part.at:
        given["release"] = calendar.periods("daily")
        part.table.note("there is no column 'release', so freight is taken to be ready on every day.")
    for row in rows:
        row.fields |= given


def _days_allowed(part: InstanceTable, service: str, remarks: Mapping[str, str], asked: list[Question]) -> float:
    """The working days that a service may take: as the user says, or else as a number in the settings does."""
    dialect, place = part.dialect, part.table.place
    remark = next((text for label, text in remarks.items() if folded(label) == folded(service)), "")
    said = {folded(name): float(days) for name, days in map(split, dialect.service)}.get(folded(service))
    if days := said or _whole_days(remark) or dialect.transit_days:
        return days
    if not service:
        doubt = (
            f"{place}: does not say when freight is due. Add a column 'deadline' or 'transit days', or give the days."
        )
        asked.append(Question("transit_days", "Days that freight may take", doubt))
        return 1
    by_name = None if service.isdecimal() else _whole_days(service)
    doubt = f"{place}: has the service {service!r:.60}, " + (
        f"whose name suggests {counted(by_name, 'working day')}."
        if by_name
        else "but no number says how many working days it may take."
    )
    doubt += f" The settings say: “{remark:.200}”." if remark else ""
    asked.append(
        Question("service", f"Working days for “{service}”", doubt, service, suggested=by_name, needed=not by_name)
    )
    return by_name or 1


def _whole_days(text: str) -> int | None:
    """The days in '2', '2 days', '48h' or 'next day'."""
    amount, unit = time_span(text) or (float(text) if text.isdecimal() else 0, "days")
    days = amount * HOURS_IN.get(unit, 0) / DAY_HOURS
    return int(days) if days >= 1 and days % 1 == 0 else None


def _validated(
    fields: Mapping[str, Any],
    parts: Mapping[str, InstanceTable],
    records: Mapping[str, list[Entry]],
    faults: list[Fault],
) -> Instance:
    """The instance, unless there are `faults` already or its validation finds some."""
    rows = {title: [_own_fields(title, entry) for entry in entries] for title, entries in records.items()}
    try:
        instance = Instance.parse({**fields, **rows})
    except InputError as error:
        unread = {fault.path for fault in faults}  # a cell that was not read is not also missing
        in_cells = dict.fromkeys(_in_cell(_in_row(fault, records)) for fault in error.faults)
        faults = [*faults, *(fault for fault in in_cells if fault.path not in unread)]
    if faults := list(dict.fromkeys(faults)):
        message = InputError.of(Fault(_place(fault, parts), fault.cause) for fault in faults)
        raise InputError(str(message), tuple(faults))
    return instance


def _own_fields(title: str, entry: Entry) -> dict[str, Any]:
    return {name: value for name, value in entry.fields.items() if name not in PLANNERS_OWN[title]}


def _note_gaps(instance: Instance, tables: Mapping[str, Table]) -> None:
    """Point out what is valid, but more likely a slip."""
    pairs = {(lane.origin, lane.destination) for lane in instance.lanes}
    if instance.parked_kinds() and not any(pair[::-1] in pairs for pair in pairs):
        tables["lanes"].doubt(
            "lanes are one-way, and none has a row for the way back. Vehicles must be able to return."
        )
    served = {name for pair in pairs for name in pair}
    if alone := [terminal.name for terminal in instance.terminals if terminal.name not in served]:
        tables["terminals"].doubt(f"no lane starts or ends at {listed(alone)}.")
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
        case ("commodities", row, "demand", law, name) if name in PARAMETERS:
            cause = f"has no meaning for {law} demand; leave it blank" if "known field" in fault.cause else fault.cause
            return Fault(("commodities", row, name), cause)
        case ("commodities", row, "demand", *_):
            return Fault(("commodities", row, "distribution"), fault.cause)
    return fault


def _place(fault: Fault, parts: Mapping[str, InstanceTable]) -> tuple[str | int, ...]:
    match fault.path:
        case (str(title), int(row), str(name)) if title in parts:
            table, column = parts[title].table, parts[title].at.get(name)
            if column is None:
                return (f"{table.place}, row {table.rows[row]}, column {name!r}",)
            return (table.at(row, column),)
        case (str(title),) if title in parts:
            return (parts[title].table.place,)
    return fault.path
