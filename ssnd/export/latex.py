"""Tables as LaTeX."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from textwrap import wrap

import pandas as pd

from ssnd.words import cell

# Brackets and stars are braced because, at the start of a row, `\\` would read them as its own arguments.
ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "−": "$-$",
        "–": "--",
        "±": r"$\pm$",
        "×": r"$\times$",
        "∞": r"$\infty$",
        "→": r"$\rightarrow$",
        "ρ": r"$\rho$",
        "γ": r"$\gamma$",
        "η": r"$\eta$",
        "λ": r"$\lambda$",
        "“": "``",
        "”": "''",
    }
)
LONG = 36  # lines that fit on a page, below a caption
NARROWEST, WIDEST = 9, 28  # characters: beyond the first a heading wraps, and beyond the second the names of rows
LINE = 70  # characters that fit across a page in small type, with room for the gaps
SHRINK = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"  # only a table that is too wide
PREAMBLE = r"% Needs \usepackage{array,booktabs,graphicx,longtable}"


def escape(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return re.sub(r"\s+", " ", text).translate(ESCAPES)


def latex_tables(tables: Mapping[str, pd.DataFrame], note: Callable[[str], str] = lambda title: "") -> str:
    """Each table with its title, and then its `note`, as the caption."""
    parts = [_table(table, ". ".join(filter(None, (title, note(title))))) for title, table in tables.items()]
    return "\n\n".join([PREAMBLE, *parts]) + "\n"


def _table(table: pd.DataFrame, caption: str) -> str:
    def row(values: Iterable[str]) -> str:
        return " & ".join(values) + r" \\"

    cells = [[cell(value) for value in values] for values in table.itertuples(index=False)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    kinds = ["r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes]
    long = sum(math.ceil(len(values[0]) / WIDEST) for values in cells) > LONG
    if long and sum(widths) > LINE:  # a table that breaks across pages cannot be shrunk, so its cells wrap
        kinds = [_wrapped(width / sum(widths)) for width in widths]
    elif widths[0] > WIDEST and not long:
        kinds[0] = _wrapped(1 / 3)
    columns, title = "".join(kinds), rf"\caption{{{escape(caption)}}}"
    head = [r"\toprule", row(map(_heading, table.columns, widths)), r"\midrule"]
    body = [*(row(map(escape, values)) for values in cells), r"\bottomrule"]
    if long:
        lines = [rf"\begin{{longtable}}{{{columns}}}", title + r" \\", *head, r"\endfirsthead", *head, r"\endhead"]
        return "\n".join([r"{\scriptsize\setlength{\tabcolsep}{3pt}", *lines, *body, r"\end{longtable}}"])
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small\setlength{\tabcolsep}{4pt}\setlength{\belowcaptionskip}{4pt}",
        title,
        SHRINK,
    ]
    return "\n".join([*lines, rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\end{tabular}}", r"\end{table}"])


def _wrapped(share: float) -> str:
    """A column that takes this share of the page's width."""
    return rf">{{\raggedright\arraybackslash}}p{{\dimexpr{math.floor(100 * share) / 100}\linewidth-2\tabcolsep}}"


def _heading(title: str, width: int) -> str:
    """A column's title, on several lines if it is wider than the column's cells."""
    lines = [escape(line) for line in wrap(title, max(width, NARROWEST), break_long_words=False)]
    return r"\shortstack[l]{" + r"\\".join(lines) + "}" if len(lines) > 1 else "".join(lines)
