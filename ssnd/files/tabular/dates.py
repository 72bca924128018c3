"""Dates as exports spell them, with or without a time of day."""

import datetime
import re
import unicodedata
from typing import Literal

Order = Literal["dmy", "mdy"]

TIME_OF_DAY = re.compile(
    r"(?<=[\d日])(?:,?(?: +|T)(?:at )?\d\d?:\d\d|(?: +|T)\d\d?[.h]\d\d(?![.\d]\d{4})|[-:]\d\d[.:]\d\d[.:]\d\d|T\d{4}).*"
    r"|(?<=^(?:19|20)\d{6}) ?\d{6}$|(?<=-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)$"
)
TIME_BEFORE_YEAR = re.compile(r" \d\d?:\d\d:\d\d(?: [A-Z]{2,5})?(?= \d{4}$)")  # Mon Mar 03 10:15:00 GMT 2025
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* +", re.IGNORECASE)
# How the months' names begin, in the languages of western Europe.
MONTHS = (
    *("jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa", "apr|avr|abr", "may|mai|mei|mag|maj", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|dic"),
)
YEAR, NAME = r"(?P<year>\d{4}|\d\d)", r"(?P<month>[^\W\d_]{3,10})"
SPELLINGS = {
    "year first": re.compile(r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?|[^\W\d_]{3})[-/.月] ?(?P<day>\d\d?)[.日]?"),
    "compact": re.compile(r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)"),
    "dotted": re.compile(rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{YEAR}"),
    "either way": re.compile(rf"(?P<day>\d\d?)[-/](?P<month>\d\d?)[-/]{YEAR}"),
    "day and name": re.compile(rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.| de)?[- /]?{NAME}(?: de)?[-., /]*{YEAR}"),
    "name and day": re.compile(rf"{NAME}[-. /]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-, /]+{YEAR}"),
    # A spreadsheet's count of days, from 1982 to 2064. Its fraction is the time of day.
    "serial": re.compile(r"(?P<serial>[345]\d{4})(?:[.,]\d*)?"),
    "unix": re.compile(r"(?:/Date\()?(?P<seconds>1\d{9})(?:\d{3})?(?:\)/)?"),
}
SERIAL_ZERO = datetime.date(1899, 12, 30)
DAYS_TO_1904 = 1462  # from that zero to the one of old Mac workbooks
UTC_MARK = re.compile(r"[T ](\d\d):(\d\d)[\d:.]* ?(?:Z|UTC|GMT|\+00(?::?00)?)$")


def without_time(text: str) -> str:
    """A date's text without its time of day."""
    serial = SPELLINGS["serial"].fullmatch(text)
    return serial["serial"] if serial else TIME_OF_DAY.sub("", TIME_BEFORE_YEAR.sub("", text))


def spelling_of(text: str) -> str | None:
    """Which of `SPELLINGS` a text has, if it looks like a date."""
    bare = WEEKDAY.sub("", without_time(text))
    return next((name for name, pattern in SPELLINGS.items() if pattern.fullmatch(bare)), None)


def month_of(text: str) -> int | None:
    """The month, from 1, that a number or a name stands for."""
    if text.isdecimal():
        return int(text) if 1 <= int(text) <= len(MONTHS) else None
    plain = unicodedata.normalize("NFD", text.lower()).encode("ascii", "ignore").decode()
    return next((month for month, starts in enumerate(MONTHS, 1) if re.match(starts, plain)), None)


def date_of(text: str, order: Order) -> datetime.date | None:
    """The day that a text names, as written and whatever its time zone; None if there is no such day."""
    if (spelling := spelling_of(text)) is None:
        return None
    match = SPELLINGS[spelling].fullmatch(WEEKDAY.sub("", without_time(text)))
    assert match is not None
    if spelling == "serial":
        return SERIAL_ZERO + datetime.timedelta(days=int(match["serial"]))
    if spelling == "unix":
        return datetime.datetime.fromtimestamp(int(match["seconds"]), datetime.UTC).date()
    day, month, year = match["day"], match["month"], match["year"]
    if spelling == "either way" and order == "mdy":
        day, month = month, day
    try:
        return datetime.date(int(year if len(year) == 4 else f"20{year}"), month_of(month) or 0, int(day))
    except ValueError:
        return None


def utc_time(text: str) -> datetime.time | None:
    """The time of day of a date that is written in UTC; None for any other."""
    if unix := SPELLINGS["unix"].fullmatch(text):
        return datetime.datetime.fromtimestamp(int(unix["seconds"]), datetime.UTC).time()
    marked = UTC_MARK.search(text)
    return datetime.time(int(marked[1]) % 24, int(marked[2]) % 60) if marked else None
