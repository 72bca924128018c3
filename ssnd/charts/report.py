"""A comparison or a study as one HTML file, with no script and nothing to fetch."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ssnd import __version__, limits
from ssnd.analysis.assessment import Assessment
from ssnd.analysis.comparison import comparison_table, labels
from ssnd.analysis.findings import study_verdict
from ssnd.analysis.operations import Operations
from ssnd.analysis.outcomes import Outcomes
from ssnd.analysis.plan import tables_of
from ssnd.analysis.study_tables import note, study_tables
from ssnd.analysis.verdict import verdict
from ssnd.analysis.words import cell, counted, listed, percent
from ssnd.charts.convergence import cost_and_bound, disagreement, traces
from ssnd.charts.design import design_diagrams
from ssnd.charts.freight import cost_distribution, load_factors, outsourcing_by_scenario
from ssnd.charts.images import svg
from ssnd.charts.network import terminal_map, time_windows
from ssnd.charts.study import panels, study_charts
from ssnd.charts.style import Chart, palette
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case
from ssnd.settings import LABELS, Settings
from ssnd.solving.result import Result

WIDTH = 470  # two abreast on a laptop, and still legible when shrunk to a phone
MOST_PANELS = 12


@dataclass(frozen=True)
class Section:
    title: str
    sentences: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)


def comparison_report(case: Case, results: Sequence[Result], assessment: Assessment | None = None) -> str:
    """Runs on one case: the verdict, the designs, each plan and the settings. `assessment` is of these designs."""
    names, colours, instance = labels(results), palette(results), case.instance
    designs = {name: frozenset(result.services) for name, result in zip(names, results, strict=True)}
    owners = {design: [name for name in names if designs[name] == design] for design in designs.values()}
    routed = {design: Operations.of(case, design) for design in owners}
    works = {name: routed[design] for name, design in designs.items()}
    warnings = [f"{name}: {warning}" for name, r in zip(names, results, strict=True) for warning in r.warnings]
    hedged = any(step.disagreement is not None for result in results for step in result.trace)
    progress = [draw(traces(results), colours) for draw in (cost_and_bound, disagreement)[: 1 + hedged]]
    risks = [cost_distribution(works, colours), outsourcing_by_scenario(works, colours)]
    sampling = case.scenarios.sampling
    source = f"Scenarios: {LABELS[sampling.generator]}, seed {sampling.seed}." if sampling else "Scenarios were given."
    sections = [
        Section("Runs", warnings, progress, {"": comparison_table(results)}),
        Section("Designs", charts=design_diagrams(instance, results)),
        Section("Risk", assessment.sentences(names) if assessment else (), risks),
        *(_plan(routed[design], listed(same), colours[same[0]]) for design, same in owners.items()),
        Section(
            "Inputs",
            [*filter(None, [instance.description]), source, *case.scenarios.notes, f"Case digest: {case.digest}"],
            [terminal_map(instance), *([time_windows(instance)] if instance.periods else [])],
            {"Settings": _settings({name: result.settings for name, result in zip(names, results, strict=True)})},
        ),
    ]
    about = f"{_size(instance)}, {counted(len(case.scenarios), 'scenario')}"
    return _page(instance.name, about, verdict(results), sections)


def study_report(instance: Instance, outcomes: Outcomes) -> str:
    """A study as far as it has run: the verdict, the charts and every table."""
    found, study, every = study_verdict(outcomes), outcomes.study, list(panels(outcomes))
    drawn = {panel: study_charts(outcomes, panel) for panel in every[:MOST_PANELS]}
    left_out = [f"Charts show {MOST_PANELS} of the {len(every)} settings; the tables hold all."] * (
        len(drawn) < len(every)
    )
    source = "one given scenario set" if study.given_scenarios else LABELS[study.generator]
    shared = {"Value": study.settings.replace(bundling="fcm", exponent="auto" if "auto" in study.exponents else 2)}
    settings = _settings(shared, without=("bundling", "bundles", "exponent", "rho"))
    sections = [
        Section("Findings", found.findings),
        Section("How to read them", [*found.caveats, *left_out]),
        *(Section(panel or "Charts", charts=list(charts.values())) for panel, charts in drawn.items()),
        Section("Tables", tables=study_tables(outcomes)),
        Section(
            "Inputs", [f"Scenarios: {source}. The grid's levels are in the tables."], tables={"Settings": settings}
        ),
    ]
    about = f"{_size(instance)}; {counted(len(outcomes.finished), 'run')} in {counted(study.replicates, 'replicate')}"
    return _page(f"Study of {instance.name}", about, found.headline, sections)


def _plan(work: Operations, name: str, colour: str) -> Section:
    chance = percent(work.outsourcing_chance)
    summary = f"It needs {counted(work.fleet, 'vehicle')}. The chance that some freight is outsourced is {chance}."
    return Section(f"Plan: {name}", [summary], [load_factors(work, name, colour)], tables_of(work))


def _size(instance: Instance) -> str:
    time = counted(instance.periods, "period") if instance.periods else "static"
    kinds = len(instance.commodities)
    return f"{counted(len(instance.terminals), 'terminal')}, {time}, {kinds} commodit{'y' if kinds == 1 else 'ies'}"


def _settings(columns: Mapping[str, Settings], without: Iterable[str] = ()) -> pd.DataFrame:
    def shown(settings: Settings, name: str) -> str:
        if name not in settings.effective(limits.SCENARIOS).model_fields_set:
            return "Not used"
        value = getattr(settings, name)
        return "Automatic" if value is None else LABELS.get(str(value), str(value))

    fields = {name: field.title for name, field in Settings.model_fields.items() if name not in (*without, "workers")}
    values = {title: [shown(settings, name) for name in fields] for title, settings in columns.items()}
    return pd.DataFrame({"Setting": list(fields.values())} | values)


def _page(title: str, about: str, answer: str, sections: Sequence[Section]) -> str:
    numbers = count()

    def picture(chart: Chart) -> Markup:
        """Vega escapes every text that it draws. Its ids start afresh in each picture, so they get a prefix."""
        drawn = svg(chart, WIDTH, "transparent")
        return Markup(re.sub(r'( id="|="url\(#)(?=clip|gradient)', rf"\1chart{next(numbers)}-", drawn))

    pages = Environment(loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined)
    pages.filters |= {"picture": picture, "cell": cell, "note": note}
    pages.tests["numeric"] = pd.api.types.is_numeric_dtype
    filled = [section for section in sections if section.sentences or section.charts or section.tables]
    template = pages.get_template("report.html")
    return template.render(title=title, about=about, answer=answer, sections=filled, version=__version__)
