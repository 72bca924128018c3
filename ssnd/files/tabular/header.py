"""Where a table's headings are: below any titles, and perhaps on two rows or above a row of units."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice, zip_longest

from ssnd.files.tabular.sheet import Header, Sheet, text_of
from ssnd.files.tabular.units import heading

Recognise = Callable[[str], object | None]

HEADER_WITHIN = 50  # rows that are not blank
PLENTY = 20  # known names, which no title has
MOST_ROWS_BELOW = 2  # sub-headings, and then units
NUMERAL = re.compile(r"[\d.,]*")


def find_header(sheet: Sheet, recognise: Recognise) -> Header:
    """The first row with a good share of known column names; the first of all, if none has any."""
    candidates: list[Header] = []
    for number, cells in islice(sheet.rows(), HEADER_WITHIN):
        labels = list(map(text_of, cells))
        if all(map(NUMERAL.fullmatch, labels)) and any(len(above.labels) >= len(labels) > 1 for above in candidates):
            break  # the data has begun, and must not be taken for names that look like numbers
        candidates.append(Header(number, labels, _known(labels, recognise)))
        if candidates[-1].known >= PLENTY:
            break
    most = max((header.known for header in candidates), default=0)
    # Not simply the best row: below a header with a misspelt name, a row of data might score higher.
    return next((header for header in candidates if header.known > most / 2 or not most), Header(0, [], 0))


def find_headings(sheet: Sheet, recognise: Recognise) -> Header:
    """As `find_header`, joined with the rows next to it that hold group headings, sub-headings or units."""
    header = find_header(sheet, recognise)
    near = {}
    for number, cells in sheet.rows():
        if number > header.row + MOST_ROWS_BELOW:
            break
        near[number] = list(map(text_of, cells))
    if (above := near.get(header.row - 1)) and _groups(above, header, recognise):
        labels = _stacked(above, header.labels, recognise)
        header = Header(header.row, labels, _known(labels, recognise), height=2)
    while (below := near.get(header.row + 1)) and _continues(header, below, recognise):
        labels = _stacked(header.labels, below, recognise)
        header = Header(header.row + 1, labels, _known(labels, recognise), height=header.height + 1)
    labels = [_with_unit(label, sheet.units.get(column)) for column, label in enumerate(header.labels)]
    return replace(header, labels=labels)


def _with_unit(label: str, unit: str | None) -> str:
    """A heading with the unit that its cells show, unless it names one of that sort."""
    if not label or unit is None or heading(label).named(heading(unit).units[0].dimension):
        return label
    return f"{label} ({unit})"


def _known(labels: Sequence[str], recognise: Recognise) -> int:
    return len({recognise(label) for label in labels if label} - {None})


def _names_unit(label: str) -> bool:
    return bool(heading(label).units or heading(label).per)


def _groups(above: Sequence[str], header: Header, recognise: Recognise) -> bool:
    """Whether the row above a header says more about its columns, and is not a title."""
    filled = [column for column, label in enumerate(above) if label]
    if len(filled) == 1 and not any(header.labels[: filled[0]]):
        return False
    tells_more = _known(_stacked(above, header.labels, recognise), recognise) > header.known
    return tells_more or (filled[0] > 0 and any(map(_names_unit, above)))


def _continues(header: Header, below: Sequence[str], recognise: Recognise) -> bool:
    """Whether the row below a header is more of it, and not the first row of data."""
    pairs = [(top, bottom) for top, bottom in zip_longest(header.labels, below, fillvalue="") if bottom]
    if len(header.labels) < 2 or any(NUMERAL.fullmatch(bottom) for _, bottom in pairs):
        return False
    others = [(top, bottom) for top, bottom in pairs if bottom != top and not heading(bottom).is_only_units()]
    if not others:
        return any(bottom == top or _names_unit(bottom) or not bottom.strip("-–— ") for top, bottom in pairs)
    for top, bottom in others:
        if recognise(top) is not None and recognise(bottom) is None and recognise(f"{top} {bottom}") is None:
            return False  # a value under a heading that is whole by itself
    return _known(_stacked(header.labels, below, recognise), recognise) > header.known


def _stacked(above: Sequence[str], below: Sequence[str], recognise: Recognise) -> list[str]:
    """One heading for each column of two rows. A heading above reaches over the blank cells to its right."""
    labels, group = [], ""
    for top, bottom in zip_longest(above, below, fillvalue=""):
        group = top or (group if bottom else "")
        labels.append(_joined(group, bottom, recognise))
    return labels


def _joined(top: str, bottom: str, recognise: Recognise) -> str:
    if not top or not bottom or top == bottom:
        return top or bottom
    parts = heading(bottom)
    if not (parts.words or parts.asides or parts.per):
        return top  # a dash, for 'no unit'
    as_aside = f"{top} ({bottom.strip('()[]')})"
    if recognise(f"{top} {bottom}") is not None and not parts.is_only_units():
        return f"{top} {bottom}"
    if parts.is_only_units() and (recognise(as_aside) is not None or recognise(bottom) is None):
        return as_aside
    if recognise(bottom) is not None:
        return f"{bottom} ({re.sub(r'[()]', '', top)})" if _names_unit(top) else bottom
    return f"{top} {bottom}"
