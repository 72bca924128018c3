"""The optional tables of an instance: its settings, the names of its periods, and a matrix of correlations."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.network.clues import is_money
from ssnd.files.raw.questions import ANSWERS
from ssnd.files.tabular.header import find_header
from ssnd.files.tabular.names import Names, Vocabulary, squeezed
from ssnd.files.tabular.numbers import no_number, number, numbers
from ssnd.files.tabular.periods import day_and_time, time_span
from ssnd.files.tabular.sheet import Cell, Header, Sheet, listed, read_table, text_of, uncalculated
from ssnd.files.tabular.units import HOURS_IN, heading

SETTINGS = {
    "format": "",
    "name": "instance name,title",
    "description": "",
    "periods": "number of periods,days,number of days,cycle length,horizon",
    "period_hours": "period length,length of period,length of a period,hours per period,hours in a period,"
    "period length hours,period length in hours,period duration,hours per day,driving hours per day",
    "currency": "",
    "unit": "units,unit of freight,freight unit,unit of measure",
    "demand_correlation": "correlation",
    "demand_regimes": "regimes",
    "transit_days": "transit time",
    "outsourcing_cost": "spot rate,spot rate per pallet,outsourcing cost per unit,outsourcing cost per pallet",
    "current_schedule": "",
    "most_changes": "max changes",
}
NUMERIC = ("periods", "period_hours", "demand_correlation", "transit_days", "outsourcing_cost", "most_changes")
NOTHING_RUNS = "empty"  # a current schedule without a service, which a table without rows would not tell from none
# Terms that planners word freely: what a label must be per, if anything, and the words that it must have.
TERMS: dict[str, tuple[str | None, str]] = {
    "handling_cost": ("freight", r"handl|cross.?dock|transship"),
    "outsourcing_cost": (
        "freight",
        r"sub.?con|subb|outsourc|overflow|partner|third|3rd|3pl|spot|carrier|external|ad.?hoc",
    ),
    "hire_rate": ("distance", r"ad.?hoc|spot|hire|sub.?con|subb|one.?way|charter"),
    "speed": (None, r"speed"),
    "sort_minutes": (
        None,
        r"(?:sort|dock|trans+hip|transfer|turn|handl|connect).*(?:time|\bmin|hour)|(?:time|minutes).*(?:sort|dock|load)",
    ),
    "driving_hours": (None, r"driv(?:e|ing|ers?)\b.*(?:hour|time|limit|\bh\b|hrs)|(?:max|hours).*driv(?:e|ing)\b"),
    "tour_hours": (
        None,
        r"(?:shift|duty|away|tour|spread).*(?:hour|time|length|limit|\bh\b|hrs)|(?:max|hours).*(?:shift|duty|away|tour)",
    ),
    "cut_off": (None, r"cut.?off|collections? in|ready (?:at|by|time)"),
    "latest_arrival": (None, r"latest.*arriv|arriv.* by"),
}
PRICE = re.compile(r"([£€$]?) ?(\d[\d.,]*)( ?\w{0,3} ?(?:per |/) ?[a-z]+)")  # a value with its unit: £50 per pallet
KEYS = Vocabulary(SETTINGS)
MOST_SETTINGS = 1000
MOST_COLUMNS = 4  # a name, a value, a unit and a remark
SETTING_COLUMNS = Vocabulary(
    {
        "setting": "settings,key,parameter,field,item,rule,assumption,term,description,service,service level",
        "value": "values,amount,figure,days,transit days,working days",
    }
)
PERIOD_COLUMNS = Vocabulary({"name": "period name,day,weekday,label", "period": "periods"})


def quoted(text: str) -> str:
    """A description as a cell. One that a cell would not keep as it is goes in as a JSON string."""
    plain = text and text == text.strip() and not re.search('^"|[\0-\x1f\ufffe\uffff]', text)
    return text if plain else json.dumps(text)


def holds_settings(sheet: Sheet) -> bool:
    """Whether a sheet lists settings or terms, whatever its title."""
    header = find_header(sheet, SETTING_COLUMNS.find)
    labels = [text_of(cells[0]) for _, cells in islice(sheet.rows(), MOST_SETTINGS) if len(cells) > 1]
    is_narrow = len(list(filter(None, header.labels))) <= MOST_COLUMNS
    return is_narrow and (
        header.known > 1 or (len(labels) > 1 and sum(map(bool, map(_term, labels))) > len(labels) / 2)
    )


@dataclass
class Stated:
    """The rows of the settings: the values that were understood with their labels, and the text of the others."""

    values: dict[str, Any] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)


def read_settings(sheets: Sequence[Sheet], notes: list[str]) -> Stated:
    """Rows that each hold a setting's name and its value. They need no header."""
    stated = Stated()
    for sheet in sheets:
        header = find_header(sheet, SETTING_COLUMNS.find)
        if header.known < 2:
            start = next((column for column, label in enumerate(header.labels) if label), 0)
            header = Header(0, [*[""] * start, "setting", "value"], 2)
        table, found = read_table(sheet, header, MOST_SETTINGS), list(map(SETTING_COLUMNS.find, header.labels))
        names, values = found.index("setting"), found.index("value")
        units = next(
            (table.texts(c) for c, label in enumerate(table.labels) if squeezed(label) in ("unit", "units")), None
        )
        for row, label in enumerate(table.texts(names)):
            label = f"{label} ({units[row]})" if units and units[row] else label
            cell = table.columns[values][row]
            if KEYS.find(label) in (None, "outsourcing_cost") and (priced := PRICE.fullmatch(text_of(cell))):
                label, cell = f"{label} ({priced[1]}{priced[3]})", priced[2]
            key = KEYS.find(label) or _term(label)
            if key in stated.values and (key in SETTINGS and not _term(label)):
                raise InputError(f"{table.at(row, names)}: {key!r} is given twice; keep one")
            if not key and (meant := KEYS.nearest(label)):
                raise InputError(
                    f"{table.at(row, names)}: {label!r:.60} looks like {meant!r}; call it that, or remove it"
                )
            value = (
                _setting(key, label, cell, table.at(row, values))
                if KEYS.find(label) and key
                else key and _term_value(key, label, cell)
            )
            if key and value is not None and key not in stated.values:
                stated.values[key], stated.labels[key] = value, label
            elif label and (cell != "" or not key):
                stated.remarks[label] = text_of(cell)
        table.note_unused({names, values})
        if worded := [f"{label!r:.60} as {key}" for key, label in stated.labels.items() if not KEYS.find(label)]:
            table.note(f"read {', '.join(worded)}.")
        notes += table.notes
    return stated


def _term(label: str) -> str | None:
    if label in ANSWERS:
        return label
    per = {unit.dimension for unit in heading(label).per}
    for key, (dimension, words) in TERMS.items():
        if (dimension in per if dimension else not is_money(label)) and re.search(words, label, re.IGNORECASE):
            return key
    return None


def _term_value(key: str, label: str, cell: Cell) -> float | str | None:
    """A term in the unit of its name, or None if the cell holds only words."""
    text = text_of(cell)
    if ANSWERS.get(key, "amount") != "amount":
        timed = day_and_time(text, bare=True) if ANSWERS[key] == "time" else None
        return f"{timed[1] // 60}:{timed[1] % 60:02}" if timed else text if label == key and text else None
    text = text.replace(",", ".")
    amount, unit = time_span(text) or (
        number(text, "."),
        next((u.name for u in heading(label).units if u.name in HOURS_IN), None),
    )
    if amount is None or any(each.dimension == "scale" for each in (*heading(label).units, *heading(label).per)):
        return None
    if key == "sort_minutes":
        return 60 * amount * HOURS_IN[unit or ("minutes" if amount > 6 else "hours")]
    return amount * HOURS_IN[unit or "hours"] if key.endswith("_hours") else amount


def _setting(key: str, label: str, cell: Cell, where: str) -> Any:
    if cause := uncalculated(cell):
        raise InputError(f"{where}: {cause}")
    if not (text := text_of(cell)):
        return None
    if key == "current_schedule":
        return () if text == NOTHING_RUNS else None
    if key == "demand_regimes":
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            example = '[{"name": "peak", "probability": 0.2, "factor": 1.5}, …]'
            raise InputError(f"{where}: demand_regimes must be a list such as {example}") from None
    if key in NUMERIC:
        return _amount(key, label, cell, where)
    if key == "description" and text.startswith('"'):
        with suppress(ValueError):
            return str(json.loads(text))
    return text


def _amount(key: str, label: str, cell: Cell, where: str) -> float:
    text, parts = text_of(cell).replace(",", "."), heading(label)
    value, unit = time_span(text) or (number(text, ".", percent=key == "demand_correlation"), None)
    if value is None:
        raise InputError(f"{where}: {key} {no_number(cell, '.')}")
    if key == "outsourcing_cost" and (wrong := parts.wrong_unit("freight cost")):
        raise InputError(f"{where}: {label!r:.60} is {wrong}, but must be the cost of one unit of freight")
    unit = unit or next((each.name for each in parts.units if each.name in HOURS_IN), None)
    if key == "period_hours":
        return value * HOURS_IN.get(unit or "hours", 1)
    if key in ("periods", "transit_days") and unit not in (None, "days", "periods"):
        raise InputError(
            f"{where}: {label!r:.60} is in {unit}, but must be in {'periods' if key == 'periods' else 'days'}"
        )
    return value


def read_period_names(sheet: Sheet, notes: list[str]) -> list[str]:
    """The names in the column 'name', in order."""
    header = find_header(sheet, PERIOD_COLUMNS.find)
    table, found = read_table(sheet, header, limits.PERIODS), list(map(PERIOD_COLUMNS.find, header.labels))
    if not header.known:
        raise InputError(f"{sheet.place}: add a first row that reads 'name', above the names of the periods")
    column = found.index("name" if "name" in found else "period")
    if "" in (names := table.texts(column)):
        raise InputError(f"{table.at(names.index(''), column)}: is empty; every period needs a name")
    table.note_unused([position for position, word in enumerate(found) if word])
    notes += table.notes
    return names


def read_correlation(sheet: Sheet, commodities: tuple[str, ...], notes: list[str]) -> list[Any]:
    """A matrix with the commodities' names above it and to its left, in any order. One triangle may be blank."""
    names = Names(commodities)
    table = read_table(sheet, find_header(sheet, names.find), limits.CORRELATED)
    if not table.rows:
        raise InputError(f"{sheet.place}: needs a row and a column for each commodity; fill it in, or remove it")
    left = next(column for column, cells in enumerate(table.columns) if cells.count("") < len(cells))
    rows = _positions(names, table.texts(left), f"{sheet.place}: needs one row")
    columns = _positions(names, ["", *[""] * left, *table.labels[left + 1 :]], f"{sheet.place}: needs one column")
    cells = [[table.columns[column][row] for column in columns] for row in rows]
    # No correlation reaches a thousand, so either mark is decimal.
    plain = [cell.replace(",", ".") if isinstance(cell, str) else cell for row in cells for cell in row]
    matrix = numbers(plain, ".", percent=True).reshape(len(rows), -1)
    blank = np.array([cell == "" for cell in plain]).reshape(matrix.shape)
    matrix = np.where(blank, np.where(np.eye(len(rows), dtype=bool), 1, matrix.T), matrix)
    for row, column in np.argwhere(np.isnan(matrix) & (~blank | blank.T))[:1]:
        raise InputError(f"{table.at(rows[row], columns[column])}: {no_number(cells[row][column], '.')}")
    table.note_unused({left, *columns})
    if len(rows) < len(table.rows):
        table.note("rows that name no commodity were not used.")
    notes += table.notes
    return list(matrix.tolist())


def _positions(names: Names, labels: list[str], need: str) -> list[int]:
    found: dict[int | None, list[int]] = {}
    for position, label in enumerate(labels):
        found.setdefault(names.find(label), []).append(position)
    if wrong := [name for k, name in enumerate(names.names) if len(found.get(k, ())) != 1]:
        raise InputError(f"{need} for each commodity, and has none or several for {listed(wrong)}")
    return [found[k][0] for k in range(len(names.names))]
