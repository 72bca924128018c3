"""A program that takes a workbook on standard input, and pickles its sheets to standard output.

Calamine lays out every sheet as a full rectangle, so one stray cell can take gigabytes, and it ends its process if they
are refused. A server must outlive that, so calamine runs in a process of its own. This file imports nothing of ssnd.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MOST_BYTES = 4 << 30  # what the largest table within the limits needs


def extract(data: bytes, most_cells: int) -> list[tuple[str, Any, Any, bool]]:
    """Each worksheet's title, rows, merged ranges and whether it is hidden. Rows that span too many cells are None."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for position, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_index(position)
            last_row, last_column = sheet.end or (0, 0)
            fits = (last_row + 1) * (last_column + 1) <= most_cells
            rows = sheet.to_python(skip_empty_area=False) if fits else None
            sheets.append((about.name, rows, sheet.merged_cell_ranges or [], about.visible != SheetVisibleEnum.Visible))
    return sheets


def _limit_memory() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has the limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))


if __name__ == "__main__":
    _limit_memory()
    pickle.dump(extract(sys.stdin.buffer.read(), most_cells=int(sys.argv[1])), sys.stdout.buffer)
