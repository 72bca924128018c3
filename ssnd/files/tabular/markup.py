"""Tables in HTML or in Excel 2003's XML, which many systems export under the ending .xls."""

import re
from functools import partial
from html.parser import HTMLParser

from ssnd import limits
from ssnd.errors import InputError
from ssnd.files.raw.source import Source
from ssnd.files.tabular.sheet import Row, Sheet, trimmed

ROWS, CELLS = ("tr", "row"), ("td", "th", "cell")


def is_markup(text: str) -> bool:
    return text.lstrip()[:1] == "<" and re.search(r"<(?:tr|row)[\s>]", text, re.IGNORECASE) is not None


def markup_sheets(source: Source, text: str, notes: list[str]) -> list[Sheet]:
    """A sheet for each worksheet. The tables of a web page follow one another, as the pages of a report do."""
    parser = _Tables(source)
    parser.feed(text)
    parser.close()
    sheets = []
    for title, lines in parser.sheets.items():
        cleaned = (trimmed([" ".join(cell.split()) for cell in cells]) for cells in lines)
        rows: list[Row] = [(number, cells) for number, cells in enumerate(cleaned, 1) if cells]
        place = f"{source.name}, sheet {title!r}" if title else source.name
        if rows:
            sheets.append(Sheet(title or source.stem, place, partial(iter, rows), len(lines), notes=tuple(notes)))
    if not sheets:
        raise InputError(f"{source.name}: has an empty table; open it in a spreadsheet and save it as .xlsx")
    return sheets


class _Tables(HTMLParser):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.sheets: dict[str, list[list[str]]] = {"": []}
        self._name, self._lines = source.name, self.sheets[""]
        self._in_cell, self._spanned, self._cells = False, 0, 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        counts = {name: int(value) for name, value in given.items() if re.fullmatch(r"[0-9]{1,4}", value)}
        if tag == "worksheet":
            self._lines = self.sheets.setdefault(given.get("ss:name", ""), [])
        elif tag in ROWS:
            self._lines.append([])
            self._in_cell, self._spanned = False, 0
        elif tag in CELLS and self._lines:
            if counts.get("rowspan", 1) > 1 or counts.get("ss:mergedown"):
                raise InputError(f"{self._name}: has cells merged over rows; open it and save it as .xlsx")
            skipped = max(counts.get("ss:index", 0) - 1 - len(self._lines[-1]), self._spanned)
            self._lines[-1] += [""] * (skipped + 1)
            self._in_cell, self._spanned = True, max(counts.get("colspan", 1) - 1, counts.get("ss:mergeacross", 0))
            self._cells += skipped + 1
            if self._cells > limits.TABLE_CELLS:
                raise InputError(f"{self._name}: has more than the limit of {limits.TABLE_CELLS:,} cells")
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._in_cell &= tag not in (*ROWS, *CELLS, "table", "data")

    def handle_data(self, data: str) -> None:
        if self._in_cell:
            self._lines[-1][-1] += data
