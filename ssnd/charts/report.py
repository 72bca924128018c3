"""A comparison or a study as one HTML file, with no script and nothing to fetch."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, islice

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ssnd import __version__, limits
from ssnd.charts.convergence import cost_and_bound, disagreement, traces
from ssnd.charts.design import design_diagrams
from ssnd.charts.freight import cost_distribution, load_factors, outsourcing_by_scenario
from ssnd.charts.images import svg
from ssnd.charts.network import terminal_map, time_windows
from ssnd.charts.study import LEAD, panels, study_charts
from ssnd.charts.style import Chart, palette
from ssnd.instance.types import Instance, Service
from ssnd.instance.units import Units
from ssnd.model.network import Network
from ssnd.planning.columns import in_order, leg_table, with_units
from ssnd.planning.operations import Operations
from ssnd.planning.plan import tables_of
from ssnd.planning.today import headline, outsourcing_sentence
from ssnd.scenarios.types import Case
from ssnd.settings import LABELS, Settings
from ssnd.solving.result import Result
from ssnd.studies.assessing.assessment import Assessment
from ssnd.studies.comparing.comparison import comparison_table, labels
from ssnd.studies.comparing.verdict import verdict
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.tables import note, study_tables
from ssnd.studies.verdict import study_verdict
from ssnd.words import cell, counted, listed

WIDTH = 470  # two abreast on a laptop, and still legible when shrunk to a phone
MOST_PANELS = 12
MOST_ROUTED = 3_000  # commodities; routing 12,000 over a year's weeks takes over a minute for each design
MOST_PLAN_ROWS = 300  # a carrier's tables have thousands, which nobody reads in a report


@dataclass(frozen=True)
class Section:
    title: str
    sentences: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    wide: bool = False  # whether each chart takes the page's whole width


def comparison_report(case: Case, results: Sequence[Result], assessment: Assessment | None = None) -> str:
    """Runs on one case: the verdict, the designs, each plan and the settings. `assessment` is of these designs."""
    instance, units = case.instance, Units.of(case.instance)
    named = dict(zip(labels(results), results, strict=True))
    assessed = assessment.sentences(list(named), units) if assessment else []
    if len(instance.commodities) <= MOST_ROUTED:
        details = _risk_and_plans(case, named, assessed)
    else:
        details = [Section("Risk", assessed), *(_departures(instance, name, result) for name, result in named.items())]
    designs = Section("Designs", charts=design_diagrams(instance, results))
    sections = [_runs(named, units), designs, *details, _inputs(case, named)]
    about = f"{_size(instance)}, {counted(len(case.scenarios), 'scenario')}"
    return _page(instance.name, about, verdict(results, units), sections)


def study_report(instance: Instance, outcomes: Outcomes) -> str:
    """A study as far as it has run: the verdict, the charts and every table."""
    found, study, every = study_verdict(outcomes), outcomes.study, list(panels(outcomes))
    drawn = {panel: study_charts(outcomes, panel) for panel in every[:MOST_PANELS]}
    caveats = list(found.caveats)
    if len(drawn) < len(every):
        caveats.append(f"Charts show {MOST_PANELS} of the {len(every)} settings; the tables hold all.")
    source = "one given scenario set" if study.given_scenarios else LABELS[study.generator]
    # An arm's runs differ only in their seeds.
    first = {trial.arm.name: trial.settings for trial in study.trials() if not trial.replicate}
    settings = _settings(dict(islice(first.items(), MOST_PANELS)))
    leads = [charts.pop(name) for charts in drawn.values() for name in LEAD if name in charts]
    sections = [
        Section("Findings", found.plain, leads[-1:], wide=True),
        Section("Tests", found.findings),
        Section("How to read them", caveats),
        *(Section(panel or "Charts", charts=list(charts.values())) for panel, charts in drawn.items()),
        Section("Tables", tables=study_tables(outcomes)),
        Section("Inputs", [f"Scenarios: {source}."], tables={"Settings in the first replicate": settings}),
    ]
    about = f"{_size(instance)}; {counted(len(outcomes.finished), 'run')} in {counted(study.replicates, 'replicate')}"
    return _page(f"Study of {instance.name}", about, found.headline, sections)


def _runs(named: Mapping[str, Result], units: Units) -> Section:
    results = list(named.values())
    warnings = [f"{name}: {warning}" for name, result in named.items() for warning in result.warnings]
    charts = [cost_and_bound(traces(results), palette(results), units)]
    if any(step.disagreement is not None for result in results for step in result.trace):
        charts.append(disagreement(traces(results), palette(results)))
    return Section("Runs", warnings, charts, {"": comparison_table(results, units)})


def _risk_and_plans(case: Case, named: Mapping[str, Result], assessed: Sequence[str]) -> list[Section]:
    colours = palette(list(named.values()))
    owners: dict[frozenset[Service], list[str]] = {}  # runs that found the same design share its plan
    for name, result in named.items():
        owners.setdefault(frozenset(result.services), []).append(name)
    plans = {design: Operations.of(case, design) for design in owners}
    by_run = {name: plans[frozenset(result.services)] for name, result in named.items()}
    risk = Section("Risk", assessed, [cost_distribution(by_run, colours), outsourcing_by_scenario(by_run, colours)])
    return [risk, *(_plan(plans[design], listed(names), colours[names[0]]) for design, names in owners.items())]


def _departures(instance: Instance, name: str, result: Result) -> Section:
    """What can be told of a design without routing the freight."""
    network = Network.of(instance)
    design = network.counted(result.services)
    used = in_order(network, design > 0)
    table = with_units(leg_table(network, used).assign(Vehicles=design[used]), Units.of(instance))
    sentence = "On a network of this size, loads, outsourcing and risk are left to the plan's workbook."
    return Section(f"Plan: {name}", [sentence], tables={"Timetable": table})


def _plan(work: Operations, name: str, colour: str) -> Section:
    units = Units.of(work.case.instance)
    sentences = [headline(work, None), outsourcing_sentence(work)]
    tables = tables_of(work)
    if cut := [title for title, table in tables.items() if len(table) > MOST_PLAN_ROWS]:
        sentences.append(
            f"Only the first {MOST_PLAN_ROWS} rows of {listed(cut)} are here. The plan's workbook has all."
        )
    shown = {title: with_units(table.head(MOST_PLAN_ROWS), units) for title, table in tables.items()}
    return Section(f"Plan: {name}", sentences, [load_factors(work, name, colour)], shown)


def _inputs(case: Case, named: Mapping[str, Result]) -> Section:
    instance, sampling = case.instance, case.scenarios.sampling
    source = f"Scenarios: {LABELS[sampling.generator]}, seed {sampling.seed}." if sampling else "Scenarios were given."
    sentences = [*filter(None, [instance.description]), source, *case.scenarios.notes, f"Case digest: {case.digest}"]
    charts = [terminal_map(instance), time_windows(instance)] if instance.periods else [terminal_map(instance)]
    settings = _settings({name: result.settings for name, result in named.items()})
    return Section("Inputs", sentences, charts, {"Settings": settings})


def _size(instance: Instance) -> str:
    time = counted(instance.periods, "period") if instance.periods else "static"
    kinds = len(instance.commodities)
    return f"{counted(len(instance.terminals), 'terminal')}, {time}, {kinds:,} commodit{'y' if kinds == 1 else 'ies'}"


def _settings(columns: Mapping[str, Settings]) -> pd.DataFrame:
    def shown(settings: Settings, name: str) -> str:
        if name == "bundling" and settings.own_bundles:
            return settings.own_bundles.name
        if name == "rho" and settings.own_rho:
            return "By each service's cost"
        if name not in settings.effective(limits.SCENARIOS).model_fields_set:
            return "Not used"
        value = settings.as_given[name]
        if isinstance(value, bool):
            return "Yes" if value else "No"
        return "Automatic" if value is None else LABELS.get(str(value), str(value))

    hidden = {"workers", "own_bundles", "own_rho", "adjustable"}
    fields = {name: field.title for name, field in Settings.model_fields.items() if name not in hidden}
    values = {title: [shown(settings, name) for name in fields] for title, settings in columns.items()}
    return pd.DataFrame({"Setting": list(fields.values())} | values)


def _page(title: str, about: str, answer: str, sections: Sequence[Section]) -> str:
    numbers = count()

    def picture(chart: Chart, wide: bool) -> Markup:
        """Vega escapes every text that it draws. Its ids start afresh in each picture, so they get a prefix."""
        drawn = svg(chart, 2 * WIDTH if wide else WIDTH, "transparent")
        return Markup(re.sub(r'( id="|="url\(#)(?=clip|gradient)', rf"\1chart{next(numbers)}-", drawn))

    pages = Environment(loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined)
    pages.filters |= {"picture": picture, "cell": cell, "note": note}
    pages.tests["numeric"] = pd.api.types.is_numeric_dtype
    filled = [section for section in sections if section.sentences or section.charts or section.tables]
    template = pages.get_template("report.html")
    return template.render(title=title, about=about, answer=answer, sections=filled, version=__version__)
