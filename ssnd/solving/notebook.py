"""A result as a notebook shows it. It takes plain data, so that `result` may import it."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

MOST_SERVICES = 200  # rows; a notebook file holds all that is shown


def result_html(label: str, result: Mapping[str, Any], gap: float | None) -> str:
    """The main figures and the warnings, with the services folded away. `result` is as ``ssnd-result/1`` holds it."""
    status = result["status"].replace("_", " ")
    figures = {
        "Expected cost": _amount(result["objective"]),
        "… of vehicles": _amount(result["design_cost"]),
        "… of freight and outsourcing": _amount(result["expected_recourse_cost"]),
        "Cost of the current schedule": _amount(result["baseline_objective"]),
        "Lower bound": _amount(result["lower_bound"]),
        "Risk-averse cost": _amount(result["risk_objective"]),
        "Bound on the risk-averse cost": _amount(result["risk_bound"]),
        "Gap": None if gap is None else f"{gap:.2%}",
        "Distinct bundles": result["distinct_bundles"],
        "Iterations": f"{result['iterations']:,}",
        "Seconds": f"{result['seconds']:,.1f}" + (", when it was first solved" if result["cached"] else ""),
        "Run": result["id"],
    }
    warnings = "".join(f"<p>Warning: {escape(warning)}</p>" for warning in result["warnings"])
    return (
        f"<div><p><strong>{escape(label)}</strong>: {status}</p>"
        f"{_table((), [figure for figure in figures.items() if figure[1] is not None])}"
        f"{warnings}{_services(result['services'])}</div>"
    )


def _amount(value: float | None) -> str | None:
    if value is None:
        return None
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def _services(services: Sequence[Mapping[str, Any]]) -> str:
    if not services:
        return "<p>No vehicle runs: all freight is outsourced.</p>"
    columns = [column for column, value in services[0].items() if value is not None]
    rows = [[service.get(column) for column in columns] for service in services[:MOST_SERVICES]]
    shown = f", of which the first {MOST_SERVICES} are here" if len(services) > MOST_SERVICES else ""
    return f"<details><summary>Services: {len(services):,}{shown}</summary>{_table(columns, rows)}</details>"


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    head = f"<thead>{line('th', header)}</thead>" if header else ""
    # The class keeps Jupyter from reading names with dollar signs as formulas.
    return f'<table class="tex2jax_ignore mathjax_ignore">{head}{"".join(line("td", row) for row in rows)}</table>'
