"""Finished runs on one case: the verdict, the figures side by side, the designs and the downloads."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from ssnd import limits
from ssnd.charts.convergence import cost_and_bound, disagreement, traces
from ssnd.charts.design import design_diagram
from ssnd.charts.hedging import agreement, bundle_outlook, bundle_times
from ssnd.charts.report import comparison_report
from ssnd.charts.style import colour, palette
from ssnd.evaluation.replay.replay import Booking
from ssnd.export.mps import mps_bytes
from ssnd.export.plan import plan_csv_zip, plan_workbook
from ssnd.export.smps import smps_zip
from ssnd.files.tabular.writing import file_stem
from ssnd.instance.units import Units
from ssnd.planning.briefing import Briefing
from ssnd.runs.archives.run import SUFFIX, export_run
from ssnd.runs.assessments import AssessmentRequest, load_assessment
from ssnd.runs.plans import briefing_of
from ssnd.runs.queueing.queue import server_queue
from ssnd.scenarios.types import Case
from ssnd.settings import Settings
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import comparison_table, exponent_notes, labels, spelt, warnings
from ssnd.studies.comparing.verdict import judge
from ssnd.ui.results import cards, frontier, operations
from ssnd.ui.studies import ready
from ssnd.ui.widgets.display import chart, download, downloads, open_tab, side_by_side, table
from ssnd.ui.widgets.inputs import network_of
from ssnd.ui.widgets.messages import answer, note, plain, warn

METHOD = (
    "Progressive hedging lets each bundle of scenarios plan alone. Where their designs differ, a growing penalty pulls "
    "each towards the average, until all choose the same."
)


def show(case: Case, results: tuple[Result, ...]) -> None:
    units = Units.of(case.instance)
    found = judge(results, units)
    named = dict(zip(labels(results), results, strict=True))
    answer(found.headline)
    if found.bundlings:
        ready.offer_repeat(case, results, " ".join(found.caveats))
    elif found.caveats:
        st.caption(plain(" ".join(found.caveats)))
    warn(warnings(named, told=case.scenarios.notes))
    card = cards.hedging if found.bundlings else cards.whole_run
    for name, result in side_by_side(named.items(), border=True):
        card(name, result, units)
    if found.bundlings:
        cards.schedules(found.schedule, named, units)
    open_tab("result-views", _views(case, named, compared=bool(found.bundlings)))


def _views(case: Case, named: dict[str, Result], *, compared: bool) -> dict[str, Callable[[], None]]:
    """The tabs. A comparison opens on why its bundlings differ, and any other runs on their designs."""
    hedged = {name: result for name, result in named.items() if result.settings.method == "pha"}
    why = {"Hedging": partial(_hedging, case, hedged)} if hedged else {}
    schedule = {
        "Designs": partial(_designs, case, named),
        "Plan": partial(operations.plan, case, named),
        "Outsourcing": partial(operations.outsourcing, case, named),
        "Risk and value": partial(operations.risk, case, named),
        "Frontier": partial(frontier.show, case, list(named.values())),
    }
    return {**(why | schedule if compared else schedule | why), "Details": partial(_details, case, named)}


def _hedging(case: Case, named: dict[str, Result]) -> None:
    st.caption(METHOD)
    results = tuple(named.values())
    recorded = {name: result for name, result in named.items() if result.hedging and result.hedging.iterations}
    for name, result in side_by_side(recorded.items(), most=2):
        if result.hedging and result.hedging.contested:
            chart(agreement, case, result, name)
        else:
            st.markdown(f"**{plain(name)}:** every bundle chose the same design in the first iteration.")
    charts: list[tuple] = [(disagreement, traces(results), palette(results), 200)]
    if any(result.first_designs for result in results):
        charts.insert(0, (bundle_outlook, case, results))
    if recorded:
        charts.append((bundle_times, results))
    for build, *arguments in side_by_side(charts):
        chart(build, *arguments)
    if chosen := [sentence for result in results for sentence in exponent_notes(result)]:
        st.caption(plain(" ".join(dict.fromkeys(chosen))))


def _designs(case: Case, named: dict[str, Result]) -> None:
    results = tuple(named.values())
    every = tuple(result.services for result in results)
    for name, result in side_by_side(named.items()):
        chart(design_diagram, case.instance, result.services, name, colour(result.settings), every)
    chart(cost_and_bound, traces(results), palette(results), Units.of(case.instance))


def _details(case: Case, named: dict[str, Result]) -> None:
    table(comparison_table(list(named.values()), Units.of(case.instance)))
    note(case.scenarios.notes)
    titles = {field: info.title for field, info in Settings.model_fields.items() if info.description}
    columns = {}
    for name, result in named.items():
        used = result.settings.effective(len(case.scenarios)).model_fields_set & titles.keys()
        values = {titles[field]: _spelt(result.settings.as_given[field]) for field in used}
        columns[name] = values | {"Solver processes": str(result.workers), "Id": result.id}
    rows = pd.Index([*titles.values(), "Solver processes", "Id"], name="Setting")
    table(pd.DataFrame(columns, rows).dropna(how="all"), height="content")


def _spelt(value: object) -> str:
    if value is None or isinstance(value, bool):
        return {None: "Automatic", True: "Yes", False: "No"}[value]
    return spelt(value)


def download_menu(case: Case, results: Sequence[Result]) -> None:
    queue, stem = server_queue(), file_stem(case.instance.name)

    def plan(write: Callable[[Briefing], bytes], booking: Booking | None, result: Result) -> bytes:
        return write(briefing_of(queue.store, queue.store.run(str(result.id)), booking))

    def report() -> str:
        job = queue.known(AssessmentRequest.of(results), case)
        return comparison_report(case, results, load_assessment(queue.store, job) if job else None)

    # A download that fails cannot say why, so one that would be refused is not offered.
    large = network_of(case.instance).flow_arcs * len(case.scenarios) > limits.MIP_COLUMNS
    refusal = f"It would have more than the limit of {limits.MIP_COLUMNS:,} flow variables." if large else None
    with downloads(), st.container(gap=None):
        download("Report, as one HTML file", f"{stem}.html", report)
        download("Extensive form, as MPS", f"{stem}.mps", partial(mps_bytes, case), help=refusal, disabled=large)
        download(
            "Two-stage program, as SMPS", f"{stem}.smps.zip", partial(smps_zip, case), help=refusal, disabled=large
        )
        for name, result in zip(labels(results), results, strict=True):
            own = f"{stem}-{result.id}"
            st.space("xsmall")
            download(f"{name}: plan, as Excel", f"{own}.xlsx", partial(plan, plan_workbook, "plan", result))
            download(f"{name}: plan, as CSV", f"{own}.zip", partial(plan, plan_csv_zip, None, result))
            download(f"{name}: result, as JSON", f"{own}.json", partial(result.model_dump_json, indent=2))
            download(f"{name}: whole run, to import", own + SUFFIX, partial(export_run, queue.store, str(result.id)))
