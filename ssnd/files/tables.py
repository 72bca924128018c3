"""An instance as data frames of terminals, lanes and commodities, and back, for editing."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pandas import DataFrame

from ssnd.errors import Fault, InputError
from ssnd.files.loaded import Loaded
from ssnd.files.network.assembly import assemble
from ssnd.files.network.columns import COLUMNS
from ssnd.files.sheets import frame_rows
from ssnd.files.source import DETECT
from ssnd.files.tabular.sheet import Table, listed
from ssnd.files.tabular.xlsx import cell_of
from ssnd.instance.types import Instance


def instance_tables(instance: Instance) -> dict[str, DataFrame]:
    """The three tables, with the columns of `COLUMNS`. A release or deadline is a period's name, if they have names."""
    types = {"number": "float64", "whole": "Int64", "period": "str" if instance.period_names else "Int64"}
    records = instance.model_dump(include=set(COLUMNS))
    for commodity in records["commodities"]:
        commodity |= commodity.pop("demand") or {}
        if instance.period_names:
            commodity |= {field: instance.period_name(commodity[field]) for field in ("release", "deadline")}
    return {
        title: DataFrame(list(records[title]), columns=[column.name for column in columns]).astype(
            {column.name: types.get(column.kind, "str") for column in columns}
        )
        for title, columns in COLUMNS.items()
    }


def instance_from_tables(frames: Mapping[str, DataFrame], base: Instance, **changes: Any) -> Loaded:
    """`base` with edited tables, and with `changes` to its other fields, such as `periods`. Blank rows are skipped.

    Raises
    ------
    InputError
        Its message counts rows from 1. The path of a fault in a cell is the table's title, the row's position in its
        frame from 0, and the column.
    """
    tables = {title: _table(title, frames[title]) for title in COLUMNS}
    settings = {field: value for field, value in base if field not in COLUMNS} | changes
    matrix = "demand_correlation" not in changes and isinstance(base.demand_correlation, tuple)
    try:
        instance = assemble(tables, settings | ({"demand_correlation": 0} if matrix else {}), None, DETECT)
    except InputError as error:
        raise InputError(str(error), tuple(_in_frame(fault, tables) for fault in error.faults)) from None
    notes = [note for table in tables.values() for note in table.notes]
    if matrix:
        instance = instance.replace(demand_correlation=_carried_over(base, instance.commodity_names, notes))
    return Loaded(instance, None, tuple(notes))


def _table(title: str, frame: DataFrame) -> Table:
    labels, *rows = ([cell_of(cell) for cell in row] for row in frame_rows(frame.reset_index(drop=True)))
    filled = {number: row for number, row in enumerate(rows, 1) if row.count("") < len(row)}
    columns = [[row[column] for row in filled.values()] for column in range(len(labels))]
    return Table(title, list(map(str, labels)), columns, list(filled))


def _in_frame(fault: Fault, tables: Mapping[str, Table]) -> Fault:
    match fault.path:
        case (str(title), int(row), *rest) if title in tables:
            return Fault((title, tables[title].rows[row] - 1, *rest), fault.cause)
    return fault


def _carried_over(base: Instance, names: tuple[str, ...], notes: list[str]) -> Any:
    """The correlations of `base` for an edited list of commodities. A new name in an old one's row is a renaming."""
    old = {name: k for k, name in enumerate(base.commodity_names)}
    freed = {k for name, k in old.items() if name not in names} if len(names) == len(old) else set()
    source = np.array([old.get(name, k if k in freed else -1) for k, name in enumerate(names)])
    if new := [name for name, k in zip(names, source, strict=True) if k < 0]:
        notes.append(f"The demand of {listed(new)} is taken to be uncorrelated with the others.")
    known = np.outer(source >= 0, source >= 0)
    return np.where(known, base.correlation()[np.ix_(source, source)], np.eye(len(names))).tolist()
