"""Times of day in a planner's tables: whether they put the network on the clock, and which column holds which."""

import re
from collections.abc import Mapping
from dataclasses import replace
from statistics import median
from typing import Any

from ssnd.files.network.columns import lexicon
from ssnd.files.raw.questions import Dialect
from ssnd.files.tabular.numbers import number
from ssnd.files.tabular.periods import day_and_time, time_span
from ssnd.files.tabular.sheet import Cell, Table, text_of
from ssnd.files.tabular.units import heading

LONGEST_PERIOD = 6  # hours. A user who states longer periods plans by days or shifts.
# Each table's columns of times of day, the words of a heading that say which it is, and the column for its days.
TIMES: dict[str, dict[str, tuple[str, str | None]]] = {
    "terminals": {
        "latest_arrival": (r"latest|arriv|due|deadline|deliver|inbound|back", None),
        "cut_off": (r"cut|collect|ready|earliest|depart|outbound|pick", None),
    },
    "commodities": {
        "due_time": (r"due|deadline|deliver|arriv|latest", "deadline"),
        "ready_time": (r"ready|release|cut|avail|collect|pick", "release"),
    },
    "current_schedule": {
        "arrival_time": (r"arr|eta|\bin\b|due|\bend", None),
        "departure_time": (r"dep|leav|etd|\bout\b|time|start|when|day", "depart"),
    },
}
TIMES["pins"] = TIMES["current_schedule"]
# A bare duration above this many is in minutes, and one up to it in hours.
MOST_HOURS = {"travel_periods": 20, "dock_periods": 6, "tour_periods": 48, "driving_periods": 48}


def found_in(table: Table, title: str, dialect: Dialect) -> dict[str, int]:
    """The columns that a planner's table seems to have, before any is refused for its unit."""
    matches = map(lexicon(title, dialect, extended=True).match, table.labels)
    return {match.column.name: column for column, match in enumerate(matches) if match and not match.wrong_unit}


def is_on_the_clock(tables: Mapping[str, Table], settings: Mapping[str, Any], dialect: Dialect) -> bool:
    """Whether times of day are to make the cycle. They do not where the tables have one, or count in whole days."""
    hours = dialect.period_hours or settings.get("period_hours") or 1
    if settings.get("periods") or settings.get("period_names") or hours > LONGEST_PERIOD:
        return False
    lanes = found_in(tables["lanes"], "lanes", dialect)
    if "travel_periods" in lanes:
        label, cells = tables["lanes"].labels[lanes["travel_periods"]], tables["lanes"].texts(lanes["travel_periods"])
        units = {heading(label).named("time"), *(span[1] for cell in set(cells) if (span := time_span(cell)))}
        if not (units & {"hours", "minutes"} or (units == {None} and re.search(r"\brun|driv", label, re.IGNORECASE))):
            return False
    elif "distance" not in lanes or "cost" in lanes:
        return False
    timed = {title for title in TIMES if title in tables and _times_in(tables[title], title, dialect)}
    if "commodities" in tables and "commodities" not in timed and {"cost", "capacity"} <= lanes.keys():
        return bool(dialect.said("cut_off"))  # these tables are whole without the clock
    return bool(timed or dialect.said("cut_off"))


def _times_in(table: Table, title: str, dialect: Dialect) -> dict[str, int]:
    """The table's columns of times of day, by their headings, and else by their place or their hour."""
    picked = {heading: name for heading, name in dialect.picks() if name in TIMES[title]}
    found = {picked[label]: column for column, label in enumerate(table.labels) if label in picked}
    durations = {
        column
        for name, column in found_in(table, title, dialect).items()
        if name in MOST_HOURS or name == "transit_periods"
    }
    unnamed = []
    for column, label in enumerate(table.labels):
        name = next((name for name, (words, _) in TIMES[title].items() if re.search(words, label, re.IGNORECASE)), None)
        cells = {text_of(cell) for cell in table.columns[column]} - {""}
        times = [day_and_time(cell, bare=name is not None and title != "commodities") for cell in cells]
        is_duration = column in durations or re.search(r"\brun|driv|duration|hours|sort", label, re.IGNORECASE)
        if column in found.values() or is_duration or sum(time is not None for time in times) <= len(cells) / 2:
            continue
        if name is None:
            unnamed.append((column, median(time[1] for time in times if time)))
        else:
            found.setdefault(name, column)
    for column, minute in unnamed if title == "terminals" else ():
        found.setdefault("cut_off" if minute >= 12 * 60 else "latest_arrival", column)
    for column, _ in unnamed if title in ("current_schedule", "pins") else ():
        found.setdefault("arrival_time" if "departure_time" in found else "departure_time", column)
    return found


def with_times_apart(table: Table, title: str, dialect: Dialect) -> Table:
    """A table whose times of day have columns under our own names, and whose durations all name their unit."""
    labels, columns = list(table.labels), list(table.columns)
    for name, column in _times_in(table, title, dialect).items() if title in TIMES else ():
        split = [day_and_time(text_of(cell), bare=True) for cell in columns[column]]
        if (days := TIMES[title][name][1]) and any(each and each[0] for each in split):
            labels.append(days)
            columns.append([each[0] if each else "" for each in split])
        times = [
            f"{each[1] // 60}:{each[1] % 60:02}" if each else cell
            for each, cell in zip(split, columns[column], strict=True)
        ]
        labels[column], columns[column] = name, times
    table = replace(table, labels=labels, columns=columns, written=table.written or table.labels)
    for name, column in found_in(table, title, dialect).items():
        bare = [amount for cell in columns[column] if (amount := _bare(cell))]
        if name in MOST_HOURS and bare and not heading(labels[column]).named("time"):
            unit = "minutes" if median(bare) > MOST_HOURS[name] else "hours"
            table.doubt(f"{table.label(column)} names no unit, and was taken to be in {unit}.")
            labels[column] += f" ({unit})"
    return table


def with_days_and_times(schedule: Table, dialect: Dialect) -> Table:
    """A timetable for an instance that has its periods, with each departure's days and time in one column."""
    if "departure_time" not in _times_in(schedule, "current_schedule", dialect):
        return schedule
    table = with_times_apart(schedule, "current_schedule", dialect)
    at = found_in(table, "current_schedule", dialect)
    days = table.texts(at["depart"]) if "depart" in at else [""] * len(table.rows)
    joined = [f"{day} {time}".strip() for day, time in zip(days, table.texts(at["departure_time"]), strict=True)]
    kept = [column for column in range(len(table.labels)) if column not in (at.get("depart"), at["departure_time"])]
    labels, columns = [table.labels[column] for column in kept], [table.columns[column] for column in kept]
    written = [*labels, schedule.labels[at["departure_time"]]]
    return replace(table, labels=[*labels, "depart"], columns=[*columns, joined], written=written)


def _bare(cell: Cell) -> float | None:
    return number(cell.replace(",", ".") if isinstance(cell, str) else cell, ".")
