"""Dates as exports spell them, with or without a time of day."""

import datetime
import re
from collections.abc import Collection
from typing import Literal

Order = Literal["dmy", "mdy"]

TIME_OF_DAY = re.compile(r"(?<=\d),?(?: +|T)(?:at )?\d\d?:\d\d.*")
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +", re.IGNORECASE)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
YEAR = r"(?P<year>\d{4}|\d\d)"
SPELLINGS = {
    "year first": re.compile(r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)"),
    "compact": re.compile(r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)"),
    "dotted": re.compile(rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{YEAR}"),
    "either way": re.compile(rf"(?P<day>\d\d?)[-/](?P<month>\d\d?)[-/]{YEAR}"),
    "day and name": re.compile(rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- /]?(?P<month>[A-Za-z]{{3,9}})[-., /]*{YEAR}"),
    "name and day": re.compile(rf"(?P<month>[A-Za-z]{{3,9}})[-. /]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-, /]+{YEAR}"),
    # A spreadsheet's count of days, from 1982 to 2064. Its fraction is the time of day.
    "serial": re.compile(r"(?P<serial>[345]\d{4})(?:[.,]\d*)?"),
}
SERIAL_ZERO = datetime.date(1899, 12, 30)


def without_time(text: str) -> str:
    """A date's text without its time of day."""
    serial = SPELLINGS["serial"].fullmatch(text)
    return serial["serial"] if serial else TIME_OF_DAY.sub("", text)


def spelling_of(text: str) -> str | None:
    """Which of `SPELLINGS` a text has, if it looks like a date."""
    bare = WEEKDAY.sub("", without_time(text))
    return next((name for name, pattern in SPELLINGS.items() if pattern.fullmatch(bare)), None)


def date_of(text: str, order: Order) -> datetime.date | None:
    """The day that a text names, as written and whatever its time zone; None if there is no such day."""
    if (spelling := spelling_of(text)) is None:
        return None
    match = SPELLINGS[spelling].fullmatch(WEEKDAY.sub("", without_time(text)))
    assert match is not None
    if spelling == "serial":
        return SERIAL_ZERO + datetime.timedelta(days=int(match["serial"]))
    day, month, year = match["day"], match["month"], match["year"]
    if spelling == "either way" and order == "mdy":
        day, month = month, day
    try:
        month_number = int(month) if month.isdigit() else MONTHS.index(month[:3].lower()) + 1
        return datetime.date(int(year if len(year) == 4 else f"20{year}"), month_number, int(day))
    except ValueError:
        return None


def readings(texts: Collection[str], order: Order | None) -> list[dict[str, datetime.date]]:
    """Each way in which all the texts are dates: none, one, or two that differ in whether the day comes first."""
    found: list[dict[str, datetime.date]] = []
    for each in _orders(order):
        dates = {text: date for text in texts if (date := date_of(text, each))}
        if len(dates) == len(texts) and dates not in found:
            found.append(dates)
    return found


def odd_one(texts: Collection[str], order: Order | None) -> str:
    """Of texts that have no reading, the first that is no date in the order that most of them fit."""
    misfits = ([text for text in texts if date_of(text, each) is None] for each in _orders(order))
    return min(misfits, key=len)[0]


def _orders(order: Order | None) -> tuple[Order, ...]:
    return (order,) if order else ("dmy", "mdy")
