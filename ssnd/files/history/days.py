"""The day on which each row of a history lies."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from ssnd.arrays import Bools, Ints
from ssnd.errors import InputError
from ssnd.files.history.account import History
from ssnd.files.history.headings import DATE, Headings
from ssnd.files.raw.questions import Question
from ssnd.files.tabular import dates
from ssnd.files.tabular.matching import ambiguous
from ssnd.files.tabular.periods import WEEKDAYS
from ssnd.files.tabular.sheet import Cell, Table, text_of
from ssnd.files.tabular.units import heading

NO_DAY = -1
WHOLE_CYCLES = {"week", "month", "quarter", "year", "cycle", "period", "scenario"}  # a date there is more than a day
YEARS = range(1971, 2099)  # systems write 1899-12-30, 1970-01-01 or 9999-12-31 for no date
FAR = 180  # days from all other dates: more likely a slip in the year than a shipment
SAMPLE = 50
ORDERS = {"dmy": "Day first: 31/12/2026", "mdy": "Month first: 12/31/2026"}


@dataclass(frozen=True)
class Timing:
    """A history's columns about time, by what they hold.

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
    def of(cls, history: History) -> "Timing":
        table, columns = history.table, history.headings.dates
        scenario = next((column for column in columns if table.labels[column].casefold() == "scenario"), None)
        dated = [column for column in columns if column != scenario and _are_dates(history.present(column))]
        days = [column for column in dated if not WHOLE_CYCLES.intersection(words_of(table, column))]
        if len(days) > 1 and scenario is None and not history.headings.commodities:
            raise ambiguous(table.place, DATE, [table.labels[column] for column in days])
        weekday = next((column for column in columns if all(map(WEEKDAYS.find, history.present(column)))), None)
        if weekday is None and len(columns) > 1:
            numbered = (
                c for c in columns if "day" in words_of(table, c) and set(history.present(c)) <= set("01234567")
            )
            weekday = next(numbered, None) if any("week" in words_of(table, c) for c in columns) else None
        return cls(list(columns), scenario, days[0] if len(days) == 1 else None, weekday)


def words_of(table: Table, column: int) -> tuple[str, ...]:
    return heading(table.labels[column]).words


def _are_dates(texts: Sequence[str]) -> bool:
    sample = [text for text in texts[:SAMPLE] if text]
    return 2 * sum(dates.spelling_of(text) is not None for text in sample) >= max(len(sample), 1)


def with_whole_dates(table: Table, headings: Headings, counts_from_1904: bool) -> tuple[Table, Headings]:
    """A sheet with a date in three columns made one, and with serial numbers that count from the usual day."""
    columns = list(table.columns)
    for column in headings.dates if counts_from_1904 else ():
        columns[column] = [_from_1900(cell) for cell in columns[column]]
    parts = {word: column for column in headings.dates for word in words_of(table, column)}
    if not {"year", "month", "day"} <= parts.keys() or not text_of(next(iter(columns[parts["day"]]), "")).isdecimal():
        return replace(table, columns=columns), headings
    year, month, day = (map(text_of, columns[parts[word]]) for word in ("year", "month", "day"))
    joined = [
        f"{'20' * (len(y) == 2)}{y}-{dates.month_of(m) or m}-{d}" for y, m, d in zip(year, month, day, strict=True)
    ]
    columns[parts["day"]] = joined
    labels = [("" if column in (parts["year"], parts["month"]) else label) for column, label in enumerate(table.labels)]
    columns[parts["year"]] = columns[parts["month"]] = [""] * len(joined)
    return replace(table, labels=labels, columns=columns), replace(headings, dates=[parts["day"]])


def _from_1900(cell: Cell) -> Cell:
    return (
        cell + dates.DAYS_TO_1904 if isinstance(cell, float) and dates.spelling_of(text_of(cell)) == "serial" else cell
    )


def leave_out_undated(history: History, timing: Timing) -> None:
    """Leave out the rows whose date is blank, unreadable or a stand-in. Refuse dates that are spelt in two ways."""
    for column in timing.columns if timing.scenario is None else [timing.scenario]:
        if (blank := history.where(column, lambda text: not text)).any():
            fault = f"{history.at(blank, column)}: is empty; every row needs its date"
            history.leave_out_bad(blank, "with no date", fault)
        _check_spelling(history, column)
    if timing.day is None:
        return
    column = timing.day
    day = _readings(history, column)[0]
    for rows, reason, cause in (
        (day == NO_DAY, "with no readable date", "is not a real date like the others"),
        (_strays(day, history.used), "dated far from all the others", "lies far from all the other dates"),
    ):
        if (rows := rows & history.used).any():
            fault = f"{history.at(rows, column)}: {history.text(int(rows.argmax()), column)!r:.60} {cause}"
            history.leave_out_bad(rows, reason, fault)


def _check_spelling(history: History, column: int) -> None:
    """A spreadsheet that misreads some dates of a sheet, as with the month first, leaves them spelt another way."""
    texts, of_row = history.values(column)
    bare = history.without_times(column)
    spelling = {day: dates.spelling_of(day) if _is_day(day) else None for day in set(bare)}
    for sheet in range(len(history.places)):
        examples: dict[str | None, int] = {}
        for position in np.unique(of_row[history.used & (history.sheet == sheet)]).tolist():
            examples.setdefault(spelling[bare[position]], position)
        examples.pop(None, None)
        if len(examples) > 1:
            usual, odd = list(examples.values())[:2]
            where = history.at((of_row == odd) & (history.sheet == sheet), column)
            raise InputError(f"{where}: {texts[odd]!r} is spelt unlike {texts[usual]!r}; use one way")


def _is_day(text: str) -> bool:
    return any(_day_number(dates.date_of(text, order)) != NO_DAY for order in ("dmy", "mdy"))


def _day_number(date: datetime.date | None) -> int:
    """Days from a Monday long ago, so that dividing by seven gives the week and the weekday."""
    return date.toordinal() - 1 if date and date.year in YEARS else NO_DAY


def date_of_day(day: int) -> datetime.date:
    return datetime.date.fromordinal(day + 1)


def _readings(history: History, column: int) -> list[Ints]:
    """Each row's day number, in the order of day and month that fits most rows; twice if both do, and they differ."""
    bare, of_row, readings = history.without_times(column), history.values(column)[1], []
    orders: tuple[dates.Order, ...] = (history.dialect.date_order,) if history.dialect.date_order else ("dmy", "mdy")
    for order in orders:
        number = {day: _day_number(dates.date_of(day, order)) for day in set(bare)}
        readings.append(np.array([number[day] for day in bare])[of_row])
    misfits = [int((reading[history.used] == NO_DAY).sum()) for reading in readings]
    best = [reading for reading, count in zip(readings, misfits, strict=True) if count == min(misfits)]
    return best[:1] if (best[0] == best[-1])[history.used].all() else best


def _strays(day: Ints, used: Bools) -> Bools:
    """The rows on a day or two that lie far from a run of many."""
    days = np.unique(day[used & (day != NO_DAY)])
    runs = np.split(days, np.flatnonzero(np.diff(days) > FAR) + 1)
    longest = max(map(len, runs))
    return np.isin(day, [each for run in runs if len(run) <= 2 and longest > 2 * len(run) + 1 for each in run])


def day_numbers(history: History, column: int, *, unless_weekly: bool = False) -> Ints | None:
    """Each row's day number. With `unless_weekly`, None if no two dates share a week: each then stands for one."""
    readings = _readings(history, column)
    present = [np.unique(reading[history.used]) for reading in readings]
    if unless_weekly and all(len(np.unique(days // 7)) == len(days) for days in present):
        return None
    if len(readings) > 1:
        row = int(((readings[0] != readings[1]) & history.used).argmax())
        one, other = (date_of_day(int(reading[row])) for reading in readings)
        doubt = f"{history.at(row, column)}: {history.text(row, column)!r} is ambiguous: it may mean {one} or {other}."
        history.asked.append(Question("date_order", "Order in dates", doubt, choices=ORDERS))
        readings.sort(key=lambda reading: np.ptp(reading[history.used]))  # for now, the one with fewer gaps
    return readings[0] + _days_ahead(history, column, readings[0])


def _days_ahead(history: History, column: int, day: Ints) -> Ints | int:
    """What the user's time zone adds to each day that is written in UTC."""
    texts, of_row = history.values(column)
    times = [dates.utc_time(text) for text in texts]
    if not any(time is not None for time in times):
        return 0
    if (zone := history.dialect.said("time_zone")) is None:
        _ask_zone(history, column, {time for time in times if time is not None})
        return 0
    local, ahead = _zone(zone), np.zeros(len(texts), dtype=np.int64)
    for position, row in zip(*np.unique(of_row, return_index=True), strict=True):
        if (time := times[position]) is not None and day[row] != NO_DAY:
            date = date_of_day(int(day[row]))
            ahead[position] = (datetime.datetime.combine(date, time, datetime.UTC).astimezone(local).date() - date).days
    return ahead[of_row]


def _ask_zone(history: History, column: int, times: set[datetime.time]) -> None:
    # East of Greenwich a midnight lies in the day before, at one time in summer and at another in winter.
    late = {time for time in times if time.hour >= 11 and (time.minute == 0 or time == datetime.time(18, 30))}
    are_midnights = bool(late) and len(times) <= 2 and times - late <= {datetime.time(0)}
    if are_midnights or len(times) > 2:
        cause = (
            f"times such as {max(times):%H:%M} look like midnights elsewhere"
            if are_midnights
            else "days count as written"
        )
        doubt = (
            f"{history.table.place}, column {history.table.label(column)}: is in UTC, and {cause}. "
            "Give the depots' time zone, such as Europe/London, +2 or UTC."
        )
        history.asked.append(Question("time_zone", "Time zone", doubt, needed=are_midnights))


def _zone(name: str) -> datetime.tzinfo:
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?(?:([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?)?", name, re.IGNORECASE):
        ahead = datetime.timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0))
        return datetime.timezone(-ahead if offset[1] == "-" else ahead)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"{name!r:.60} is not a time zone; write one such as Europe/London, or hours such as +2"
        ) from None
