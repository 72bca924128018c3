"""The timed benchmark files, such as SND14C16N.dat and scenario14C20S.dat, as Rahmaniani published them.

Terminals are named by their numbers, and commodities K1, K2, … in the file's order.
"""

import re
from itertools import permutations
from typing import Any

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.errors import Fault, InputError
from ssnd.files.network.loaded import Loaded, instance_name
from ssnd.files.published.canad import Lines, scenario_block
from ssnd.files.raw.questions import Dialect
from ssnd.files.raw.source import Source, within
from ssnd.files.raw.text import decode
from ssnd.files.tabular.numbers import numbers
from ssnd.files.tabular.sheet import listed, text_of
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios

KEY = re.compile(r"(?m)^[ \t]*([A-Z_]+)[ \t]*:")
BY_COMMODITY = ("ORIGIN", "DESTINATION", "AVAILABLE", "DELIVERED")
READ = ("NODES", "PERIODS", "OUTSOURCING", "CAPACITY", "COMMODITIES", "VEHICLES", "COST", "DISTANCE", *BY_COMMODITY)
# The key that each field of an instance comes from, for messages.
SOURCES = {
    "cost": "COST",
    "holding_cost": "COST",
    "capacity": "CAPACITY",
    "travel_periods": "DISTANCE",
    "parking": "VEHICLES",
    "max_vehicles": "VEHICLES",
    "origin": "ORIGIN",
    "destination": "DESTINATION",
    "release": "AVAILABLE",
    "deadline": "DELIVERED",
    "outsourcing_cost": "OUTSOURCING",
    "periods": "PERIODS",
}
# The description keeps the names, so that the scenario file still fits after the instance has been stored or exported.
LEFT_OUT = "Left out of the published file, since they start where they end: "


def is_timed(source: Source) -> bool:
    """Whether a file states its nodes as this format does."""
    start = source.data[:2000].replace(b"\0", b"")  # without UTF-16's zeros
    return re.search(rb"(?:\A\W*|[\r\n])[ \t]*NODES[ \t]*:", start) is not None


def read_timed(source: Source, outsourcing_cost: float | None, dialect: Dialect) -> Loaded:
    """The network in a file. Its demand is in a file of its own."""
    text, notes = decode(source, dialect)
    with within(source.name):
        fields = _Fields(text)
        periods = fields.count("PERIODS", limits.PERIODS)
        terminals, lanes = _terminals_and_lanes(fields)
        commodities = _commodities(fields, periods, outsourcing_cost)
        moving = [each for each in commodities if each["origin"] != each["destination"]]
        left_out = [each["name"] for each in commodities if each["origin"] == each["destination"]]
        instance = _validated(
            name=instance_name(source.stem),
            description=LEFT_OUT + ", ".join(left_out) if left_out else None,
            periods=periods,
            terminals=terminals,
            lanes=lanes,
            commodities=moving,
        )
    if ignored := [key for key in fields.words if key not in (*READ, "NAME")]:
        notes.append(f"{source.name}: ignored {', '.join(ignored)}, so costs cannot be compared with published ones.")
    if left_out:
        notes.append(f"{source.name}: left out the commodity {listed(left_out)}, whose origin is its destination.")
    return Loaded(instance, notes=tuple(notes))


def is_timed_scenarios(text: str) -> bool:
    """Whether a text starts with the line '#_prob var_1 var_2 …'."""
    return re.match(r"\s*+#?_?prob[ \t]++var_1\b", text) is not None


def read_timed_scenarios(name: str, text: str, instance: Instance) -> Scenarios:
    """A scenario file, which has a column for each commodity of the published network, in order."""
    heading = re.search(r"\S.*", text)
    assert heading is not None
    columns, published = len(heading[0].split()) - 1, _published_names(instance)
    if columns != len(published):
        raise InputError(
            f"{name}: has demands for {columns:,} commodities, but this network has {len(published):,}; "
            "choose the scenario file that goes with it"
        )
    body = text[: heading.start()] + text[heading.end() :].partition("EOF")[0]
    count = sum(1 for line in body.split("\n") if line.strip())
    if not count:
        raise InputError(f"{name}: has column names, but no rows of demand below them")
    every = scenario_block(Lines(name, body), count, published)
    position = {commodity: column for column, commodity in enumerate(published)}
    kept = [position.pop(commodity) for commodity in instance.commodity_names]
    notes = [f"{name}: left out the column of {listed(position)}, which the network lacks."] if position else []
    return Scenarios(instance.commodity_names, every.demand[:, kept], every.probability, notes=(*every.notes, *notes))


class _Fields:
    """The words after each key of a network file."""

    def __init__(self, text: str) -> None:
        _, *parts = KEY.split(re.split(r"(?m)^[ \t]*EOF\b", text)[0])
        self.words: dict[str, list[str]] = {}
        for key, values in zip(parts[::2], parts[1::2], strict=True):
            if key in self.words:
                raise InputError(f"{key}: is given twice; keep one")
            self.words[key] = values.split()

    def numbers(self, key: str, count: int) -> Floats:
        if key not in self.words:
            raise InputError(f"{key}: is missing")
        words = self.words[key]
        if len(words) != count:
            raise InputError(f"{key}: has {len(words):,} values, but needs {count:,}")
        values = numbers(words, ".")
        for position, (word, value) in enumerate(zip(words, values, strict=True), 1):
            if np.isnan(value) or "," in word:
                raise InputError(f"{key}, value {position}: must be a number, not {word!r:.60}")
        return values

    def number(self, key: str) -> float:
        return float(self.numbers(key, 1)[0])

    def count(self, key: str, most: int) -> int:
        value = self.number(key)
        if value % 1 or not 1 <= value <= most:
            raise InputError(f"{key}: must be a whole number from 1 to the limit of {most:,}, not {value:.12g}")
        return int(value)


def _terminals_and_lanes(fields: _Fields) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Every ordered pair has a lane. The diagonal of COST is the cost of waiting."""
    nodes = fields.count("NODES", limits.TERMINALS)
    cost = fields.numbers("COST", nodes * nodes).reshape(nodes, nodes).tolist()
    travel = fields.numbers("DISTANCE", nodes * nodes).reshape(nodes, nodes).tolist()
    vehicles, capacity = fields.number("VEHICLES"), fields.number("CAPACITY")
    terminals = [{"name": str(i + 1), "holding_cost": cost[i][i], "parking": vehicles} for i in range(nodes)]
    lanes = [
        {
            "from": str(i + 1),
            "to": str(j + 1),
            "cost": cost[i][j],
            "capacity": capacity,
            "travel_periods": travel[i][j],
            "max_vehicles": vehicles,
        }
        for i, j in permutations(range(nodes), 2)
    ]
    return terminals, lanes


def _commodities(fields: _Fields, periods: int, outsourcing_cost: float | None) -> list[dict[str, Any]]:
    count = fields.count("COMMODITIES", limits.COMMODITIES)
    if outsourcing_cost is None:
        outsourcing_cost = fields.number("OUTSOURCING")
    rows = zip(*(fields.numbers(key, count).tolist() for key in BY_COMMODITY), strict=True)
    return [
        {
            "name": f"K{k}",
            "origin": text_of(origin),
            "destination": text_of(destination),
            "release": available % periods,
            "deadline": delivered % periods,
            "outsourcing_cost": outsourcing_cost,
        }
        for k, (origin, destination, available, delivered) in enumerate(rows, 1)
    ]


def _validated(**fields: Any) -> Instance:
    """The instance, or an error in the file's own words."""
    try:
        return Instance.parse(fields)
    except InputError as error:
        raise InputError.of(dict.fromkeys(_under_its_key(fault, fields) for fault in error.faults)) from None


def _under_its_key(fault: Fault, fields: dict[str, Any]) -> Fault:
    match fault.path:
        case ("commodities", int(row), str(field), *_) if field in SOURCES:
            return Fault((f"{SOURCES[field]} of {fields['commodities'][row]['name']}",), fault.cause)
        case (*_, str(field)) if field in SOURCES:
            return Fault((SOURCES[field],), fault.cause)
    return fault


def _published_names(instance: Instance) -> tuple[str, ...]:
    """The commodities that a scenario file has columns for: the instance's, and those left out on reading it."""
    description = instance.description or ""
    left_out = description.removeprefix(LEFT_OUT).split(", ") if description.startswith(LEFT_OUT) else []
    names = {*instance.commodity_names, *left_out}
    numbered = tuple(f"K{k}" for k in range(1, len(names) + 1))
    return numbered if names == set(numbered) else instance.commodity_names
