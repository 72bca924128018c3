import shutil
import subprocess

import pandas as pd
import pytest

from ssnd.export.latex import escape, latex_tables
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.ready import paper_study
from ssnd.studies.tables import note, printed_tables
from tests.studies.examples import hedged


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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_tables_of_the_papers_study_compile_and_fit_the_page(tmp_path):
    study = paper_study(replicates=2)
    results = [
        hedged(settings=t.settings, cost=100 + t.position % 7, iterations=1 + t.position % 9) for t in study.trials()
    ]
    tables = latex_tables(printed_tables(Outcomes(study, results)), note)
    head = r"\documentclass{article}" + tables.splitlines()[0].removeprefix("% Needs ")
    (tmp_path / "paper.tex").write_text(rf"{head}\begin{{document}}{tables}\end{{document}}", encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, check=True)
    assert b"Overfull" not in done.stdout and b"too large" not in done.stdout
