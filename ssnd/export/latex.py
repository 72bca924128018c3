"""Tables as LaTeX."""

import re
from collections.abc import Callable, Iterable, Mapping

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
LONG = 45  # rows that fit on a page
PREAMBLE = r"% Needs \usepackage{adjustbox,booktabs,longtable}"


def escape(text: str) -> str:
    """Text that LaTeX prints as it stands."""
    return re.sub(r"\s+", " ", text).translate(ESCAPES)


def latex_tables(tables: Mapping[str, pd.DataFrame], note: Callable[[str], str] = lambda title: "") -> str:
    """Each table with its title, and then its `note`, as the caption."""
    parts = [_table(table, ". ".join(filter(None, (title, note(title))))) for title, table in tables.items()]
    return "\n\n".join([PREAMBLE, *parts]) + "\n"


def _table(table: pd.DataFrame, caption: str) -> str:
    def row(values: Iterable[object]) -> str:
        return " & ".join(escape(cell(value)) for value in values) + r" \\"

    columns = "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes)
    title = rf"\caption{{{escape(caption)}}}"
    head = [r"\toprule", row(table.columns), r"\midrule"]
    body = [*map(row, table.itertuples(index=False)), r"\bottomrule"]
    if len(table) > LONG:
        lines = [rf"\begin{{longtable}}{{{columns}}}", title + r" \\", *head, r"\endfirsthead", *head, r"\endhead"]
        return "\n".join([r"{\tiny\setlength{\tabcolsep}{2pt}", *lines, *body, r"\end{longtable}}"])
    lines = [r"\begin{table}[htbp]", r"\centering", title, r"\begin{adjustbox}{max width=\linewidth}"]
    lines += [rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\end{tabular}", r"\end{adjustbox}", r"\end{table}"]
    return "\n".join(lines)
