"""The rows of one table as the fields of terminals, lanes or commodities."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssnd.errors import Fault, InputError
from ssnd.files.network.columns import COLUMNS, DISTRIBUTIONS, PARAMETERS, Column, vocabulary
from ssnd.files.network.periods import Calendar
from ssnd.files.source import Dialect
from ssnd.files.tabular.marks import decimal_mark
from ssnd.files.tabular.names import Names, Vocabulary, squeezed
from ssnd.files.tabular.numbers import no_number, number, numbers
from ssnd.files.tabular.sheet import TOTAL, Cell, Table, listed, text_of

LAWS = Vocabulary(DISTRIBUTIONS)
DEGREES = ("latitude", "longitude")
IMPLIED_LAWS = {("min", "mode", "max"): "triangular", ("min", "max"): "uniform", ("value",): "fixed"}


@dataclass(frozen=True)
class Part:
    """One of an instance's three tables, with the position of each column that it has and its decimal mark."""

    title: str
    table: Table
    at: dict[str, int]
    mark: str

    @classmethod
    def of(cls, title: str, table: Table, dialect: Dialect, optional: Collection[str] = ()) -> "Part":
        at = _locate(title, table, optional)
        numeric = [at[c.name] for c in COLUMNS[title] if c.name in at and c.kind in ("number", "whole")]
        # Degrees have no thousands, so they show the decimal mark.
        degrees = "".join(cell for c in DEGREES if c in at for cell in table.columns[at[c]] if isinstance(cell, str))
        shown = {mark for mark in ".," if mark in degrees}
        mark = shown.pop() if len(shown) == 1 and not dialect.decimal else decimal_mark(table, numeric, dialect)
        table.note_unused(at.values())
        return cls(title, table, at, mark)

    def texts(self, *columns: str) -> list[str]:
        """The cells of some columns that are not blank."""
        return [text for name in columns if name in self.at for text in self.table.texts(self.at[name]) if text]

    def without_total(self, terminals_in_use: Collection[str] = ()) -> "Part":
        """This part less a last row that is called a total, and is not a terminal, lane or commodity."""
        last = [cells[-1] for cells in self.table.columns if cells and cells[-1] != ""]
        if len(self.table.rows) < 2 or not TOTAL.fullmatch(word := text_of(last[0])):
            return self
        if self.title == "terminals":
            columns = [numbers(cells, self.mark) for cells in self.table.columns]
            sums = [np.isclose(np.nansum(values[:-1]), values[-1]) for values in columns if np.isfinite(values[-1])]
            total = word not in terminals_in_use and len(self.table.rows) > 2 and bool(sums) and all(sums)
        else:
            total = any(
                self.table.columns[self.at[c.name]][-1] == "" for c in COLUMNS[self.title] if c.kind == "terminal"
            )
        table = self.table.without_totals([len(self.table.rows) - 1] if total else [])
        return Part(self.title, table, self.at, self.mark)

    def records(self, terminals: Names, calendar: Calendar, faults: list[Fault]) -> list[dict[str, Any]]:
        """The fields of each row. A cell that cannot be read adds to `faults`."""
        records: list[dict[str, Any]] = [{} for _ in self.table.rows]
        for column in (column for column in COLUMNS[self.title] if column.name in self.at):
            cells = self.table.columns[self.at[column.name]]
            for row, cell in enumerate(cells):
                try:
                    if cell != "":
                        records[row][column.name] = self._value(column, cell, terminals, calendar)
                except InputError as error:
                    faults.append(Fault((self.title, row, column.name), str(error)))
            blank = [row for row, cell in zip(self.table.rows, cells, strict=True) if cell == ""]
            if blank and column.default is not None:
                self.table.note(f"{column.name} is blank in row {listed(blank)}, and taken as {column.default:g}.")
        if self.title == "commodities":
            for row, record in enumerate(records):
                if cause := _gather_demand(record):
                    faults.append(Fault((self.title, row, "distribution"), cause))
            self._name_by_route(records)
        return records

    def _value(self, column: Column, cell: Cell, terminals: Names, calendar: Calendar) -> str | float:
        text = text_of(cell)
        value: str | float | None
        match column.kind:
            case "name":
                return text
            case "terminal":
                return terminals.spelling(text)
            case "period":
                if (value := calendar.period(text)) is None:
                    raise InputError(calendar.no_period(text))
            case "distribution":
                if (value := LAWS.find(text)) is None:
                    raise InputError(f"must be one of {', '.join(DISTRIBUTIONS)}, not {text!r:.60}")
            case _:
                if (value := number(cell, self.mark)) is None:
                    raise InputError(no_number(cell, self.mark))
        return value

    def _name_by_route(self, records: list[dict[str, Any]]) -> None:
        if "name" not in self.at:
            routes = [f"{record.get('origin')}-{record.get('destination')}" for record in records]
            repeats = len(set(routes)) < len(routes)
            for count, (record, route) in enumerate(zip(records, routes, strict=True), 1):
                record["name"] = f"{route} {count}" if repeats else route
            self.table.note("there is no column 'name', so each commodity is named by its origin and destination.")


def _locate(title: str, table: Table, optional: Collection[str]) -> dict[str, int]:
    """The position of each column. Our own name for one wins over a synonym."""
    words, at, read_as = vocabulary(title), {}, []
    meanings = [words.find(label) for label in table.labels]
    for column in COLUMNS[title]:
        found = [position for position, meaning in enumerate(meanings) if meaning == column.name]
        exact = [position for position in found if squeezed(table.labels[position]) == squeezed(column.name)]
        if len(found := exact or found) > 1:
            both = " and ".join(map(table.label, found[:2]))
            raise InputError(f"{table.place}: the columns {both} both give {column.name!r}; rename or remove one")
        if found:
            at[column.name] = found[0]
            read_as += [] if exact else [f"{table.label(found[0])} as {column.name}"]
    for label, meaning in zip(table.labels[:200], meanings, strict=False):
        if not meaning and (meant := words.nearest(label)) and meant not in at:
            raise InputError(
                f"{table.place}: the column {label!r:.60} looks like {meant!r}; call it that, or remove it"
            )
    if missing := [c for c in COLUMNS[title] if c.required and c.name not in at and c.name not in optional]:
        advice = " ".join(
            f"Add a column {column.name!r}: {column.meaning[0].lower()}{column.meaning[1:]}" for column in missing
        )
        raise InputError(f"{table.place}: {advice} Found: {listed(filter(None, table.labels), 12) or 'nothing'}.")
    if read_as:
        table.note(f"read {', '.join(read_as)}.")
    return at


def _gather_demand(record: dict[str, Any]) -> str | None:
    """Move a commodity's distribution and its numbers under `demand`, or say why they make none."""
    given = {name: record.pop(name) for name in PARAMETERS if name in record}
    law = record.pop("distribution", None) or IMPLIED_LAWS.get(tuple(given))
    if law:
        record["demand"] = {"distribution": law, **given}
    elif given:
        return f"is needed to make sense of {' and '.join(given)}; choose from {', '.join(DISTRIBUTIONS)}"
    return None
