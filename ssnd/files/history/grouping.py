"""Which rows of a history make one scenario: those of a week, of a working day, or of a label."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from statistics import median_high, median_low

import numpy as np

from ssnd.arrays import Ints
from ssnd.errors import InputError
from ssnd.files.history.account import History
from ssnd.files.history.days import Timing, date_of_day, day_numbers, words_of
from ssnd.files.raw.questions import Question
from ssnd.files.tabular import dates
from ssnd.files.tabular.names import folded
from ssnd.files.tabular.periods import WEEK, WEEKDAYS, WORKING_DAYS, first_day, weekday_of
from ssnd.files.tabular.sheet import listed
from ssnd.instance.types import Instance

DAYS = len(WEEK)
FEW_WEEKS = 3  # fewer do not show which days are usual
WEEKS_IN = {"week": 1.0, "month": 365.25 / 12 / DAYS, "quarter": 365.25 / 4 / DAYS, "year": 365.25 / DAYS}
A_MONTH = re.compile(r"\d{4}[-/.](?:0[1-9]|1[0-2])|\d\d?[-/.]\d{4}|([^\W\d_]{3,10})[-. /']*(?:\d{4}|\d\d)")
A_WEEK = re.compile(r"(?:\d{4}\W?)?(?:w|wk|cw|kw|week)\W?\d\d?(?:\W\d{2,4})?", re.IGNORECASE)


@dataclass(frozen=True)
class Grouping:
    """The scenario of each row that is in use, and each scenario's label.

    Attributes
    ----------
    weekday
        Each row's weekday, if that is known.
    summed
        "week" or "working day" where dated shipments are summed over those.
    factor
        What turns a label's freight into that of one cycle.
    """

    scenario: Ints
    labels: list[str]
    weekday: Ints | None = None
    summed: str = ""
    factor: float = 1


@dataclass(frozen=True)
class Week:
    """A cycle that is one week: the weekdays of its periods, and those of freight that recurs within it."""

    days: Collection[int]
    recurring: Collection[int]


def cycle_weekdays(instance: Instance, presume: bool) -> list[int] | None:
    """Each period's weekday, from Monday as 0, if the cycle is one week.

    Five to seven periods without names are days from Monday if they last 24 hours, or if that is to be presumed.
    """
    if instance.period_names:
        days = [day for day in map(weekday_of, instance.period_names) if day is not None]
        in_turn = [day for day, before in zip(days, [None, *days], strict=False) if day != before]
        return days if len(days) == instance.periods and len(in_turn) == len(set(days)) else None
    hours = instance.period_hours or (24 if presume else 0)
    if (instance.periods or 0) * hours / 24 not in (5, 6, 7):
        return None
    return [int(period * hours // 24) for period in range(instance.periods or 0)]


def is_nightly(instance: Instance) -> bool:
    """Whether the cycle is one day."""
    return instance.has_clock and (instance.periods or 0) * (instance.period_hours or 0) == 24


def group_rows(history: History, timing: Timing, week: Week | None, nightly: bool, commodities: int) -> Grouping:
    """Rows by their week or working day, if the cycle is that and they are dated by the day; else by their labels."""
    columns = timing.columns if timing.scenario is None else [timing.scenario]
    if week is None and not nightly:
        return _by_labels(history, columns, commodities)
    by_dates = timing.scenario is None and history.weights is None  # a date with a probability is a scenario's name
    if by_dates and (span := _span(history, timing)) not in (None, "week" if week else "day"):
        return replace(_by_labels(history, columns, commodities), factor=_factor(history, span, nightly))
    if timing.day is not None and by_dates:
        if week is None:
            return _working_days(history, timing.day)
        if (day := day_numbers(history, timing.day, unless_weekly=not week.recurring)) is not None:
            return _whole_weeks(history, _into_cycle(history, day, week.days), week.recurring)
    if week is None or (history.headings.commodities and timing.weekday is None):
        return _by_labels(history, columns, commodities)
    grouping = _by_labels(history, [c for c in columns if c != timing.weekday] or columns, commodities)
    day = None
    if timing.weekday is not None and columns != [timing.weekday]:
        day = _weekdays(history, timing.weekday)
    elif timing.day is not None and week.recurring and history.weights is None:
        day = day_numbers(history, timing.day)
    return grouping if day is None else replace(grouping, weekday=_into_cycle(history, day, week.days) % DAYS)


def _weekdays(history: History, column: int) -> Ints:
    """Each row's weekday, from its name or its number."""
    texts, of_row = history.values(column)
    if not (first := history.dialect.said("first_day")) and history.present(column)[0].isdecimal():
        doubt = (
            f"{history.table.place}, column {history.table.label(column)}: numbers its days, and 1 may be Mon or Tue."
        )
        history.asked.append(first_day(doubt, "Mon", "0" if "0" in texts else "1"))
    return np.array(
        [(int(text) - int(first or "1")) % DAYS if text.isdecimal() else weekday_of(text) or 0 for text in texts]
    )[of_row]


def _span(history: History, timing: Timing) -> str | None:
    """How long each label lasts: a "day", one of `WEEKS_IN`, or "unclear". None for dates, and for mere names."""
    words = {word for column in timing.columns for word in words_of(history.table, column)}
    if timing.day is not None:
        found = {date for text in set(history.without_times(timing.day)) if (date := dates.date_of(text, "dmy"))}
        return (
            "month"
            if len(found) > 2 and {date.day for date in found} == {1} and _first_either_way(history, timing.day)
            else None
        )
    labels = [text for column in timing.columns for text in history.present(column)]
    if timing.weekday is not None:
        return None if len(timing.columns) > 1 else "day"
    if "day" in words:
        return "day"
    if "week" in words or (labels and all(map(A_WEEK.fullmatch, labels))):
        return "week"
    months = [A_MONTH.fullmatch(label) for label in labels]
    if "month" in words or (labels and all(month and dates.month_of(month[1] or "1") for month in months)):
        return "month"
    if named := next((span for span in ("quarter", "year") if words == {span}), None):
        return named
    like_dates = any(len(re.findall(r"\d+", label)) > 1 for label in labels)
    return "unclear" if like_dates and not words & {"period", "cycle", "scenario"} else None


def _first_either_way(history: History, column: int) -> bool:
    """1/3/2026 to 1/5/2026 may be three months, or three days of January."""
    return history.dialect.date_order == "dmy" or dates.spelling_of(history.present(column)[0]) != "either way"


def _factor(history: History, span: str | None, nightly: bool) -> float:
    """What makes one cycle of a label that is not one. The user must say."""
    column, cycle = history.headings.dates[-1], "working day" if nightly else "week"
    said, choices = history.dialect.said("totals"), {"cycle": f"Each is one {cycle}"}
    if span in WEEKS_IN:
        choices = {"spread": f"Take an average {cycle} of each {span}", **choices}
    if said not in choices:
        cause = {
            "day": "is a day without a date, and the schedule repeats every week. Add the week, or give whole dates",
            "unclear": "is not a date in a form that ssnd knows. Write dates as 2026-03-31",
        }.get(
            span or "",
            f"is a {span}, but the schedule repeats every {cycle}. Totals hide the peaks: export days if you can",
        )
        example = history.text(int(history.used.argmax()), column)
        doubt = f"{history.at(history.used, column)}: {example!r:.60} {cause}."
        history.asked.append(
            Question("totals", f"What does each {history.table.label(column)} stand for?", doubt, "", choices)
        )
    if said != "spread" or span not in WEEKS_IN:
        return 1
    history.table.doubt(f"each {span} was made one average {cycle}, so demand varies less here than it really does.")
    return 1 / WEEKS_IN[span] / (WORKING_DAYS if nightly else 1)


def _by_labels(history: History, columns: Sequence[int], commodities: int) -> Grouping:
    """Rows by equal labels, in the order of the file. Dates are only compared, so they need no order."""
    table, columns = history.table, _without_months(history, columns)
    if history.headings.commodities and not any(
        "day" in words_of(table, c) or all(map(WEEKDAYS.find, history.present(c)))
        for c in history.headings.dates
        if c not in columns
    ):
        return _a_row_each(history, columns)
    if len(columns) > 1:
        named = listed(table.labels[column] for column in columns)
        table.note(f"rows make one scenario if they agree in all of {named}. To use just one, call it 'scenario'.")
    found, of_row = history.combinations(columns)
    labels = [" ".join(cells) for cells in found]
    days = [" ".join(map(dates.without_time, cells)) for cells in found]
    # Where every time has a row for every commodity, the times are the scenarios' names.
    if days != labels and len(labels) * commodities > history.used.sum():
        labels = days
        table.note("times of day were ignored: the rows of one day make one scenario.")
    position: dict[str, int] = {}
    scenario, shown = [], []
    for label in labels:
        if (key := _comparable(label)) not in position:
            position[key] = len(position)
            shown.append(str(dates.date_of(label, "dmy")) if dates.spelling_of(label) == "serial" else label)
        scenario.append(position[key])
    return Grouping(np.array(scenario)[of_row], shown)


def _a_row_each(history: History, columns: Sequence[int]) -> Grouping:
    rows = np.flatnonzero(history.used).tolist()
    labels = [" ".join(history.text(row, column) for column in columns) for row in rows] if columns else []
    if len(set(labels)) < len(labels):
        history.table.doubt("some rows have the same date. Each was kept as a scenario of its own.")
    return Grouping(np.cumsum(history.used) - 1, labels)


def _without_months(history: History, columns: Sequence[int]) -> Sequence[int]:
    """A week may cross the end of a month, so the month counts only if the weeks are numbered within it."""
    weeks = [column for column in columns if "week" in words_of(history.table, column)]
    months = [c for c in columns if c not in weeks and {"month", "quarter"}.intersection(words_of(history.table, c))]
    if not (weeks and months):
        return columns
    numbered, with_month = (len(history.combinations(some)[0]) for some in (weeks, [*weeks, *months]))
    within_month = numbered <= 6 and with_month > numbered + 1
    return columns if within_month else [column for column in columns if column not in months]


def _comparable(label: str) -> str:
    """'05/01/2024' as '5-1-2024'."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub("[/.]", "-", folded(label)))


def _into_cycle(history: History, day: Ints, cycle: Collection[int]) -> Ints:
    """Each row's day number, or the next one on which the network runs."""
    wait = np.array([min((other - weekday) % DAYS for other in cycle) for weekday in range(DAYS)])[day % DAYS]
    if (moved := (wait > 0) & history.used & (history.freight != 0)).any():
        off_days = " or ".join(WEEK[weekday] for weekday in np.unique(day[moved] % DAYS))
        history.table.note(
            f"freight on a weekend or another day off ({off_days}) counts on the next working day: "
            f"{history.size(moved)}."
        )
    return day + wait


def _working_days(history: History, column: int) -> Grouping:
    """The rows by day. A day of the weekend with under half the usual freight is no working day."""
    day = day_numbers(history, column)
    assert day is not None
    days, position = np.unique(day[history.used], return_inverse=True)
    freight = np.bincount(position, history.freight[history.used])
    usual = np.median(freight[days % DAYS < WORKING_DAYS]) if (days % DAYS < WORKING_DAYS).any() else 0
    busy = [
        off
        for off in range(WORKING_DAYS, DAYS)
        if off in days % DAYS and np.median(freight[days % DAYS == off]) >= usual / 2
    ]
    day = _into_cycle(history, day, [*range(WORKING_DAYS), *busy])
    history.leave_out(day > days[-1], "of a weekend after the last working day")
    days = np.unique(day[history.used])
    if len(days) > 2 and len(np.unique(days % DAYS)) == 1:
        history.table.doubt(
            "has one date in each week. Each was taken for one working day, and not for a week's total."
        )
    return Grouping(
        np.searchsorted(days, day), [str(date_of_day(each)) for each in days.tolist()], summed="working day"
    )


def _whole_weeks(history: History, day: Ints, ready: Collection[int]) -> Grouping:
    """The rows by week. A first or last week that the file covers only in part is left out, and so is an empty one.

    `day` is each row's day number, and `ready` the weekdays on which the network expects freight in any case.
    """
    week, weekday = np.divmod(day, DAYS)
    days, weeks = np.unique(day[history.used]).tolist(), np.unique(week[history.used]).tolist()
    parts = _part_weeks(days, ready if len(weeks) < FEW_WEEKS else ())
    loaded = set(np.unique(week[history.used & (history.freight > 0)]).tolist())
    empty = [each for each in range(weeks[0], weeks[-1] + 1) if each not in loaded and each not in parts]
    if not (kept := [each for each in weeks if each in loaded and each not in parts]):
        first, last = date_of_day(days[0]), date_of_day(days[-1])
        raise InputError(f"{history.table.place}: has no whole week of freight; its dates run from {first} to {last}")
    history.leave_out(np.isin(week, parts), f"in {_mondays(parts)}, which the file does not cover whole")
    history.leave_out(np.isin(week, empty), "in weeks with no freight")
    if empty:
        history.table.note(f"weeks with no freight were taken to be closures or gaps in the file: {_mondays(empty)}.")
    return Grouping(np.searchsorted(kept, week), [str(date_of_day(each * DAYS)) for each in kept], weekday, "week")


def _part_weeks(days: list[int], ready: Collection[int]) -> list[int]:
    """The first week if it starts later than the others usually do, and the last if it ends earlier."""
    starts = {day // DAYS: day % DAYS for day in reversed(days)}
    ends = {day // DAYS: day % DAYS for day in days}
    first, last = min(starts), max(starts)
    usual_start = median_low([start for week, start in starts.items() if week != first] or [starts[first]])
    usual_end = median_high([end for week, end in ends.items() if week != last] or [ends[last]])
    is_part = {first: starts[first] > min([usual_start, *ready])}
    is_part[last] = is_part.get(last, False) or ends[last] < max([usual_end, *ready])
    return [week for week, part in is_part.items() if part]


def _mondays(weeks: list[int]) -> str:
    return f"the week{'s' * (len(weeks) > 1)} of {listed(str(date_of_day(week * DAYS)) for week in weeks)}"
