"""The Canad benchmark files: `.dow` networks, their scenario files, and `.ndp` files, which hold both.

Terminals are named by their numbers, and commodities K1, K2, … in the file's order.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ssnd import limits
from ssnd.arrays import Floats
from ssnd.errors import InputError
from ssnd.files.history.table import as_probabilities
from ssnd.files.network.loaded import Loaded, instance_name
from ssnd.files.raw.questions import Dialect, Question, QuestionError
from ssnd.files.raw.source import Source, within
from ssnd.files.raw.text import decode
from ssnd.files.tabular.numbers import number, numbers
from ssnd.files.tabular.sheet import text_of
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios, check_size

SUFFIXES = (".dow", ".ndp")
ARC = ("from", "to", "unit cost", "capacity", "fixed cost")
SIZES = {"nodes": limits.TERMINALS, "arcs": limits.LANES, "commodities": limits.COMMODITIES}
# Published demands were drawn from distributions that reach below zero; the lowest that we know of is -0.46.
LOWEST_DEMAND = -1.0


class Lines:
    """Reads a file's lines in blocks, and remembers where each was."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        lines = enumerate(re.finditer(r".*\n|.+", text), 1)
        self._lines: Iterator[tuple[int, str]] = ((n, line[0]) for n, line in lines if not line[0].isspace())
        self.numbers: list[int] = []

    def block(self, what: str, count: int, fields: tuple[str, ...], spare: int = 0, lowest: float = 0) -> Floats:
        """The next `count` lines, each with a number for every field and perhaps `spare` more, which are ignored.

        All fields but the first may go down to `lowest`.
        """
        self.numbers, flat, width = [], [], len(fields)
        for line, text in islice(self._lines, count):
            if len(words := text.split(maxsplit=width + spare)) not in (width, width + spare):
                found = f"more than {width + spare}" if len(words) > width + spare else len(words)
                needed = ", ".join(fields if width < 6 else (*fields[:2], "…", fields[-1]))
                raise InputError(f"{self.name}, line {line}: has {found} values, but {what} need {width}: {needed}")
            self.numbers.append(line)
            flat += words[:width]
        if len(self.numbers) < count:
            raise InputError(f"{self.name}: ends after {len(self.numbers):,} of the {count:,} lines of {what}")
        values = numbers(flat, ".")
        least = np.tile([0] + [lowest] * (width - 1), count)
        in_range = (values >= least) & (values <= limits.AMOUNT)
        has_comma = np.array(["," in word for word in flat], dtype=bool)
        for at in np.flatnonzero(~in_range | has_comma)[:1]:
            where = f"{self.name}, line {self.numbers[at // width]}, {fields[at % width]}"
            raise InputError(f"{where}: must be a number from 0 to {limits.AMOUNT:g}, not {flat[at]!r:.60}")
        return values.reshape(count, width)

    def sizes(self, most: dict[str, int]) -> list[int]:
        values = self.block("the sizes", 1, tuple(most))[0]
        for (field, limit), value in zip(most.items(), values, strict=True):
            if value % 1 or not 1 <= value <= limit:
                where = f"{self.name}, line {self.numbers[0]}, {field}"
                raise InputError(f"{where}: must be a whole number from 1 to the limit of {limit:,}, not {value:.12g}")
        return [int(value) for value in values]

    def end(self) -> None:
        for line, _ in self._lines:
            raise InputError(f"{self.name}, line {line}: the file goes on after all that its counts announce")


def read_canad(source: Source, outsourcing_cost: float | None, dialect: Dialect) -> Loaded:
    """A `.ndp` file with its scenarios, or a `.dow` file with its own demand as the one scenario."""
    text, notes = decode(source, dialect)
    dow = source.suffix == ".dow"
    if dow and not re.match(r"\s*+\d++[ \t]++\d++[ \t]++\d++[ \t]*\n", text):
        text = re.sub(r"\S.*", "", text, count=1)  # the title
    lines = Lines(source.name, text)
    nodes, arcs, count, *scenario_count = lines.sizes(SIZES if dow else SIZES | {"scenarios": limits.SCENARIOS})
    if outsourcing_cost is None:
        message = f"{source.name}: carries no outsourcing cost; set one, such as 1000."
        raise QuestionError(Question("outsourcing_cost", "Outsourcing cost, for each unit", message))
    lanes, at = _lanes(lines.block("arcs", arcs, ARC, spare=2)), {"lanes": lines.numbers}
    rows = lines.block("commodities", count, ("origin", "destination", "demand")[: 3 if dow else 2]).tolist()
    at["commodities"] = lines.numbers
    commodities = [
        {"name": f"K{k}", "origin": text_of(row[0]), "destination": text_of(row[1])}
        | {"outsourcing_cost": outsourcing_cost, "demand": {"distribution": "fixed", "value": row[2]} if dow else None}
        for k, row in enumerate(rows, 1)
    ]
    detours = _part_parallel(lanes)
    if detours:
        notes.append(f"{source.name}: each parallel arc passes a terminal of its own, such as {detours[0]!r}.")
    terminals = [{"name": name} for name in (*map(str, range(1, nodes + 1)), *detours)]
    tables = {"terminals": terminals, "lanes": lanes, "commodities": commodities}
    instance = _validated(source.name, {"name": instance_name(source.stem), **tables}, at)
    names = instance.commodity_names
    if dow:
        scenarios = Scenarios.equally_likely(names, np.array(rows)[None, :, 2])
    else:
        scenarios = scenario_block(lines, scenario_count[0], names)
    lines.end()
    return Loaded(instance, scenarios, tuple(notes))


def is_canad_scenarios(text: str) -> bool:
    """Whether a text starts with a count alone on its line, and then numbers parted by spaces."""
    start = re.match(r"\s*+\d++[ \t]*+\n\s*+(\S++)[ \t]++\S", text)
    return start is not None and number(start[1], ".") is not None


def read_canad_scenarios(name: str, text: str, commodities: tuple[str, ...]) -> Scenarios:
    """A scenario file, whose demands are in the order of `commodities`."""
    lines = Lines(name, text)
    scenarios = scenario_block(lines, lines.sizes({"scenarios": limits.SCENARIOS})[0], commodities)
    lines.end()
    return scenarios


def scenario_block(lines: Lines, count: int, commodities: tuple[str, ...]) -> Scenarios:
    """The next `count` lines as scenarios, each a probability and then the demands."""
    with within(lines.name):
        check_size(count, len(commodities))
    values = lines.block("this network's scenarios", count, ("probability", *commodities), lowest=LOWEST_DEMAND)
    probability, notes = as_probabilities(values[:, 0], lines.name)
    demand = values[:, 1:]
    if below_zero := int((demand < 0).sum()):
        notes.append(
            f"{lines.name}: demand a little below zero was read as 0, in {below_zero:,} of {demand.size:,} places; "
            f"the lowest is {demand.min():g}."
        )
    return Scenarios(commodities, np.maximum(demand, 0), probability, notes=tuple(notes))


def _lanes(arcs: Floats) -> list[dict[str, Any]]:
    return [
        {"from": text_of(origin), "to": text_of(destination), "unit_cost": unit, "capacity": capacity, "cost": fixed}
        for origin, destination, unit, capacity, fixed in arcs.tolist()
    ]


def _part_parallel(lanes: list[dict[str, Any]]) -> list[str]:
    """Lead each repeat of an arc to a new terminal, and on from there for nothing. No design changes its cost."""
    seen, detours = Counter[str](), []
    for lane in lanes.copy():
        seen[ends := f"{lane['from']}-{lane['to']}"] += 1
        if seen[ends] > 1:
            detours.append(detour := f"{ends} ({seen[ends]})")
            lanes.append(lane | {"from": detour, "unit_cost": 0, "cost": 0})
            lane["to"] = detour
    return detours


def _validated(name: str, fields: dict[str, Any], lines: dict[str, list[int]]) -> Instance:
    try:
        return Instance.parse(fields)
    except InputError as error:
        faults = []
        for fault in error.faults:
            match fault.path:
                case (str(table), int(row), *field) if row < len(lines.get(table, ())):
                    fault = replace(fault, path=(f"{name}, line {lines[table][row]}, {field[-1]}",))
            faults.append(fault)
        raise InputError.of(faults) from None
