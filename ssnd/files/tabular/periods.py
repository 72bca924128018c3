"""Periods as a table gives them: by name, by weekday or by number, and several at once, as in 'Mon-Fri'."""

import math
import re
from collections.abc import Sequence
from copy import copy

from ssnd.errors import InputError
from ssnd.files.raw.questions import Question, QuestionError
from ssnd.files.tabular.names import Names, Vocabulary, folded
from ssnd.files.tabular.numbers import number
from ssnd.files.tabular.sheet import listed
from ssnd.files.tabular.units import HOURS_IN, UNITS
from ssnd.instance.draft import DAY_MINUTES, Draft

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
        "weekdays": "weekday,every weekday,workdays,working days,every working day,business days,m-f,weeknights",
    }
)
LIST = re.compile(r"\s*(?:[,;/&+|]|\band\b)\s*")
RANGE = re.compile(r"\s*(?:-|\.\.+)\s*|\s+(?:to|through|thru|until)\s+")
CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::\d\d)?")
_DAYS_BEFORE = r"(?:(?P<days>.*?\S),? +)?"
TIME = re.compile(
    _DAYS_BEFORE
    + r"(?P<hour>\d\d?)(?:[:h](?P<minute>[0-5]\d)(?::\d\d(?:\.\d+)?)?|(?= ?[ap]\.?m)) ?(?:(?P<half>[ap])\.?m\.?)?",
    re.IGNORECASE,
)
BARE_TIME = re.compile(_DAYS_BEFORE + r"(?P<hour>\d\d?)\.?(?P<minute>[0-5]\d)(?P<half>)")
WITH_UNIT = re.compile(r"\+?(\d[\d.,]*) ?(?:working |business )?([a-z]+)\.?")
ROUNDING = 1e-9  # 0.3 hours over 0.1 hours must make 3 periods


def weekday_of(name: str) -> int | None:
    """The day, from Monday as 0, that a period's name such as 'Tue' or 'Tuesday night' lies in."""
    day = WEEKDAYS.find(name) or WEEKDAYS.find(name.partition(" ")[0])
    return WEEK.index(day) if day else None


def first_day(doubt: str, name: str, suggested: str = "1") -> Question:
    """The question whether days that go by their numbers count from 1 or from 0. `name` is that of the first."""
    choices = {number: f"Day {number} is {name}" for number in ("1", "0")}
    return Question("first_day", "How are the days numbered?", doubt, choices=choices, suggested=suggested)


def _marked_days(text: str) -> list[int]:
    """The weekdays of a timetable's shorthand: 'MTWTF--', or '12345' with Monday as 1."""
    if re.fullmatch(r"[M.-][T.-][W.-][TR.-][F.-](?:[S.-][SU.-])?", text):
        return [day for day, mark in enumerate(text) if mark not in ".-"]
    return [int(digit) - 1 for digit in text] if re.fullmatch(r"(?=\d{3})1?2?3?4?5?6?7?", text) else []


def implied_week(cells: Sequence[str], periods: float | None) -> tuple[str, ...] | None:
    """The period names that weekdays imply: from Monday, for `periods` days, or else for five or seven."""
    texts = set(cells)
    days = {WEEKDAYS.find(word) for text in texts for word in re.findall(r"[^\W\d_]+", text)} - {None}
    if not (days or any(map(REPEATS.find, texts))) or periods not in (None, 5, 6, 7):
        return None
    return WEEK[: int(periods or (len(WEEK) if days & {"Sat", "Sun"} else WORKING_DAYS))]


def day_and_time(text: str, *, bare: bool = False) -> tuple[str, int] | None:
    """The days, if any, and the minute from midnight of 'Mon-Fri 19:30' or '7:30 pm'. If `bare`, 1930 is a time too."""
    found = TIME.fullmatch(text) or (bare and BARE_TIME.fullmatch(text))
    if not found or (found["days"] and not re.fullmatch(r"[^\d]+|Day \d+", found["days"])):
        return None
    hour, half = int(found["hour"]), (found["half"] or "").lower()
    hour = hour % 12 + 12 * (half == "p") if half else hour
    return (found["days"] or "", hour % 24 * 60 + int(found["minute"] or 0)) if hour <= 24 else None


class Calendar:
    """Turns what a cell says into periods of a cycle. `count` is None for a static network."""

    def __init__(self, count: int | None, names: Sequence[str], period_hours: float | None) -> None:
        self.count, self.names, self.period_hours = count, Names(names), period_hours
        self._cycle = Draft.model_construct(
            periods=count,
            period_names=tuple(names) or None,
            period_hours=period_hours,
            terminals=(),
            lanes=(),
            commodities=(),
        )
        self.has_clock = self._cycle.has_clock
        self._times = (
            {self._cycle.period_name(period): period for period in range(count or 0)} if self.has_clock else {}
        )
        self.first = 0  # the number that the first period goes by
        self.weekdays = [weekday_of(name) for name in names]
        # Where the periods are called 1 to 5, a 0 is a slip and not the first of them.
        self.by_number = all(number(name, ".") is None for name in names)
        self.period_is_day = bool(names) and None not in self.weekdays and len(set(self.weekdays)) == len(names)

    def name(self, period: float) -> str:
        return self._cycle.period_name(int(period)) if period in range(self.count or 0) else f"{period:g}"

    def counting_from(self, first: int) -> "Calendar":
        other = copy(self)
        other.first = first
        return other

    def period(self, text: str) -> float:
        """The one period that a cell names."""
        if (period := self._find(text)) is None:
            raise self._no_period(text)
        return period

    def periods(self, text: str) -> list[float]:
        """The periods that a cell such as 'Tue', 'Daily', 'Mon-Fri' or 'Mon, Wed' names."""
        if self.has_clock and not self.names.names and (timed := day_and_time(text)) and text not in self._times:
            return self._at(text, *timed)
        if self.period_is_day and self.by_number and (days := _marked_days(text)) and set(days) <= set(self.weekdays):
            return [self.weekdays.index(day) for day in days]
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
            doubt = "times in hours need the length of a period. Give it, or add 'period_hours' to the settings."
            raise QuestionError(Question("period_hours", "Hours in a period", doubt))
        return self.period_hours

    def _at(self, text: str, days: str, minute: float) -> list[float]:
        """The periods that start at a time of day, or next after it, on some weekdays or else on every day."""
        in_a_day = HOURS_IN["days"] / (self.period_hours or 1)
        count = math.ceil((self.count or 1) / in_a_day - ROUNDING)
        chosen = Calendar(len(WEEK), WEEK, None).periods(days) if days and count > 1 else range(count)
        if max(chosen) >= count:
            raise self._no_period(text)
        return [math.ceil((day + minute / DAY_MINUTES) * in_a_day - ROUNDING) % (self.count or 1) for day in chosen]

    def _find(self, text: str) -> float | None:
        if (period := self.names.find(text)) is not None or (period := self._times.get(text)) is not None:
            return period
        if self.has_clock and not self.names.names and (timed := day_and_time(text)):
            found = self._at(text, timed[0], timed[1] - 60 * (self.period_hours or 1) + 1)  # the period that it lies in
            return found[0] if len(found) == 1 else None
        # In a period that is a whole day, the time of day is no matter.
        day = WEEKDAYS.find(re.sub(r" \d\d?:\d\d$", "", text) if self.period_is_day else text)
        if day and WEEK.index(day) in self.weekdays:
            return self.weekdays.index(WEEK.index(day))
        numbered = number(text.replace(",", "."), ".") if self.by_number else None
        return None if numbered is None else numbered - self.first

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
        if names := self.names.names or self._times:
            return InputError(f"{text!r:.60} is not one of the periods {listed(names, 8)}")
        return InputError(
            f"{text!r:.60} is not a period's number; to use names, list them in a table 'periods' under 'name'"
        )


class Minutes(Calendar):
    """A week of days in which every duration comes out in minutes, for tables whose periods are yet to be chosen."""

    def __init__(self) -> None:
        super().__init__(len(WEEK), WEEK, None)

    def duration(self, amount: float, unit: str | None, *, allowed: bool) -> float:
        if unit == "periods":
            raise InputError("is in periods, but the timetable is in times of day; give it in hours or minutes")
        return round(60 * amount * HOURS_IN[unit or "days"], 6)


def time_span(text: str, mark: str = ".") -> tuple[float, str] | None:
    """The amount and unit of a time that names its unit: '4:30', '5 h', '2 days' or 'next day'."""
    text = folded(text)
    if text in ("next day", "nextday", "next working day", "overnight"):
        return 1, "days"
    if clock := CLOCK.fullmatch(text):
        return int(clock[1]) + int(clock[2]) / 60, "hours"
    if (parts := WITH_UNIT.fullmatch(text)) and (unit := UNITS.get(parts[2])):
        amount = number(parts[1], mark)
        return (
            (amount, unit.name) if amount is not None and unit.name in ("minutes", "hours", "days", "periods") else None
        )
    return None
