"""The rows of one table as the fields of terminals, lanes, commodities, kinds of vehicle, pins or services."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ssnd.errors import Fault, InputError
from ssnd.files.network.cells import Context, time_unit
from ssnd.files.network.columns import COLUMNS, lexicon
from ssnd.files.raw.questions import SettingNeededError
from ssnd.files.raw.source import Dialect, within
from ssnd.files.tabular.marks import decimal_mark
from ssnd.files.tabular.matching import Column
from ssnd.files.tabular.names import Names, squeezed
from ssnd.files.tabular.numbers import numbers
from ssnd.files.tabular.sheet import Cell, Table, listed, text_of
from ssnd.files.tabular.totals import adds_up, is_summary, is_total, labelled_rows

DEGREES = ("latitude", "longitude")


@dataclass
class Entry:
    """The fields of one part of an instance, and the position of the row that it came from. A row may make several."""

    row: int
    fields: dict[str, Any]


@dataclass(frozen=True)
class InstanceTable:
    """One of an instance's tables, with the position of each column that it has."""

    title: str
    table: Table
    at: dict[str, int]
    dialect: Dialect

    @classmethod
    def of(cls, title: str, table: Table, dialect: Dialect, optional: Collection[str] = ()) -> "InstanceTable":
        at = lexicon(title, dialect).locate(table.place, table.labels, optional)
        renamed = {name: column for name, column in at.items() if squeezed(table.labels[column]) != squeezed(name)}
        if renamed:
            table.note(f"read {', '.join(f'{table.label(column)} as {name}' for name, column in renamed.items())}.")
        table.note_unused(at.values())
        return cls(title, table, at, dialect)

    def label(self, name: str) -> str:
        """The heading of a column; blank if the table lacks it."""
        return self.table.labels[self.at[name]] if name in self.at else ""

    def columns(self) -> list[Column]:
        return [column for column in COLUMNS[self.title] if column.name in self.at]

    def texts(self, *columns: str) -> list[str]:
        """The cells of some columns that are not blank."""
        return [text for name in columns if name in self.at for text in self.table.texts(self.at[name]) if text]

    def without_summaries(self, terminals: Names) -> "InstanceTable":
        """This part less the rows that are called totals or statistics, and do not run between two terminals."""
        ends = [self.table.columns[self.at[column.name]] for column in self.columns() if column.kind == "terminal"]

        def is_no_place(cell: Cell) -> bool:
            """A misspelt terminal is a fault to be named, and makes no summary."""
            return cell == "" or (is_summary(cell) and terminals.find(text_of(cell)) is None)

        summaries = [row for row in self._labelled() if any(is_no_place(cells[row]) for cells in ends)]
        return replace(self, table=self.table.without_totals(summaries))

    def without_unused_summaries(self, in_use: Names) -> "InstanceTable":
        """This list of names less the totals and statistics among them, which no other table refers to."""
        names = self.table.columns[self.at["name"]]
        labelled = {row for row in self._labelled() if in_use.find(text_of(names[row])) is None}
        if not labelled:
            return self
        values = np.column_stack([numbers(cells, self._mark()) for cells in self.table.columns])

        def is_no_name(row: int) -> bool:
            """'Total' may well be a name, so it must add up."""
            name = names[row]
            return adds_up(values, row, labelled) if is_total(name) else name == "" or is_summary(name)

        return replace(self, table=self.table.without_totals(list(filter(is_no_name, labelled))))

    def without_column(self, name: str, reason: str) -> "InstanceTable":
        self.table.note(f"the column {self.table.label(self.at[name])} is not used, since {reason}.")
        return replace(self, at={other: position for other, position in self.at.items() if other != name})

    def records(self, context: Context, faults: list[Fault]) -> list[Entry]:
        """The fields of each row. A cell that cannot be read adds to `faults`."""
        records = [Entry(row, {}) for row in range(len(self.table.rows))]
        mark = self._mark()
        for column in self.columns():
            cells, label = self.table.columns[self.at[column.name]], self.label(column.name)
            values: dict[Cell, Any] = {}  # most columns repeat a few values
            for record, cell in zip(records, cells, strict=True):
                try:
                    if cell != "":
                        if cell not in values:
                            values[cell] = context.value(column, label, cell, mark)
                        record.fields[column.name] = values[cell]
                except SettingNeededError:
                    with within(f"{self.table.place}, column {label!r:.60}"):
                        raise
                except InputError as error:
                    faults.append(Fault((self.title, record.row, column.name), str(error)))
            self._note_assumptions(column, context)
        return records

    def _labelled(self) -> set[int]:
        """The rows in which any cell reads as a total or a statistic."""
        return {row for column in range(len(self.table.columns)) for row in labelled_rows(self.table, column)}

    def _mark(self) -> str:
        """The table's decimal mark. Degrees have no thousands, so they show it."""
        cells = (cell for name in DEGREES if name in self.at for cell in self.table.columns[self.at[name]])
        degrees = "".join(cell for cell in cells if isinstance(cell, str))
        shown = {mark for mark in ".," if mark in degrees}
        if len(shown) == 1 and not self.dialect.decimal:
            return shown.pop()
        numeric = [self.at[column.name] for column in self.columns() if column.kind in ("number", "whole")]
        return decimal_mark(self.table, numeric, self.dialect)

    def _note_assumptions(self, column: Column, context: Context) -> None:
        cells = self.table.columns[self.at[column.name]]
        blank = [row for row, cell in zip(self.table.rows, cells, strict=True) if cell == ""]
        if blank and column.default is not None:
            self.table.note(f"{column.name} is blank in row {listed(blank)}, and taken as {column.default:g}.")
        unit = time_unit(self.label(column.name)) if column.measure == "duration" else None
        if unit in ("hours", "minutes") and context.calendar.count and len(blank) < len(cells):
            allowed = column.name == "transit_periods"
            self.table.note(
                f"{self.table.label(self.at[column.name])} is in {unit}, and was rounded {'down' if allowed else 'up'} "
                f"to whole periods of {context.calendar.hours_in_period(allowed):g} hours."
            )
