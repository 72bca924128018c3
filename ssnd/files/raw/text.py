"""Bytes to text: the one place that deals with byte-order marks, code pages and line ends."""

import codecs
import re
from collections.abc import Collection

from ssnd.errors import InputError
from ssnd.files.raw.codepages import choose_code_page
from ssnd.files.raw.questions import Dialect
from ssnd.files.raw.source import Source, within

# UTF-32 comes first, because one of its marks starts with one of UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
SAMPLE = 4096


def decode(source: Source, dialect: Dialect, names: Collection[str] = ()) -> tuple[str, list[str]]:
    """A file's text with Unix line ends, and a note if its code page was inferred. `names` are expected in it."""
    data, notes = source.data, []
    encoding = _marked(data) or dialect.encoding
    if not encoding and b"\0" in data[:SAMPLE]:
        raise InputError(f"{source.name}: holds NUL bytes, so it is not text; save it as CSV, JSON or .xlsx")
    if not encoding and not _is_utf8(data):
        with within(source.name):
            encoding, example = choose_code_page(data, names)
        notes.append(
            f"{source.name} was read as {encoding}, which gives {example}. If that is wrong, set the encoding."
        )
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source.name}, line {line}: is not valid {encoding or 'UTF-8'}; retype its accents, or set the encoding"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if text.startswith("```"):  # pasted from a README with its code fence
        text = re.sub(r"\A```\w*", "", text).rstrip().removesuffix("```")
    if not text or text.isspace():
        raise InputError(f"{source.name}: is empty")
    return (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text), notes


def _marked(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zeros that UTF-16 puts beside each plain letter."""
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:SAMPLE:2], data[1:SAMPLE:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) - low.count(0) > len(high) / 2:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    """Whether a file is UTF-8, perhaps with a stray byte, which no code page would mend."""
    if data.isascii():
        return True
    text = data.decode("utf-8", "surrogateescape")
    stray = re.search("[\udc80-\udcff]", text)
    if not stray:
        return True
    near = re.findall("[^\0-\x7f]", text[max(stray.start() - 10 * SAMPLE, 0) : stray.start() + 10 * SAMPLE])
    return sum("\udc80" <= letter <= "\udcff" for letter in near) < len(near) / 3
