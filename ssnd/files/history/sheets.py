"""From sheets of demand to one history: the rows that are data, their amounts, and the sheets end to end."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.errors import Fault, InputError
from ssnd.files.history.account import History, Tally
from ssnd.files.history.days import with_whole_dates
from ssnd.files.history.headings import Headings, Recogniser
from ssnd.files.raw.questions import CHECK, Question
from ssnd.files.raw.source import within
from ssnd.files.tabular.header import find_headings
from ssnd.files.tabular.marks import decimal_mark
from ssnd.files.tabular.names import folded
from ssnd.files.tabular.numbers import no_number, numbers
from ssnd.files.tabular.sheet import Cell, Sheet, Table, read_table, text_of, uncalculated
from ssnd.files.tabular.totals import adds_up, is_total, labelled_rows, lines_of_text, repeated_headings
from ssnd.files.tabular.units import heading, same_unit
from ssnd.scenarios.types import check_size
from ssnd.words import some_of

HAIR = 1e-6  # below zero by no more than this is what a spreadsheet's arithmetic leaves of 0
MOST_UNLABELLED = 1000  # rows without a date that are checked for being sums
MOST_FAULTS = 3  # of unreadable amounts, in a message


@dataclass(frozen=True)
class _Part:
    """One sheet's rows of data. `values` are those of `headings.numeric`, and `mark` is their decimal mark."""

    sheet: Sheet
    table: Table
    headings: Headings
    values: Floats
    mark: str
    left_out: list[Tally]


def join_sheets(
    sheets: Sequence[Sheet], recognise: Recogniser, names: Collection[str], ceiling: float, asked: list[Question]
) -> History:
    """The rows of some sheets as one history, less those that are hidden or have no readable amount.

    `names` are those of terminals and commodities, and `ceiling` is a demand that would be beyond belief.
    """
    parts = [_part(sheet, recognise, names, ceiling) for sheet in sheets]
    if not (parts := [part for part in parts if part.table.rows]):
        raise InputError(f"{sheets[0].place}: has column names, but no rows of demand below them")
    first = max(parts, key=lambda part: sum(len(other.values) for other in parts if _alike(part, other)))
    notes = [
        f"{CHECK}{part.sheet.place} was not used, since it is laid out unlike {first.sheet.place}."
        for part in parts
        if not _alike(part, first)
    ]
    parts = [part for part in parts if _alike(part, first)]
    table, headings = _end_to_end(parts), parts[0].headings
    table.notes.extend(notes)
    values = np.concatenate([part.values for part in parts])
    amounts, weights = (values[:, :-1], values[:, -1]) if "probability" in headings.at else (values, None)
    # A negative shipment may correct another. Whether it does shows once they are summed.
    readable = (np.abs(values) <= limits.AMOUNT) & ((values >= 0) | (not headings.commodities and weights is None))
    values[np.abs(values) > limits.AMOUNT] = np.nan
    history = History(
        table,
        headings,
        amounts,
        weights,
        places=[part.sheet.place for part in parts],
        sheet=np.repeat(np.arange(len(parts)), [len(part.values) for part in parts]),
        dialect=recognise.dialect,
        asked=asked,
        left_out=[tally for part in parts for tally in _placed(part, len(parts) > 1)],
    )
    _hidden_rows(history, parts)
    if not readable[history.used].all():
        faults = _faults(history, [part.mark for part in parts], np.argwhere(~readable & history.used[:, None]))
        history.leave_out_bad(~readable.all(axis=1), "with no readable quantity", faults)
    return history


def _part(sheet: Sheet, recognise: Recogniser, names: Collection[str], ceiling: float) -> _Part:
    header = find_headings(sheet, recognise)
    headings = recognise.headings(sheet.place, header)
    if headings.commodities:
        with within(sheet.place):
            check_size(sheet.height - header.row, len(headings.commodities))
    table, left_out = read_table(sheet, header), []
    for reason, find in (
        ("repeating the headings", repeated_headings),
        ("of totals or statistics", lambda table: _summaries(table, headings, names)),
        ("of text alone", lambda table: _remarks(table, headings)),
    ):
        if rows := find(table):
            left_out.append(Tally(reason, len(rows), 0, f"row {table.rows[min(rows)]}"))
            table = table.without(rows)
    if table.rows and not headings.commodities:
        _check_unmerged(sheet, table, headings.at["quantity"])
        recognise.check_quantity(table, headings)
    table, headings = with_whole_dates(table, headings, sheet.counts_from_1904)
    mark, weight = decimal_mark(table, headings.numeric, recognise.dialect, ceiling), headings.at.get("probability")
    values = np.column_stack([numbers(table.columns[c], mark, percent=c == weight) for c in headings.numeric])
    if (hairs := (values < 0) & (values >= -HAIR)).any():
        table.note(f"{hairs.sum():,} of the numbers lay a hair below zero, and were read as 0.")
        values[hairs] = 0
    return _Part(sheet, table, headings, values, mark, left_out)


def _placed(part: _Part, several: bool) -> list[Tally]:
    return [replace(tally, first=f"{part.sheet.place}, {tally.first}") if several else tally for tally in part.left_out]


def _summaries(table: Table, headings: Headings, names: Collection[str]) -> set[int]:
    """The positions of the totals and statistics, wherever they stand."""
    keys = [*headings.dates, *headings.freight]
    first = next((column for column, cells in enumerate(table.columns) if any(cells)), 0)
    blanks = [_blank_rows(table, column) for column in keys if any(table.columns[column])]
    keyless = set[int]().union(*blanks)

    summaries: set[int] = set()
    for column in set(range(len(table.columns))).difference(headings.numeric):
        is_label = column in keys or (column == first and bool(headings.commodities))
        rows = labelled_rows(table, column, names) if is_label or keyless else set()
        if rows and _names_scenarios(table, column):
            rows = {row for row in rows if is_total(table.columns[column][row])}
        # Elsewhere, 'Total Logistics' is a customer and 'max' a remark, unless the row lacks what demand must have.
        summaries |= rows if is_label else rows & keyless

    if unlabelled := sorted(keyless.intersection(*blanks) - summaries)[:MOST_UNLABELLED]:
        amounts = headings.commodities or [headings.at["quantity"]]
        values = np.column_stack([numbers(table.columns[column], ".") for column in amounts])
        for row in unlabelled:
            if adds_up(values, row, summaries):
                summaries.add(row)
    return summaries


def _blank_rows(table: Table, column: int) -> list[int]:
    cells = table.columns[column]
    return [row for row, cell in enumerate(cells) if cell == ""] if "" in cells else []


def _names_scenarios(table: Table, column: int) -> bool:
    """Whether a column names scenarios in words, as 'Low', 'Average' and 'High' do."""
    has_digits = any(letter.isdigit() for cell in set(table.columns[column]) for letter in text_of(cell))
    return table.labels[column].casefold().startswith(("scenario", "case")) and not has_digits


def _remarks(table: Table, headings: Headings) -> set[int]:
    """Lines of text. In a wide table, one above the last row may be a scenario that lacks its numbers."""
    lines = lines_of_text(table)
    if not headings.commodities:
        return lines
    last = max(set(range(len(table.rows))) - lines, default=0) if lines else 0
    return {row for row in lines if row > last}


def _check_unmerged(sheet: Sheet, table: Table, column: int) -> None:
    """A quantity that is merged over several shipments may be that of each, or of all together."""
    for area in sheet.merged:
        if area.first_column == column and area.last_row > area.first_row >= table.rows[0]:
            raise InputError(
                f"{table.place}, column {table.label(column)}: one quantity is merged over rows {area.first_row} to "
                f"{area.last_row}; give each row its own"
            )


def _alike(one: _Part, other: _Part) -> bool:
    """Whether two sheets have the same columns for time and freight, under whatever headings."""
    shapes = [(len(each.commodities), len(each.dates), set(each.at)) for each in (one.headings, other.headings)]
    return shapes[0] == shapes[1]


def _end_to_end(parts: Sequence[_Part]) -> Table:
    """One table with the first part's columns, and any further ones of the others."""
    first = parts[0]
    if len(parts) == 1:
        return first.table
    labels, sources = list(first.table.labels), [dict(enumerate(first.table.columns))]
    for part in parts[1:]:
        _check_same_unit(first, part)
        position = dict(zip(part.headings.read, first.headings.read, strict=True))
        for column, label in enumerate(part.table.labels):
            if label and column not in position:
                same = [at for at, other in enumerate(labels) if folded(other) == folded(label)]
                position[column] = next((at for at in same if at not in position.values()), len(labels))
                labels += [label] * (position[column] == len(labels))
        sources.append({at: part.table.columns[column] for column, at in position.items()})
    blanks: list[list[Cell]] = [[""] * len(part.values) for part in parts]
    columns = [
        list(chain.from_iterable(source.get(at, blank) for source, blank in zip(sources, blanks, strict=True)))
        for at in range(len(labels))
    ]
    place = some_of(list(dict.fromkeys(re.sub(", sheet ['\"].*", "", part.sheet.place) for part in parts)))
    notes = [f"{some_of([part.sheet.place for part in parts], 12)} were read as one history."]
    notes += dict.fromkeys(note for part in parts for note in part.table.notes)
    return Table(place, labels, columns, [row for part in parts for row in part.table.rows], notes=notes)


def _check_same_unit(first: _Part, part: _Part) -> None:
    if not first.headings.commodities:
        one, other = (
            heading(each.table.labels[each.headings.at["quantity"]]).named("freight") for each in (first, part)
        )
        if one and other and not same_unit(one, other):
            raise InputError(f"{part.sheet.place}: is in {other}, but {first.sheet.place} in {one}; convert one")


def _hidden_rows(history: History, parts: Sequence[_Part]) -> None:
    """A filter may have been left on by chance, or may be how the planner took rows out."""
    hidden = np.concatenate([np.isin(part.table.rows, list(part.sheet.hidden_rows)) for part in parts])
    if (said := history.dialect.said("hidden_rows")) == "skip":
        history.leave_out(hidden, "hidden in the workbook")
    elif hidden.any() and not said:
        doubt = f"{history.at(hidden)}: is hidden or filtered out. Such rows were used: {history.size(hidden)}."
        choices = {"use": "Use them", "skip": "Leave them out"}
        history.asked.append(Question("hidden_rows", "Hidden rows", doubt, "", choices, "use", needed=False))


def _faults(history: History, marks: Sequence[str], cells: np.ndarray) -> str:
    """Why the first few of some amounts, each a row and a position among the numeric columns, cannot be read."""
    faults = []
    for row, position in cells[:MOST_FAULTS].tolist():
        column, mark = history.headings.numeric[position], marks[history.sheet[row]]
        cell = history.table.columns[column][row]
        if cause := uncalculated(cell):
            raise InputError(f"{history.at(row, column)}: {cause}")
        value = numbers([cell], mark, percent=True)[0]
        rule = "must not be negative" if value < 0 else f"must be at most {limits.AMOUNT:g}"
        is_number = value < 0 or value > limits.AMOUNT
        cause = f"{rule}, but is {value:g}" if is_number else no_number(cell, mark)
        faults.append(str(Fault((history.at(row, column),), cause)))
    return ". ".join(faults)
