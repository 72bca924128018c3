"""Pins and the current schedule, from rows that may each stand for several days."""

from collections.abc import Sequence
from dataclasses import replace

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.network.columns import lexicon
from ssnd.files.network.records import Entry, InstanceTable
from ssnd.files.raw.questions import Dialect
from ssnd.files.tabular.matching import missing
from ssnd.files.tabular.periods import WEEKDAYS, Calendar
from ssnd.files.tabular.sheet import Cell, Table, listed
from ssnd.files.tabular.units import heading

TICKS = ("x", "y", "yes", "✓", "✔")
GAPS = ("", "-", "–", "n", "no", "0", 0)


def day_columns(labels: Sequence[str]) -> list[int]:
    """The columns of a timetable that has one for each weekday; none if it is not laid out so."""
    days = [position for position, label in enumerate(labels) if WEEKDAYS.find(label)]
    return days if len(days) > 1 else []


def row_a_day(table: Table) -> Table:
    """A timetable with a column for each weekday as one with a row for each. Any other stays as it is."""
    if not (days := day_columns(table.labels)):
        return table
    # A count beside the days is their total.
    counts = [
        c for c, label in enumerate(table.labels) if lexicon("current_schedule", Dialect()).find(label) == "vehicles"
    ]
    others = [column for column in range(len(table.labels)) if column not in (*days, *counts)]
    cells = [
        (row, day) for row in range(len(table.rows)) for day in days if _plain(table.columns[day][row]) not in GAPS
    ]
    vehicles = [1.0 if _plain(table.columns[day][row]) in TICKS else table.columns[day][row] for row, day in cells]
    table.note(f"read the columns {listed(table.labels[day] for day in days)} as the vehicles that leave on each day.")
    return replace(
        table,
        labels=[*(table.labels[column] for column in others), "depart", "vehicles"],
        columns=[
            *([table.columns[column][row] for row, _ in cells] for column in others),
            [table.labels[day] for _, day in cells],
            vehicles,
        ],
        rows=[table.rows[row] for row, _ in cells],
    )


def departures_of(part: InstanceTable, rows: list[Entry], calendar: Calendar) -> list[Entry]:
    """A pin or a service for each row and each period in which it leaves."""
    usual: Sequence[float | None] = [None]
    if calendar.count and rows and "depart" not in part.at and "depart" not in rows[0].fields:
        if heading(part.label("vehicles")).named("time") != "days":
            column = part.lexicon.columns["depart"]
            free = [label for position, label in enumerate(part.table.labels) if position not in part.at.values()]
            raise missing(
                f"{part.table.place}: Add a column 'depart': the day on which the vehicles leave.", column, free
            )
        usual = calendar.periods("daily")
        part.table.note("there is no column 'depart', so these vehicles leave on every day.")
    if sum(len(row.fields.get("depart", usual)) for row in rows) > limits.SERVICES:
        raise InputError(f"{part.table.place}: makes more than the limit of {limits.SERVICES:,} departures")
    defaults = {"vehicles": 1} if part.title == "current_schedule" else {}
    return [
        Entry(row.row, defaults | row.fields | {"depart": period})
        for row in rows
        for period in row.fields.get("depart", usual)
    ]


def _plain(cell: Cell) -> Cell:
    return cell.casefold() if isinstance(cell, str) else cell
