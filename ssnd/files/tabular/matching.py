"""Which heading stands for which of the columns that a table should have."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from enum import IntEnum
from functools import lru_cache
from itertools import combinations
from typing import Literal

from ssnd.errors import InputError
from ssnd.files.raw.questions import Dialect, Question, QuestionError
from ssnd.files.tabular.names import folded, squeezed
from ssnd.files.tabular.sheet import listed
from ssnd.files.tabular.units import NEEDS, UNITS, Heading, Measure, heading

Kind = Literal["name", "terminal", "vehicle", "number", "whole", "flag", "period", "date", "time", "distribution"]

LABELS = {"name", "code", "id", "no", "number"}
PLACES = {"terminal", "depot", "hub", "port", "city", "town", "site", "location", "branch", "station", "node", "dc"}
# Words that add nothing to a heading, by the column's kind or measure.
FILLERS: dict[str | None, set[str]] = defaultdict(
    set,
    {
        "name": LABELS,
        "vehicle": LABELS,
        "terminal": LABELS | PLACES | {"ship"},
        "number": {"total", "in", "of"},
        "whole": {"total", "in", "of", "no", "number"},
        "period": {"day", "days", "of", "week", "weekday", "on", "by"},
        "date": {"of", "and", "time"},
        "duration": {"time", "working", "business"},
        "capacity": {"max", "maximum"},
        "demand": {"demand", "volume", "quantity", "freight", "no", "number", "shipped"},
    },
)
# The columns for which one answer may stand, and how that is asked for.
ANY_ROW = {"outsourcing_cost": "Outsourcing cost, for each unit", "capacity": "What one vehicle carries"}
MOST_WORDS = 6  # a longer heading is a remark
MISSPELT = 0.88  # the likeness of 'holding cots' to 'holding cost' is 0.91, and that of 'marking' to 'parking' 0.86


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    Attributes
    ----------
    synonyms
        What else people call it, parted by commas.
    default
        What a blank cell means, where that is a number.
    word
        A word that may stand in place of a number, such as 'unlimited'.
    hints
        Headings that mean it only where no surer one is there.
    unless
        Further words that make a heading mean something else, as 'fuel' does to 'cost'.
    """

    name: str
    kind: Kind
    meaning: str
    synonyms: str = ""
    required: bool = False
    default: float | None = None
    measure: Measure | None = None
    word: str | None = None
    hints: str = ""
    unless: str = ""


class Sureness(IntEnum):
    """How surely a heading stands for a column, from the surest down."""

    PICKED = 0  # the user said so
    OWN_NAME = 1
    SYNONYM = 2
    PADDED = 3  # a hint; or with a unit or a word that adds nothing: 'Origin port'
    GUESSED = 4  # with any further word: 'Origin airport'


@dataclass(frozen=True)
class Match:
    """A column that a heading stands for. `wrong_unit` is what the heading names that the column cannot be in."""

    column: Column
    fit: Sureness
    wrong_unit: str | None = None


class Lexicon:
    """The columns of one kind of table, found by their headings."""

    def __init__(self, columns: Iterable[Column], dialect: Dialect) -> None:
        self.columns = {column.name: column for column in columns}
        self._by_phrase: dict[str, list[Column]] = defaultdict(list)
        for column in self.columns.values():
            for phrase in _phrases(f"{column.name},{column.synonyms},{column.hints}"):
                self._by_phrase[phrase].append(column)
        self.match = lru_cache(maxsize=4096)(self._match)  # a sheet's first rows are judged many times over
        self._picked = {folded(label): meant for label, name in dialect.picks() if (meant := self._meant(name))}

    def find(self, label: str) -> str | None:
        """The name of the column that a heading stands for beyond doubt."""
        match = self.match(label)
        return match.column.name if match and match.fit < Sureness.GUESSED else None

    def _match(self, label: str) -> Match | None:
        """The surest reading of a heading, preferring a column that its units go with."""
        if column := self._picked.get(folded(label)):
            return Match(column, Sureness.PICKED)
        parts = heading(label)
        for fit, columns in self._readings(label, parts):
            matches = [Match(column, fit, parts.wrong_unit(column.measure)) for column in columns]
            # A bare 'Cost' is the first column's; it is a later one's only by its unit.
            fitting = [match for match in matches if not match.wrong_unit]
            if fit == Sureness.GUESSED:
                return fitting[0] if len(fitting) == 1 else None
            if matches:
                return (fitting or matches)[0]
        return None

    def locate(self, place: str, labels: Sequence[str], optional: Collection[str] = ()) -> dict[str, int]:
        """The position of each column that is there. Required ones must be, unless they are named as `optional`."""
        matches = [self.match(label) for label in labels]
        at = {}
        for column in self.columns.values():
            positions = self.candidates(place, labels, matches, column)
            if len(positions) == 1:
                at[column.name] = positions[0]
            elif positions and (column.required or _fit(matches[positions[0]]) < Sureness.PADDED):
                raise ambiguous(place, column, [labels[position] for position in positions])
        for label, match in zip(labels[:200], matches, strict=False):
            if not match and (meant := self.nearest(label)) and meant not in at:
                message = f"{place}: the column {label!r:.60} looks like {meant!r}; call it that, or remove it."
                raise missing(message, self.columns[meant], [label])
        if lacking := [c for c in self.columns.values() if c.required and c.name not in (*at, *optional)]:
            advice = " ".join(f"Add a column {c.name!r}: {c.meaning[0].lower()}{c.meaning[1:]}" for c in lacking)
            free = [label for position, label in enumerate(labels) if position not in at.values()]
            found = listed(filter(None, labels), 12) or "nothing"
            raise missing(f"{place}: {advice} Found: {found}.", lacking[0], free)
        return at

    def candidates(
        self, place: str, labels: Sequence[str], matches: Sequence[Match | None], column: Column
    ) -> list[int]:
        """The positions of the headings that stand for a column most surely. One in the wrong unit is refused."""
        own = {position: match for position, match in enumerate(matches) if match and match.column == column}
        fitting = {position: match.fit for position, match in own.items() if not match.wrong_unit}
        # A sure heading in the wrong unit outweighs a guess, which is likely to be another figure.
        if min(fitting.values(), default=Sureness.GUESSED) == Sureness.GUESSED:
            for position, match in own.items():
                if match.wrong_unit and column.measure:
                    raise InputError(
                        f"{place}: the column {labels[position]!r:.60} is {match.wrong_unit}, but {column.name!r} must "
                        f"be {NEEDS[column.measure]}. Convert its numbers and correct its heading, or remove it"
                    )
        surest = [position for position, fit in fitting.items() if fit == min(fitting.values())]
        # Of a time in hours and one in days, the second needs no rounding.
        whole = [position for position in surest if heading(labels[position]).named("time") not in ("hours", "minutes")]
        return whole or surest

    def nearest(self, label: str) -> str | None:
        """The column that a heading seems to misspell."""
        parts = heading(label)
        close = get_close_matches("".join(parts.words)[:60], self._by_phrase, n=1, cutoff=MISSPELT)
        columns = self._by_phrase[close[0]] if close else []
        return next((column.name for column in columns if not parts.wrong_unit(column.measure)), None)

    def _called(self, phrase: str) -> list[Column]:
        """The columns of which a phrase is the name or a synonym."""
        return [column for column in self._by_phrase.get(phrase, []) if phrase not in _phrases(column.hints)]

    def _meant(self, name: str) -> Column | None:
        return self.columns.get(name.strip().casefold().replace(" ", "_"))

    def _readings(self, label: str, parts: Heading) -> Iterator[tuple[Sureness, list[Column]]]:
        """The columns that a heading may stand for, in groups from the surest down."""
        whole = self._called(squeezed(label))
        yield Sureness.OWN_NAME, [column for column in whole if squeezed(column.name) == squeezed(label)]
        yield Sureness.SYNONYM, whole
        if len(parts.words) > MOST_WORDS:
            return
        # An aside may be what tells columns apart, as in 'Demand (low)'. If it is not, it is a remark.
        if 0 < len(parts.asides) <= MOST_WORDS // 2 and any(
            word not in UNITS or word == "min" for word in parts.asides
        ):
            yield Sureness.PADDED, self._without((*parts.words, *parts.asides), further=0)
        yield Sureness.SYNONYM, self._called("".join(parts.words))
        yield Sureness.PADDED, self._without(parts.words, further=0)
        yield Sureness.GUESSED, self._without(parts.words, further=1)

    def _without(self, words: Sequence[str], *, further: int) -> list[Column]:
        """The columns that the most of some words name, if the rest are fillers but for `further` of them."""
        for size in range(len(words), 0, -1):
            found: dict[Column, None] = {}
            for kept in combinations(words, size):
                dropped = [word for word in words if word not in kept]
                phrase = "".join(kept)
                for column in self._by_phrase.get(phrase) or self._by_phrase.get(phrase.removesuffix("s"), []):
                    telling = [word for word in dropped if not _is_filler(word, column)]
                    # One everyday word, such as 'days' or 'max', is too little to guess an optional column by.
                    enough = not telling or column.required or size > 1
                    if len(telling) <= further and enough and not set(telling) & set(column.unless.split(",")):
                        found[column] = None
            if found:
                return list(found)
        return []


def _phrases(text: str) -> list[str]:
    return list(dict.fromkeys(squeezed(phrase) for phrase in text.split(",") if phrase))


def _is_filler(word: str, column: Column) -> bool:
    is_unit = column.measure is not None and word in UNITS and (word != "min" or column.measure == "duration")
    return is_unit or word in FILLERS[column.kind] or word in FILLERS[column.measure]


def _fit(match: Match | None) -> Sureness:
    return match.fit if match else Sureness.GUESSED


def missing(message: str, column: Column, headings: Sequence[str]) -> InputError:
    """The error for a column that no heading stands for. It is a question if there are `headings` to choose from."""
    choices = {label: label for label in headings if label}
    label = f"Which column holds “{column.name.replace('_', ' ')}”?"
    questions = [Question("column", label, message, column.name, choices)] if choices else []
    if column.name in ANY_ROW:
        questions.append(Question(column.name, ANY_ROW[column.name], message, needed=not choices))
    return QuestionError(*questions) if questions else InputError(message)


def ambiguous(place: str, column: Column, headings: Sequence[str]) -> InputError:
    """The error for a column that several headings stand for."""
    both = f"{headings[0]!r:.60} and {headings[1]!r:.60}"
    message = f"{place}: the columns {both} both give {column.name!r}; choose one, or rename the other."
    return missing(message, column, headings)
