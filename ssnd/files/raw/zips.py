"""Zip files, read into memory within the limits and written the same way every time."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.raw.source import Source

ENTRY = b"PK\x01\x02"  # starts each entry of the listing
# What `zipfile` raises for a damaged file, a password or a feature that it lacks.
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)


def is_zip(source: Source) -> bool:
    return source.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def sizes_inside(source: Source) -> dict[str, int]:
    """The paths inside and their unpacked sizes, found without unpacking."""
    with _opened(source) as archive:
        return {entry.filename: entry.file_size for entry in archive.infolist()}


def check_unpacked(sources: Sequence[Source]) -> None:
    """Refuse zip files and workbooks that together unpack to too much."""
    zipped = [source for source in sources if is_zip(source)]
    size = sum(sum(sizes_inside(source).values()) for source in zipped)
    if size > limits.UNPACKED_BYTES:
        name = zipped[0].name + (" with the other files" if len(zipped) > 1 else "")
        raise InputError(f"{name}: unpacks to {size / 1e6:,.0f} MB; the limit is {limits.UNPACKED_BYTES / 1e6:g} MB")


def unzip(source: Source) -> dict[str, bytes]:
    """The files inside, by their paths. Nothing is written to disk."""
    check_unpacked([source])
    with _opened(source) as archive:
        # Asking for the declared size keeps a false declaration from unpacking more.
        return {entry.filename: archive.open(entry).read(entry.file_size + 1) for entry in archive.infolist()}


@contextmanager
def _opened(source: Source) -> Iterator[zipfile.ZipFile]:
    cause: str | None = f"holds more than the limit of {limits.FILES:,} files"
    if source.data.count(ENTRY) <= limits.FILES:  # counted first, because even listing them takes memory
        try:
            with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
                if not (cause := _refusal(archive.infolist())):
                    yield archive
        except DAMAGE:
            cause = "is damaged, cut short or protected by a password; save it again"
    if cause:
        raise InputError(f"{source.name}: {cause}")


def _refusal(entries: list[zipfile.ZipInfo]) -> str | None:
    if len({entry.filename for entry in entries}) < len(entries):
        return "holds two files of the same name"
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        return "uses an unusual kind of compression; zip it again with the standard one, Deflate"
    return None


def zip_bytes(files: Mapping[str, bytes], *, compress: bool = True) -> bytes:
    """A zip file without time stamps, so that equal contents give equal bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED)
    return buffer.getvalue()
