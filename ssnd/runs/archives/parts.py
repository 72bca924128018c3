"""The files inside a run's archive.

A run may be larger than any one file that ssnd accepts, and its archive must still import. So the limits on files do
not apply here. An archive may only not swell out of proportion to its own size, and one that would is left unpacked.
"""

import io
import json
import warnings
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.raw.zips import DAMAGE, ENTRY, zip_bytes
from ssnd.scenarios.types import Scenarios, check_size

PARTS = ("run.json", "instance.json", "scenarios.csv", "result.json")
MOST_SWELLING = 10  # numbers as text shrink to between a half and a fifth
COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
NO_ARCHIVE = "is not a run's archive, which is a zip file with run.json in it"


def pack(parts: Mapping[str, bytes]) -> bytes:
    """A zip file that `unpack` accepts."""
    packed = zip_bytes(parts)
    unpacked_size = sum(map(len, parts.values()))
    if unpacked_size > _most_bytes(packed) or _json_values(parts) > _most_values(packed):
        return zip_bytes(parts, compress=False)
    return packed


def unpack(packed: bytes) -> dict[str, bytes]:
    """Each of `PARTS`."""
    if not packed.startswith(b"PK") or packed.count(ENTRY) > limits.FILES:
        raise InputError(NO_ARCHIVE)
    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            entries = {entry.filename: entry for entry in archive.infolist() if entry.filename in PARTS}
            _check_listing(entries, packed)
            # Asking for the declared size keeps a false declaration from unpacking more.
            parts = {name: archive.open(entry).read(entry.file_size + 1) for name, entry in entries.items()}
    except InputError:
        raise
    except DAMAGE:
        raise InputError("is damaged, cut short or protected by a password; export the run again") from None
    if _json_values(parts) > _most_values(packed):
        raise InputError(f"holds more than the limit of {_most_values(packed):,} values")
    return parts


def json_object(content: bytes) -> dict[str, Any]:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid JSON ({error})") from None
    if not isinstance(document, dict):
        raise InputError("must hold one JSON object, in braces")
    return document


def scenario_table(content: bytes, commodities: tuple[str, ...]) -> Scenarios:
    """Scenarios as `scenarios_csv` writes them. Nothing is guessed from the headings, so any name reads back."""
    rows = content.partition(b"\n")[2]
    count = rows.count(b"\n")
    check_size(count, len(commodities))
    wrong = InputError(f"must hold a row of numbers for each scenario, with {len(commodities):,} demands")
    if rows.count(b",") > (count + 1) * len(commodities):
        raise wrong
    try:
        with warnings.catch_warnings(action="ignore"):  # about an empty file, which `Scenarios` refuses
            table = np.loadtxt(io.BytesIO(rows), delimiter=",", comments=None, ndmin=2)
    except ValueError:
        raise wrong from None
    if table.shape[1] == len(commodities):
        return Scenarios.equally_likely(commodities, table)
    return Scenarios(commodities, demand=table[:, 1:], probability=table[:, 0])


def _check_listing(entries: Mapping[str, zipfile.ZipInfo], packed: bytes) -> None:
    for name in PARTS:
        if name not in entries:
            raise InputError(NO_ARCHIVE if name == "run.json" else f"{name} is missing from it")
    if any(entry.compress_type not in COMPRESSIONS for entry in entries.values()):
        raise InputError("uses an unusual kind of compression; export the run again")
    if (size := sum(entry.file_size for entry in entries.values())) > _most_bytes(packed):
        raise InputError(f"unpacks to {size / 1e6:,.0f} MB; the limit is {_most_bytes(packed) / 1e6:g} MB")


def _most_bytes(packed: bytes) -> int:
    return max(limits.UNPACKED_BYTES, MOST_SWELLING * len(packed))


def _most_values(packed: bytes) -> int:
    return max(limits.JSON_VALUES, len(packed))


def _json_values(parts: Mapping[str, bytes]) -> int:
    """At least the number of values in the JSON parts, each of which takes far more memory than its text."""
    documents = [content for name, content in parts.items() if name.endswith(".json")]
    return sum(content.count(mark) for content in documents for mark in (b",", b"[", b"{"))
