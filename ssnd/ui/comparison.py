"""Finished runs on one case: the verdict, the figures side by side, the designs and the downloads."""

from collections.abc import Sequence
from functools import partial
from typing import Literal

import pandas as pd
import streamlit as st

from ssnd import limits
from ssnd.analysis.comparison import STATUSES, comparison_table, labels, reference, relative_difference, verdict
from ssnd.analysis.words import number, percent
from ssnd.charts.convergence import cost_and_bound, disagreement, traces
from ssnd.charts.design import design_diagram
from ssnd.charts.report import comparison_report
from ssnd.charts.style import colour, palette
from ssnd.files.archive import SUFFIX
from ssnd.files.mps import mps_bytes
from ssnd.files.plan import plan_csv_zip, plan_workbook
from ssnd.files.sheets import file_stem
from ssnd.runs.archives import export_run
from ssnd.runs.assessments import AssessmentRequest, load_assessment
from ssnd.runs.queue import server_queue
from ssnd.scenarios.types import Case
from ssnd.settings import LABELS, Settings
from ssnd.solving.result import Result
from ssnd.ui import operations
from ssnd.ui.display import chart, download, downloads, figures, open_tab, side_by_side, table
from ssnd.ui.inputs import network_of
from ssnd.ui.messages import answer, duration, plain, warn

HELP = {
    "Expected cost": "The design's fixed cost, plus the expected cost of carrying and outsourcing over all scenarios.",
    "Difference": "From the cost of k-means, or else of the first run: the paper's equation 20.",
    "Gap": "How much of the cost a better design might still save, by this run's lower bound.",
}


def show(case: Case, results: tuple[Result, ...]) -> None:
    answer(verdict(results))
    named = dict(zip(labels(results), results, strict=True))
    for name, result in named.items():
        warn(warning if warning.startswith(name) else f"{name}: {warning}" for warning in result.warnings)
    for name, result in side_by_side(named.items(), border=True):
        _card(name, result, results)
    views = {
        "Designs": partial(_designs, case, named),
        "Plan": partial(operations.plan, case, named),
        "Outsourcing": partial(operations.outsourcing, case, named),
        "Risk and value": partial(operations.risk, case, named),
        "Details": partial(_details, case, named),
    }
    open_tab("result-views", views)


def card_title(name: str, settings: Settings, status: str, tone: Literal["green", "orange", "blue", "gray"]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f':color[●]{{foreground="{colour(settings)}"}}&ensp;**{plain(name)}**', width="content")
        st.badge(status, color=tone)


def _card(name: str, result: Result, results: Sequence[Result]) -> None:
    complete = result.status in ("optimal", "converged")
    card_title(name, result.settings, STATUSES[result.status], "green" if complete else "orange")
    values = {"Expected cost": number(result.objective, 6)}
    if len(results) > 1:
        base = results[reference(results)]
        difference = relative_difference(result.objective, base.objective) / 100
        values["Difference"] = "–" if result is base or not base.objective else percent(difference, signed=True)
    values["Gap"] = "–" if result.gap is None else percent(round(result.gap, 5))
    figures(values | {"Iterations": f"{result.iterations:,}", "Time": duration(result.seconds)}, HELP)


def _designs(case: Case, named: dict[str, Result]) -> None:
    results = tuple(named.values())
    every = tuple(result.services for result in results)
    for name, result in side_by_side(named.items()):
        chart(design_diagram, case.instance, result.services, name, colour(result.settings), every)
    hedged = any(result.settings.method == "pha" for result in results)
    for build in side_by_side([cost_and_bound, disagreement] if hedged else [cost_and_bound]):
        chart(build, traces(results), palette(results))


def _details(case: Case, named: dict[str, Result]) -> None:
    table(comparison_table(list(named.values())))
    columns = {}
    for name, result in named.items():
        used = result.settings.effective(len(case.scenarios)).model_fields_set
        spelt = {Settings.model_fields[field].title: _spelt(value) for field, value in result.settings if field in used}
        columns[name] = spelt | {"Solver processes": str(result.workers), "Id": result.id}
    titles = [*(field.title for field in Settings.model_fields.values()), "Solver processes", "Id"]
    table(pd.DataFrame(columns, pd.Index(titles, name="Setting")).dropna(how="all"), height="content")


def _spelt(value: object) -> str:
    if value is None or isinstance(value, bool):
        return {None: "Automatic", True: "Yes", False: "No"}[value]
    return f"{value:.12g}" if isinstance(value, float) else LABELS.get(str(value), str(value))


def download_menu(case: Case, results: Sequence[Result]) -> None:
    queue, stem = server_queue(), file_stem(case.instance.name)

    def report() -> str:
        job = queue.known(AssessmentRequest.of(results), case)
        return comparison_report(case, results, load_assessment(queue.store, job) if job else None)

    # A download that fails cannot say why, so one that would be refused is not offered.
    large = len(network_of(case.instance).graph) * len(case.scenarios) > limits.MIP_COLUMNS
    refusal = f"It would have more than the limit of {limits.MIP_COLUMNS:,} flow variables." if large else None
    with downloads(), st.container(gap=None):
        download("Report, as one HTML file", f"{stem}.html", report)
        download("Extensive form, as MPS", f"{stem}.mps", partial(mps_bytes, case), help=refusal, disabled=large)
        for name, result in zip(labels(results), results, strict=True):
            own = f"{stem}-{result.id}"
            st.space("xsmall")
            download(f"{name}: plan, as Excel", f"{own}.xlsx", partial(plan_workbook, case, result))
            download(f"{name}: plan, as CSV", f"{own}.zip", partial(plan_csv_zip, case, result))
            download(f"{name}: result, as JSON", f"{own}.json", partial(result.model_dump_json, indent=2))
            download(f"{name}: whole run, to import", own + SUFFIX, partial(export_run, queue.store, str(result.id)))
