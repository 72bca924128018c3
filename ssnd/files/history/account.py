"""The rows of a history while it is read, and the account of them: each is used, or left out for a named reason."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.errors import InputError
from ssnd.files.history.headings import Headings
from ssnd.files.raw.questions import Dialect, Question
from ssnd.files.tabular.dates import without_time
from ssnd.files.tabular.sheet import Table, text_of, uncalculated
from ssnd.words import counted, number, percent


@dataclass(frozen=True)
class Tally:
    """Some rows, why they were left out, their freight, and where the first of them is."""

    reason: str
    rows: int
    freight: float
    first: str = ""


@dataclass(frozen=True)
class Account:
    """What became of every row below the headings. `unit` is that of the freight, if it is known."""

    source: str
    used: Tally
    left_out: tuple[Tally, ...]
    unit: str | None

    @property
    def whole(self) -> Tally:
        parts = self.used, *self.left_out
        return Tally("in all", sum(part.rows for part in parts), sum(part.freight for part in parts))

    def __str__(self) -> str:
        if not self.left_out:
            return f"{self.source}: every row was used: {self._size(self.used)}."
        reasons = "; ".join(f"{self._size(part)} {part.reason}, from {part.first}" for part in self.left_out)
        return f"{self.source}: of {self._size(self.whole)}, used: {self._size(self.used)}. Left out: {reasons}."

    def _size(self, part: Tally) -> str:
        is_lost = part in self.left_out and self.whole.freight > 0
        share = f", {percent(part.freight / self.whole.freight)} of the freight" if is_lost else ""
        freight = f" ({number(part.freight, 8)} {self.unit or 'units'}{share})" if part.freight else ""
        return counted(part.rows, "row") + freight


@dataclass
class History:
    """The rows of one or more sheets of demand as one table. Rows are only ever left out through `leave_out`.

    Attributes
    ----------
    amounts
        (rows, columns of demand). A long table has one such column.
    weights
        Each row's probability, if there is a column for that.
    places, sheet
        What messages call each sheet, and the sheet of each row.
    asked
        The questions so far. Reading goes on with a provisional answer to each.
    """

    table: Table
    headings: Headings
    amounts: Floats
    weights: Floats | None
    places: Sequence[str]
    sheet: Ints
    dialect: Dialect
    asked: list[Question]
    left_out: list[Tally]
    used: Bools = field(init=False)
    freight: Floats = field(init=False)
    _values: dict[int, tuple[list[str], Ints]] = field(default_factory=dict)
    _days: dict[int, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.used, self.freight = np.ones(len(self.amounts), dtype=bool), np.nansum(self.amounts, axis=1)

    def values(self, column: int) -> tuple[list[str], Ints]:
        """A column's different texts, and each row's position among them."""
        if column not in self._values:
            cells = self.table.columns[column]
            texts: dict[str, int] = {}
            position = {cell: texts.setdefault(text_of(cell), len(texts)) for cell in dict.fromkeys(cells)}
            self._values[column] = list(texts), np.fromiter(map(position.__getitem__, cells), np.int64, len(cells))
        return self._values[column]

    def without_times(self, column: int) -> list[str]:
        """The texts of `values`, less their times of day. An export may have a million, so this is done once."""
        if column not in self._days:
            self._days[column] = list(map(without_time, self.values(column)[0]))
        return self._days[column]

    def present(self, column: int) -> list[str]:
        """The different texts of a column in the rows that are in use, in the order of the file."""
        texts, of_row = self.values(column)
        return [texts[position] for position in np.unique(of_row[self.used])]

    def where(self, column: int, test: Callable[[str], object]) -> Bools:
        """The rows in use whose text in a column passes a test."""
        texts, of_row = self.values(column)
        return np.array([bool(test(text)) for text in texts])[of_row] & self.used

    def combinations(self, columns: Sequence[int]) -> tuple[list[tuple[str, ...]], Ints]:
        """As `values`, for several columns together. Only those of rows in use are listed; other rows get -1."""
        rows, code = np.flatnonzero(self.used), np.zeros(int(self.used.sum()), dtype=np.int64)
        first = np.zeros(1, dtype=np.int64)
        for texts, of_row in map(self.values, columns):
            _, first, code = np.unique(code * len(texts) + of_row[rows], return_index=True, return_inverse=True)
        order, position = np.argsort(first), np.full(len(self.used), -1)
        position[rows] = np.argsort(order)[code]
        found = [tuple(self.text(row, column) for column in columns) for row in rows[first[order]]]
        return found, position

    def text(self, row: int, column: int) -> str:
        text = text_of(self.table.columns[column][row])
        if cause := uncalculated(text):
            raise InputError(f"{self.places[self.sheet[row]]}, {cause}")
        return text

    def at(self, row: int | Bools, column: int | None = None) -> str:
        """Where a row is, or the first of some, in the words of a message."""
        row = int(row.argmax()) if isinstance(row, np.ndarray) else row
        place = f"{self.places[self.sheet[row]]}, row {self.table.rows[row]}"
        return place if column is None else f"{place}, column {self.table.label(column)}"

    def size(self, rows: Bools) -> str:
        """Such as '2 rows (a quantity of 7, or 23% of the freight)'."""
        amount, whole = float(self.freight[rows].sum()), float(self.freight.sum())
        share = (
            f" (a quantity of {number(amount, 8)}, or {percent(amount / whole)} of the freight)"
            if amount and whole
            else ""
        )
        return counted(int(rows.sum()), "row") + share

    def leave_out(self, rows: Bools, reason: str) -> None:
        """Take rows out of use. The reason follows their count in a sentence, as in "with 'Cancelled' as 'Status'"."""
        if not (rows := rows & self.used).any():
            return
        first = self.at(rows) if len(self.places) > 1 else f"row {self.table.rows[int(rows.argmax())]}"
        self.left_out.append(Tally(reason, int(rows.sum()), float(self.freight[rows].sum()), first))
        self.used = self.used & ~rows
        if not self.used.any():
            raise InputError(f"{self.table.place}: no row is left once those {reason} are left out")

    def leave_out_bad(self, rows: Bools, reason: str, fault: str) -> None:
        """As `leave_out`, for rows that cannot be read. That takes the user's consent."""
        if (rows := rows & self.used).sum() == self.used.sum():
            raise InputError(fault)
        if not self.dialect.skip_bad:
            doubt = f"{fault}. Correct the file, or leave out the {self.size(rows)} {reason}."
            self.asked.append(Question("skip_bad", "Leave out the rows that cannot be read", doubt))
        self.leave_out(rows, reason)

    def account(self, unit: str | None) -> Account:
        used = Tally("used", int(self.used.sum()), float(self.freight[self.used].sum()))
        return Account(self.table.place, used, tuple(self.left_out), unit)
