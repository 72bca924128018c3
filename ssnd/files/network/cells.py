"""What the cells of an instance's tables mean."""

import re
from dataclasses import dataclass
from typing import Any

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.network.columns import DISTRIBUTIONS
from ssnd.files.tabular.matching import Column
from ssnd.files.tabular.names import Names, Vocabulary
from ssnd.files.tabular.numbers import no_number, number
from ssnd.files.tabular.periods import Calendar, day_and_time, time_span
from ssnd.files.tabular.sheet import Cell, text_of, uncalculated
from ssnd.files.tabular.units import heading
from ssnd.instance.fields import NEVER, UNLIMITED

LAWS = Vocabulary(DISTRIBUTIONS)
FLAGS = Vocabulary({"yes": "y,true,1,x,ja", "no": "n,false,0,nein"})
WORDS = Vocabulary({UNLIMITED: "no limit,infinite,infinity,inf", NEVER: "not allowed,forbidden"})
ALLOWANCES = ("transit_periods", "tour_periods", "driving_periods")  # the times that are rounded down
REPEATING = ("release", "depart")  # the columns whose cells may name several periods


@dataclass(frozen=True)
class Transit:
    """A due day that is given as the periods after the release, as in '+2' or 'next day'."""

    periods: float


@dataclass(frozen=True)
class Context:
    """What the cells of one table may refer to in the others."""

    terminals: Names
    kinds: Names
    calendar: Calendar

    def value(self, column: Column, label: str, cell: Cell, mark: str) -> Any:
        """What a cell that is not blank means under the heading `label`, where `mark` is the decimal mark."""
        if cause := uncalculated(cell):
            raise InputError(cause)
        text = text_of(cell)
        match column.kind:
            case "name":
                return text
            case "terminal":
                return self.terminals.spelling(text)
            case "vehicle":
                return self.kinds.spelling(text)
            case "period":
                return self.calendar.periods(text) if column.name in REPEATING else self._deadline(text, mark)
            case "time":
                if not (timed := day_and_time(text, bare=True)):
                    raise InputError(f"must be a time of day, such as 19:30, not {text!r:.60}")
                return timed[1]
            case "flag":
                return _one_of(FLAGS, text, "yes or no") == "yes"
            case "distribution":
                return _one_of(LAWS, text, f"one of {', '.join(DISTRIBUTIONS)}")
        if column.measure == "duration":
            amount, unit = time_span(text, mark) or (_number(column, cell, mark), time_unit(label))
            periods = self._duration(amount, unit, allowed=column.name in ALLOWANCES)
            return periods or 1 if column.name == "travel_periods" else periods
        if column.word and (WORDS.find(text) or text.replace("∞", UNLIMITED)) == column.word:
            return {
                "fleet": None,
                "transfer_limit": None,
                "parking": limits.VEHICLES,
                "max_vehicles": limits.VEHICLES,
            }.get(column.name, column.word)
        return _number(column, cell, mark)

    def _deadline(self, text: str, mark: str) -> float | Transit:
        is_period = self.calendar.names.find(text) is not None or ":" in text  # a time of day is no span
        span = None if is_period else time_span(re.sub(r"^\+\d+$", r"\g<0> days", text), mark)
        if span:
            return Transit(self._duration(*span, allowed=True))
        return self.calendar.period(text)

    def _duration(self, amount: float, unit: str | None, *, allowed: bool) -> float:
        if not 0 <= amount <= limits.AMOUNT:
            raise InputError(f"must be a time above 0, not {amount:g}")
        periods = self.calendar.duration(amount, unit, allowed=allowed)
        if allowed and unit and periods < 1:
            raise InputError(f"{amount:g} {unit} is less than one period, which leaves no time to travel")
        return periods


def time_unit(label: str) -> str | None:
    """The unit of time that a heading names. Driving is counted in hours."""
    parts = heading(label)
    return parts.named("time") or ("hours" if {"drive", "driving", "run", "shift", "duty"} & set(parts.words) else None)


def _number(column: Column, cell: Cell, mark: str) -> float:
    if (value := number(cell, mark)) is None:
        raise InputError(no_number(cell, mark) + (f"; or write {column.word!r}" if column.word else ""))
    return value


def _one_of(words: Vocabulary, text: str, choices: str) -> str:
    if (word := words.find(text)) is None:
        raise InputError(f"must be {choices}, not {text!r:.60}")
    return word
