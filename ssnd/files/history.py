"""Demand in the long layout: a row for each date and commodity, or for each shipment."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.files.source import within
from ssnd.files.tabular.names import Names, folded
from ssnd.files.tabular.sheet import Table, listed
from ssnd.instance.types import Instance
from ssnd.scenarios.types import check_size

TIME_OF_DAY = re.compile(r"(?<=\d)[ T]\d\d?:\d\d.*")
DATE_SPELLINGS = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?)|(\d\d?[-/.]\d\d?[-/.]\d{4})|(\d\d?[-/.]\d\d?[-/.]\d\d)|(\d{5})"
)


def commodity_of_rows(table: Table, at: Mapping[str, int], instance: Instance) -> Ints:
    """The commodity that each row names, by its name or else by its origin and destination."""
    if "commodity" in at:
        column, names = at["commodity"], Names(instance.commodity_names)
        keys = table.texts(column)
        found = {key: [] if (k := names.find(key)) is None else [k] for key in set(keys)}
    else:
        column, terminals = at["origin"], Names(terminal.name for terminal in instance.terminals)
        routes = defaultdict(list)
        for k, commodity in enumerate(instance.commodities):
            routes[commodity.origin, commodity.destination].append(k)
        pairs = list(zip(table.texts(column), table.texts(at["destination"]), strict=True))
        keys = [f"{origin} → {destination}" for origin, destination in pairs]
        found = {f"{a} → {b}": routes[terminals.spelling(a), terminals.spelling(b)] for a, b in set(pairs)}
    for row, key in enumerate(keys):
        if len(matches := found[key]) > 1:
            several = listed(instance.commodity_names[k] for k in matches)
            raise InputError(f"{table.at(row, column)}: {key!r:.99} fits each of {several}; add a column 'commodity'")
        if not matches:
            raise InputError(
                f"{table.at(row, column)}: {key!r:.99} is not a commodity of this instance. "
                "Correct it, remove its rows, or add it to the instance"
            )
    return np.array([found[key][0] for key in keys], dtype=np.int64)


def date_of_rows(table: Table, columns: Sequence[int], commodities: int) -> tuple[Ints, list[str]]:
    """Each row's scenario, and each scenario's label, in the order of the file.

    Dates are compared and never parsed, so it does not matter whether the day or the month comes first.
    """
    for column in columns:
        _check_dates(table, column)
    dated = [column for column in columns if DATE_SPELLINGS.fullmatch(TIME_OF_DAY.sub("", table.texts(column)[0]))]
    if len(dated) > 1:
        both = " and ".join(map(table.label, dated[:2]))
        raise InputError(f"{table.place}: both {both} hold dates; call the one to group by 'scenario'")
    if len(columns) > 1:
        named = listed(table.labels[column] for column in columns)
        table.note(f"rows make one scenario if they agree in all of {named}. To use just one, call it 'scenario'.")
    labels = list(map(" ".join, zip(*map(table.texts, columns), strict=True)))
    distinct = dict.fromkeys(labels)
    days = {label: label for label in distinct}
    if len(distinct) * commodities > len(labels) and any(map(TIME_OF_DAY.search, distinct)):
        days = {label: TIME_OF_DAY.sub("", label) for label in distinct}
        table.note("times of day were ignored: the rows of one day make one scenario.")
    keys = {label: re.sub(r"(?<!\d)0+(?=\d)", "", re.sub("[/.]", "-", folded(day))) for label, day in days.items()}
    first: dict[str, tuple[int, str]] = {}
    scenario = {label: first.setdefault(key, (len(first), days[label]))[0] for label, key in keys.items()}
    return np.array([scenario[label] for label in labels], dtype=np.int64), [label for _, label in first.values()]


def _check_dates(table: Table, column: int) -> None:
    """Refuse a blank date, and dates spelt in two ways, which would split one day into two scenarios."""
    cells, spellings = table.texts(column), dict[int | None, str]()
    for cell in dict.fromkeys(cells):
        if not cell:
            raise InputError(f"{table.at(cells.index(cell), column)}: is empty; every row needs its date")
        if spelling := DATE_SPELLINGS.fullmatch(TIME_OF_DAY.sub("", cell)):
            spellings.setdefault(spelling.lastindex, cell)
        if len(spellings) > 1:
            other = next(iter(spellings.values()))
            raise InputError(f"{table.at(cells.index(cell), column)}: {cell!r} is spelt unlike {other!r}; use one way")


def pivot(
    table: Table, date: Ints, commodity: Ints, quantity: Floats, dates: list[str], names: Sequence[str]
) -> Floats:
    """Demand, scenario by commodity. Rows that repeat are added, and gaps are zeros; both get a note."""
    with within(table.place):
        check_size(len(dates), len(names))
    cell, shape = date * len(names) + commodity, (len(dates), len(names))
    rows = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
    if absent := [name for name, count in zip(names, rows.sum(axis=0), strict=True) if not count]:
        raise InputError(f"{table.place}: has no row for {listed(absent)}; add one, with a quantity of 0 if need be")
    for which, what in ((rows > 1, "several rows, which were added up"), (rows == 0, "no row, and count as 0")):
        if which.any():
            s, k = divmod(int(which.argmax()), len(names))
            table.note(
                f"{which.sum():,} of {rows.size:,} demands have {what}; the first is {names[k]!r} on {dates[s]}."
            )
    return np.bincount(cell, quantity, rows.size).astype(float).reshape(shape)


def weight_of_dates(table: Table, column: int, date: Ints, weights: Floats) -> Floats:
    """Each scenario's probability, which all its rows must agree on."""
    first = np.unique(date, return_index=True)[1]
    for row in np.flatnonzero(weights != weights[first][date])[:1]:
        other = table.rows[first[date[row]]]
        raise InputError(f"{table.at(row, column)}: differs from row {other}, which belongs to the same scenario")
    return weights[first]
