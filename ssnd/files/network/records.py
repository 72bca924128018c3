"""The rows of one table as the fields of terminals, lanes, commodities, kinds of vehicle, pins or services."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ssnd.errors import Fault, InputError
from ssnd.files.network.cells import ALLOWANCES, Context, time_unit
from ssnd.files.network.columns import lexicon
from ssnd.files.raw.questions import Dialect, QuestionError
from ssnd.files.raw.source import within
from ssnd.files.tabular.marks import decimal_mark
from ssnd.files.tabular.matching import Column, Lexicon
from ssnd.files.tabular.names import Names, squeezed
from ssnd.files.tabular.numbers import numbers
from ssnd.files.tabular.periods import Minutes, first_day
from ssnd.files.tabular.sheet import Cell, Table, listed, text_of
from ssnd.files.tabular.totals import adds_up, is_summary, is_total, labelled_rows, lines_of_text, repeated_headings

DEGREES = ("latitude", "longitude")
IN_USE = re.compile(r"status|active|valid|closed|cancel|suspend|in use|enabled", re.IGNORECASE)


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
    lexicon: Lexicon

    @classmethod
    def of(
        cls, title: str, table: Table, dialect: Dialect, optional: Collection[str] = (), extended: bool = False
    ) -> "InstanceTable":
        """`optional` columns may be missing, and an `extended` table may have those of `EXTENSIONS`."""
        words = lexicon(title, dialect, extended)
        at = words.locate(table.place, table.labels, optional)
        if repeats := repeated_headings(table):
            table.note(f"left out as repeated headings: row {listed(table.rows[row] for row in sorted(repeats))}.")
            table = table.without(repeats)
        renamed = {name: column for name, column in at.items() if squeezed(table.label(column)) != squeezed(name)}
        if renamed:
            table.note(f"read {', '.join(f'{table.label(column)} as {name}' for name, column in renamed.items())}.")
        table.note_unused(at.values())
        _doubt_statuses(table, at.values())
        return cls(title, table, at, dialect, words)

    def label(self, name: str) -> str:
        """The heading of a column; blank if the table lacks it."""
        return self.table.labels[self.at[name]] if name in self.at else ""

    def columns(self) -> list[Column]:
        return [column for column in self.lexicon.columns.values() if column.name in self.at]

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
        table = self.table.without_totals(summaries)
        texts = {row: [text_of(cells[row]) for cells in table.columns] for row in lines_of_text(table)}
        if lines := [
            row for row in sorted(texts) if terminals.find("".join(texts[row])) is None and self.title != "commodities"
        ]:
            table.note(f"left out as lines of text: row {listed(table.rows[row] for row in lines)}.")
        return replace(self, table=table.without(lines))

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
        mark, context = (
            self._mark(),
            replace(context, calendar=context.calendar.counting_from(self._first_day(context))),
        )
        for column in self.columns():
            cells, label = self.table.columns[self.at[column.name]], self.label(column.name)
            values: dict[Cell, Any] = {}  # most columns repeat a few values
            for record, cell in zip(records, cells, strict=True):
                try:
                    if cell != "":
                        if cell not in values:
                            values[cell] = context.value(column, label, cell, mark)
                        record.fields[column.name] = values[cell]
                except QuestionError:
                    with within(f"{self.table.place}, column {label!r:.60}"):
                        raise
                except InputError as error:
                    faults.append(Fault((self.title, record.row, column.name), str(error)))
            self._note_assumptions(column, context)
        return records

    def _first_day(self, context: Context) -> int:
        """The number of the first period. Ours count from 0, but a planner's day 1 is usually Monday."""
        calendar = context.calendar
        columns = [c.name for c in self.columns() if c.kind == "period" and self.label(c.name).casefold() != c.name]
        days = {
            int(day)
            for text in set(self.texts(*columns))
            if not re.search(r"[^\d\s,;.-]", text)
            for day in re.findall(r"\b\d\d?\b", text)
        }
        if not (calendar.period_is_day and calendar.by_number and days) or 0 in days:
            return 0
        said = self.dialect.said("first_day") or ("1" if calendar.count in days else None)
        if said is None:
            doubt = f"{self.table.place}: numbers its days, and 1 may be {calendar.name(0)} or {calendar.name(1)}."
            raise QuestionError(first_day(doubt, calendar.name(0)))
        self.table.note(f"day {said} was read as {calendar.name(0)}.")
        return int(said)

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
        if column.name == "travel_periods" and (
            none := [row for row, cell in zip(self.table.rows, cells, strict=True) if cell in (0, "0")]
        ):
            self.table.doubt(f"a trip takes at least one period, so the time of 0 in row {listed(none)} was made that.")
        is_rounded = context.calendar.count and not isinstance(context.calendar, Minutes)
        if unit in ("hours", "minutes") and is_rounded and len(blank) < len(cells):
            allowed = column.name in ALLOWANCES
            self.table.note(
                f"{self.table.label(self.at[column.name])} is in {unit}, and was rounded {'down' if allowed else 'up'} "
                f"to whole periods of {context.calendar.hours_in_period(allowed):g} hours."
            )


def _doubt_statuses(table: Table, read: Collection[int]) -> None:
    """A column that is not read may say that some rows no longer hold."""
    for column, label in enumerate(table.labels):
        values = (
            dict.fromkeys(map(text_of, table.columns[column])) if column not in read and IN_USE.search(label) else {}
        )
        if len(values) > 1:
            table.doubt(
                f"every row was used, though {table.label(column)} reads {listed(values, 4)}. Delete any old ones."
            )
