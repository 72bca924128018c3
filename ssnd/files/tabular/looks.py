"""What an .xlsx file shows on screen but keeps apart from its values: hidden rows, units in formats, and its epoch."""

import html
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from ssnd.files.tabular.units import Unit, heading

ATTRIBUTE = re.compile(r'([\w:]+)="([^"]*)"')
HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^<>]*\bhidden="(?:1|true)")[^<>]*\br="(\d+)"')
LITERAL = re.compile(r'"([^"]*)"|((?:\\.)+)|\[\$([^\]-]*)|([£€$¥₹])')


@dataclass(frozen=True)
class Looks:
    """One sheet's hidden rows, by their numbers, and by column and row the unit that a cell's format shows."""

    hidden_rows: frozenset[int] = frozenset()
    units: Mapping[int, Mapping[int, Unit]] = field(default_factory=dict)


def counts_from_1904(parts: Mapping[str, bytes]) -> bool:
    return re.search(rb'date1904="(?:1|true)"', parts.get("xl/workbook.xml", b"")) is not None


def looks_of(parts: Mapping[str, bytes]) -> dict[str, Looks]:
    """The looks of each sheet, by its title."""
    relations = _tags(parts.get("xl/_rels/workbook.xml.rels", b""), "Relationship")
    paths = {each.get("Id"): "xl/" + each.get("Target", "").removeprefix("/xl/") for each in relations}
    styles, found = _styles_with_units(parts.get("xl/styles.xml", b"")), {}
    for sheet in _tags(parts.get("xl/workbook.xml", b""), "sheet"):
        relation = next((value for name, value in sheet.items() if name.endswith(":id")), None)
        xml = parts.get(paths.get(relation, ""), b"")
        hidden = frozenset(map(int, HIDDEN_ROW.findall(xml))) if b"hidden=" in xml else frozenset[int]()
        found[sheet.get("name", "")] = Looks(hidden, _cells_with_units(xml, styles) if styles else {})
    return found


def _tags(xml: bytes, name: str) -> list[dict[str, str]]:
    """The attributes of each element of a name."""
    tags = re.findall(rf"<(?:\w+:)?{name}\b([^<>]*)>", xml.decode(errors="replace"))
    return [{key: html.unescape(value) for key, value in ATTRIBUTE.findall(tag)} for tag in tags]


def _styles_with_units(xml: bytes) -> dict[bytes, Unit]:
    """The styles, by their numbers, whose formats write a unit beside a number, as `0 "h"` does."""
    formats = {each.get("numFmtId"): _unit_in(each.get("formatCode", "")) for each in _tags(xml, "numFmt")}
    styles = _tags(xml.partition(b"cellXfs")[2].partition(b"cellXfs")[0], "xf")
    return {b"%d" % at: unit for at, style in enumerate(styles) if (unit := formats.get(style.get("numFmtId")))}


def _unit_in(code: str) -> Unit | None:
    positive = code.partition(";")[0]
    if not re.search("[0#]|General", LITERAL.sub("", positive)):
        return None  # a date or a time, whose letters are no units
    parts = heading("".join(map("".join, LITERAL.findall(positive))).replace("\\", ""))
    return next((unit for unit in parts.units if unit.dimension not in ("scale", "vehicle")), None)


def _cells_with_units(xml: bytes, styles: Mapping[bytes, Unit]) -> dict[int, dict[int, Unit]]:
    units: dict[int, dict[int, Unit]] = defaultdict(dict)
    cell = rb'<(?:\w+:)?c\b(?=[^<>]* s="(%s)")[^<>]* r="([A-Z]{1,3})(\d+)"' % b"|".join(styles)
    for style, letters, row in re.findall(cell, xml):
        column = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1
        units[column][int(row)] = styles[style]
    return dict(units)
