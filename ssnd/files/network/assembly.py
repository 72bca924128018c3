"""An instance from its three tables, with each fault traced to its row and column."""

from collections.abc import Mapping
from typing import Any

from ssnd.errors import Fault, InputError
from ssnd.files.network.columns import PARAMETERS
from ssnd.files.network.periods import Calendar, implied_week
from ssnd.files.network.records import Part
from ssnd.files.source import Dialect
from ssnd.files.tabular.names import Names
from ssnd.files.tabular.sheet import Table, listed
from ssnd.instance.types import Instance

ADD_PERIODS = (
    "releases and deadlines need the length of the cycle. Add a sheet or file 'settings' with 'periods' in one "
    "cell and that length, such as 5, in the next; or give them as weekdays"
)


def assemble(
    tables: Mapping[str, Table], settings: Mapping[str, Any], outsourcing_cost: float | None, dialect: Dialect
) -> Instance:
    """The instance of some tables and its other fields. Notes are left on the tables.

    Raises
    ------
    InputError
        Where a fault lies in a cell, its path is the table, the row's position from 0, and the column.
    """
    optional = () if outsourcing_cost is None else ("outsourcing_cost",)
    parts = {title: Part.of(title, table, dialect, optional) for title, table in tables.items()}
    parts |= {title: parts[title].without_total() for title in ("lanes", "commodities")}
    in_use = {*parts["lanes"].texts("from", "to"), *parts["commodities"].texts("origin", "destination")}
    parts["terminals"] = parts["terminals"].without_total(in_use)
    fields = {**settings, **_horizon(parts["commodities"], settings)}
    terminals, calendar = Names(parts["terminals"].texts("name")), Calendar(fields.get("period_names") or ())
    faults: list[Fault] = []
    fields |= {title: part.records(terminals, calendar, faults) for title, part in parts.items()}
    if outsourcing_cost is not None:
        fields["commodities"] = [record | {"outsourcing_cost": outsourcing_cost} for record in fields["commodities"]]
    try:
        instance = Instance.parse(fields)
    except InputError as error:
        unread = {fault.path for fault in faults}  # a cell that was not read is not also missing
        faults += [fault for fault in map(_in_cell, error.faults) if fault.path not in unread]
    if faults:
        message = InputError.of(Fault(_place(fault, parts), fault.cause) for fault in faults)
        raise InputError(str(message), tuple(faults))
    _note_gaps(instance, tables)
    return instance


def _note_gaps(instance: Instance, tables: Mapping[str, Table]) -> None:
    """Point out what is valid, but more likely a slip."""
    pairs = {(lane.origin, lane.destination) for lane in instance.lanes}
    if instance.periods and not any(pair[::-1] in pairs for pair in pairs):
        tables["lanes"].note("lanes are one-way, and none has a row for the way back. Vehicles must be able to return.")
    served = {name for pair in pairs for name in pair}
    if alone := [terminal.name for terminal in instance.terminals if terminal.name not in served]:
        tables["terminals"].note(f"no lane starts or ends at {listed(alone)}.")


def _horizon(commodities: Part, settings: Mapping[str, Any]) -> dict[str, Any]:
    """The periods and their names, as far as the settings leave them to be inferred."""
    cells, periods = commodities.texts("release", "deadline"), settings.get("periods")
    if names := settings.get("period_names"):
        return {"periods": len(names) if periods is None else periods}
    if week := implied_week(cells, periods):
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


def _in_cell(fault: Fault) -> Fault:
    """A distribution's fields have columns of their own."""
    match fault.path:
        case ("commodities", row, "demand", law, field) if field in PARAMETERS:
            cause = f"has no meaning for {law} demand; leave it blank" if "known field" in fault.cause else fault.cause
            return Fault(("commodities", row, field), cause)
        case ("commodities", row, "demand", *_):
            return Fault(("commodities", row, "distribution"), fault.cause)
    return fault


def _place(fault: Fault, parts: Mapping[str, Part]) -> tuple[str | int, ...]:
    match fault.path:
        case (str(title), int(row), str(field)) if title in parts:
            table, column = parts[title].table, parts[title].at.get(field)
            return (
                f"{table.place}, row {table.rows[row]}, column {field!r}" if column is None else table.at(row, column),
            )
        case (str(title),) if title in parts:
            return (parts[title].table.place,)
    return fault.path
