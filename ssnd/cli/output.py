"""What commands print. The answer goes to standard output, and all else to standard error."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic_core import to_jsonable_python
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from ssnd.errors import InputError
from ssnd.words import cell

if TYPE_CHECKING:
    import pandas as pd

UNWRAPPED = 10_000  # columns, for a pipe or a file
LONGEST_WORD = 20  # that a narrow table leaves unbroken
GAP = 2


def console(*, stderr: bool = False) -> Console:
    """One that takes users' names as the text that they are, never as markup."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str, style: str | None = None) -> None:
    console().print(text, style=style, soft_wrap=True)


def remark(sentences: Iterable[str], prefix: str = "Note") -> None:
    for sentence in dict.fromkeys(sentences):
        console(stderr=True).print(f"{prefix}: {sentence}", style="yellow", soft_wrap=True)


def print_json(value: Any) -> None:
    print(json.dumps(to_jsonable_python(value, inf_nan_mode="null"), indent=2), flush=True)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]], right: Iterable[int] = ()) -> None:
    """A table whose columns at the positions in `right` hold numbers. One too wide for the terminal comes in parts."""
    out, body, numeric = console(), list(rows), set(right)
    if not out.is_terminal:
        out.width = UNWRAPPED
    columns = list(zip(header, *body, strict=True))
    least = [min(_longest(" ".join(column).split()), LONGEST_WORD) for column in columns]
    most = [_longest(column) for column in columns]
    say(f"\n{title}" if title else "", "bold")
    for number, part in enumerate(_parts(least, body, out.width)):
        widths = _widths(part, least, most, out.width)
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for i, width in widths.items():
            table.add_column(header[i], justify="right" if i in numeric else "left", overflow="fold", width=width)
        for row in body:
            table.add_row(*(row[i] for i in part))
        out.line(bool(number))
        out.print(table)


def _longest(texts: Iterable[str]) -> int:
    return max(map(cell_len, texts), default=0)


def _widths(part: Sequence[int], least: Sequence[int], most: Sequence[int], room: int) -> dict[int, int]:
    """Each column's width. Spare room goes first to the columns that lack least.

    Left to itself, Rich would narrow every column alike, and so break ids and numbers.
    """
    widths = {column: least[column] for column in part}
    for column in sorted(part, key=lambda column: most[column] - least[column]):
        spare = room - sum(widths.values()) - GAP * (len(part) - 1)
        widths[column] = min(most[column], least[column] + max(spare, 0))
    return widths


def _key_columns(rows: Sequence[Sequence[str]], columns: int) -> int:
    """How many of the first columns it takes to tell the rows apart; 1 if they cannot be."""
    for count in range(1, columns):
        if len({tuple(row[:count]) for row in rows}) == len(rows):
            return count
    return 1


def _parts(widths: Sequence[int], rows: Sequence[Sequence[str]], room: int) -> list[list[int]]:
    """Groups of columns that fit the room. Each begins with the few that tell the rows apart."""
    keys = _key_columns(rows, len(widths))
    parts = [list(range(keys))]
    for column in range(keys, len(widths)):
        if parts[-1][keys:] and sum(widths[i] + GAP for i in parts[-1]) + widths[column] > room:
            parts.append(list(range(keys)))
        parts[-1].append(column)
    return parts


def print_frames(tables: Mapping[str, "pd.DataFrame"]) -> None:
    for title, table in tables.items():
        numeric = [position for position, kind in enumerate(table.dtypes) if kind.kind in "iuf"]
        rows = ([cell(value) for value in row] for row in table.itertuples(index=False))
        print_table(title, list(table.columns), rows, numeric)


def records(tables: Mapping[str, "pd.DataFrame"]) -> dict[str, list[dict]]:
    """Tables for `print_json`: each a list of rows, by its title."""
    return {t: table.astype(object).where(table.notna(), None).to_dict("records") for t, table in tables.items()}


def write(content: bytes | str, path: Path | None, option: str = "--output") -> None:
    """To the file that an `option` names, or else to standard output. Text is UTF-8 in either."""
    data = content.encode() if isinstance(content, str) else content
    if path is None:
        if isinstance(content, bytes) and sys.stdout.isatty():
            raise InputError("--output: this format is not for a terminal; name a file")
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
        return
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{option}: {path} cannot be written: {error.strerror}") from None
    remark([str(path)], "Wrote")
