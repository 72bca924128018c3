import pandas as pd

from ssnd.export.latex import escape, latex_tables


def test_markup_is_printed_not_run():
    assert escape(r"\input{x} 5% #1 & a_b $ ~ ^") == (
        r"\textbackslash{}input\{x\} 5\% \#1 \& a\_b \$ \textasciitilde{} \textasciicircum{}"
    )
    assert escape("[2]\n\nρ −1") == r"{[}2{]} $\rho$ $-$1"


def test_a_table_with_its_credit_and_a_missing_value():
    table = pd.DataFrame({"Name": ["R&D", "B"], "Gap, %": [1.25, None]})
    lines = latex_tables({"Gaps": table}, lambda title: "By us.").splitlines()
    assert r"\caption{Gaps. By us.}" in lines
    assert lines[lines.index(r"\begin{tabular}{lr}") + 1 :][:6] == [
        r"\toprule", r"Name & Gap, \% \\", r"\midrule", r"R\&D & 1.25 \\", r"B &  \\", r"\bottomrule",
    ]  # fmt: skip


def test_a_long_table_breaks_across_pages():
    text = latex_tables({"Runs": pd.DataFrame({"Run": range(100)})})
    assert r"\begin{longtable}{r}" in text
    assert text.count("{") == text.count("}")
