"""What the files leave open, and the user's answers. A page shows a question as a control, and a command as advice."""

import math
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field, field_validator

from ssnd import limits
from ssnd.errors import InputError
from ssnd.values import Value

CHECK = "Check: "  # starts a note on something that may be wrong. It is part of the text, and so is stored with it.
MOST_SPELT = 3  # choices, in the advice for a command
ALL = "*"  # in place of a value to keep

# The rarer settings, which go by `--answer NAME=VALUE`, and what each takes.
ANSWERS: dict[str, Literal["amount", "text", "time"] | tuple[str, ...]] = {
    "repeats": ("once", "all"),
    "hidden_rows": ("use", "skip"),
    "totals": ("spread", "cycle"),
    "time_zone": "text",
    "first_day": ("1", "0"),
    "capacity": "amount",
    "hire_capacity": "amount",
    "speed": "amount",
    "cut_off": "time",
    "latest_arrival": "time",
    "sort_minutes": "amount",
    "tour_hours": "amount",
    "driving_hours": "amount",
}
ON_THE_CLOCK = ("speed", "cut_off", "latest_arrival", "sort_minutes", "tour_hours", "driving_hours")


class Dialect(Value):
    """Settles what a file leaves open. A field left at None is found from the file."""

    decimal: Literal[".", ","] | None = Field(
        None, title="Decimal mark", description="For a file with numbers such as 1,234 that read both ways."
    )
    encoding: str | None = Field(
        None, title="Encoding", description="The code page of a text file that is not Unicode, such as cp1250."
    )
    date_order: Literal["dmy", "mdy"] | None = Field(
        None, title="Order in dates", description="Whether the day or the month is first, for dates such as 3/4/2026."
    )
    column: tuple[str, ...] = Field(
        (), description="Say what a heading means, as in 'Booked=date'. Repeat it for several."
    )
    keep: tuple[str, ...] = Field(
        (),
        description="Use only such rows of a demand file, as in 'Status=Delivered'. Repeat it for several; * is any.",
    )
    skip_unknown: bool = Field(
        False,
        description="Leave out rows of a demand file that match no commodity, with a note of how much freight that is.",
    )
    skip_bad: bool = Field(False, description="Leave out rows of a demand file with no readable date or quantity.")
    service: tuple[str, ...] = Field(
        (), description="The working days that a service may take, as in 'Economy=2'. Repeat it for several."
    )
    transit_days: int | None = Field(
        None, ge=1, le=limits.PERIODS, description="The days that freight may take, where the files do not say."
    )
    period_hours: float | None = Field(
        None, gt=0, description="The length of a period, for times in hours, where the files do not say."
    )
    answer: tuple[str, ...] = Field(
        (), description="Answer a question that the files raise, as its message spells it. Repeat it for several."
    )

    def picks(self) -> list[tuple[str, str]]:
        """Each heading that `column` explains, and the name of the column that it stands for."""
        return [(heading, name) for heading, _, name in (pick.rpartition("=") for pick in self.column)]

    def said(self, setting: str, subject: str = "") -> str | None:
        """The answer for one of `ANSWERS`, which may be about one `subject`, such as a terminal."""
        return dict(map(split, self.answer)).get(f"{setting}:{subject}" if subject else setting)

    def amount(self, setting: str, subject: str = "") -> float | None:
        said = self.said(setting, subject)
        return None if said is None else float(said)

    def clock_unused(self) -> list[str]:
        """A note on the answers that count only where periods are made of times of day, for when they are not."""
        given = [name for name, _ in map(split, self.answer) if name.partition(":")[0] in ON_THE_CLOCK]
        names = ", ".join(dict.fromkeys(given)).replace("_", " ")
        return [f"{CHECK}Not used, since this network is not made from times of day: {names}."] if given else []

    @field_validator("column")
    @classmethod
    def _paired(cls, picks: tuple[str, ...]) -> tuple[str, ...]:
        for pick in picks:
            if not all(part.strip() for part in pick.rpartition("=")):
                raise ValueError(f"must be a heading and what it means, as in 'Booked=date', not {pick!r:.60}")
        return picks

    @field_validator("keep")
    @classmethod
    def _filters(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        for entry in entries:
            if "=" not in entry or not split(entry)[0]:
                raise ValueError(f"must be a heading and a value, as in 'Status=Delivered', not {entry!r:.60}")
        return entries

    @field_validator("service")
    @classmethod
    def _days(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        for entry in entries:
            if not re.fullmatch(r"\s*\S.*=\s*[1-9]\d?\s*", entry):
                raise ValueError(f"must be a service and its days from 1 to 99, as in 'Economy=2', not {entry!r:.60}")
        return entries

    @field_validator("answer")
    @classmethod
    def _answers(cls, entries: tuple[str, ...]) -> tuple[str, ...]:
        for name, value in map(split, entries):
            if (takes := ANSWERS.get(name.partition(":")[0])) is None:
                raise ValueError(f"{name!r:.60} is never asked; the questions are {', '.join(ANSWERS)}")
            if wanted := _wanted(takes, value):
                raise ValueError(f"{name.replace('_', ' ')} must be {wanted}, not {value!r:.60}")
        return entries

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{name!r:.60} is not a known encoding; try cp1252, cp1250 or utf-8") from None
        return name or None


DETECT = Dialect()


def split(entry: str) -> tuple[str, str]:
    """'Status=Delivered' as its two sides."""
    name, _, value = entry.partition("=")
    return name.strip(), value.strip()


def _wanted(takes: str | tuple[str, ...], value: str) -> str | None:
    """What an answer should have been, if it is not that."""
    if isinstance(takes, tuple):
        return None if value in takes else " or ".join(takes)
    if takes == "time":
        return None if re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d", value) else "a time of day, such as 18:30"
    try:
        return None if takes == "text" or 0 <= float(value) < math.inf else "a number from 0"
    except ValueError:
        return "a number"


@dataclass(frozen=True)
class Question:
    """Something that the files leave open, and that can change the answer.

    Attributes
    ----------
    setting
        What settles it: a field of `Dialect`, one of `ANSWERS`, or "outsourcing_cost".
    label, doubt
        The question in a few words, and sentences on what raised it.
    subject
        What it is about, where a setting is given once for each: a column, a heading, a service or a terminal.
    choices
        The answers to choose from, each with its words.
    suggested
        The likeliest answer. A page starts with it, and it is in force if the question is not `needed`.
    """

    setting: str
    label: str
    doubt: str
    subject: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    suggested: Any = None
    needed: bool = True

    def __str__(self) -> str:
        """The doubt, and how to settle it in a command."""
        if self.setting == "keep" and not self.needed:
            return f"{self.doubt} To use only some, name each, as in {self.option([next(iter(self.choices))])}."
        if self.setting == "keep":
            ways = f"{self.option(self.suggested or ['VALUE'])}, or {self.option([ALL])} for every row"
        elif 0 < len(self.choices) <= MOST_SPELT:
            ways = " or ".join(map(self.option, self.choices))
        else:
            blank = {"column": "HEADING", "service": "DAYS", "skip_bad": True, "skip_unknown": True}
            ways = self.option(blank.get(self.setting, "VALUE"))
        return f"{self.doubt} {'In a command, use' if self.needed else 'To change that, use'} {ways}."

    def entries(self, answer: Any) -> tuple[str, Any]:
        """The option that carries an answer, and its value. That is a list if the option may be repeated."""
        text = f"{answer:.12g}" if isinstance(answer, float) else str(answer)
        match self.setting:
            case "column":
                return "column", [f"{text}={self.subject}"]
            case "keep":
                return "keep", [f"{self.subject}={value}" for value in answer]
            case "service":
                return "service", [f"{self.subject}={text}"]
            case name if name in ANSWERS:
                return "answer", [f"{name}{self.subject and ':'}{self.subject}={text}"]
        return self.setting, answer

    def option(self, answer: Any) -> str:
        return as_options(dict([self.entries(answer)]))


def answered(answers: Iterable[tuple[Question, Any]]) -> tuple[Dialect, float | None]:
    """The dialect and the outsourcing cost that some answers make. A blank one says nothing."""
    values: dict[str, Any] = {}
    for question, answer in answers:
        if answer is not None and answer is not False and answer not in ("", []):
            name, value = question.entries(answer)
            values[name] = values.get(name, []) + value if isinstance(value, list) else value
    cost = values.pop("outsourcing_cost", None)
    return Dialect.parse(values), cost


def as_options(values: Mapping[str, Any]) -> str:
    """Settings as a command spells them."""
    words = []
    for name, value in values.items():
        flag = f"--{name.replace('_', '-')}"
        for each in value if isinstance(value, list | tuple) else [value]:
            words += [flag] if each is True else [flag, shlex.quote(str(each))]
    return " ".join(words)


class QuestionError(InputError):
    """The files cannot be used until some questions are answered. Others, which are not needed, come along."""

    def __init__(self, *questions: Question) -> None:
        self.questions = distinct(questions)
        super().__init__("\n".join(str(question) for question in self.questions if question.needed))


def distinct(questions: Iterable[Question]) -> tuple[Question, ...]:
    """The first question on each thing."""
    first: dict[tuple[str, str], Question] = {}
    for question in questions:
        first.setdefault((question.setting, question.subject), question)
    return tuple(first.values())


@contextmanager
def gathering() -> Iterator[list[Question]]:
    """A list for questions, so that a reader can go on with a provisional answer, and all are asked at once.

    A refusal that follows a needed question may be due to that answer, so the question is raised in its place.
    """
    asked: list[Question] = []
    try:
        yield asked
    except QuestionError as error:
        asked += error.questions
    except InputError:
        if not any(question.needed for question in asked):
            raise
    if any(question.needed for question in asked):
        raise QuestionError(*asked)


def by_doubt(notes: Iterable[str]) -> tuple[list[str], list[str]]:
    """The notes on what may be wrong, without their mark, and the others."""
    every = list(dict.fromkeys(notes))
    doubts = [note.removeprefix(CHECK) for note in every if note.startswith(CHECK)]
    return doubts, [note for note in every if not note.startswith(CHECK)]
