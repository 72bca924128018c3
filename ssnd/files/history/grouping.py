"""Which rows of a long table make one scenario."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.files.history.headings import DATE
from ssnd.files.history.weeks import DAYS, Grouping, day_number, into_cycle, whole_weeks
from ssnd.files.raw.questions import SettingNeededError
from ssnd.files.raw.source import Dialect
from ssnd.files.tabular import dates
from ssnd.files.tabular.matching import ambiguous
from ssnd.files.tabular.names import folded
from ssnd.files.tabular.periods import WEEK, WEEKDAYS
from ssnd.files.tabular.sheet import Table, listed
from ssnd.files.tabular.units import heading

WHOLE_CYCLES = {"week", "month", "year", "cycle", "period", "scenario"}  # a date under these stands for more than a day


@dataclass(frozen=True)
class Timing:
    """A table's columns about time, by what they hold.

    Attributes
    ----------
    scenario, day, weekday
        The one called 'scenario', the one with each row's date, and the one with its weekday. Any may be None.
    columns
        All of them.
    """

    columns: list[int]
    scenario: int | None
    day: int | None
    weekday: int | None

    @classmethod
    def of(cls, table: Table, columns: Sequence[int]) -> "Timing":
        scenario = next((column for column in columns if table.labels[column].casefold() == "scenario"), None)
        dated = [column for column in columns if column != scenario and dates.spelling_of(table.texts(column)[0])]
        days = [column for column in dated if not WHOLE_CYCLES.intersection(heading(table.labels[column]).words)]
        if len(days) > 1 and scenario is None:
            raise ambiguous(table.place, DATE, [table.labels[column] for column in days])
        weekday = next((column for column in columns if all(map(WEEKDAYS.find, set(table.texts(column))))), None)
        return cls(list(columns), scenario, days[0] if len(days) == 1 else None, weekday)


@dataclass(frozen=True)
class Week:
    """A cycle that is one week: the weekdays of its periods, and those of freight that recurs within it."""

    days: Collection[int]
    recurring: Collection[int]


def group_rows(
    table: Table, timing: Timing, quantity: Floats, week: Week | None, commodities: int, dialect: Dialect
) -> Grouping:
    """Rows by their week if they are dated by the day and the cycle is a week; otherwise by their labels."""
    columns = timing.columns if timing.scenario is None else [timing.scenario]
    for column in columns:
        _check_dates(table, column)
    if week is None:
        return _by_labels(table, columns, commodities)
    if timing.day is not None and timing.scenario is None:
        day = _day_numbers(table, timing.day, dialect, needed=bool(week.recurring))
        if day is not None:
            return whole_weeks(table, into_cycle(table, day, quantity, week.days), quantity, week.recurring)
    grouping = _by_labels(table, [column for column in columns if column != timing.weekday] or columns, commodities)
    day = None
    if timing.weekday is not None and columns != [timing.weekday]:
        day = np.array([WEEK.index(WEEKDAYS.find(text) or "") for text in table.texts(timing.weekday)])
    elif timing.day is not None and week.recurring:
        day = _day_numbers(table, timing.day, dialect, needed=True)
    return grouping if day is None else replace(grouping, weekday=into_cycle(table, day, quantity, week.days) % DAYS)


def _day_numbers(table: Table, column: int, dialect: Dialect, needed: bool) -> Ints | None:
    """Each row's day number. Unless they are `needed`, None if no two dates share a week: each then stands for one."""
    texts = table.texts(column)
    days = {text: dates.without_time(text) for text in dict.fromkeys(texts)}
    distinct = list(dict.fromkeys(days.values()))
    readings = dates.readings(distinct, dialect.date_order)
    if not readings:
        row = texts.index(dates.odd_one(list(days), dialect.date_order))
        raise InputError(f"{table.at(row, column)}: {texts[row]!r:.60} is not a date like the others")
    numbers = [{day: day_number(date) for day, date in reading.items()} for reading in readings]
    if not needed and all(len({n // DAYS for n in each.values()}) == len(set(each.values())) for each in numbers):
        return None
    if len(readings) > 1:
        day = next(day for day in distinct if readings[0][day] != readings[1][day])
        raise SettingNeededError(
            f"{table.place}, column {table.label(column)}: {day!r} is ambiguous: it may mean {readings[0][day]} or "
            f"{readings[1][day]}. Set the order in dates: dmy for the day first, or mdy.",
            ["date_order"],
        )
    return np.array([numbers[0][days[text]] for text in texts], dtype=np.int64)


def _by_labels(table: Table, columns: Sequence[int], commodities: int) -> Grouping:
    """Rows by equal labels, in the order of the file. Dates are only compared, so they need no order."""
    if len(columns) > 1:
        named = listed(table.labels[column] for column in columns)
        table.note(f"rows make one scenario if they agree in all of {named}. To use just one, call it 'scenario'.")
    rows = list(zip(*map(table.texts, columns), strict=True))
    labels = {cells: " ".join(cells) for cells in dict.fromkeys(rows)}
    days = {cells: " ".join(map(dates.without_time, cells)) for cells in labels}
    # Where every time has a row for every commodity, the times are the scenarios' names.
    if days != labels and len(labels) * commodities > len(rows):
        labels = days
        table.note("times of day were ignored: the rows of one day make one scenario.")
    position: dict[str, int] = {}
    scenario, shown = {}, []
    for cells, label in labels.items():
        if (key := _comparable(label)) not in position:
            position[key] = len(position)
            shown.append(str(dates.date_of(label, "dmy")) if dates.spelling_of(label) == "serial" else label)
        scenario[cells] = position[key]
    return Grouping(np.array([scenario[cells] for cells in rows], dtype=np.int64), shown)


def _comparable(label: str) -> str:
    """'05/01/2024' as '5-1-2024'."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub("[/.]", "-", folded(label)))


def _check_dates(table: Table, column: int) -> None:
    """Refuse a blank date, and dates spelt in two ways, as a spreadsheet leaves them when it misreads some."""
    cells, examples = table.texts(column), dict[str, str]()
    for cell in {dates.without_time(cell): cell for cell in dict.fromkeys(cells)}.values():
        if not cell:
            raise InputError(f"{table.at(cells.index(cell), column)}: is empty; every row needs its date")
        if spelling := dates.spelling_of(cell):
            examples.setdefault(spelling, cell)
        if len(examples) > 1:
            other = next(iter(examples.values()))
            raise InputError(f"{table.at(cells.index(cell), column)}: {cell!r} is spelt unlike {other!r}; use one way")
