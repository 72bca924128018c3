"""An instance's currency and unit of freight, as its settings, headings and cells name them. They must agree."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ssnd.errors import InputError
from ssnd.files.network.records import InstanceTable
from ssnd.files.tabular.units import Dimension, heading, same_unit

SETTINGS: dict[str, Dimension] = {"currency": "currency", "unit": "freight"}
SIGN = re.compile("[£€$¥₹]")


def named_units(parts: Iterable[InstanceTable], settings: Mapping[str, Any]) -> dict[str, str]:
    """The `currency` and the `unit`, as far as anything names them. Nothing is converted, so a second is refused."""
    every, found = list(parts), {}
    for setting, dimension in SETTINGS.items():
        stated = [(settings[setting], "the settings")] if settings.get(setting) else []
        mentions = [*stated, *(mention for part in every for mention in _mentions(part, dimension))]
        for position, (unit, where) in enumerate(mentions):
            for earlier, there in mentions[:position]:
                if not same_unit(unit, earlier):
                    raise InputError(
                        f"{where}: is in {unit}, but {there} in {earlier}. Convert one, so that all amounts agree"
                    )
        if mentions:
            found[setting] = mentions[0][0]
    return found


def _mentions(part: InstanceTable, dimension: Dimension) -> Iterator[tuple[str, str]]:
    """Each unit that a table's amounts are said to be in, and where."""
    for column in part.columns():
        position = part.at[column.name]
        where = f"{part.table.place}, column {part.table.label(position)}"
        if column.measure and (unit := heading(part.label(column.name)).named(dimension)):
            yield unit, where
        if dimension == "currency" and column.measure and column.measure.endswith("cost"):
            text = "".join(cell for cell in part.table.columns[position] if isinstance(cell, str))
            yield from ((sign, where) for sign in dict.fromkeys(SIGN.findall(text)))
