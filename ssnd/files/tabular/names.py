"""Matching what people type to the names that are known."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches

# Turkish has an i with a dot and one without, in both cases. Casefolding leaves İ as an i with a further dot.
TYPOGRAPHY = str.maketrans("‘’“”–—ı", "''\"\"--i", "\u200b\ufeff\u0307")
BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]{0,60})[)\]]$")


def folded(text: str) -> str:
    """Text without differences of letter case, spacing or typography."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().translate(TYPOGRAPHY).split())


def squeezed(text: str) -> str:
    """Only the letters and digits, so that 'Unit cost' and 'unit_cost' are one."""
    return re.sub(r"[\W_]+", "", folded(text).replace("/", "per"))


def without_unit(label: str) -> str:
    """'cost (EUR)' as 'cost'."""
    label = folded(label)
    unit = BRACKETS.search(label[-80:])
    return label.removesuffix(unit[0]) if unit else label


def _as_number(text: str) -> str:
    """Spreadsheets turn the name 007 into 7, and 1.10 into 1.1."""
    return repr(float(text)) if re.fullmatch(r"\+?\d{1,15}(\.\d{0,15})?([eE]\+?\d\d?)?", text) else folded(text)


def _without_accents(text: str) -> str:
    """Many systems write Köln as KOLN."""
    return "".join(
        letter for letter in unicodedata.normalize("NFD", folded(text)) if not "\u0300" <= letter <= "\u036f"
    )


class Names:
    """Users' names for things. Text finds the name that it equals, or else the only one that it resembles.

    `aliases` are further names, such as a depot's town beside its code, each with the name that it stands for.
    """

    def __init__(self, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> None:
        self.names = tuple(names)
        self.known = frozenset(self.names)
        self._aliases = {_without_accents(alias): name for alias, name in (aliases or {}).items()}
        forms: tuple[Callable[[str], str], ...] = (str, folded, _as_number, _without_accents)
        self._indices: dict[Callable[[str], str], dict[str, int | None]] = {form: {} for form in forms}
        for form, index in self._indices.items():
            for position, name in enumerate(self.names):
                index[form(name)] = None if form(name) in index else position

    def find(self, text: str) -> int | None:
        for form, index in self._indices.items():
            if (key := form(text)) in index:
                return index[key]
        name = self._aliases.get(_without_accents(text)) if self._aliases else None
        return None if name is None else self.names.index(name)

    def spelling(self, text: str) -> str:
        """The name that some text stands for, or the text itself."""
        position = self.find(text)
        return text if position is None else self.names[position]


class Vocabulary:
    """Our own words for titles and keywords, each with the others that people use for it, parted by commas."""

    def __init__(self, synonyms: Mapping[str, str]) -> None:
        self._words = {
            squeezed(other): word for word, others in synonyms.items() for other in (word, *others.split(",")) if other
        }

    def find(self, text: str) -> str | None:
        return self._words.get(squeezed(text)) or self._words.get(squeezed(without_unit(text)))

    def nearest(self, text: str) -> str | None:
        """The word that some text seems to misspell."""
        close = get_close_matches(squeezed(without_unit(text[:60])), self._words, n=1, cutoff=0.88)
        return self._words[close[0]] if close else None
