"""An instance as the tables of a workbook, which is also the template for a new one."""

import json

from pandas import DataFrame

from ssnd.files.demand import scenario_rows
from ssnd.files.network.columns import COLUMNS, DISTRIBUTIONS
from ssnd.files.network.extras import NOTHING_RUNS, quoted
from ssnd.files.network.frames import instance_tables
from ssnd.files.tabular.matching import Column
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Case, Scenarios

OPTIONAL_TABLES = [
    ("settings", "periods", "no", "The length of the repeating cycle. Blank for a static network, which has no time."),
    ("settings", "period_hours", "no", "The length of a period. Below 24, periods go by their times, as 19:30."),
    ("settings", "currency", "no", "What costs are in, such as £ or EUR."),
    ("settings", "unit", "no", "What freight is counted in, such as pallets."),
    ("settings", "demand_correlation", "no", "One correlation for every pair of commodities. Blank means 0."),
    ("settings", "most_changes", "no", "The most vehicles that may be added to or taken off today's trips."),
    ("periods", "name", "no", "An optional sheet: the name of each period, in order."),
    ("correlation", "", "no", "An optional sheet: a matrix with the commodities' names above it and to its left."),
    ("scenarios", "", "no", "An optional sheet: a column a commodity, a row a scenario, and perhaps 'probability'."),
]


def all_tables(instance: Instance, scenarios: Scenarios | None) -> dict[str, DataFrame]:
    """Every table that an instance needs to read back equal."""
    tables, names, correlation = instance_tables(instance), instance.commodity_names, instance.demand_correlation
    settings = {
        "format": instance.format,
        "name": instance.name,
        "description": None if instance.description is None else quoted(instance.description),
        "periods": instance.periods,
        "period_hours": instance.period_hours,
        "currency": instance.currency,
        "unit": instance.unit,
        "demand_correlation": None if isinstance(correlation, tuple) else correlation,
    }
    if instance.demand_regimes:
        settings["demand_regimes"] = json.dumps([dict(regime) for regime in instance.demand_regimes])
    if instance.most_changes is not None:
        settings["most_changes"] = instance.most_changes
    if instance.current_schedule == ():
        settings["current_schedule"] = NOTHING_RUNS
    tables["settings"] = DataFrame(settings.items(), columns=["setting", "value"], dtype=object)
    if instance.period_names:
        tables["periods"] = DataFrame({"name": instance.period_names})
    if isinstance(correlation, tuple):
        rows = [(name, *row) for name, row in zip(names, correlation, strict=True)]
        tables["correlation"] = DataFrame(rows, columns=["", *names])
    if scenarios is not None:
        header, *demands = scenario_rows(Case(instance, scenarios).scenarios)
        tables["scenarios"] = DataFrame(demands, columns=header)
    return tables


def guide() -> DataFrame:
    """What each column means. A column is needed only where its sheet has rows."""
    rows = [(title, c.name, "yes" if c.required else "no", _meaning(c)) for title in COLUMNS for c in COLUMNS[title]]
    return DataFrame(rows + OPTIONAL_TABLES, columns=["sheet", "column", "needed", "meaning"])


def choices(instance: Instance) -> dict[tuple[str, str], str]:
    """The formulas of the drop-down lists, which follow the terminals and periods as they are edited."""
    by_kind = {
        "terminal": _first_column("terminals"),
        "vehicle": _first_column("vehicles"),
        "flag": '"yes,no"',
        "distribution": f'"{",".join(DISTRIBUTIONS)}"',
    }
    if instance.period_names:
        by_kind["period"] = _first_column("periods")
    return {(title, c.name): by_kind[c.kind] for title in COLUMNS for c in COLUMNS[title] if c.kind in by_kind}


def _first_column(sheet: str) -> str:
    return f"=OFFSET({sheet}!$A$2,0,0,MAX(COUNTA({sheet}!$A:$A)-1,1),1)"


def _meaning(column: Column) -> str:
    return column.meaning + ("" if column.default is None else f" Blank means {column.default:g}.")
