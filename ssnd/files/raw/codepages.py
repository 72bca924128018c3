"""Which code page a file is in, when it is not Unicode.

A table has only a few words beyond ASCII, too few for statistics alone. So a code page counts if it spells the names
that are expected, or else if its words could be those of one language. If several count, the user must choose.
"""

import re
import unicodedata
from collections.abc import Collection
from itertools import islice

from ssnd.errors import InputError
from ssnd.files.tabular.sheet import listed

WESTERN = "cp1252"
# For each code page of Latin letters, what its languages have beyond ASCII.
ALPHABETS = {
    WESTERN: ("äöüßé", "àâæçéèêëîïôœùûüö", "áéíñóúü", "àáâãçéêíóôõú", "àèéìòù", "åäæöøéü"),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("âçğıîöşûü\u0307",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
}
ANY_WESTERN = "".join(ALPHABETS[WESTERN]) + "ðýþš"  # a network may span several countries
OUT_OF_PLACE = re.compile("ñ(?![aeiouáéíóú])|õ(?!e)")  # as in Gdañsk and Gyõr, which are cp1250 misread
OTHER_SCRIPT = re.compile(r"[^\0-\x7f]{4}|(?<!\S)[^\W\0-\x7f]{2,}(?!\S)")  # misread, it has no plain letters
SIGNS = "\xa0€°–—‘’“”„«»…·×§©®"
# For the others: their scripts, and the older encoding that holds just the letters in everyday use.
SCRIPTS = {
    "cp1251": ("CYRILLIC", "cp1251"),
    "cp1253": ("GREEK", "cp1253"),
    "cp1255": ("HEBREW", "cp1255"),
    "cp1256": ("ARABIC", "cp1256"),
    "cp874": ("THAI", "cp874"),
    "cp932": ("CJK|HIRAGANA|KATAKANA", "shift_jis"),
    "gbk": ("CJK", "gb2312"),
    "cp949": ("HANGUL", "euc_kr"),
    "cp950": ("CJK", "big5"),
}
ENOUGH = 12  # distinct bytes beyond ASCII, for statistics to count
WORD = re.compile(rb"(?<![A-Za-z\x80-\xff])[A-Za-z]*+[\x80-\xff][@-~\x80-\xff]*")


def choose_code_page(data: bytes, names: Collection[str]) -> tuple[str, str]:
    """The code page, and a few words as they read there."""
    found = list(islice(WORD.finditer(data), 2000))
    sample = b" ".join(dict.fromkeys(word[0][:200] for word in found))
    readings = {page: text for page in (*ALPHABETS, *SCRIPTS) if (text := _read(sample, page))}
    likely = _by_names(readings, names) or _by_alphabet(readings) or _by_script(sample, readings)
    if len({readings[page] for page in likely}) == 1:
        return likely[0], listed(readings[likely[0]].split(" ")[:3])
    line = data.count(b"\n", 0, found[0].start()) + 1
    choices = " or ".join(f"{readings[page].split(' ')[0]!r:.30} in {page}" for page in (likely or [*readings])[:4])
    raise InputError(
        f"line {line} is not UTF-8, and its code page is unclear{choices and ': it may read ' + choices}. "
        "Set the encoding, or save the file as UTF-8"
    )


def _read(sample: bytes, page: str) -> str | None:
    try:
        return sample.decode(page)
    except UnicodeError:
        return None


def _words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", text)) if not word.isascii()]


def _letters(text: str) -> set[str]:
    """What a text has beyond ASCII and common signs. A pound sign before a letter is none: it is a misread Ł."""
    return set(re.sub(r"[\0-\x7f]|£(?![^\W\d])", "", text.lower())) - set(SIGNS)


def _by_names(readings: dict[str, str], names: Collection[str]) -> list[str]:
    expected = {word for name in names for word in _words(name.casefold())}
    spelt = {page: len(expected.intersection(_words(text.casefold()))) for page, text in readings.items()}
    return [max(spelt, key=spelt.__getitem__)] if any(spelt.values()) else []


def _by_alphabet(readings: dict[str, str]) -> list[str]:
    latin = {
        page: _letters(text) for page, text in readings.items() if page in ALPHABETS and not OTHER_SCRIPT.search(text)
    }
    fitting = [page for page, letters in latin.items() if any(letters <= set(one) for one in ALPHABETS[page])]
    if WESTERN in fitting and not OUT_OF_PLACE.search(readings[WESTERN]):
        return [WESTERN]
    possible = WESTERN in latin and latin[WESTERN] <= set(ANY_WESTERN)
    return list(dict.fromkeys([WESTERN] * possible + fitting))


def _by_script(sample: bytes, readings: dict[str, str]) -> list[str]:
    """The code pages that give everyday letters of their own script; only the best, if statistics single one out."""
    from charset_normalizer import from_bytes

    fitting = [
        page
        for page, (script, everyday) in SCRIPTS.items()
        if page in readings
        and _read(sample, everyday)
        and all(re.match(script, unicodedata.name(letter, "")) for letter in _letters(readings[page]))
    ]
    if len(fitting) < 2 or len({byte for byte in sample if byte > 127}) < ENOUGH:
        return fitting
    # Repeated, because the library declines to judge the language of a short text.
    matches = list(from_bytes(b" ".join([sample] * 8), cp_isolation=fitting, threshold=0.05))
    best = max((match.coherence for match in matches), default=0)
    likely = [match.encoding for match in matches if match.coherence > best - 0.2 and match.encoding in fitting]
    return likely if likely and best > 0.3 else fitting
