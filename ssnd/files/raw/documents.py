"""JSON, read strictly: a repeated key is refused, and so is a document too deep or too large."""

import json
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssnd import limits
from ssnd.errors import Fault, InputError
from ssnd.files.raw.questions import DETECT, Dialect
from ssnd.files.raw.source import Source, within
from ssnd.files.raw.text import decode

STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


@dataclass(frozen=True)
class _Repeated:
    """Stands in for an object that has `key` twice, until the path to it is known."""

    key: str


def is_json(source: Source) -> bool:
    return source.suffix == ".json" or bool(re.match(rb'[\s\0\xef\xbb\xbf\xff\xfe]*\{[\s\0]*"', source.data[:200]))


def read_json(source: Source, dialect: Dialect = DETECT) -> tuple[dict[str, Any], list[str]]:
    """The object in a file, and notes on how it was read. NaN is left for validation, which names its field."""
    text, notes = decode(source, dialect)
    repeated = False

    def build(pairs: list[tuple[str, Any]]) -> Any:
        nonlocal repeated
        if len(built := dict(pairs)) == len(pairs):
            return built
        repeated = True
        return _Repeated(next(key for (key, _), kept in zip(pairs, [*built, None], strict=False) if key != kept))

    with within(source.name):
        _check_size(text)
        try:
            document = json.loads(text, object_pairs_hook=build)
        except json.JSONDecodeError as error:
            cause = error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")
            raise InputError(f"is not valid JSON at line {error.lineno}, column {error.colno}: {cause}") from None
        except ValueError:
            raise InputError("holds a number with thousands of digits") from None
        if repeated:
            raise InputError.of([Fault(_path_to_repeat(document), "is given twice; keep one")])
        if not isinstance(document, dict):
            raise InputError("must hold one JSON object, in braces")
    return document, notes


def check_format(document: dict[str, Any], *known: str) -> None:
    """Refuse another kind of document, or another version, in one sentence rather than field by field."""
    found = document.get("format", known[0])
    if found not in known:
        newer = isinstance(found, str) and found.startswith(known[0].rstrip("0123456789"))
        advice = "; a newer version of ssnd may read it" if newer else ""
        raise InputError(f"format: must be {' or '.join(map(repr, known))}, not {found!r:.60}{advice}")


def _check_size(text: str) -> None:
    if sum(map(text.count, ",[{")) > limits.JSON_VALUES or text.count('"') > 4 * limits.JSON_VALUES:
        raise InputError(f"holds more than the limit of {limits.JSON_VALUES:,} values")
    brackets = STRING.sub("", text).encode(errors="ignore").translate(None, NOT_BRACKETS)
    opens = np.isin(np.frombuffer(brackets, dtype=np.uint8), list(b"[{")).astype(np.int8)
    if np.cumsum(2 * opens - 1, dtype=np.int32).max(initial=0) > limits.JSON_DEPTH:
        raise InputError(f"is nested deeper than the limit of {limits.JSON_DEPTH} levels")


def _path_to_repeat(value: Any) -> tuple[str | int, ...]:
    if isinstance(value, _Repeated):
        return (value.key,)
    children: Any = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return next(((key, *path) for key, child in children if (path := _path_to_repeat(child))), ())
