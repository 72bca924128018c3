"""A sheet of cells, and the table found in it."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.raw.questions import CHECK

Cell = str | float  # text without spaces around it, "" if blank; or a number that a workbook stored as one
Row = tuple[int, list[Cell]]  # the number that a spreadsheet shows beside a row, and its cells

QUICK = 100_000  # up to this many rows are counted by reading them, since a sheet's height includes blank ones
UNCALCULATED = "#UNCALCULATED "  # with its address, stands for a formula that has no value yet


def uncalculated(cell: Cell) -> str | None:
    """Why a cell cannot be read, if it is a formula without a value."""
    if isinstance(cell, str) and cell.startswith(UNCALCULATED):
        address = cell.removeprefix(UNCALCULATED)
        return f"cell {address}: its formula has no value yet; open the workbook, let it calculate, and save it again"
    return None


def text_of(cell: Cell) -> str:
    """A cell as it reads on screen, so that a terminal stored as the number 7 is called '7'."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def listed(items: Iterable[object], most: int = 6) -> str:
    """The first few of some items, quoted, for a message."""
    every = list(items)
    shown = ", ".join(f"{item!r:.60}" for item in every[:most])
    return shown + (f" and {len(every) - most:,} more" if len(every) > most else "")


@dataclass(frozen=True)
class Merged:
    """Cells that a workbook shows as one. Rows go by their numbers, and columns by their positions from 0."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass(frozen=True)
class Sheet:
    """A CSV file or a worksheet. Its rows are parsed only when they are asked for.

    Attributes
    ----------
    title, place
        Its own name, and what messages call it.
    rows
        Yields the rows that are not blank.
    height
        About how many there are, known without parsing.
    separator
        What parts the cells of a CSV file; None in a workbook.
    units
        By column, the currency or the unit of freight that the format of its numbers shows.
    """

    title: str
    place: str
    rows: Callable[[], Iterator[Row]]
    height: int
    separator: str | None = None
    notes: tuple[str, ...] = ()
    merged: tuple[Merged, ...] = ()
    hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    units: Mapping[int, str] = field(default_factory=dict)
    counts_from_1904: bool = False


@dataclass(frozen=True)
class Header:
    """The names of a sheet's columns, and how many were recognised. They take `height` rows, down to `row`."""

    row: int
    labels: list[str]
    known: int
    height: int = 1


@dataclass(frozen=True)
class Table:
    """The cells below a header, column by column. `rows` holds each row's number, and readers add to `notes`.

    Where a reader has given a column another label, `written` keeps the file's own for messages.
    """

    place: str
    labels: Sequence[str]
    columns: Sequence[Sequence[Cell]]
    rows: Sequence[int]
    separator: str | None = None
    notes: list[str] = field(default_factory=list)
    written: Sequence[str] = ()

    def label(self, column: int) -> str:
        label = (self.written if column < len(self.written) else self.labels)[column]
        return repr(label[:60]) if label else str(column + 1)

    def at(self, row: int, column: int) -> str:
        """Where a cell is, in the words of a message. Both positions count from 0."""
        return f"{self.place}, row {self.rows[row]}, column {self.label(column)}"

    def texts(self, column: int) -> list[str]:
        texts = list(map(text_of, self.columns[column]))
        for cause in filter(None, map(uncalculated, dict.fromkeys(texts))):
            raise InputError(f"{self.place}, {cause}")
        return texts

    def note(self, sentence: str) -> None:
        self.notes.append(f"{self.place}: {sentence}")

    def doubt(self, sentence: str) -> None:
        """Note something that may be wrong."""
        self.notes.append(f"{CHECK}{self.place}: {sentence}")

    def note_unused(self, used: Collection[int]) -> None:
        """Say which columns hold something that was not read."""
        unused = [c for c, cells in enumerate(self.columns) if c not in used and cells.count("") < len(cells)]
        if unused:
            self.note(f"columns not used: {listed(self.labels[column] or column + 1 for column in unused)}.")

    def without_totals(self, totals: Collection[int]) -> "Table":
        """This table less the rows at some positions, which sum up the others."""
        if totals:
            self.note(f"left out as totals: row {listed(self.rows[row] for row in sorted(totals))}.")
        return self.without(totals)

    def without(self, positions: Collection[int]) -> "Table":
        """This table less the rows at some positions. The two share their notes."""
        if not positions:
            return self
        kept = sorted(set(range(len(self.rows))).difference(positions))
        columns = [[cells[row] for row in kept] for cells in self.columns]
        return replace(self, columns=columns, rows=[self.rows[row] for row in kept])


def read_table(sheet: Sheet, header: Header, most_rows: int = limits.TABLE_ROWS) -> Table:
    """The rows below a header."""
    width = len(header.labels)
    most_rows = min(most_rows, limits.TABLE_CELLS // max(width, 1))
    if sheet.height - header.row > max(most_rows, QUICK):
        raise InputError(f"{sheet.place}: has {sheet.height - header.row:,} rows; the limit is {most_rows:,}")
    flat: list[Cell] = []
    rows, above, beside = [], [], []
    for number, cells in sheet.rows():
        if number <= header.row - header.height:
            above.append(next(cell for cell in cells if cell != ""))
        elif number > header.row:
            if len(cells) > width and sheet.separator:
                raise InputError(
                    f"{sheet.place}, row {number}, column {len(cells)}: {cells[-1]!r:.60} has no column name above it. "
                    f"Name the column, or put quotes around any value that holds {sheet.separator!r}"
                )
            if len(cells) > width:
                beside.append(number)
                if (cells := cells[:width]).count("") == width:
                    continue
            flat += cells if len(cells) == width else cells + [""] * (width - len(cells))
            rows.append(number)
            if len(rows) > most_rows:
                raise InputError(f"{sheet.place}: has more than the limit of {most_rows:,} rows")
    columns = [flat[column::width] for column in range(width)]
    table = Table(sheet.place, header.labels, columns, rows, sheet.separator, list(sheet.notes))
    if above:
        table.note(f"the column names are in row {header.row}; skipped above them: {listed(above, 3)}.")
    if header.height > 1:
        table.note(f"rows {header.row - header.height + 1} to {header.row} were read together as the column names.")
    if beside:
        table.note(f"cells to the right of the named columns were not used, in row {listed(beside)}.")
    return table


def trimmed(cells: list[Cell]) -> list[Cell]:
    """A row without the blank cells at its end."""
    while cells and cells[-1] == "":
        cells.pop()
    return cells
