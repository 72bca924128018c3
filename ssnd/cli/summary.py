"""Results, for reading. Nothing here needs pandas, which would add a second to a cached answer."""

from collections.abc import Sequence

from ssnd.analysis.comparison import STATUSES, labels, reference, relative_difference, verdict
from ssnd.analysis.words import counted, number, percent
from ssnd.cli.output import print_json, print_table, remark, say
from ssnd.instance.types import Instance
from ssnd.model.network import Service
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result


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
    names = labels(results)
    warnings = ((name, warning) for name, result in zip(names, results, strict=True) for warning in result.warnings)
    told = case.scenarios.notes  # when the file was read
    remark((warning if lone else f"{name}: {warning}" for name, warning in warnings if warning not in told), "Warning")
    if json:
        print_json(results[0] if lone else {"runs": results, "verdict": verdict(results)})
        return
    say(describe(case.instance, len(case.scenarios)))
    say(verdict(results), "bold")
    base = reference(results)
    figures = [_figures(result, None if lone else (names[base], results[base])) for result in results]
    rows = [[title, *(each[title] or "" for each in figures)] for title in figures[0]]
    print_table("", ["", *names], [row for row in rows if any(row[1:])], range(1, len(names) + 1))
    if lone:
        _print_timetable(case.instance, results[0].services)
    if all(result.id for result in results):
        say(f"\nIn the dashboard: /Solve?{'&'.join(f'run={result.id}' for result in results)}")


def _print_timetable(instance: Instance, services: Sequence[Service]) -> None:
    if not services:
        say("\nThis design runs no vehicle: all freight is outsourced.")
        return
    rows = [
        (instance.period_name(s.depart or 0), s.origin, _end(s), str(s.vehicles))
        for s in sorted(services, key=lambda service: service.depart or 0)
    ]
    skip = 0 if instance.periods else 1
    print_table("Timetable", ["Departs", "From", "To", "Vehicles"][skip:], [row[skip:] for row in rows], [3 - skip])


def _end(service: Service) -> str:
    return "(waits)" if service.origin == service.destination else service.destination


def _figures(result: Result, base: tuple[str, Result] | None) -> dict[str, str | None]:
    def cost(value: float | None) -> str | None:
        return None if value is None else number(value, 7)

    against: dict[str, str | None] = {}
    if base:
        difference = relative_difference(result.objective, base[1].objective) / 100
        against[f"Against {base[0]}"] = percent(difference, signed=True) if abs(difference) < float("inf") else "∞"
    return {
        "Expected cost": cost(result.objective),
        "  vehicles": cost(result.design_cost),
        "  freight and outsourcing": cost(result.expected_recourse_cost),
        **against,
        "Consensus cost": cost(result.consensus_objective),
        "Lower bound": cost(result.lower_bound),
        "Lagrangian bound": cost(result.lagrangian_bound),
        "Gap": None if result.gap is None else percent(result.gap),
        "Fuzziness, m": None if result.exponent is None else number(result.exponent),
        "Iterations": str(result.iterations),
        "Time, s": number(result.seconds, 3),
        "CPU time, s": number(result.cpu_seconds, 3),
        "Status": STATUSES[result.status] + " (cached)" * result.cached,
        "Run": result.id,
    }
