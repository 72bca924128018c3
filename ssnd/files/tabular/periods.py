"""Periods as a table gives them: by name, by weekday or by number, and several at once, as in 'Mon-Fri'."""

import math
import re
from collections.abc import Sequence

from ssnd.errors import InputError
from ssnd.files.raw.questions import SettingNeededError
from ssnd.files.tabular.names import Names, Vocabulary, folded
from ssnd.files.tabular.numbers import number
from ssnd.files.tabular.sheet import listed
from ssnd.files.tabular.units import HOURS_IN, UNITS

DAYS = {
    "Mon": "monday,mondays,mo",
    "Tue": "tuesday,tuesdays,tues,tu",
    "Wed": "wednesday,wednesdays,weds,we",
    "Thu": "thursday,thursdays,thur,thurs,th",
    "Fri": "friday,fridays,fr",
    "Sat": "saturday,saturdays,sa",
    "Sun": "sunday,sundays,su",
}
WEEK = tuple(DAYS)
WEEKDAYS = Vocabulary(DAYS)
WORKING_DAYS = 5
REPEATS = Vocabulary(
    {
        "daily": "every day,each day,all days,all,all week,nightly,every night,every period",
        "weekdays": "weekday,every weekday,workdays,working days,every working day,business days,m-f",
    }
)
LIST = re.compile(r"\s*(?:[,;/&+|]|\band\b)\s*")
RANGE = re.compile(r"\s*(?:-|\.\.+)\s*|\s+(?:to|through|thru|until)\s+")
CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::\d\d)?")
WITH_UNIT = re.compile(r"\+?(\d[\d.,]*) ?(?:working |business )?([a-z]+)\.?")
ROUNDING = 1e-9  # 0.3 hours over 0.1 hours must make 3 periods


def weekday_of(name: str) -> int | None:
    """The day, from Monday as 0, that a period's name such as 'Tue' or 'Tuesday night' lies in."""
    day = WEEKDAYS.find(name) or WEEKDAYS.find(name.partition(" ")[0])
    return WEEK.index(day) if day else None


def implied_week(cells: Sequence[str], periods: float | None) -> tuple[str, ...] | None:
    """The period names that weekdays imply: from Monday, for `periods` days, or else for five or seven."""
    texts = set(cells)
    days = {WEEKDAYS.find(word) for text in texts for word in re.findall(r"[^\W\d_]+", text)} - {None}
    if not (days or any(map(REPEATS.find, texts))) or periods not in (None, 5, 6, 7):
        return None
    return WEEK[: int(periods or (len(WEEK) if days & {"Sat", "Sun"} else WORKING_DAYS))]


class Calendar:
    """Turns what a cell says into periods of a cycle. `count` is None for a static network."""

    def __init__(self, count: int | None, names: Sequence[str], period_hours: float | None) -> None:
        self.count, self.names, self.period_hours = count, Names(names), period_hours
        self.weekdays = [weekday_of(name) for name in names]
        # Where the periods are called 1 to 5, a 0 is a slip and not the first of them.
        self.by_number = all(number(name, ".") is None for name in names)
        self.period_is_day = bool(names) and None not in self.weekdays and len(set(self.weekdays)) == len(names)

    def name(self, period: float) -> str:
        return self.names.names[int(period)] if 0 <= period < len(self.names.names) else f"{period:g}"

    def period(self, text: str) -> float:
        """The one period that a cell names."""
        if (period := self._find(text)) is None:
            raise self._no_period(text)
        return period

    def periods(self, text: str) -> list[float]:
        """The periods that a cell such as 'Tue', 'Daily', 'Mon-Fri' or 'Mon, Wed' names."""
        if (period := self._find(text)) is not None and (period % 1 == 0 or "," not in text):
            return [period]
        if (repeat := REPEATS.find(text)) and self.count:
            last_day = WORKING_DAYS if repeat == "weekdays" else len(WEEK)
            starts = [period for period in range(self.count) if self._starts_day(period, last_day)]
            return list(map(float, starts))
        parts = LIST.split(folded(text).removeprefix("every "))
        if len(parts) == 1 and all(map(WEEKDAYS.find, parts[0].split())):
            parts = parts[0].split()
        found = [period for part in parts if part for period in self._range(part, text)]
        if not found:
            raise self._no_period(text)
        return list(dict.fromkeys(found))

    def duration(self, amount: float, unit: str | None, *, allowed: bool) -> float:
        """A time in `unit` as periods. Time that is `allowed` is rounded down, and time that is needed up."""
        if unit in (None, "periods"):
            return amount
        if self.count is None:
            return 1  # a static network has no time
        if unit == "days" and (self.period_is_day or not self.period_hours):
            periods = amount
        else:
            periods = amount * HOURS_IN[unit] / self.hours_in_period(allowed)
        return math.floor(periods + ROUNDING) if allowed else math.ceil(periods - ROUNDING)

    def hours_in_period(self, allowed: bool) -> float:
        """Where a period is a day, `period_hours` is the part of it in which vehicles drive; the clock runs all day."""
        if self.period_is_day and (allowed or not self.period_hours):
            return HOURS_IN["days"]
        if not self.period_hours:
            raise SettingNeededError(
                "times in hours need the length of a period. Give it, or add 'period_hours' to the table 'settings'.",
                ["period_hours"],
            )
        return self.period_hours

    def _find(self, text: str) -> float | None:
        if (period := self.names.find(text)) is not None:
            return period
        # In a period that is a whole day, the time of day is no matter.
        day = WEEKDAYS.find(re.sub(r" \d\d?:\d\d$", "", text) if self.period_is_day else text)
        if day and WEEK.index(day) in self.weekdays:
            return self.weekdays.index(WEEK.index(day))
        return number(text.replace(",", "."), ".") if self.by_number else None

    def _range(self, part: str, text: str) -> list[float]:
        if (period := self._find(part)) is not None:
            return [period]
        ends = RANGE.split(part)
        first, last = self._find(ends[0]), self._find(ends[-1])
        if len(ends) != 2 or first is None or last is None or max(first, last) >= (self.count or 0):
            raise self._no_period(text)
        count = self.count or 1
        spanned = [int(first + step) % count for step in range(int(last - first) % count + 1)]
        by_day = all(map(WEEKDAYS.find, ends))
        return [period for period in spanned if not by_day or self._starts_day(period, len(WEEK))]

    def _starts_day(self, period: int, before: int) -> bool:
        """Whether a period is the first of a weekday before `before`. One that is no weekday is a day of its own."""
        day = self.weekdays[period] if period < len(self.weekdays) else None
        if day is not None:
            return day < before and (period == 0 or self.weekdays[period - 1] != day)
        in_a_day = max(round(HOURS_IN["days"] / self.period_hours), 1) if self.period_hours else 1
        return period % in_a_day == 0 and period // in_a_day % len(WEEK) < before

    def _no_period(self, text: str) -> InputError:
        if self.names.names:
            return InputError(f"{text!r:.60} is not one of the periods {listed(self.names.names, 8)}")
        return InputError(
            f"{text!r:.60} is not a period's number; to use names, list them in a table 'periods' under 'name'"
        )


def time_span(text: str, mark: str = ".") -> tuple[float, str] | None:
    """The amount and unit of a time that names its unit: '4:30', '5 h', '2 days' or 'next day'."""
    text = folded(text)
    if text in ("next day", "overnight"):
        return 1, "days"
    if clock := CLOCK.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60, "hours"
    if (parts := WITH_UNIT.fullmatch(text)) and (unit := UNITS.get(parts[2])):
        amount = number(parts[1], mark)
        return (
            (amount, unit.name) if amount is not None and unit.name in ("minutes", "hours", "days", "periods") else None
        )
    return None
