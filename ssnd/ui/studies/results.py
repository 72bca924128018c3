"""What a study has found so far: the verdict, the charts and the tables."""

from dataclasses import dataclass
from functools import lru_cache, partial

import streamlit as st
from pandas import DataFrame

from ssnd.charts import images
from ssnd.charts.report import study_report
from ssnd.charts.study import LEAD, panels, study_charts
from ssnd.charts.style import Chart
from ssnd.export.latex import latex_tables
from ssnd.files.tabular.writing import csv_zip, file_stem
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.studies import StoredStudy, load_study, revision
from ssnd.studies.outcomes import MEASURES, SHAPE, Outcomes
from ssnd.studies.paper_tables import paper_tables
from ssnd.studies.tables import note, printed_tables, study_tables
from ssnd.studies.verdict import Verdict, leading_measures, study_verdict
from ssnd.ui.jobs import in_background
from ssnd.ui.widgets.display import chart, choose, download, downloads, open_tab, side_by_side, table
from ssnd.ui.widgets.messages import answer, bullets, plain


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that the page shows of a study's results so far."""

    stored: StoredStudy
    verdict: Verdict
    tables: dict[str, DataFrame]


def current(job: str) -> StoredStudy:
    """A study with the runs that it has now. It is the same object until they change, and every cache goes by that."""
    return _loaded(job, revision(server_queue().store, job))


@lru_cache(maxsize=8)
def _loaded(job: str, revision: object) -> StoredStudy:
    return load_study(server_queue().store, job)


def analysed(stored: StoredStudy) -> Analysis | None:
    """None while there are no results, or while they are being weighed."""
    return in_background("Weighing the results", _analyse, stored, patience=3) if any(stored.results) else None


def _analyse(stored: StoredStudy) -> Analysis:
    return Analysis(stored, study_verdict(stored.outcomes), study_tables(stored.outcomes))


def show(found: Analysis) -> None:
    outcomes, verdict = found.stored.outcomes, found.verdict
    answer(verdict.headline)
    names = list(panels(outcomes))[::-1]
    panel = names[choose("Show", names, f"study-panel-{found.stored.job.id}")]
    for name in set(LEAD) & set(_charts(outcomes, panel)):
        _draw(outcomes, panel, name)
    plain_words(verdict)
    if verdict.findings:
        with st.expander("Statistics"):
            bullets(verdict.findings)
    beside = paper_tables(outcomes)
    views = {"Beside the paper": partial(_tables, beside)} if beside else {}
    views |= {} if outcomes.study.stability else {"Charts": partial(_panel, outcomes, panel)}
    ours = {title: frame for title, frame in found.tables.items() if title not in beside}
    open_tab("study-views", views | {"Tables": partial(_tables, ours)})


def plain_words(verdict: Verdict) -> None:
    bullets(verdict.plain)
    if verdict.caveats:
        st.caption(plain(" ".join(verdict.caveats)))


def _tables(tables: dict[str, DataFrame]) -> None:
    for title, frame in tables.items():
        st.markdown(f"**{plain(title)}**")
        table(frame, height="content" if len(frame) <= 20 else "auto")
    for credit in {note(title) for title in tables} - {""}:
        st.caption(plain(credit))


_charts = lru_cache(maxsize=8)(study_charts)


def _chart(outcomes: Outcomes, panel: str, name: str) -> Chart:
    return _charts(outcomes, panel)[name]


def _draw(outcomes: Outcomes, panel: str, name: str) -> None:
    chart(_chart, outcomes, panel, name)
    with st.container(horizontal=True, horizontal_alignment="right"):
        for ending, write in images.FORMATS.items():
            download(ending.upper(), f"{name}.{ending}", partial(write, _chart(outcomes, panel, name)))


def _panel(outcomes: Outcomes, panel: str) -> None:
    groups: dict[str, list[str]] = {"Hedging's own figures": [], "The bundles": [], "The whole run": []}
    own, bundles, rest = groups.values()
    for name in (name for name in _charts(outcomes, panel) if name not in LEAD):
        (bundles if name in SHAPE else own if name in MEASURES and MEASURES[name].own else rest).append(name)
    for heading, members in groups.items():
        if members:
            st.markdown(f"**{heading}**")
        for name in side_by_side(members, most=2):
            _draw(outcomes, panel, name)


def download_menu(found: Analysis) -> None:
    stored, outcomes = found.stored, found.stored.outcomes
    stem = f"{file_stem(stored.instance.name)}-study-{stored.job.id}"
    with downloads():
        measures = []
        if not stored.study.stability:
            titles = {key: MEASURES[key].title for key in outcomes.values}
            measures = st.multiselect("Columns in LaTeX", list(titles), leading_measures(outcomes), titles.__getitem__)
        with st.container(gap=None):
            download("Tables, as LaTeX", f"{stem}.tex", lambda: latex_tables(printed_tables(outcomes, measures), note))
            download("Tables, as CSV", f"{stem}.zip", partial(csv_zip, found.tables))
            download("Report, as one HTML file", f"{stem}.html", partial(study_report, stored.instance, outcomes))
