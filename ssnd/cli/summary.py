"""Results, for reading. Nothing here needs pandas, which would add a second to a cached answer."""

from collections.abc import Mapping, Sequence

from ssnd.bundling.types import distinct, overlap
from ssnd.cli.output import print_json, print_table, remark, say
from ssnd.instance.types import Instance
from ssnd.instance.units import Units
from ssnd.model.network import Service
from ssnd.scenarios.types import Case
from ssnd.solving.hedging.figures import HedgingFigures
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import (
    STATUSES,
    exponent_notes,
    labels,
    reference,
    relative_difference,
    warnings,
)
from ssnd.studies.comparing.measures import hedging_cpu_seconds
from ssnd.studies.comparing.variants import across_verdict, across_warnings, variants
from ssnd.studies.comparing.verdict import judge, polish_note, verdict
from ssnd.words import counted, number, percent

Figures = dict[str, str | None]  # a run's column of a table, by the rows' titles

HEDGINGS_ROWS = "Consensus cost", "Bundles", "Iterations"  # which a comparison has shown already
MOST_LISTED = 100  # services in a timetable; a longer one would scroll the answer off the screen


def describe(instance: Instance, scenarios: int | None) -> str:
    """An instance's name and size, in a line."""
    commodities = len(instance.commodities)
    parts = [
        counted(len(instance.terminals), "terminal"),
        counted(len(instance.lanes), "lane"),
        counted(instance.periods, "period") if instance.periods else "no periods",
        "1 commodity" if commodities == 1 else f"{commodities:,} commodities",
    ]
    return f"{instance.name}: {', '.join(parts + ([counted(scenarios, 'scenario')] if scenarios else []))}"


def show_results(case: Case, results: Sequence[Result], *, json: bool, lone: bool) -> None:
    """A `lone` result with its timetable, or else results side by side."""
    units, names = Units.of(case.instance), labels(results)
    named = dict(zip(names, results, strict=True))
    remark(note for result in results for note in exponent_notes(result))
    remark(warnings(named, told=case.scenarios.notes), "Warning")  # those were told when the scenarios were made
    if json:
        print_json(results[0] if lone else {"runs": results, "verdict": verdict(results, units)})
        return
    found = judge(results, units)
    say(describe(case.instance, len(case.scenarios)))
    say(found.headline, "bold")
    if found.caveats:
        say(" ".join(found.caveats))
    if found.bundlings:
        own = {name: _hedging_figures(each, each.hedging, units) for name, each in named.items() if each.hedging}
        _print_figures("Hedging's own figures", own)
        say(f"\n{found.schedule}", "bold")
    base = reference(results)
    against = None if len(results) == 1 else (names[base], results[base])
    columns = {name: _figures(result, units, against) for name, result in named.items()}
    if found.bundlings:
        apart = {name: figures | dict.fromkeys(HEDGINGS_ROWS) for name, figures in columns.items()}
        _print_figures(polish_note(results), apart)
    else:
        _print_figures("", columns)
    if lone:
        _print_timetable(case.instance, results[0].services)
    _print_link(results)


def show_across(runs: Sequence[tuple[Case, Result]], *, json: bool) -> None:
    """Results on different cases, with what differs between each case and the first."""
    shown = variants(runs)
    results = [variant.result for variant in shown]
    remark(across_warnings(shown), "Warning")
    if json:
        differences = [variant.differences for variant in shown]
        print_json({"runs": results, "verdict": across_verdict(shown), "differences": differences})
        return
    say(across_verdict(shown), "bold")
    for variant in shown[1:]:
        say(f"\n{variant.name}")
        for sentence in variant.differences or ["The same case as A."]:
            say(f"- {sentence}")
    _print_figures("", {variant.name: _figures(variant.result, variant.units, None) for variant in shown})
    _print_link(results)


def _print_figures(title: str, columns: Mapping[str, Figures]) -> None:
    """A column for each run. Rows that no run has a figure for are left out."""
    rows = [[row, *(figures[row] or "" for figures in columns.values())] for row in next(iter(columns.values()))]
    print_table(title, ["", *columns], [row for row in rows if any(row[1:])], range(1, len(columns) + 1))


def _print_link(results: Sequence[Result]) -> None:
    if all(result.id for result in results):
        say(f"\nIn the dashboard: /Solve?{'&'.join(f'run={result.id}' for result in results)}")


def _print_timetable(instance: Instance, services: Sequence[Service]) -> None:
    if not services:
        say("\nThis design runs no vehicle: all freight is outsourced.")
        return
    if len(services) > MOST_LISTED:
        say(f"\nThe timetable has {len(services):,} services: see --json, or `ssnd runs export`.")
        return
    ordered = sorted(services, key=lambda service: service.depart or 0)
    columns = {
        "Departs": [instance.period_name(service.depart or 0) for service in ordered] if instance.periods else [],
        "From": [service.origin for service in ordered],
        "To": ["(waits)" if service.origin == service.destination else service.destination for service in ordered],
        "Kind": [service.vehicle or "" for service in ordered],
        "Vehicles": [str(service.vehicles) for service in ordered],
    }
    used = {title: cells for title, cells in columns.items() if any(cells)}
    print_table("Timetable", list(used), zip(*used.values(), strict=True), [len(used) - 1])


def _hedging_figures(result: Result, own: HedgingFigures, units: Units) -> Figures:
    tried = own.proved + own.unproved
    return {
        **_bundle_figures(result),
        "Consensus cost": _cost(own.consensus_objective, units) or "none",
        "Best of the bundles' designs": _cost(own.best_objective, units),
        "First iteration's value": _cost(own.first_value, units),
        "Iterations": str(own.iterations),
        "CPU time, s": number(hedging_cpu_seconds(result) or 0, 3),
        "Subproblems proved": f"{own.proved} of {tried}" if tried else None,
    }


def _figures(result: Result, units: Units, base: tuple[str, Result] | None) -> Figures:
    against: Figures = {}
    if base:
        difference = relative_difference(result.objective, base[1].objective) / 100
        against[f"Against {base[0]}"] = percent(difference, signed=True) if abs(difference) < float("inf") else "∞"
    return {
        "Expected cost": _cost(result.objective, units),
        "  vehicles": _cost(result.design_cost, units),
        "  freight and outsourcing": _cost(result.expected_recourse_cost, units),
        **against,
        "Current schedule": _cost(result.baseline_objective, units),
        "Consensus cost": _cost(result.consensus_objective, units),
        "Risk-averse cost": _cost(result.risk_objective, units),
        "Lower bound": _cost(result.lower_bound, units),
        "Bound on the risk-averse cost": _cost(result.risk_bound, units),
        "Lagrangian bound": _cost(result.lagrangian_bound, units),
        "Gap": None if result.gap is None else percent(result.gap),
        **_bundle_figures(result),
        "Iterations": str(result.iterations),
        "Time, s": number(result.seconds, 3),
        "CPU time, s": number(result.cpu_seconds, 3),
        "Status": STATUSES[result.status] + " (cached)" * result.cached,
        "Run": result.id,
    }


def _bundle_figures(result: Result) -> Figures:
    bundles, apart = result.bundles, distinct(result.bundles)
    return {
        "Fuzziness, m": f"{result.exponent:g}" if result.exponent else None,
        "Bundles (distinct)": f"{len(bundles):,} ({len(apart):,})" if bundles else None,
        "Overlap (among distinct)": f"{percent(overlap(bundles))} ({percent(overlap(apart))})" if bundles else None,
    }


def _cost(value: float | None, units: Units) -> str | None:
    return None if value is None else units.money(value, 5 if units.currency else 7)
