"""Lanes from matrices, with the terminals above and to the left: one each for distance, time, cost or capacity."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.network.columns import lexicon
from ssnd.files.raw.questions import Dialect
from ssnd.files.tabular.names import Names, folded
from ssnd.files.tabular.numbers import number
from ssnd.files.tabular.periods import time_span
from ssnd.files.tabular.sheet import Cell, Header, Sheet, Table, read_table, text_of
from ssnd.files.tabular.totals import is_summary
from ssnd.files.tabular.units import heading

# The lanes' column that a matrix fills, and the words of its title that say so. The first that fits wins.
MATRICES = {
    "cost": r"cost|\brates?\b|price|tariff|[£€$]",
    "travel_periods": r"time|hour|\bhrs?\b|\bmin|duration|\bdays?\b|transit",
    "distance": r"dist|\bkms?\b|kilomet|mile",
    "capacity": r"capacit",
}
LABELS = {"cost": "Cost", "travel_periods": "Travel time", "distance": "Distance", "capacity": "Capacity"}
NO_LANE = {"", "-", "x", "n/a", "na", "none"}
TITLE_ROWS = 6  # that may stand above a matrix
ROWS_SEEN = 5  # of a matrix, to tell that it is one


def matrix_role(sheet: Sheet) -> str | None:
    """Which of `MATRICES` a sheet is, if it is a matrix whose title or cells tell."""
    if not (found := _find(sheet)):
        return None
    about, cells = found[1:]
    named = next((role for role, words in MATRICES.items() if re.search(words, about, re.IGNORECASE)), None)
    if any(isinstance(cell, str) and time_span(cell) for cell in cells):
        return "travel_periods"
    return named or ("cost" if re.search("lane|route", about, re.IGNORECASE) else None)


def _find(sheet: Sheet) -> tuple[Header, str, list[Cell]] | None:
    """A matrix's header, whose `known` is the column of its origins; all that describes it; and its first cells."""
    try:
        top = list(islice(sheet.rows(), TITLE_ROWS + ROWS_SEEN))
    except InputError:
        return None
    for position, (row, cells) in enumerate(top[:TITLE_ROWS]):
        labels, below = list(map(text_of, cells)), [cells for _, cells in top[position + 1 :][:ROWS_SEEN]]
        for left in range(min(2, len(labels) - 2) if 2 < len(labels) <= limits.TERMINALS else 0):
            ends = set(map(folded, labels[left + 1 :])) - {""}
            starts = {folded(text_of(cells[left])) for cells in below if left < len(cells)}
            inside = [cell for cells in below for cell in cells[left + 1 :] if folded(text_of(cell)) not in NO_LANE]
            amounts = sum(map(_is_amount, inside)) > len(inside) / 2
            corner_is_text = not _is_amount(labels[left])
            if len(starts & ends) > max(len(below) / 2, 1) and amounts and corner_is_text:
                above = [text_of(cell) for _, cells in top[:position] for cell in cells]
                return (
                    Header(row, labels, left),
                    " ".join([sheet.title, *above, *labels[: left + 1]]).replace("_", " "),
                    inside,
                )
    return None


def _is_amount(cell: Cell) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None or time_span(text_of(cell)) is not None


def with_matrices(lanes: Table | None, matrices: Mapping[str, Sheet], terminals: Names, dialect: Dialect) -> Table:
    """A table of lanes with a column from each matrix. Without one, each pair that all the matrices have is a lane."""
    read = {role: _cells(role, sheet, terminals) for role, sheet in matrices.items()}
    notes = [note for _, table, _ in read.values() for note in table.notes]
    if lanes is None:
        _, first, cells = next(iter(read.values()))
        pairs = [pair for pair in cells if all(pair in others for _, _, others in read.values())]
        columns = [[cells[pair][part] for pair in pairs] for part in (0, 1)]
        place = " with ".join(table.place for _, table, _ in read.values())
        lanes = Table(place, ["From", "To"], columns, [cells[pair][3] for pair in pairs], first.separator)
        if dropped := {pair for _, _, others in read.values() for pair in others}.difference(pairs):
            origin, destination = min(dropped)
            lanes.doubt(
                f"{len(dropped)} pairs lack a figure in one matrix, and have no lane, as {origin} to {destination}."
            )
    at = lexicon("lanes", dialect, extended=True).locate(lanes.place, lanes.labels, optional=MATRICES)
    pairs = list(
        zip(*([terminals.spelling(text) for text in lanes.texts(at[end])] for end in ("from", "to")), strict=True)
    )
    labels, columns = list(lanes.labels), [list(cells) for cells in lanes.columns]
    for role, (label, table, cells) in read.items():
        if role in at:
            lanes.doubt(f"has a column {lanes.label(at[role])}, so {table.place} was not used.")
        else:
            labels.append(label)
            columns.append([cells[pair][2] if pair in cells else "" for pair in pairs])
    return replace(lanes, labels=labels, columns=columns, notes=[*notes, *lanes.notes])


def _cells(
    role: str, sheet: Sheet, terminals: Names
) -> tuple[str, Table, dict[tuple[str, str], tuple[str, str, Cell, int]]]:
    """A heading for a matrix, its table, and for each pair that it has: the two names, the cell and its row."""
    found = _find(sheet)
    assert found
    header, about, _ = found
    table, left = read_table(sheet, header, limits.TERMINALS + TITLE_ROWS), header.known
    cells, origins = {}, table.texts(left)
    for column, destination in enumerate(table.labels[left + 1 :], left + 1):
        for row, (origin, cell) in enumerate(zip(origins, table.columns[column], strict=True)):
            pair = terminals.spelling(origin), terminals.spelling(destination)
            is_pair = origin and destination and pair[0] != pair[1]
            if is_pair and folded(text_of(cell)) not in NO_LANE and not (is_summary(origin) or is_summary(destination)):
                if not _is_amount(cell):
                    raise InputError(f"{table.at(row, column)}: must be a number or a time, not {cell!r:.60}")
                cells[pair] = origin, destination, cell, table.rows[row]
    if not any(pair[::-1] in cells for pair in cells):
        table.note("only one direction of each pair is filled in, so it stands for both.")
        cells |= {pair[::-1]: (end, start, cell, row) for pair, (start, end, cell, row) in cells.items()}
    in_order = dict(sorted(cells.items(), key=lambda item: item[1][3]))
    return _label(role, f"{about} {' '.join(set(sheet.units.values()))}"), table, in_order


def _label(role: str, about: str) -> str:
    """The heading of a matrix's column, with the units that its title names."""
    parts = heading(about)
    dimensions = {
        "cost": ("currency", "distance", "freight", "scale"),
        "travel_periods": ("time",),
        "distance": ("distance",),
    }
    wanted = dimensions.get(role, ("freight",))
    units = [unit.name for unit in parts.units if unit.dimension in wanted][:1]
    units += [f"per {unit.name}" for unit in parts.per if unit.dimension in wanted]
    if role == "travel_periods" and not units and re.search(r"\brun|driv", about, re.IGNORECASE):
        return "Run time"
    return f"{LABELS[role]} ({' '.join(units)})" if units else LABELS[role]
