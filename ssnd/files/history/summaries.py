"""Rows of a demand table that are totals or statistics, and not demand."""

from collections.abc import Collection

import numpy as np

from ssnd.files.history.headings import Headings
from ssnd.files.tabular.numbers import numbers
from ssnd.files.tabular.sheet import Table, text_of
from ssnd.files.tabular.totals import adds_up, is_total, labelled_rows

MOST_UNLABELLED = 1000  # rows without a date that are checked for being sums


def without_summaries(table: Table, headings: Headings, names: Collection[str]) -> Table:
    """A table less its totals and statistics, wherever they stand. `names` are those of terminals and commodities."""
    amounts = headings.commodities or [headings.at["quantity"]]
    keys = [
        *headings.dates,
        *(headings.at[key] for key in ("commodity", "origin", "destination") if key in headings.at),
    ]
    numeric = {*amounts, headings.at.get("probability")}
    first = next((column for column, cells in enumerate(table.columns) if any(cells)), 0)
    blanks = [_blank_rows(table, column) for column in keys if any(table.columns[column])]
    keyless = set[int]().union(*blanks)

    summaries: set[int] = set()
    for column in set(range(len(table.columns))) - numeric:
        rows = labelled_rows(table, column, names)
        if rows and _names_scenarios(table, column):
            rows = {row for row in rows if is_total(table.columns[column][row])}
        # Elsewhere, 'Total Logistics' is a customer and 'max' a remark, unless the row lacks what demand must have.
        is_label = column in keys or (column == first and bool(headings.commodities))
        summaries |= rows if is_label else rows & keyless

    if unlabelled := sorted(keyless.intersection(*blanks) - summaries)[:MOST_UNLABELLED]:
        values = np.column_stack([numbers(table.columns[column], ".") for column in amounts])
        for row in unlabelled:
            if adds_up(values, row, summaries):
                summaries.add(row)
    return table.without_totals(summaries)


def _blank_rows(table: Table, column: int) -> list[int]:
    cells = table.columns[column]
    return [row for row, cell in enumerate(cells) if cell == ""] if "" in cells else []


def _names_scenarios(table: Table, column: int) -> bool:
    """Whether a column names scenarios in words, as 'Low', 'Average' and 'High' do."""
    has_digits = any(letter.isdigit() for cell in set(table.columns[column]) for letter in text_of(cell))
    return table.labels[column].casefold().startswith(("scenario", "case")) and not has_digits
