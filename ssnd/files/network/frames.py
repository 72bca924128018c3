"""An instance as data frames and back, for editing."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pandas import DataFrame, Series, isna

from ssnd.errors import Fault, InputError
from ssnd.files.network.assembly import Terms, assemble
from ssnd.files.network.columns import COLUMNS
from ssnd.files.network.loaded import Loaded
from ssnd.files.network.parts import parts_of
from ssnd.files.raw.questions import Dialect, gathering
from ssnd.files.tabular.matching import Column
from ssnd.files.tabular.sheet import Table, listed, text_of
from ssnd.files.tabular.workbooks import cell_of
from ssnd.files.tabular.writing import frame_rows
from ssnd.instance.types import Instance
from ssnd.values import Value


def instance_tables(instance: Instance) -> dict[str, DataFrame]:
    """Every table of `COLUMNS`, even those without rows. A period goes by its name, if they have names."""
    tables = {}
    for title, columns in COLUMNS.items():
        records = [_fields(item) for item in getattr(instance, title) or ()]
        tables[title] = DataFrame(
            {
                column.name: _series(column, [record.get(column.name) for record in records], instance)
                for column in columns
            }
        )
    return tables


def editable_tables(instance: Instance) -> dict[str, DataFrame]:
    """As `instance_tables`, with text in each column that takes a word in place of an amount, such as 'unlimited'."""
    tables = instance_tables(instance)
    for title, columns in COLUMNS.items():
        for column in columns:
            if column.word and column.kind == "number":
                cells = [
                    None if isna(value) else text_of(cell_of(value)) for value in tables[title][column.name].tolist()
                ]
                tables[title][column.name] = Series(cells, dtype="str")
    return tables


def _fields(item: Value) -> dict[str, Any]:
    """A part's fields under the names of their columns, with those of its distribution."""
    fields = {type(item).model_fields[name].alias or name: value for name, value in vars(item).items()}
    demand = fields.pop("demand", None)
    return fields | (vars(demand) if demand else {})


def _series(column: Column, values: list[Any], instance: Instance) -> Series:
    match column.kind:
        case "period" if instance.period_names or instance.has_clock:
            return Series([None if period is None else instance.period_name(period) for period in values], dtype="str")
        case "period" | "whole":
            return Series(values, dtype="Int64")
        case "number":
            return Series(values, dtype=object if column.word and column.word in values else "float64")
        case "flag":
            return Series(["yes" if value else "no" for value in values], dtype="str")
    return Series(values, dtype="str")


def instance_from_tables(frames: Mapping[str, DataFrame], base: Instance, **changes: Any) -> Loaded:
    """`base` with edited tables, and with `changes` to its other fields, such as `periods`. Blank rows are skipped.

    Raises
    ------
    InputError
        Its message counts rows from 1. The path of a fault in a cell is the table's title, the row's position in its
        frame from 0, and the column.
    """
    tables = {title: _table(title, frames[title]) for title in COLUMNS if title in frames}
    settings = {field: value for field, value in base if field not in tables} | changes
    if base.current_schedule == ():
        settings["current_schedule"] = ()  # unless its table has gained rows
    matrix = "demand_correlation" not in changes and isinstance(base.demand_correlation, tuple)
    try:
        with gathering() as asked:
            parts = parts_of(tables, Dialect(decimal="."))
            instance = assemble(parts, settings | ({"demand_correlation": 0} if matrix else {}), Terms(), asked)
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
