"""Designs at work: the plan, the outsourcing, the risk, and the value of information."""

import pandas as pd
import streamlit as st

from ssnd.analysis.assessment import Assessment, Effort
from ssnd.analysis.operations import Operations
from ssnd.analysis.plan import outsourcing_table, route_table, tables_of
from ssnd.analysis.words import number, percent
from ssnd.charts.freight import cost_distribution, load_factors, outsourcing_by_scenario
from ssnd.charts.style import colour, palette
from ssnd.model.network import Service
from ssnd.runs.assessments import AssessmentRequest, load_assessment
from ssnd.runs.queue import server_queue
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.ui.display import chart, choose, figures, table
from ssnd.ui.fields import Form
from ssnd.ui.jobs import in_background, on_request
from ssnd.ui.messages import plain, section

Named = dict[str, Result]

HELP = {
    "Fleet": "The vehicles that the design needs.",
    "Value of the stochastic solution": "VSS: what this saves over a design made for mean demand.",
    "Value of perfect information": "EVPI: what knowing each demand before designing would save.",
}


def _route_all(case: Case, designs: tuple[tuple[Service, ...], ...]) -> list[Operations]:
    return [Operations.of(case, services) for services in designs]


def _works(case: Case, named: Named) -> dict[str, Operations]:
    """Each design at work; empty until the freight has been routed."""
    designs = tuple(result.services for result in named.values())
    return dict(zip(named, in_background("Routing the freight", _route_all, case, designs) or (), strict=False))


def plan(case: Case, named: Named) -> None:
    if not (works := _works(case, named)):
        return
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        name = list(works)[choose("Design", list(works), "design")]
        work = works[name]
        tables = {title: frame for title, frame in tables_of(work).items() if title != "Outsourcing"}
        view = st.segmented_control("Table", [*tables, "Routes"], default="Timetable", required=True)
    trips = work.design[work.network.origin != work.network.destination].sum()
    values = {"Fleet": f"{work.fleet:,}", "Trips": f"{trips:,}", "Fixed cost": number(named[name].design_cost, 6)}
    figures(values | {"Chance of outsourcing": percent(work.outsourcing_chance)}, HELP)
    if view == "Routes":
        _routes(work)
        return
    if view == "Loads":
        chart(load_factors, work, name, colour(named[name].settings))
    table(tables[view], height="content" if len(tables[view]) <= 30 else 600)


def _routes(work: Operations) -> None:
    totals = work.case.scenarios.demand.sum(axis=1)
    about = "It starts at the scenario with the most freight."
    scenario = st.number_input("Scenario", 1, len(totals), int(totals.argmax()) + 1, help=about, width=200)
    if (routes := in_background("Finding the routes", route_table, work, scenario - 1)) is not None:
        table(routes)


def outsourcing(case: Case, named: Named) -> None:
    if works := _works(case, named):
        chart(outsourcing_by_scenario, works, palette(list(named.values())))
        name = list(works)[choose("Design", list(works), "design")]
        st.markdown(
            plain(f"{name} outsources some freight with a chance of {percent(works[name].outsourcing_chance)}.")
        )
        table(outsourcing_table(works[name]))


def risk(case: Case, named: Named) -> None:
    spread, value = st.columns(2, gap="large")
    with spread:
        section("Risk", "The cost of each design, scenario by scenario.")
        if works := _works(case, named):
            columns = ["Design", "Expected cost", "95% value at risk", "Mean of the worst 5%", "Worst"]
            risks = {name: work.risk for name, work in works.items()}
            rows = [(name, r.mean, r.value_at_risk, r.tail_mean, r.worst) for name, r in risks.items()]
            table(pd.DataFrame(rows, columns=columns))
            chart(cost_distribution, works, palette(list(named.values())))
    with value:
        section("How far to trust it", "The cost on fresh scenarios, and what information about demand is worth.")
        _assess(case, named)


def _assess(case: Case, named: Named) -> None:
    form, found = st.session_state.setdefault("effort", Form(Effort())), st.container()
    with st.expander("Effort"):
        form.grid(list(Effort.model_fields), 3)
    with found:
        request = AssessmentRequest.of(list(named.values()), form.value())
        job = on_request(request, case, "Assess", "Pricing on fresh scenarios, and solving scenarios alone")
        if job and (assessment := load_assessment(server_queue().store, job)):
            _findings(assessment, list(named))


def _findings(assessment: Assessment, names: list[str]) -> None:
    found = assessment.information
    ranges = {"Value of the stochastic solution": found.vss, "Value of perfect information": found.evpi}
    ends = {label: dict.fromkeys(number(end, 4) for end in (each.low, each.high)) for label, each in ranges.items()}
    figures({label: " to ".join(both) for label, both in ends.items()}, HELP)
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in assessment.sentences(names)))
