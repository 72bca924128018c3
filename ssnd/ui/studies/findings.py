"""What a study has found so far: the verdict, the charts and the tables."""

from dataclasses import dataclass
from functools import lru_cache, partial

import streamlit as st
from pandas import DataFrame

from ssnd.charts import images
from ssnd.charts.report import study_report
from ssnd.charts.study import panels, study_charts
from ssnd.charts.style import Chart
from ssnd.export.latex import latex_tables
from ssnd.files.tabular.writing import csv_zip, file_stem
from ssnd.runs.studies import StoredStudy
from ssnd.studies.comparing.measures import MEASURES
from ssnd.studies.findings import Verdict, study_verdict
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.tables import note, study_tables
from ssnd.ui.widgets.display import chart, choose, download, downloads, open_tab, side_by_side, table
from ssnd.ui.widgets.messages import answer, bullets, plain


@dataclass(frozen=True, eq=False)
class Findings:
    """All that the page shows of a study's results so far."""

    outcomes: Outcomes
    verdict: Verdict
    tables: dict[str, DataFrame]


def weigh(stored: StoredStudy) -> Findings:
    outcomes = stored.outcomes
    return Findings(outcomes, study_verdict(outcomes), study_tables(outcomes))


def show(findings: Findings) -> None:
    verdict = findings.verdict
    answer(verdict.headline)
    plain_words(verdict)
    if verdict.findings:
        with st.expander("Statistics"):
            bullets(verdict.findings)
    published = {title: frame for title, frame in findings.tables.items() if note(title)}
    ours = {title: frame for title, frame in findings.tables.items() if title not in published}
    views = {"Beside the paper": partial(_tables, published)} if published else {}
    open_tab("study-views", views | {"Charts": partial(_panel, findings.outcomes), "Tables": partial(_tables, ours)})


def plain_words(verdict: Verdict) -> None:
    bullets(verdict.plain)
    if verdict.caveats:
        st.caption(plain(" ".join(verdict.caveats)))


def _tables(tables: dict[str, DataFrame]) -> None:
    for title, frame in tables.items():
        st.markdown(f"**{plain(title)}**")
        table(frame, height="content" if len(frame) <= 20 else "auto")
    for credit in {note(title) for title in tables}:
        st.caption(plain(credit))


_charts = lru_cache(maxsize=8)(study_charts)


def _chart(outcomes: Outcomes, panel: str, name: str) -> Chart:
    return _charts(outcomes, panel)[name]


def _panel(outcomes: Outcomes) -> None:
    names = list(panels(outcomes))
    panel = names[choose("Show", names, "study-panel")]
    charts = _charts(outcomes, panel)
    own = [name for name in charts if name in MEASURES and MEASURES[name].own]
    groups = {"Hedging's own figures": own, "After polishing, and the rest": [n for n in charts if n not in own]}
    for heading, members in groups.items():
        if members:
            st.markdown(f"**{heading}**")
        for name in side_by_side(members, most=2):
            chart(_chart, outcomes, panel, name)
            with st.container(horizontal=True, horizontal_alignment="right"):
                download("PNG", f"{name}.png", partial(images.png, charts[name]), key=f"{name}.png")
                download("SVG", f"{name}.svg", partial(images.svg, charts[name]), key=f"{name}.svg")


def download_menu(stored: StoredStudy, findings: Findings) -> None:
    stem = f"{file_stem(stored.instance.name)}-study-{stored.job.id}"
    with downloads(), st.container(gap=None):
        download("Report, as one HTML file", f"{stem}.html", partial(study_report, stored.instance, findings.outcomes))
        download("Tables, as CSV", f"{stem}.zip", partial(csv_zip, findings.tables))
        download("Tables, as LaTeX", f"{stem}.tex", partial(latex_tables, findings.tables, note))
