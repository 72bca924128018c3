"""Which code page a file is in, when it is not Unicode.

A table has only a few words with accents, too few for statistics alone. So a code page counts if it spells the names
that are expected, or else if it gives words that some language could hold.
"""

import re
import unicodedata
from collections.abc import Collection
from itertools import islice

from ssnd.errors import InputError

WESTERN = "cp1252"
PAGES = (WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874")
PAGES_OF_PAIRS = ("cp932", "gbk", "cp949", "cp950")
SIGNS = "\xa0€°–—‘’“”„«»…·×§©®"
# The letters beyond ASCII of each language that is written in the Latin alphabet, by its code page.
ALPHABETS = {
    WESTERN: ("àâäáãåæçèéêëìíîïñòóôöøœùúûüß",),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("âçğıîöşûüi\u0307",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
}
WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][@-~\x80-\xff]*")


def choose_code_page(data: bytes, names: Collection[str]) -> tuple[str, str]:
    """The code page, and one word as it reads there."""
    found = list(islice(WORD.finditer(data), 2000))
    sample = b" ".join(dict.fromkeys(word[0][:200] for word in found))
    readings = {page: text for page in PAGES + PAGES_OF_PAIRS if (text := _read(sample, page))}
    expected = {word for name in names for word in _words(name.casefold())}
    spelt = {page: len(expected.intersection(_words(text.casefold()))) for page, text in readings.items()}
    if most := max(spelt.values(), default=0):
        likely = [page for page in readings if spelt[page] == most][:1]
    else:
        likely = [page for page in ALPHABETS if page in readings and _is_latin(readings[page], page)][:1]
        likely = likely or _by_statistics(sample, [page for page in readings if page not in ALPHABETS])
    if len(likely) == 1:
        return likely[0], readings[likely[0]].split(" ")[0]
    line = data.count(b"\n", 0, found[0].start()) + 1
    choices = ", ".join(f"{readings[page].split(' ')[0]!r:.30} in {page}" for page in (likely or [*readings])[:5])
    raise InputError(
        f"line {line} is not UTF-8, and its code page is unclear{choices and ': it reads ' + choices}. "
        "Set the encoding, or save the file as UTF-8"
    )


def _read(sample: bytes, page: str) -> str | None:
    try:
        return sample.decode(page)
    except UnicodeError:
        return None


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", text)) if not word.isascii()]


def _is_latin(text: str, page: str) -> bool:
    """Whether the accents belong to one alphabet, and stand among plain letters as accents do."""
    words = _words(text.lower())
    letters = set(re.sub(r"[\0-\x7f]|£(?![^\W\d])", "", text.lower())) - set(SIGNS)
    crowded = any(re.search(r"[^a-z]{4}|^[^a-z]{2,}$", word) for word in words)
    return not crowded and any(letters <= set(alphabet) for alphabet in ALPHABETS[page])


def _by_statistics(sample: bytes, pages: list[str]) -> list[str]:
    """The code pages of other scripts that give tidy text; only the best, if it stands out."""
    from charset_normalizer import from_bytes

    # Repeated, because the library declines to judge the language of a short text.
    matches = list(from_bytes(b" ".join([sample] * 8), cp_isolation=pages, threshold=0.05)) if pages else []
    matches.sort(key=lambda match: -match.coherence)
    best = [match.encoding for match in matches if match.coherence > matches[0].coherence - 0.2]
    return [page for page in best if page in pages]
