"""Columns of a planner's tables whose headings are unknown, but whose units or cells say what they hold."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ssnd.errors import InputError
from ssnd.files.network.columns import lexicon
from ssnd.files.raw.questions import Dialect
from ssnd.files.tabular.matching import Sureness
from ssnd.files.tabular.names import Names
from ssnd.files.tabular.numbers import number
from ssnd.files.tabular.periods import Minutes
from ssnd.files.tabular.sheet import Table, text_of
from ssnd.files.tabular.units import heading

Clue = Callable[[str, Sequence[str]], bool]  # of a heading and the different texts below it


def is_money(label: str) -> bool:
    return bool(heading(label).named("currency") or re.search("cost|rate|price|charge", label, re.IGNORECASE))


def _are_numbers(texts: Sequence[str]) -> bool:
    return all(number(text.replace(",", "."), ".") is not None for text in texts)


def _money_per(dimension: str, *names: str) -> Clue:
    def fits(label: str, texts: Sequence[str]) -> bool:
        unit = next(
            (unit for unit in (*heading(label).per, *heading(label).units) if unit.dimension == dimension), None
        )
        return is_money(label) and _are_numbers(texts) and unit is not None and unit.name in (names or [unit.name])

    return fits


def _figure(words: str) -> Clue:
    return lambda label, texts: _are_numbers(texts) and not is_money(label) and bool(re.search(words, label, re.I))


def _are_weekdays(_: str, texts: Sequence[str]) -> bool:
    try:
        return not any(re.fullmatch(r"[\d.,]{1,2}", text) for text in texts) and all(map(Minutes().periods, texts))
    except InputError:
        return False


def _clues(title: str, kinds: Names) -> Mapping[str, tuple[str, Clue]]:
    """By column, a heading that is known for it, and how to tell it."""
    vehicle: tuple[str, Clue] = "vehicle type", lambda _, texts: all(kinds.find(text) is not None for text in texts)
    clues: dict[str, dict[str, tuple[str, Clue]]] = {
        "terminals": {
            "handling_cost": ("handling cost", _money_per("freight")),
            "transfer_limit": (
                "max transfers",
                _figure(r"throughput|(?:night|daily|day).*capacit|pallets.*(?:night|day)"),
            ),
            "role": ("depot type", lambda _, texts: len(texts) > 1 and "hub" in map(str.lower, texts)),
        },
        "vehicles": {
            "distance_rate": ("running cost", _money_per("distance")),
            "hour_rate": ("running cost", _money_per("time", "hours")),
            "period_cost": ("standing cost", _money_per("time", "days", "weeks")),
            "capacity": ("capacity", _figure(r"space|pallet|position|footprint")),
            "fleet": ("fleet", _figure(r"^(?:qty|quantity|units|no\.?|#)$|fleet|owned")),
            "name": ("name", lambda _, texts: not _are_numbers(texts)),
        },
        "current_schedule": {"vehicle": vehicle, "depart": ("departure day", _are_weekdays)},
    }
    return clues.get(title, {})


def by_clues(table: Table, title: str, kinds: Names, dialect: Dialect) -> Table:
    """A table with known headings on the columns that clues point to. An amount of money that stays unread is a doubt.

    A clue in the cells of a timetable outweighs its heading: 'Trucks' may hold their kind, and 'Runs' their days.
    """
    words, labels = lexicon(title, dialect, extended=True), list(table.labels)
    matches = [None if match is None or match.wrong_unit else match for match in map(words.match, labels)]
    found = {match.column.name for match in matches if match}
    weak = ("vehicles", "name") if title == "current_schedule" else ()
    free = [
        column
        for column, match in enumerate(matches)
        if not match or (match.column.name in weak and match.fit != Sureness.PICKED)
    ]
    texts = {column: sorted(set(map(text_of, table.columns[column])) - {""}) for column in free}
    for name, (known, clue) in _clues(title, kinds).items():
        fitting = [
            column for column in free if name not in found and texts[column] and clue(labels[column], texts[column])
        ]
        if fitting:
            labels[fitting[0]] = f"{known} ({_units_of(labels[fitting[0]])})".removesuffix(" ()")
            free.remove(fitting[0])
    for column in free:
        if texts[column] and is_money(labels[column]) and _are_numbers(texts[column]):
            table.doubt(f"{table.label(column)} seems to be a cost, but was not used.")
    return replace(table, labels=labels, written=table.written or table.labels)


def _units_of(label: str) -> str:
    parts = heading(label)
    units = [unit.name for unit in parts.units if unit.dimension != "vehicle" and unit.name != "units"]
    return " ".join([*units, *(f"per {unit.name}" for unit in parts.per)])
