"""Dated shipments as weeks. Each whole week is a scenario."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass
from statistics import median_high, median_low

import numpy as np

from ssnd.arrays import Floats, Ints
from ssnd.errors import InputError
from ssnd.files.history.flows import NONE, freight_in
from ssnd.files.tabular.periods import WEEK, weekday_of
from ssnd.files.tabular.sheet import Table, listed
from ssnd.instance.types import Instance

DAYS = len(WEEK)
FEW_WEEKS = 3  # fewer do not show which days are usual


@dataclass(frozen=True)
class Grouping:
    """The scenario of each row of a table, or NONE; each scenario's label; and each row's weekday, if known."""

    scenario: Ints
    labels: list[str]
    weekday: Ints | None = None
    by_week: bool = False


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


def day_number(date: datetime.date) -> int:
    """Days from a Monday long ago, so that dividing by seven gives the week and the weekday."""
    return date.toordinal() - 1


def into_cycle(table: Table, day: Ints, quantity: Floats, cycle: Collection[int]) -> Ints:
    """Each row's day number, or the next one on which the network runs."""
    wait = np.array([min((other - weekday) % DAYS for other in cycle) for weekday in range(DAYS)])[day % DAYS]
    if (moved := wait > 0).any():
        off_days = " or ".join(WEEK[weekday] for weekday in np.unique(day[moved] % DAYS))
        table.note(
            f"freight on a weekend or another day off ({off_days}) counts on the next working day: "
            f"{freight_in(moved, quantity)}. To plan those days too, set 'periods' to 7 in the table 'settings'."
        )
    return day + wait


def whole_weeks(table: Table, day: Ints, quantity: Floats, ready: Collection[int]) -> Grouping:
    """The rows by week. A first or last week that the file covers only in part is left out, and so is an empty one.

    `day` is each row's day number, and `ready` the weekdays on which the network expects freight in any case.
    """
    week, weekday = np.divmod(day, DAYS)
    weeks = np.unique(week).tolist()
    parts = _part_weeks(np.unique(day).tolist(), ready if len(weeks) < FEW_WEEKS else ())
    loaded = set(np.unique(week[quantity > 0]).tolist())
    empty = [each for each in range(weeks[0], weeks[-1] + 1) if each not in loaded and each not in parts]
    kept = [each for each in weeks if each in loaded and each not in parts]
    if not kept:
        first, last = (_date(int(each)) for each in (day.min(), day.max()))
        raise InputError(f"{table.place}: has no whole week of freight; its dates run from {first} to {last}")
    if parts:
        amount = freight_in(np.isin(week, parts), quantity)
        table.note(f"left out as part weeks, which the file does not cover whole: {_mondays(parts)}, with {amount}.")
    if empty:
        table.note(f"left out as weeks with no freight, taken to be closures or gaps in the file: {_mondays(empty)}.")
    scenario = np.where(np.isin(week, kept), np.searchsorted(kept, week), NONE)
    return Grouping(scenario, [_date(each * DAYS) for each in kept], weekday, by_week=True)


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


def _date(day: int) -> str:
    return datetime.date.fromordinal(min(day + 1, datetime.date.max.toordinal())).isoformat()


def _mondays(weeks: list[int]) -> str:
    return f"the week{'s' * (len(weeks) > 1)} of {listed(_date(week * DAYS) for week in weeks)}"
