"""Periods as a table gives them: by name, by weekday or by number."""

from collections.abc import Sequence

from ssnd.files.tabular.names import Names, Vocabulary
from ssnd.files.tabular.numbers import number
from ssnd.files.tabular.sheet import listed

DAYS = {
    "Mon": "monday,mo",
    "Tue": "tuesday,tues,tu",
    "Wed": "wednesday,weds,we",
    "Thu": "thursday,thur,thurs,th",
    "Fri": "friday,fr",
    "Sat": "saturday,sa",
    "Sun": "sunday,su",
}
WEEK = tuple(DAYS)
WEEKDAYS = Vocabulary(DAYS)


def implied_week(cells: Sequence[str], periods: float | None) -> tuple[str, ...] | None:
    """The period names that weekdays imply: from Monday, for `periods` days, or else for five or seven."""
    days = {WEEKDAYS.find(cell) for cell in cells} - {None}
    if not days or periods not in (None, 5, 6, 7):
        return None
    return WEEK[: int(periods or (7 if days & {"Sat", "Sun"} else 5))]


class Calendar:
    """Turns what a cell says into a period's number."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = Names(names)
        self.days = Names(WEEKDAYS.find(name) or "" for name in names)
        # Where the periods are called 1 to 5, a 0 is a slip and not the first of them.
        self.by_number = all(number(name, ".") is None for name in names)

    def period(self, text: str) -> float | None:
        period = self.names.find(text)
        if period is None and (day := WEEKDAYS.find(text)):
            period = self.days.find(day)
        return number(text.replace(",", "."), ".") if period is None and self.by_number else period

    def no_period(self, text: str) -> str:
        """Why a cell names no period."""
        if self.names.names:
            return f"{text!r:.60} is not one of the periods {listed(self.names.names, 8)}"
        return f"{text!r:.60} is not a period's number; to use names, list them in a table 'periods' under 'name'"
