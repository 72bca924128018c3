"""Designs at work: the plan, the outsourcing, the risk, and the value of information."""

from functools import lru_cache

import pandas as pd
import streamlit as st

from ssnd.charts.freight import cost_distribution, load_factors, outsourcing_by_scenario
from ssnd.charts.style import colour, palette
from ssnd.instance.units import Units
from ssnd.model.network import Service
from ssnd.planning.columns import with_units
from ssnd.planning.operations import Operations
from ssnd.planning.plan import outsourcing_table, route_table, tables_of
from ssnd.planning.today import outsourcing_sentence
from ssnd.runs.assessments import ON_A_PAGE, AssessmentRequest, load_assessment
from ssnd.runs.queueing.queue import server_queue
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.studies.assessing.assessment import Assessment, AssessmentSettings
from ssnd.ui import frame
from ssnd.ui.jobs import in_background, on_request
from ssnd.ui.widgets.display import chart, choose, figures, table
from ssnd.ui.widgets.fields import Form
from ssnd.ui.widgets.messages import plain, section
from ssnd.words import percent

Named = dict[str, Result]

SHORT_TABLE = 30  # rows
ROW_PIXELS = 35
ONE_LINE, TWO_LINES = 60, 66  # characters that fit, and the pixels at which Streamlit wraps a cell's text
HELP = {
    "Freight outsourced": "As a share of all freight, over all scenarios.",
    "Fleet": "The vehicles that the design needs.",
    "True gap, at most": "With 95% confidence, the most that the best of these designs costs above the best for the "
    "demand distributions themselves.",
    "Value of the stochastic solution": "VSS: what this saves over a design made for mean demand.",
    "Value of perfect information": "EVPI: what knowing each demand before designing would save.",
}


_tables = lru_cache(maxsize=8)(tables_of)


def _route_all(case: Case, designs: tuple[tuple[Service, ...], ...]) -> list[Operations]:
    return [Operations.of(case, services) for services in designs]


def _works(case: Case, named: Named) -> dict[str, Operations]:
    """Each design at work; empty until the freight has been routed."""
    designs = tuple(result.services for result in named.values())
    return dict(zip(named, in_background("Routing the freight", _route_all, case, designs) or (), strict=False))


def _chosen(named: Named) -> str:
    """The name of the design that the visitor picks. New runs open on their cheapest."""
    names = sorted(named, key=lambda name: named[name].objective)
    return names[choose("Design", names, "design-" + "-".join(str(result.id) for result in named.values()))]


def plan(case: Case, named: Named) -> None:
    if not (works := _works(case, named)):
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        name = _chosen(named)
        work, result, units = works[name], named[name], Units.of(case.instance)
        tables = {title: rows for title, rows in _tables(work).items() if title != "Outsourcing"}
        view = st.segmented_control("Table", [*tables, "Routes"], default="Timetable", required=True)
        label = "Map, load plan and what-if"
        st.page_link(frame.script("Plan"), label=label, icon=":material/map:", query_params={"run": str(result.id)})
    values = {
        "Fleet": f"{work.fleet:,}",
        "Trips": f"{work.departures:,}",
        "Fixed cost": plain(units.money(result.design_cost, 6)),
        "Freight outsourced": percent(work.outsourced_share),
    }
    figures(values, HELP)
    if view == "Routes":
        routes(work)
        return
    if view == "Loads":
        chart(load_factors, work, name, colour(result.settings))
    plan_table(tables[view], units)


def plan_table(rows: pd.DataFrame, units: Units, short: int = SHORT_TABLE) -> None:
    """One of the plan's tables, whole if it has no more than `short` rows."""
    wraps = "Carries" in rows and (rows["Carries"].str.len() > ONE_LINE).any()
    height = "content" if len(rows) <= short else min(ROW_PIXELS * (short + 1), 600)
    # Streamlit fits a column to most of its cells, and would cut the one long note.
    longest = {name: max(map(len, rows[name]), default=0) for name in ("Runs", "Was", "Note") if name in rows}
    widths = {
        name: st.column_config.TextColumn(width=min(7 * max(size, 5) + 20, 560)) for name, size in longest.items()
    }
    table(with_units(rows, units), column_config=widths, height=height, row_height=TWO_LINES if wraps else None)


def routes(work: Operations) -> None:
    totals = work.case.scenarios.demand.sum(axis=1)
    about = "It starts at the scenario with the most freight."
    scenario = st.number_input("Scenario", 1, len(totals), int(totals.argmax()) + 1, help=about, width=200)
    table(with_units(route_table(work, scenario - 1), Units.of(work.case.instance)))


def outsourcing(case: Case, named: Named) -> None:
    if works := _works(case, named):
        chart(outsourcing_by_scenario, works, palette(list(named.values())))
        name = _chosen(named)
        st.markdown(plain(outsourcing_sentence(works[name], name)))
        outsourced(works[name])


def outsourced(work: Operations) -> None:
    """Outsourcing by commodity, the largest amounts first."""
    rows = outsourcing_table(work).sort_values("Expected outsourced", ascending=False, kind="stable")
    first = ["Commodity", "Share of demand, %", "Expected outsourced", "Expected cost"]
    table(with_units(rows[[*first, *rows.columns.drop(first)]], Units.of(work.case.instance)))


def risk(case: Case, named: Named) -> None:
    spread, value = st.columns(2, gap="large")
    with spread:
        section("Risk", "The cost of each design, scenario by scenario.")
        if works := _works(case, named):
            costs = ["Expected cost", "95% value at risk", "Mean of the worst 5%", "Worst"]
            columns = ["Design", *map(Units.of(case.instance).money_title, costs)]
            risks = {name: work.risk for name, work in works.items()}
            rows = [(name, r.mean, r.value_at_risk, r.tail_mean, r.worst) for name, r in risks.items()]
            table(pd.DataFrame(rows, columns=columns))
            chart(cost_distribution, works, palette(list(named.values())))
    with value:
        section("How far to trust it", "The cost on fresh scenarios, the true gap, and what information is worth.")
        _assess(case, named)


def _assess(case: Case, named: Named) -> None:
    form, found = st.session_state.setdefault("effort", Form(ON_A_PAGE)), st.container()
    with st.expander("Effort"):
        form.grid(list(AssessmentSettings.model_fields), 3)
    with found:
        request = AssessmentRequest.of(list(named.values()), form.value())
        job = on_request(request, case, "Assess", "Pricing on fresh scenarios, and solving scenarios alone")
        if job and (assessment := load_assessment(server_queue().store, job)):
            _findings(assessment, list(named), Units.of(case.instance))


def _findings(assessment: Assessment, names: list[str], units: Units) -> None:
    values = {}
    if assessment.true_gaps:
        values["True gap, at most"] = plain(units.money(min(gap.upper for gap in assessment.true_gaps)))
    if found := assessment.information:
        for label, each in (
            ("Value of the stochastic solution", found.vss),
            ("Value of perfect information", found.evpi),
        ):
            ends = dict.fromkeys([units.money(each.low), units.money(each.high)])
            values[label] = plain(" to ".join(ends))
    figures(values, HELP)
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in assessment.sentences(names, units)))
