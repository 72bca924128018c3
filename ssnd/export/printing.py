"""Sheets that are laid out for paper. Numbers stay exact under their formats, and text is never a formula."""

import math
from collections.abc import Sequence
from numbers import Real
from textwrap import wrap
from typing import Any

import pandas as pd
import xlsxwriter

from ssnd.files.tabular.writing import Titles, write_cell
from ssnd.instance.units import Units
from ssnd.planning.columns import FREIGHT, MONEY

A4 = 9  # Excel's number for the paper size
NARROWEST, WIDEST = 11, 56  # a column, in characters
HEADER_WIDTH = 13  # characters: a longer title takes two lines
TEXT_WIDTH = 80  # characters: the least for a sheet with text across it
PORTRAIT = 125  # characters that still print legibly across a page that stands upright
PADDING = 3  # characters, for the indent and for wide letters
LINE_POINTS = 15
ACCENT, RULE, FAINT = "#0F5F59", "#C9D1D9", "#5B6470"
SMALL = 0.05  # a column whose numbers are all below this would show as zeros under a fixed format


class Book:
    """A workbook whose sheets share their formats, their footer and a set of distinct titles."""

    def __init__(self, file: Any, name: str, units: Units, reserved: Sequence[str]) -> None:
        self.workbook = xlsxwriter.Workbook(file, {"in_memory": True})
        self.workbook.set_properties({"title": name})
        self.name = name
        self.units = units
        self.titles = Titles(reserved)
        self._formats: dict[tuple, Any] = {}

    def format(self, **look: Any) -> Any:
        key = tuple(sorted(look.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({"valign": "top"} | look)
        return self._formats[key]

    def money_format(self, largest: float) -> str:
        digits = "#,##0" if largest >= 100 else "#,##0.00"
        currency = self.units.currency.replace('"', "")
        if not currency:
            return digits
        return f'{digits}" {currency}"' if currency[-1].isalpha() else f'"{currency}"{digits}'

    def number_format(self, title: str, values: pd.Series) -> str:
        """The format of a column of numbers."""
        largest = float(values.abs().max()) if values.notna().any() else 0.0
        if title == "Change":
            return "+#,##0;−#,##0;0"
        if 0 < largest < SMALL:
            return "General"
        if title in MONEY:
            return self.money_format(largest)
        return "#,##0" if (values.dropna() % 1 == 0).all() else "#,##0.0"


class PrintedSheet:
    """A sheet that is written from the top down. `finish` sizes it, and sets it to print one page wide."""

    def __init__(self, book: Book, title: str) -> None:
        self.book = book
        self.cells = book.workbook.add_worksheet(title)
        self.row = 0
        self._widths: dict[int, int] = {}
        self._lines: dict[int, int] = {}  # by row, where a cell takes several
        self._paragraphs: list[tuple[int, str, Any, float]] = []

    def title(self, text: str, about: str) -> None:
        write_cell(self.cells, self.row, 0, text, self.book.format(bold=True, font_size=18, font_color=ACCENT))
        self.cells.set_row(self.row, 28)
        self.row += 1
        self.paragraph(about, font_color=FAINT)

    def heading(self, text: str) -> None:
        write_cell(self.cells, self.row + 1, 0, text, self.book.format(bold=True, font_size=13))
        self.cells.set_row(self.row + 1, 20)
        self.row += 2

    def paragraph(self, text: str, font_size: int = 11, **look: Any) -> None:
        """Text across the sheet. It is written last, when the sheet's width is known."""
        wrapped = self.book.format(text_wrap=True, font_size=font_size, **look)
        self._paragraphs.append((self.row, text, wrapped, font_size / 11))
        self.row += 1

    def table(self, table: pd.DataFrame, *, alone: bool = False, grouped: bool = False, columns: int = 0) -> None:
        """Write a table.

        One that is `alone` on its sheet gets filters, and its header on every page. In one that is `grouped`, a line
        marks each change in the first column. Blanks before the last column fill it out to so many `columns`.
        """
        top, units, table = self.row, self.book.units, table.copy()
        while len(table.columns) < columns:
            table.insert(len(table.columns) - 1, "", "", allow_duplicates=True)
        first = table.iloc[:, 0]
        ends_group = (first != first.shift(-1)).tolist() if grouped else [True] * len(table)
        for column, (title, values) in enumerate(table.items()):
            numeric = pd.api.types.is_numeric_dtype(values)
            shown = {"Period": units.period.capitalize()}.get(str(title), str(title))
            self.header(column, units.freight_title(shown) if title in FREIGHT else shown, numeric=numeric)
            look = {"num_format": self.book.number_format(str(title), values)} if numeric else {}
            for row, (value, ruled) in enumerate(zip(values.tolist(), ends_group, strict=True), top + 1):
                self.write(row, column, value, bottom=int(ruled), **look)
        self.row += len(table) + 1
        if alone:
            self.cells.autofilter(top, 0, self.row - 1, len(table.columns) - 1)
            self.cells.repeat_rows(top)
            self.cells.freeze_panes(top + 1, 0)

    def header(self, column: int, title: str, *, numeric: bool) -> None:
        look = {"bold": True, "font_color": "white", "bg_color": ACCENT, "align": "right" if numeric else "left"}
        shown = self.book.format(indent=1, text_wrap=True, **look)
        self.cells.write_blank(self.row, column, None, shown)  # a column without a title keeps the header's colour
        write_cell(self.cells, self.row, column, title, shown)
        lines = wrap(title, HEADER_WIDTH, break_long_words=False)
        self._widen(column, max(map(len, lines), default=0) + 2)  # and a filter's button
        self._heighten(self.row, len(lines))

    def write(self, row: int, column: int, value: object, **look: Any) -> None:
        look = {"bottom": 1, "bottom_color": RULE, "indent": 1} | look
        if isinstance(value, str) and value:
            lines = [line for part in value.splitlines() for line in wrap(part, WIDEST)]
            write_cell(self.cells, row, column, value, self.book.format(align="left", text_wrap=len(lines) > 1, **look))
            self._widen(column, max(map(len, value.splitlines())))
            self._heighten(row, len(lines))
        elif isinstance(value, Real) and math.isfinite(value):
            write_cell(self.cells, row, column, float(value), self.book.format(align="right", **look))
            self._widen(column, len(f"{value:,.0f}") + 3 + len(self.book.units.currency))
        else:
            self.cells.write_blank(row, column, None, self.book.format(**look))

    def finish(self) -> None:
        cells, widths = self.cells, self._widths
        while self._paragraphs and sum(widths.values()) < TEXT_WIDTH:
            widths[len(widths)] = NARROWEST  # room for the text beside narrow tables
        for column, width in widths.items():
            cells.set_column(column, column, width)
        for row, lines in self._lines.items():
            cells.set_row(row, LINE_POINTS * lines + 2)
        across = sum(widths.values())
        for row, text, look, scale in self._paragraphs:
            cells.merge_range(row, 0, row, len(widths) - 1, "", look)
            write_cell(cells, row, 0, text, look)
            lines = math.ceil(1.05 * scale * len(text) / across)  # Excel never fits the height of a merged cell
            cells.set_row(row, LINE_POINTS * scale * lines + 4)
        if across > PORTRAIT:
            cells.set_landscape()
        cells.set_paper(A4)
        cells.fit_to_pages(1, 0)
        cells.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.8)
        cells.hide_gridlines(2)
        cells.set_footer(f"&L&9 {self.book.name[:60].replace('&', '&&')} · &A&R&9 Page &P of &N")

    def _heighten(self, row: int, lines: int) -> None:
        """Not every spreadsheet fits a row to its text on opening."""
        if lines > self._lines.get(row, 1):
            self._lines[row] = lines

    def _widen(self, column: int, characters: int) -> None:
        self._widths[column] = max(self._widths.get(column, NARROWEST), min(characters, WIDEST) + PADDING)
