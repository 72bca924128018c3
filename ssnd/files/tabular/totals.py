"""Rows that hold no data: totals and statistics, repeated headings, and lines of text."""

import re
from collections.abc import Collection

import numpy as np

from ssnd.arrays import Floats
from ssnd.files.tabular.dates import spelling_of
from ssnd.files.tabular.sheet import Cell, Table

TOTALS = r"(?:grand|sub)?[- ]?totals?|totaa?le?|totaux|sum|(?:zwischen|gesamt)?summe|gesamt(?:ergebnis)?|ergebnis|ytd"
STATISTICS = (
    r"average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|variance|sd|st(?:d|andard)?\.? ?dev(?:iation)?p?|std|"
    r"percentile|mittelwert|durchschnitt"
)


def _at_either_end(words: str) -> re.Pattern[str]:
    """'Total', 'Total for January' and 'January total:', but not 'Totally'."""
    return re.compile(rf"^\W*(?:{words})\b|\b(?:{words})\W*(?:\(.*\))?$", re.IGNORECASE)


TOTAL, STATISTIC = _at_either_end(TOTALS), _at_either_end(STATISTICS)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and TOTAL.search(cell[:100]) is not None


def is_summary(cell: Cell) -> bool:
    """Whether a cell calls its row a total or a statistic."""
    return is_total(cell) or (isinstance(cell, str) and STATISTIC.search(cell[:100]) is not None)


def labelled_rows(table: Table, column: int, names: Collection[Cell] = ()) -> set[int]:
    """The positions of the rows that a column calls summaries. Any of `names` is a name, whatever it reads like."""
    cells = table.columns[column]
    labels = {cell for cell in set(cells) if cell not in names and is_summary(cell)}
    return {row for row, cell in enumerate(cells) if cell in labels} if labels else set()


def adds_up(values: Floats, row: int, summaries: Collection[int]) -> bool:
    """Whether a row is the sum of all the others, or of those since the last summary, and they are at least two.

    `values` is (rows, columns), with NaN where a cell holds no number.
    """
    given = np.isfinite(values[row])
    others = [other for other in range(len(values)) if other != row and other not in summaries]
    block = list(range(max((other for other in summaries if other < row), default=-1) + 1, row))
    return bool(given.any()) and any(
        len(rows) > 1 and np.allclose(np.nansum(values[rows], axis=0)[given], values[row, given], rtol=1e-4, atol=0)
        for rows in (others, block)
    )


def repeated_headings(table: Table) -> set[int]:
    """The positions of the rows that repeat the headings, as each page of a report does."""
    named = [(label, cells) for label, cells in zip(table.labels, table.columns, strict=True) if label]
    # A heading may have been joined from several rows, so the first two of them are enough.
    if len(named) < 2 or not all(re.search(r"[^\W\d_e]", label, re.IGNORECASE) for label, _ in named[:2]):
        return set()
    (first, firsts), (second, seconds) = named[:2]
    return (
        {row for row, cell in enumerate(firsts) if cell == first and seconds[row] == second}
        if first in firsts
        else set()
    )


def lines_of_text(table: Table) -> set[int]:
    """The positions of the rows with words in one cell and nothing in the others, such as 'Page 2 of 9'."""
    filled = [cells for cells in table.columns if cells.count("") < len(cells)]
    if len(filled) < 2 or sum("" in cells for cells in filled) < len(filled) - 1:
        return set()
    counts = np.sum([[cell != "" for cell in cells] for cells in filled], axis=0)
    alone = {row: "".join(str(cells[row]) for cells in filled) for row in np.flatnonzero(counts == 1).tolist()}
    return {row for row, text in alone.items() if len(text.split()) > 1 and not spelling_of(text)}
